// The life of a simulated VkDevice.
#include "device.hpp"

#include <cstdio>

namespace ferry::sim {
namespace {

ferry_sim_queues queue_kind(const Profile::QueueFamily& family) {
    if (family.flags & VK_QUEUE_GRAPHICS_BIT) return FERRY_SIM_QUEUES_GRAPHICS;
    if (family.flags & VK_QUEUE_COMPUTE_BIT) return FERRY_SIM_QUEUES_COMPUTE;
    return FERRY_SIM_QUEUES_TRANSFER;
}

/// The type behind every simulated one. Vulkan promises a host-visible, coherent type.
uint32_t find_driver_memory_type(const Instance& instance, VkPhysicalDevice adapter) {
    constexpr VkMemoryPropertyFlags needed = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    VkPhysicalDeviceMemoryProperties memory;
    instance.driver.GetPhysicalDeviceMemoryProperties(adapter, &memory);
    uint32_t type = 0;
    while ((memory.memoryTypes[type].propertyFlags & needed) != needed) ++type;
    return type;
}

bool queues_exist(const Profile& profile, std::span<const VkDeviceQueueCreateInfo> requests) {
    for (const auto& request : requests) {
        const uint32_t family = request.queueFamilyIndex;
        if (family < profile.queues.size() && request.queueCount <= profile.queues[family].count) continue;
        std::fprintf(stderr, "gpu-sim: vkCreateDevice: the adapter does not have %u queues in family %u\n",
                     request.queueCount, family);
        return false;
    }
    return true;
}

VkResult create_driver_device(PFN_vkCreateDevice create, VkPhysicalDevice adapter, VkDeviceCreateInfo info,
                              const VkAllocationCallbacks* allocator, VkDevice* handle) {
    const float priority = 1;
    const VkDeviceQueueCreateInfo queue{.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                        .queueFamilyIndex = driver_queue_family(adapter),
                                        .queueCount = 1,
                                        .pQueuePriorities = &priority};
    std::vector<const char*> extensions(info.ppEnabledExtensionNames,
                                        info.ppEnabledExtensionNames + info.enabledExtensionCount);
    std::erase_if(extensions, is_own_extension);
    info.queueCreateInfoCount = 1;
    info.pQueueCreateInfos = &queue;
    info.enabledExtensionCount = static_cast<uint32_t>(extensions.size());
    info.ppEnabledExtensionNames = extensions.data();

    // These features are this layer's own, and a driver that lacks them refuses the device.
    const Unchained fault(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FAULT_FEATURES_EXT);
    const Unchained ranks(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PRIORITY_FEATURES_EXT);
    const Unchained subset(info, portability_features);
    return create(adapter, &info, allocator, handle);
}

DeviceFunctions load_device_functions(PFN_vkGetDeviceProcAddr resolve, VkDevice handle) {
    DeviceFunctions functions;
#define FERRY_SIM_LOAD(NAME) load_function(functions.NAME, resolve, handle, "vk" #NAME);
#define FERRY_SIM_LOAD_OBJECT(TYPE) FERRY_SIM_LOAD(Create##TYPE) FERRY_SIM_LOAD(Destroy##TYPE)
    FERRY_SIM_DEVICE_FUNCTIONS(FERRY_SIM_LOAD)
    FERRY_SIM_PLAIN_OBJECTS(FERRY_SIM_LOAD_OBJECT)
#undef FERRY_SIM_LOAD
    return functions;
}

VkResult create_device(VkPhysicalDevice adapter, const VkDeviceCreateInfo* info, const VkAllocationCallbacks* allocator,
                       VkDevice* handle) {
    Instance& instance = instance_of(adapter);
    const std::span requests(info->pQueueCreateInfos, info->queueCreateInfoCount);
    if (!queues_exist(instance.settings.profile, requests)) return VK_ERROR_INITIALIZATION_FAILED;
    std::vector<const char*> features;
    if (const auto result = check_request(adapter, *info, features); result < 0) return result;

    auto& chain = find_layer_link<VkLayerDeviceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
    const VkLayerDeviceLink link = *chain.u.pLayerInfo;
    chain.u.pLayerInfo = link.pNext;
    const auto create =
        reinterpret_cast<PFN_vkCreateDevice>(link.pfnNextGetInstanceProcAddr(instance.handle, "vkCreateDevice"));
    if (const auto result = create_driver_device(create, adapter, *info, allocator, handle); result < 0) return result;

    const DeviceFunctions driver = load_device_functions(link.pfnNextGetDeviceProcAddr, *handle);
    const VkFenceCreateInfo fence_info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    VkFence fence = VK_NULL_HANDLE;
    if (const auto result = driver.CreateFence(*handle, &fence_info, nullptr, &fence); result < 0) {
        driver.DestroyDevice(*handle, allocator);
        return result;
    }

    const auto* coherent = find_input<VkPhysicalDeviceCoherentMemoryFeaturesAMD>(
        info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COHERENT_MEMORY_FEATURES_AMD);
    std::unique_ptr<Device> device(new Device{.instance = instance,
                                              .record = claim_record(),
                                              .handle = *handle,
                                              .adapter = adapter,
                                              .driver_function = link.pfnNextGetDeviceProcAddr,
                                              .driver = driver,
                                              .limits = simulated_properties(adapter).limits,
                                              .device_coherent_memory = coherent && coherent->deviceCoherentMemory,
                                              .driver_family = driver_queue_family(adapter),
                                              .driver_memory_type = find_driver_memory_type(instance, adapter),
                                              .driver_fence = fence});
    driver.GetDeviceQueue(*handle, device->driver_family, 0, &device->driver_queue);
    for (const auto& request : requests) {
        for (uint32_t index = 0; index < request.queueCount; ++index) {
            Queue& queue = device->queues.emplace_back();
            queue.loader_key = Registry<Device>::key(*handle);
            queue.family = request.queueFamilyIndex;
            queue.index = index;
            queue.kind = queue_kind(device->profile().queues[queue.family]);
        }
    }
    {
        const auto lock = device->lock();
        device->record.lists[FERRY_SIM_LIST_FEATURES] = std::move(features);
    }
    instance.newest_device = &device->record;
    device->scheduler.emplace(device->record, instance.settings, device->queues);
    Registry<Device>::add(*handle, std::move(device));
    return VK_SUCCESS;
}

void destroy_device(VkDevice handle, const VkAllocationCallbacks* allocator) {
    if (!handle) return;
    const auto device = Registry<Device>::take(handle);
    device->scheduler.reset();
    {
        const auto lock = device->lock();
        auto& counters = device->record.counters;
        if (counters.pending_submits) device->record.add_violation("vkDestroyDevice: submitted work has not finished");
        for (const auto& allocation : device->allocations) retire_allocation(*device, allocation.second);
        counters.leaked_objects = std::exchange(counters.live_objects, 0);
        counters.pending_submits = 0;
        counters.destroyed = 1;
    }
    device->driver.DestroyFence(handle, device->driver_fence, nullptr);
    device->driver.DestroyDevice(handle, allocator);
}

VkResult get_fault_info(VkDevice handle, VkDeviceFaultCountsEXT* counts, VkDeviceFaultInfoEXT* info) {
    *counts = {counts->sType, counts->pNext};
    const Device& device = device_of(handle);
    const auto lock = device.lock();
    if (!device.record.lost()) device.record.add_violation("vkGetDeviceFaultInfoEXT: the device is not lost");
    if (info) std::snprintf(info->description, sizeof info->description, "gpu-sim: simulated device loss");
    return VK_SUCCESS;
}

} // namespace

Hooks device_hooks() {
    static const Hook hooks[] = {
        FERRY_SIM_HOOK(CreateDevice, create_device),
        FERRY_SIM_HOOK(DestroyDevice, destroy_device),
        FERRY_SIM_HOOK(GetDeviceFaultInfoEXT, get_fault_info),
    };
    return hooks;
}

} // namespace ferry::sim
