// The little that the plugins need of VK_KHR_portability_subset, which Vulkan's headers hide as provisional.
#pragma once

#include <vulkan/vulkan_core.h>

namespace ferry::vk {

constexpr const char* kPortabilityExtension = "VK_KHR_portability_subset";
constexpr auto kPortabilityFeaturesType = static_cast<VkStructureType>(1000163000);

/// VkPhysicalDevicePortabilitySubsetFeaturesKHR, with names for the features that Ferry can use.
struct PortabilityFeatures {
    VkStructureType sType = kPortabilityFeaturesType;
    void* pNext = nullptr;
    VkBool32 before[6]{};
    VkBool32 mutableComparisonSamplers = VK_FALSE;
    VkBool32 between[3]{};
    VkBool32 shaderSampleRateInterpolationFunctions = VK_FALSE;
    VkBool32 after[4]{};
};

} // namespace ferry::vk
