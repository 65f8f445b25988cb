// The Vulkan features and device extensions that the plugins use, in one table.
#pragma once

#include <vulkan/vulkan_core.h>

#include <span>

#include "driver/provisional.hpp"

namespace ferry::vk {

/// What a physical device has, or what a device has enabled.
struct Features : VkPhysicalDeviceFeatures {
    VkBool32 timelineSemaphore;
    VkBool32 dynamicRendering;
    VkBool32 shaderDrawParameters;
    VkBool32 deviceFault;
    VkBool32 memoryPriority;
    VkBool32 bufferDeviceAddress;
    /// Only a portability subset can lack these.
    VkBool32 mutableComparisonSamplers;
    VkBool32 shaderSampleRateInterpolationFunctions;

    VkBool32 timeline_extension;
    VkBool32 device_address_extension;
    VkBool32 portability_extension;
    VkBool32 dynamic_rendering_extension;
    VkBool32 host_memory_extension;
    VkBool32 memory_budget_extension;
    VkBool32 memory_priority_extension;
    VkBool32 swapchain_extension;
    VkBool32 device_fault_extension;
    VkBool32 shader_info_extension;

    /// Adds the features in a pNext chain, as a query fills it in or device creation takes it.
    void add_chain(const void* chain);
    void add_extension(const char* name);
    [[nodiscard]] bool has(VkBool32 Features::*feature) const;
};

/// The structures that hold those features, as far as the version and the extensions allow, set as in `features`.
class FeatureChain {
public:
    FeatureChain(const Features& features, uint32_t api_version);
    FeatureChain(const FeatureChain&) = delete;
    FeatureChain& operator=(const FeatureChain&) = delete;

    VkPhysicalDeviceFeatures2 head{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2};

private:
    VkPhysicalDeviceShaderDrawParametersFeatures draws_{
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_DRAW_PARAMETERS_FEATURES};
    VkPhysicalDeviceTimelineSemaphoreFeatures timeline_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES};
    VkPhysicalDeviceDynamicRenderingFeatures rendering_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DYNAMIC_RENDERING_FEATURES};
    VkPhysicalDeviceFaultFeaturesEXT fault_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FAULT_FEATURES_EXT};
    VkPhysicalDeviceMemoryPriorityFeaturesEXT priority_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PRIORITY_FEATURES_EXT};
    VkPhysicalDeviceBufferDeviceAddressFeatures addresses_{
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES};
    PortabilityFeatures subset_;
};

struct FeatureEntry {
    const char* name;
    VkBool32 Features::*member;
    const char* purpose;
};

std::span<const FeatureEntry> known_features();
std::span<const FeatureEntry> known_extensions();

/// The feature that a SPIR-V capability needs and `enabled` lacks, else null.
const char* missing_feature(uint32_t capability, const Features& enabled, VkSubgroupFeatureFlags subgroup_operations);

} // namespace ferry::vk
