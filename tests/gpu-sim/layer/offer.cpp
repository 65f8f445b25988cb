// The extensions and features that the simulated adapter offers, and the refusal of all others.
#include <cstdio>
#include <map>

#include "instance.hpp"

namespace ferry::sim {
namespace {

constexpr const char* portability_extension = "VK_KHR_portability_subset";

/// Each entry is the start of extension names. These would reach memory, queues or synchronisation behind the layer's
/// back, or describe the real adapter.
constexpr std::string_view hidden_extensions[] = {
    "VK_AMD_memory_overallocation",
    "VK_EXT_debug_marker",
    "VK_EXT_external_memory_",
    "VK_EXT_global_priority",
    "VK_EXT_host_image_copy",
    "VK_EXT_image_drm_format_modifier",
    "VK_EXT_map_memory_placed",
    "VK_EXT_pageable_device_local_memory",
    "VK_EXT_pci_bus_info",
    "VK_EXT_physical_device_drm",
    "VK_EXT_present_timing",
    "VK_EXT_swapchain_maintenance1",
    "VK_GOOGLE_display_timing",
    "VK_KHR_display_swapchain",
    "VK_KHR_external_fence_",
    "VK_KHR_external_memory_",
    "VK_KHR_external_semaphore_",
    "VK_KHR_global_priority",
    "VK_KHR_internally_synchronized_queues",
    "VK_KHR_maintenance8",
    "VK_KHR_maintenance9",
    "VK_KHR_map_memory2",
    "VK_KHR_performance_query",
    "VK_KHR_present_id",
    "VK_KHR_present_wait",
    "VK_KHR_swapchain_maintenance1",
    "VK_KHR_video_",
    "VK_NV_device_diagnostic_",
    "VK_NV_optical_flow",
};

bool has_device_coherent_memory(const Profile& profile) {
    return std::any_of(profile.memory_types.begin(), profile.memory_types.end(),
                       [](const auto& type) { return type.has(Profile::MemoryType::device_coherent); });
}

bool is_hidden(std::string_view name) {
    if (name == VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME) return false;
    return is_own_extension(name) || std::any_of(std::begin(hidden_extensions), std::end(hidden_extensions),
                                                 [&](std::string_view start) { return name.starts_with(start); });
}

bool profile_allows(const Profile& profile, std::string_view extension) {
    if (extension == VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME) return profile.host_import;
    return profile.allows_extension(extension);
}

VkResult enumerate_extensions(VkPhysicalDevice adapter, const char* layer, uint32_t* count,
                              VkExtensionProperties* out) {
    const Instance& instance = instance_of(adapter);
    const auto from_driver = instance.driver.EnumerateDeviceExtensionProperties;
    if (layer && *layer) return from_driver(adapter, layer, count, out);

    uint32_t total = 0;
    if (const auto result = from_driver(adapter, nullptr, &total, nullptr); result < 0) return result;
    std::vector<VkExtensionProperties> list(total);
    if (const auto result = from_driver(adapter, nullptr, &total, list.data()); result < 0) return result;
    list.resize(total);

    const Profile& profile = instance.settings.profile;
    std::erase_if(list, [&](const auto& extension) { return is_hidden(extension.extensionName); });
    list.push_back({VK_EXT_MEMORY_BUDGET_EXTENSION_NAME, 1});
    list.push_back({VK_EXT_MEMORY_PRIORITY_EXTENSION_NAME, 1});
    if (instance.settings.device_fault) list.push_back({VK_EXT_DEVICE_FAULT_EXTENSION_NAME, 1});
    if (has_device_coherent_memory(profile)) list.push_back({VK_AMD_DEVICE_COHERENT_MEMORY_EXTENSION_NAME, 1});
    if (profile.lists_extension(portability_extension)) list.push_back({"VK_KHR_portability_subset", 1});
    std::erase_if(list, [&](const auto& extension) { return !profile_allows(profile, extension.extensionName); });
    return enumerate(list.size(), count, out, [&](auto& item, uint32_t index) { item = list[index]; });
}

/// Calls `visit(type, name, value)` for every feature in a chain of structures.
template <class Visit>
void for_each_feature(const void* chain, Visit visit) {
    // Never destroyed: a program may use Vulkan from its own static destructors.
    static const auto* const structures = new std::map<int, std::vector<const char*>>{
#include "feature_structures.inc"
    };
    for (const auto* link = static_cast<const VkBaseInStructure*>(chain); link; link = link->pNext) {
        const auto known = structures->find(link->sType);
        if (known == structures->end()) continue;
        auto* value = reinterpret_cast<VkBool32*>(const_cast<VkBaseInStructure*>(link) + 1);
        for (const char* name : known->second) visit(link->sType, name, *value++);
    }
}

bool profile_allows(const Profile& profile, VkStructureType structure, std::string_view feature) {
    const bool from_1_2 = structure == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES ||
                          structure == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES;
    const bool from_1_3 = structure == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES;
    const uint32_t needed = from_1_3 ? VK_API_VERSION_1_3 : from_1_2 ? VK_API_VERSION_1_2 : 0;
    if (profile.api_version && profile.api_version < needed) return false;
    return !profile.features || profile.features->contains(feature);
}

void hide_sparse_features(VkPhysicalDeviceFeatures* out) {
    out->sparseBinding = out->sparseResidencyBuffer = out->sparseResidencyImage2D = out->sparseResidencyImage3D =
        out->sparseResidency2Samples = out->sparseResidency4Samples = out->sparseResidency8Samples =
            out->sparseResidency16Samples = out->sparseResidencyAliased = VK_FALSE;
}

void restrict_features(const Instance& instance, VkPhysicalDeviceFeatures2* out) {
    hide_sparse_features(&out->features);
    if (auto* core =
            find_output<VkPhysicalDeviceVulkan11Features>(out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES)) {
        core->protectedMemory = VK_FALSE;
    }
    if (auto* memory = find_output<VkPhysicalDeviceProtectedMemoryFeatures>(
            out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROTECTED_MEMORY_FEATURES)) {
        memory->protectedMemory = VK_FALSE;
    }
    if (auto* fault =
            find_output<VkPhysicalDeviceFaultFeaturesEXT>(out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FAULT_FEATURES_EXT)) {
        fault->deviceFault = instance.settings.device_fault;
        fault->deviceFaultVendorBinary = VK_FALSE;
    }
    if (auto* priority = find_output<VkPhysicalDeviceMemoryPriorityFeaturesEXT>(
            out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PRIORITY_FEATURES_EXT)) {
        priority->memoryPriority = VK_TRUE;
    }
    if (auto* coherent = find_output<VkPhysicalDeviceCoherentMemoryFeaturesAMD>(
            out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COHERENT_MEMORY_FEATURES_AMD)) {
        coherent->deviceCoherentMemory = has_device_coherent_memory(instance.settings.profile);
    }
    const Profile& profile = instance.settings.profile;
    for_each_feature(out, [&](VkStructureType structure, std::string_view name, VkBool32& has) {
        // A driver that is no subset can do all that a subset may lack.
        if (structure == portability_features) has = profile.lists_extension(portability_extension);
        if (!profile_allows(profile, structure, name)) has = VK_FALSE;
    });
}

void get_features2(VkPhysicalDevice adapter, VkPhysicalDeviceFeatures2* out) {
    {
        const Unchained own(*out, portability_features);
        instance_of(adapter).driver.GetPhysicalDeviceFeatures2(adapter, out);
    }
    restrict_features(instance_of(adapter), out);
}

void get_features(VkPhysicalDevice adapter, VkPhysicalDeviceFeatures* out) {
    VkPhysicalDeviceFeatures2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2};
    // A Vulkan 1.0 instance may not have the newer query.
    instance_of(adapter).driver.GetPhysicalDeviceFeatures(adapter, &all.features);
    restrict_features(instance_of(adapter), &all);
    *out = all.features;
}

} // namespace

bool is_own_extension(std::string_view name) {
    return name == VK_EXT_MEMORY_BUDGET_EXTENSION_NAME || name == VK_EXT_DEVICE_FAULT_EXTENSION_NAME ||
           name == VK_AMD_DEVICE_COHERENT_MEMORY_EXTENSION_NAME || name == VK_EXT_MEMORY_PRIORITY_EXTENSION_NAME ||
           name == portability_extension;
}

VkResult check_request(VkPhysicalDevice adapter, const VkDeviceCreateInfo& info, std::vector<const char*>& features) {
    const Profile& profile = instance_of(adapter).settings.profile;
    VkResult result = VK_SUCCESS;
    const auto refuse = [&](std::string_view name, VkResult error) {
        std::fprintf(stderr, "gpu-sim: vkCreateDevice: the adapter does not have %s\n", std::string(name).c_str());
        result = error;
    };
    const VkPhysicalDeviceFeatures2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, const_cast<void*>(info.pNext),
                                        info.pEnabledFeatures ? *info.pEnabledFeatures : VkPhysicalDeviceFeatures{}};
    for_each_feature(&all, [&](VkStructureType structure, const char* name, VkBool32 wanted) {
        if (wanted) features.push_back(name);
        if (wanted && !profile_allows(profile, structure, name)) refuse(name, VK_ERROR_FEATURE_NOT_PRESENT);
    });
    for (const char* name : std::span(info.ppEnabledExtensionNames, info.enabledExtensionCount)) {
        if (!profile_allows(profile, name)) refuse(name, VK_ERROR_EXTENSION_NOT_PRESENT);
    }
    return result;
}

Hooks offer_hooks() {
    static const Hook hooks[] = {
        FERRY_SIM_HOOK(EnumerateDeviceExtensionProperties, enumerate_extensions),
        FERRY_SIM_HOOK(GetPhysicalDeviceFeatures, get_features),
        FERRY_SIM_HOOK(GetPhysicalDeviceFeatures2, get_features2),
    };
    return hooks;
}

} // namespace ferry::sim
