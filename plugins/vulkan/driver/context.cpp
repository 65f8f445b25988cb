#include "driver/context.hpp"

#include <cstring>

namespace ferry::vk {
namespace {

Adapter find_adapter(const Instance& instance, const uint8_t* uuid) {
    for (const Adapter& adapter : all_adapters(instance)) {
        if (std::equal(adapter.uuid.begin(), adapter.uuid.end(), uuid)) return adapter;
    }
    fail(FERRY_ERROR_NOT_FOUND, "the adapter is no longer there");
}

void require_queue(const VkDeviceCreateInfo& info, uint32_t family, const char* field) {
    for (const VkDeviceQueueCreateInfo& queues : std::span(info.pQueueCreateInfos, info.queueCreateInfoCount)) {
        if (queues.queueFamilyIndex == family) return;
    }
    fail(FERRY_ERROR_INVALID_ARGUMENT, field, " is ", family, ", but create_info has no queue of that family");
}

} // namespace

Settings::Settings(const ferry_plugin_device_desc& desc)
    : log_target(desc.host_device),
      staging_limit(desc.staging_limit),
      breadcrumbs(desc.config->breadcrumbs),
      fault_reporting(desc.config->fault_reporting != 0),
      debug_names(desc.config->debug_names != 0) {
    for (uint32_t index = 0; index < desc.config->feature_count; ++index) {
        const ferry_feature& feature = element(desc.config->features, index);
        const std::string_view name = feature.name;
        if (name == "single-queue") {
            if (feature.data_size != 0)
                fail(FERRY_ERROR_INVALID_ARGUMENT, "the feature \"single-queue\" takes no data");
            single_queue = true;
        } else if (name == "block-size") {
            if (feature.data_size == sizeof block_size) std::memcpy(&block_size, feature.data, sizeof block_size);
            if (block_size < 64 * kKiB || block_size > 1024 * kMiB) {
                fail(FERRY_ERROR_INVALID_ARGUMENT, "the feature \"block-size\" takes a uint64_t from 64 KiB to 1 GiB");
            }
        } else {
            fail(FERRY_ERROR_UNSUPPORTED, "there is no experimental feature \"", name,
                 "\"; this backend has \"single-queue\" and \"block-size\"");
        }
    }
}

Context::Context(const Route& chosen, const ferry_plugin_device_desc& desc)
    : route(chosen),
      settings(desc),
      instance(*desc.config, desc.host_device),
      adapter(find_adapter(instance, desc.adapter_uuid)),
      fn(instance.fn),
      enabled(adapter.features) {
    if (!settings.fault_reporting) enabled.deviceFault = enabled.device_fault_extension = VK_FALSE;
    if (fn.DestroySurfaceKHR == nullptr) enabled.swapchain_extension = VK_FALSE;
    // Robust access makes stray reads legal, which would hide them from GPU-assisted validation.
    if (desc.config->gpu_validation != 0) enabled.robustBufferAccess = VK_FALSE;
    if (FERRY_HAS_FIELD(desc.config, ferry_config, unchecked_access) && desc.config->unchecked_access != 0)
        enabled.robustBufferAccess = VK_FALSE;
    check_adapter();
    create_device();
    use_own_queue_locks();
}

Context::Context(const Route& chosen, const ferry_plugin_device_desc& desc, const ferry_vulkan_device& adopted)
    : route(chosen),
      settings(desc),
      instance(adopted),
      adapter(instance, static_cast<VkPhysicalDevice>(adopted.physical_device)),
      fn(instance.fn),
      device(static_cast<VkDevice>(adopted.device)),
      graphics{static_cast<VkQueue>(adopted.queue), adopted.queue_family},
      families_{adopted.queue_family, adopted.transfer_family},
      lock_queue_(adopted.lock_queue),
      unlock_queue_(adopted.unlock_queue),
      lock_user_(adopted.user) {
    if (desc.config->validation != 0) {
        fail(FERRY_ERROR_UNSUPPORTED,
             "validation cannot be switched on for an adopted device; enable the layer on your instance");
    }
    const auto& info = *static_cast<const VkDeviceCreateInfo*>(adopted.create_info);
    if (info.sType != VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO) {
        fail(FERRY_ERROR_INVALID_ARGUMENT, "create_info is not a VkDeviceCreateInfo");
    }
    if (info.pEnabledFeatures != nullptr) static_cast<VkPhysicalDeviceFeatures&>(enabled) = *info.pEnabledFeatures;
    enabled.add_chain(info.pNext);
    for (const char* name : std::span(info.ppEnabledExtensionNames, info.enabledExtensionCount))
        enabled.add_extension(adopted_extensions.emplace_back(name).c_str());
    if (adapter.api_version < VK_API_VERSION_1_2) enabled.bufferDeviceAddress &= enabled.device_address_extension;
    enabled.memoryPriority &= enabled.memory_priority_extension;
    enabled.dynamicRendering &= adapter.features.dynamicRendering;
    check_adapter();
    if (adapter.api_version < VK_API_VERSION_1_2 && enabled.timeline_extension == VK_FALSE) {
        fail(FERRY_ERROR_UNSUPPORTED,
             "the VkDevice has neither Vulkan 1.2 nor the extension VK_KHR_timeline_semaphore; enable one");
    }
    if (enabled.timelineSemaphore == VK_FALSE) {
        fail(FERRY_ERROR_UNSUPPORTED, "the VkDevice was created without the feature timelineSemaphore; enable it");
    }

    require_queue(info, graphics.family, "queue_family");
    if (!has_all(adapter.families.at(graphics.family).queueFlags, VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT)) {
        fail(FERRY_ERROR_INVALID_ARGUMENT, "queue_family ", graphics.family, " is not a graphics and compute family");
    }
    if (adopted.transfer_queue != nullptr && adopted.transfer_queue != adopted.queue && !settings.single_queue) {
        transfer = {static_cast<VkQueue>(adopted.transfer_queue), adopted.transfer_family};
        require_queue(info, transfer.family, "transfer_family");
        const VkQueueFlags copying = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT;
        if ((adapter.families.at(transfer.family).queueFlags & copying) == 0) {
            fail(FERRY_ERROR_INVALID_ARGUMENT, "transfer_family ", transfer.family, " cannot copy");
        }
    }
    fn.load(device, adapter.api_version);
    if (lock_queue_ == nullptr) use_own_queue_locks();
}

void Context::check_adapter() const {
    const char* name = adapter.properties.deviceName;
    if (const Verdict verdict = adapter.judge(route); verdict.score == 0) {
        fail(FERRY_ERROR_UNSUPPORTED, route.name, " refuses \"", name, "\": ", verdict.reason);
    }
    if (settings.fault_reporting && enabled.deviceFault == VK_FALSE) {
        fail(FERRY_ERROR_UNSUPPORTED,
             "fault_reporting needs VK_EXT_device_fault with its deviceFault feature, which \"", name,
             adapter.features.deviceFault == VK_FALSE ? "\" lacks" : "\" has, but the VkDevice does not enable");
    }
    if (settings.debug_names && !instance.debug_utils) {
        fail(FERRY_ERROR_UNSUPPORTED, "debug_names needs VK_EXT_debug_utils, which the instance lacks");
    }
}

void Context::create_device() {
    const float priority = 1;
    std::vector<VkDeviceQueueCreateInfo> queues;
    for (const auto family :
         {adapter.graphics_family(), settings.single_queue ? std::nullopt : adapter.transfer_family()}) {
        if (!family) continue;
        families_[queues.size()] = *family;
        queues.push_back({.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                          .queueFamilyIndex = *family,
                          .queueCount = 1,
                          .pQueuePriorities = &priority});
    }
    std::vector<const char*> extensions;
    for (const FeatureEntry& entry : known_extensions()) {
        if (enabled.*entry.member != VK_FALSE) extensions.push_back(entry.name);
    }
    Features wanted{};
    for (const auto entries : {known_features(), known_extensions()}) {
        for (const FeatureEntry& entry : entries) wanted.*entry.member = enabled.*entry.member;
    }
    const FeatureChain structures(wanted, adapter.api_version);
    const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                  .pNext = &structures.head,
                                  .queueCreateInfoCount = static_cast<uint32_t>(queues.size()),
                                  .pQueueCreateInfos = queues.data(),
                                  .enabledExtensionCount = static_cast<uint32_t>(extensions.size()),
                                  .ppEnabledExtensionNames = extensions.data()};
    check(fn.CreateDevice(adapter.handle, &info, nullptr, &device), "vkCreateDevice");
    fn.load(device, adapter.api_version);
    owned_ = {device, {fn.DestroyDevice}};
    for (size_t index = 0; index < queues.size(); ++index) {
        Queue& queue = index == 0 ? graphics : transfer;
        queue.family = families_[index];
        fn.GetDeviceQueue(device, queue.family, 0, &queue.handle);
    }
}

void Context::use_own_queue_locks() {
    lock_user_ = this;
    lock_queue_ = [](void* user, void* queue) { static_cast<Context*>(user)->mutex_of(queue).lock(); };
    unlock_queue_ = [](void* user, void* queue) { static_cast<Context*>(user)->mutex_of(queue).unlock(); };
}

ferry_vulkan_device Context::describe() const {
    return {FERRY_INIT(ferry_vulkan_device),
            .api_version = instance.api_version,
            .get_instance_proc_addr = reinterpret_cast<ferry_vulkan_function>(fn.GetInstanceProcAddr),
            .instance = instance.handle,
            .physical_device = adapter.handle,
            .device = device,
            .queue = graphics.handle,
            .transfer_queue = transfer.handle,
            .queue_family = graphics.family,
            .transfer_family = transfer.family,
            .lock_queue = lock_queue_,
            .unlock_queue = unlock_queue_,
            .user = lock_user_,
            .debug_utils = instance.debug_utils};
}

void Context::name_object(VkObjectType type, uint64_t handle, const char* name) const {
    if (!instance.debug_utils || name[0] == '\0') return;
    const VkDebugUtilsObjectNameInfoEXT info{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                             .objectType = type,
                                             .objectHandle = handle,
                                             .pObjectName = name};
    fn.SetDebugUtilsObjectNameEXT(device, &info);
}

} // namespace ferry::vk
