// What the simulated VkPhysicalDevice says of itself.
#include <ferry/gpu_sim.h>

#include <cstring>

#include "instance.hpp"

namespace ferry::sim {
namespace {

/// Folds the profile into a UUID of the driver's, so that the result tells both apart and is the same in every run.
void mix_in_profile(std::span<uint8_t, VK_UUID_SIZE> uuid, const Profile& profile) {
    uint64_t hash = 0xcbf29ce484222325; // FNV-1a
    const auto add = [&](uint64_t value) { hash = (hash ^ value) * 0x100000001b3; };
    for (const char letter : profile.name) add(static_cast<uint8_t>(letter));
    for (const auto id : {profile.vendor_id, profile.device_id, static_cast<uint32_t>(profile.type)}) add(id);
    for (const auto& heap : profile.heaps) add(heap.size);
    for (const auto& type : profile.memory_types) add(type.flags << 4 | type.heap);
    for (const auto& family : profile.queues) add(family.count << 3 | family.flags);
    for (auto& byte : uuid) {
        add(hash >> 32);
        byte ^= static_cast<uint8_t>(hash >> 24);
    }
}

void get_properties(VkPhysicalDevice adapter, VkPhysicalDeviceProperties* out) {
    *out = simulated_properties(adapter);
}

void get_properties2(VkPhysicalDevice adapter, VkPhysicalDeviceProperties2* out) {
    const Instance& instance = instance_of(adapter);
    instance.driver.GetPhysicalDeviceProperties2(adapter, out);
    out->properties = simulated_properties(adapter);
    if (auto* ids = find_output<VkPhysicalDeviceIDProperties>(out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES)) {
        mix_in_profile(ids->deviceUUID, instance.settings.profile);
    }
    if (auto* core = find_output<VkPhysicalDeviceVulkan11Properties>(
            out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_PROPERTIES)) {
        mix_in_profile(core->deviceUUID, instance.settings.profile);
    }
}

void get_memory_properties(VkPhysicalDevice adapter, VkPhysicalDeviceMemoryProperties* out) {
    *out = {};
    const Profile& profile = instance_of(adapter).settings.profile;
    for (const auto& type : profile.memory_types) out->memoryTypes[out->memoryTypeCount++] = {type.flags, type.heap};
    for (const auto& heap : profile.heaps) {
        out->memoryHeaps[out->memoryHeapCount++] = {
            heap.size, heap.device_local ? VkMemoryHeapFlags{VK_MEMORY_HEAP_DEVICE_LOCAL_BIT} : 0};
    }
}

void get_memory_properties2(VkPhysicalDevice adapter, VkPhysicalDeviceMemoryProperties2* out) {
    get_memory_properties(adapter, &out->memoryProperties);
    auto* budget = find_output<VkPhysicalDeviceMemoryBudgetPropertiesEXT>(
        out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT);
    if (!budget) return;
    const Instance& instance = instance_of(adapter);
    decltype(Record::heap_limits) limits;
    if (Record* record = instance.newest_device) {
        const Lock lock(record->mutex);
        limits = record->heap_limits;
    }
    for (uint32_t heap = 0; heap < VK_MAX_MEMORY_HEAPS; ++heap) {
        budget->heapBudget[heap] = std::min(out->memoryProperties.memoryHeaps[heap].size, limits[heap].budget);
        budget->heapUsage[heap] = instance.heaps.used(heap);
    }
}

std::vector<VkQueueFamilyProperties> driver_families(VkPhysicalDevice adapter) {
    const auto query = instance_of(adapter).driver.GetPhysicalDeviceQueueFamilyProperties;
    uint32_t count = 0;
    query(adapter, &count, nullptr);
    std::vector<VkQueueFamilyProperties> families(count);
    query(adapter, &count, families.data());
    return families;
}

VkQueueFamilyProperties& family_part(VkQueueFamilyProperties& item) {
    return item;
}
VkQueueFamilyProperties& family_part(VkQueueFamilyProperties2& item) {
    return item.queueFamilyProperties;
}

template <class Item>
void get_queue_families(VkPhysicalDevice adapter, uint32_t* count, Item* out) {
    const auto& families = instance_of(adapter).settings.profile.queues;
    const uint32_t timestamp_bits = driver_families(adapter)[driver_queue_family(adapter)].timestampValidBits;
    enumerate(families.size(), count, out, [&](Item& item, uint32_t index) {
        const auto& family = families[index];
        family_part(item) = {family.flags,
                             family.count,
                             family.flags ? timestamp_bits : 0,
                             {family.granularity[0], family.granularity[1], family.granularity[2]}};
    });
}

bool can_present(VkPhysicalDevice adapter, uint32_t family) {
    const auto& families = instance_of(adapter).settings.profile.queues;
    return family < families.size() && (families[family].flags & VK_QUEUE_GRAPHICS_BIT);
}

VkResult get_surface_support(VkPhysicalDevice adapter, uint32_t family, VkSurfaceKHR surface, VkBool32* supported) {
    *supported = VK_FALSE;
    if (!can_present(adapter, family)) return VK_SUCCESS;
    return instance_of(adapter).driver.GetPhysicalDeviceSurfaceSupportKHR(adapter, driver_queue_family(adapter),
                                                                          surface, supported);
}

constexpr char xcb_support[] = "vkGetPhysicalDeviceXcbPresentationSupportKHR";
constexpr char xlib_support[] = "vkGetPhysicalDeviceXlibPresentationSupportKHR";
constexpr char wayland_support[] = "vkGetPhysicalDeviceWaylandPresentationSupportKHR";

/// The window system's arguments are only passed on, so the layer needs none of its headers.
template <const char* Name, class... Window>
VkBool32 get_presentation_support(VkPhysicalDevice adapter, uint32_t family, Window... window) {
    const Instance& instance = instance_of(adapter);
    const auto query = reinterpret_cast<VkBool32 (*)(VkPhysicalDevice, uint32_t, Window...)>(
        instance.driver_function(instance.handle, Name));
    return can_present(adapter, family) && query(adapter, driver_queue_family(adapter), window...);
}

template <const char* Name, class... Window>
Hook presentation_hook() {
    VkBool32 (*function)(VkPhysicalDevice, uint32_t, Window...) = get_presentation_support<Name, Window...>;
    return {Name, reinterpret_cast<PFN_vkVoidFunction>(function)};
}

void get_external_fence(VkPhysicalDevice, const VkPhysicalDeviceExternalFenceInfo*, VkExternalFenceProperties* out) {
    *out = {out->sType, out->pNext};
}

void get_external_semaphore(VkPhysicalDevice, const VkPhysicalDeviceExternalSemaphoreInfo*,
                            VkExternalSemaphoreProperties* out) {
    *out = {out->sType, out->pNext};
}

} // namespace

uint32_t driver_queue_family(VkPhysicalDevice adapter) {
    const auto families = driver_families(adapter);
    for (uint32_t index = 0; index < families.size(); ++index) {
        if (families[index].queueFlags & VK_QUEUE_GRAPHICS_BIT) return index;
    }
    return 0;
}

VkPhysicalDeviceProperties simulated_properties(VkPhysicalDevice adapter) {
    const Instance& instance = instance_of(adapter);
    const Profile& profile = instance.settings.profile;
    VkPhysicalDeviceProperties properties;
    instance.driver.GetPhysicalDeviceProperties(adapter, &properties);

    // Later versions have core functions that would get past the layer.
    if (VK_API_VERSION_MINOR(properties.apiVersion) > 3) properties.apiVersion = VK_API_VERSION_1_3;
    if (profile.api_version) properties.apiVersion = std::min(properties.apiVersion, profile.api_version);
    properties.vendorID = profile.vendor_id;
    properties.deviceID = profile.device_id;
    properties.deviceType = static_cast<VkPhysicalDeviceType>(profile.type);
    std::memset(properties.deviceName, 0, sizeof properties.deviceName);
    profile.name.copy(properties.deviceName, sizeof properties.deviceName - 1);
    properties.sparseProperties = {};

    auto& limits = properties.limits;
    const auto tighten = [](VkDeviceSize& limit, uint64_t wanted) { limit = std::max(limit, wanted); };
    tighten(limits.nonCoherentAtomSize, profile.limits.non_coherent_atom_size);
    tighten(limits.bufferImageGranularity, profile.limits.buffer_image_granularity);
    tighten(limits.optimalBufferCopyOffsetAlignment, profile.limits.optimal_buffer_copy_offset_alignment);
    tighten(limits.minUniformBufferOffsetAlignment, profile.limits.min_uniform_buffer_offset_alignment);
    tighten(limits.minStorageBufferOffsetAlignment, profile.limits.min_storage_buffer_offset_alignment);
    if (const auto count = profile.limits.max_memory_allocation_count) {
        limits.maxMemoryAllocationCount = static_cast<uint32_t>(count);
    }
    return properties;
}

Hooks adapter_hooks() {
    static const Hook hooks[] = {
        FERRY_SIM_HOOK(GetPhysicalDeviceProperties, get_properties),
        FERRY_SIM_HOOK(GetPhysicalDeviceProperties2, get_properties2),
        FERRY_SIM_HOOK(GetPhysicalDeviceMemoryProperties, get_memory_properties),
        FERRY_SIM_HOOK(GetPhysicalDeviceMemoryProperties2, get_memory_properties2),
        FERRY_SIM_HOOK(GetPhysicalDeviceQueueFamilyProperties, get_queue_families),
        FERRY_SIM_HOOK(GetPhysicalDeviceQueueFamilyProperties2, get_queue_families),
        FERRY_SIM_HOOK(GetPhysicalDeviceSurfaceSupportKHR, get_surface_support),
        FERRY_SIM_HOOK(GetPhysicalDeviceExternalFenceProperties, get_external_fence),
        FERRY_SIM_HOOK(GetPhysicalDeviceExternalSemaphoreProperties, get_external_semaphore),
        presentation_hook<xcb_support, void*, uint32_t>(),
        presentation_hook<xlib_support, void*, unsigned long>(),
        presentation_hook<wayland_support, void*>(),
    };
    return hooks;
}

} // namespace ferry::sim
