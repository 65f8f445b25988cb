// The layer's place in the loader's chain.
//
// The loader orders layers from the environment by where it finds their manifests, and puts them all above those that
// the program names. A simulated adapter belongs under every other layer, whatever that order is. So the layer appears
// twice: an upper end, where the loader put it, which only links the lower end in just above the driver; and the lower
// end, which simulates.
#include "device.hpp"

namespace ferry::sim {
namespace {

PFN_vkVoidFunction find_hook(std::string_view name) {
    static const auto* const hooks = [] {
        auto* all = new std::unordered_map<std::string_view, PFN_vkVoidFunction>;
        for (const Hooks group : {adapter_hooks(), barrier_hooks(), cache_hooks(), command_hooks(), copy_hooks(),
                                  device_hooks(), instance_hooks(), memory_hooks(), object_hooks(), offer_hooks(),
                                  queue_hooks(), resource_hooks(), swapchain_hooks(), sync_hooks()}) {
            for (const Hook& hook : group) all->emplace(hook.name, hook.function);
        }
        return all;
    }();
    auto found = hooks->find(name);
    if (found == hooks->end() && (name.ends_with("KHR") || name.ends_with("EXT"))) {
        found = hooks->find(name.substr(0, name.size() - 3));
    }
    return found == hooks->end() ? nullptr : found->second;
}

/// A function that the driver lacks stays missing.
PFN_vkVoidFunction hook_or(PFN_vkVoidFunction driver_function, std::string_view name) {
    const auto hook = driver_function ? find_hook(name) : nullptr;
    return hook ? hook : driver_function;
}

template <class Function>
PFN_vkVoidFunction erase_type(Function function) {
    return reinterpret_cast<PFN_vkVoidFunction>(function);
}

/// An older adapter has these only under the names of their extensions.
bool is_too_new(std::string_view name, const Profile& profile) {
    const bool from_1_2 =
        name == "vkWaitSemaphores" || name == "vkSignalSemaphore" || name == "vkGetSemaphoreCounterValue";
    const bool from_1_3 = name == "vkCmdBeginRendering" || name == "vkCmdEndRendering" || name == "vkQueueSubmit2" ||
                          name == "vkCmdPipelineBarrier2" || name == "vkCmdBindVertexBuffers2";
    return profile.api_version && profile.api_version < (from_1_3   ? VK_API_VERSION_1_3
                                                         : from_1_2 ? VK_API_VERSION_1_2
                                                                    : 0);
}

PFN_vkVoidFunction lower_device_function(VkDevice handle, const char* function) {
    const std::string_view name = function;
    const Device& device = device_of(handle);
    if (name == "vkGetDeviceProcAddr") return erase_type(lower_device_function);
    if (name == "vkGetDeviceFaultInfoEXT") return device.settings().device_fault ? find_hook(name) : nullptr;
    if (is_too_new(name, device.profile())) return nullptr;
    return hook_or(device.driver_function(handle, function), name);
}

PFN_vkVoidFunction lower_instance_function(VkInstance handle, const char* function) {
    const std::string_view name = function;
    if (name == "vkGetInstanceProcAddr") return erase_type(lower_instance_function);
    if (name == "vkGetDeviceProcAddr") return erase_type(lower_device_function);
    if (name == "vkCreateInstance" || name == "vkCreateDevice") return find_hook(name);
    return handle ? hook_or(instance_of(handle).driver_function(handle, function), name) : nullptr;
}

/// Makes the bottom layer lead to the lower end, and the lower end lead through `to_driver` to the driver.
template <class Link>
Link& append_lower_end(Link* link, Link& to_driver) {
    while (link->pNext) link = link->pNext;
    to_driver = *link;
    link->pNext = &to_driver;
    link->pfnNextGetInstanceProcAddr = lower_instance_function;
    return *link;
}

VkResult upper_create_instance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* allocator,
                               VkInstance* handle) {
    auto& chain =
        find_layer_link<VkLayerInstanceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO);
    VkLayerInstanceLink to_driver{};
    append_lower_end(chain.u.pLayerInfo, to_driver);
    const auto next = chain.u.pLayerInfo->pfnNextGetInstanceProcAddr;
    chain.u.pLayerInfo = chain.u.pLayerInfo->pNext;
    const auto result =
        reinterpret_cast<PFN_vkCreateInstance>(next(nullptr, "vkCreateInstance"))(info, allocator, handle);
    if (result == VK_SUCCESS) instance_of(*handle).next_layer_function = next;
    return result;
}

VkResult upper_create_device(VkPhysicalDevice adapter, const VkDeviceCreateInfo* info,
                             const VkAllocationCallbacks* allocator, VkDevice* handle) {
    auto& chain = find_layer_link<VkLayerDeviceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
    VkLayerDeviceLink to_driver{};
    append_lower_end(chain.u.pLayerInfo, to_driver).pfnNextGetDeviceProcAddr = lower_device_function;
    const VkLayerDeviceLink next = *chain.u.pLayerInfo;
    chain.u.pLayerInfo = next.pNext;
    const auto create = next.pfnNextGetInstanceProcAddr(instance_of(adapter).handle, "vkCreateDevice");
    const auto result = reinterpret_cast<PFN_vkCreateDevice>(create)(adapter, info, allocator, handle);
    if (result == VK_SUCCESS) device_of(*handle).next_layer_function = next.pfnNextGetDeviceProcAddr;
    return result;
}

PFN_vkVoidFunction upper_device_function(VkDevice handle, const char* function) {
    if (std::string_view(function) == "vkGetDeviceProcAddr") return erase_type(upper_device_function);
    return device_of(handle).next_layer_function(handle, function);
}

PFN_vkVoidFunction upper_instance_function(VkInstance handle, const char* function) {
    const std::string_view name = function;
    if (name == "vkGetInstanceProcAddr") return erase_type(upper_instance_function);
    if (name == "vkGetDeviceProcAddr") return erase_type(upper_device_function);
    if (name == "vkCreateInstance") return erase_type(upper_create_instance);
    if (name == "vkCreateDevice") return erase_type(upper_create_device);
    return handle ? instance_of(handle).next_layer_function(handle, function) : nullptr;
}

} // namespace
} // namespace ferry::sim

extern "C" [[gnu::visibility("default")]] VkResult vkNegotiateLoaderLayerInterfaceVersion(
    VkNegotiateLayerInterface* pVersionStruct) {
    if (pVersionStruct->loaderLayerInterfaceVersion < 2) return VK_ERROR_INITIALIZATION_FAILED;
    pVersionStruct->loaderLayerInterfaceVersion = 2;
    pVersionStruct->pfnGetInstanceProcAddr = ferry::sim::upper_instance_function;
    pVersionStruct->pfnGetDeviceProcAddr = ferry::sim::upper_device_function;
    pVersionStruct->pfnGetPhysicalDeviceProcAddr = nullptr;
    return VK_SUCCESS;
}
