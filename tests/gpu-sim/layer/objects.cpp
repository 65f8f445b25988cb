// Objects that the layer counts, names or relabels, and otherwise leaves to the driver.
#include <cstring>

#include "device.hpp"

namespace ferry::sim {
namespace {

template <auto Create, class Info, class Object>
VkResult create_counted(VkDevice handle, const Info* info, const VkAllocationCallbacks* allocator, Object* out) {
    Device& device = device_of(handle);
    return device.created((device.driver.*Create)(handle, info, allocator, out), [] {});
}

template <auto Destroy, class Object>
void destroy_counted(VkDevice handle, Object object, const VkAllocationCallbacks* allocator) {
    if (!object) return;
    const Device& device = device_of(handle);
    (device.driver.*Destroy)(handle, object, allocator);
    const auto lock = device.lock();
    --device.record.counters.live_objects;
}

template <auto Create, class Info>
VkResult create_pipelines(VkDevice handle, VkPipelineCache cache, uint32_t count, const Info* infos,
                          const VkAllocationCallbacks* allocator, VkPipeline* out) {
    const Device& device = device_of(handle);
    const auto result = (device.driver.*Create)(handle, cache, count, infos, allocator, out);
    const auto lock = device.lock();
    device.record.counters.live_objects += count - static_cast<uint64_t>(std::count(out, out + count, VkPipeline{}));
    return result;
}

/// A pipeline cache names its adapter: the simulated one to the application, the real one to the driver.
void relabel_cache(const Device& device, void* data, std::size_t size, bool for_driver) {
    VkPipelineCacheHeaderVersionOne header;
    if (!data || size < sizeof header) return;
    VkPhysicalDeviceProperties real;
    device.instance.driver.GetPhysicalDeviceProperties(device.adapter, &real);
    std::pair from(real.vendorID, real.deviceID);
    std::pair to(device.profile().vendor_id, device.profile().device_id);
    if (for_driver) std::swap(from, to);
    std::memcpy(&header, data, sizeof header);
    if (std::pair(header.vendorID, header.deviceID) != from) return;
    header.vendorID = to.first;
    header.deviceID = to.second;
    std::memcpy(data, &header, sizeof header);
}

VkResult create_pipeline_cache(VkDevice handle, const VkPipelineCacheCreateInfo* info,
                               const VkAllocationCallbacks* allocator, VkPipelineCache* out) {
    const auto* initial = static_cast<const std::byte*>(info->pInitialData);
    std::vector<std::byte> data(initial, initial + info->initialDataSize);
    relabel_cache(device_of(handle), data.data(), data.size(), true);
    VkPipelineCacheCreateInfo driver_info = *info;
    driver_info.pInitialData = data.data();
    return create_counted<&DeviceFunctions::CreatePipelineCache>(handle, &driver_info, allocator, out);
}

VkResult get_pipeline_cache_data(VkDevice handle, VkPipelineCache cache, std::size_t* size, void* data) {
    const Device& device = device_of(handle);
    const auto result = device.driver.GetPipelineCacheData(handle, cache, size, data);
    if (result >= 0) relabel_cache(device, data, *size, false);
    return result;
}

// Names and tags stop here: the driver would not know the layer's queues.
VkResult set_object_name(VkDevice handle, const VkDebugUtilsObjectNameInfoEXT* info) {
    if (!info->pObjectName) return VK_SUCCESS;
    Device& device = device_of(handle);
    const auto lock = device.lock();
    device.record.add_name(info->pObjectName);
    if (info->objectType == VK_OBJECT_TYPE_IMAGE) {
        const auto image = device.images.find(reinterpret_cast<VkImage>(info->objectHandle));
        if (image != device.images.end()) image->second->name = info->pObjectName;
    }
    return VK_SUCCESS;
}

VkResult set_object_tag(VkDevice, const VkDebugUtilsObjectTagInfoEXT*) {
    return VK_SUCCESS;
}

VkResult set_private_data(VkDevice handle, VkObjectType type, uint64_t object, VkPrivateDataSlot slot, uint64_t data) {
    Device& device = device_of(handle);
    if (type != VK_OBJECT_TYPE_QUEUE) return device.driver.SetPrivateData(handle, type, object, slot, data);
    const auto lock = device.lock();
    device.queue_private_data[{object, slot}] = data;
    return VK_SUCCESS;
}

void get_private_data(VkDevice handle, VkObjectType type, uint64_t object, VkPrivateDataSlot slot, uint64_t* data) {
    Device& device = device_of(handle);
    if (type != VK_OBJECT_TYPE_QUEUE) return device.driver.GetPrivateData(handle, type, object, slot, data);
    const auto lock = device.lock();
    *data = device.queue_private_data[{object, slot}];
}

} // namespace

Hooks object_hooks() {
    using Driver = DeviceFunctions;
#define FERRY_SIM_COUNTED(TYPE)                                          \
    FERRY_SIM_HOOK(Create##TYPE, create_counted<&Driver::Create##TYPE>), \
        FERRY_SIM_HOOK(Destroy##TYPE, destroy_counted<&Driver::Destroy##TYPE>),
    static const Hook hooks[] = {
        FERRY_SIM_HOOK(CreateRenderPass2, create_counted<&Driver::CreateRenderPass2>),
        FERRY_SIM_HOOK(CreateGraphicsPipelines, create_pipelines<&Driver::CreateGraphicsPipelines>),
        FERRY_SIM_HOOK(CreateComputePipelines, create_pipelines<&Driver::CreateComputePipelines>),
        FERRY_SIM_HOOK(DestroyPipeline, destroy_counted<&Driver::DestroyPipeline>),
        FERRY_SIM_HOOK(CreatePipelineCache, create_pipeline_cache),
        FERRY_SIM_HOOK(DestroyPipelineCache, destroy_counted<&Driver::DestroyPipelineCache>),
        FERRY_SIM_HOOK(GetPipelineCacheData, get_pipeline_cache_data),
        FERRY_SIM_HOOK(SetDebugUtilsObjectNameEXT, set_object_name),
        FERRY_SIM_HOOK(SetDebugUtilsObjectTagEXT, set_object_tag),
        FERRY_SIM_HOOK(SetPrivateData, set_private_data),
        FERRY_SIM_HOOK(GetPrivateData, get_private_data),
        FERRY_SIM_PLAIN_OBJECTS(FERRY_SIM_COUNTED)};
    return hooks;
}

} // namespace ferry::sim
