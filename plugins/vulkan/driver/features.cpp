#include "driver/features.hpp"

#include <array>
#include <string_view>

#include "driver/functions.hpp"

namespace ferry::vk {
namespace {

constexpr const char* kForShaders = "shaders that use it";

#define FERRY_FEATURE(name, purpose)      \
    FeatureEntry {                        \
#name, &Features::name, (purpose) \
    }
constexpr std::array kFeatures{
    FERRY_FEATURE(timelineSemaphore, "fences"),
    FERRY_FEATURE(dynamicRendering, "the render interface"),
    FERRY_FEATURE(deviceFault, "fault reporting"),
    FERRY_FEATURE(memoryPriority, "telling the driver of resources' priorities"),
    FERRY_FEATURE(bufferDeviceAddress, "the device addresses of buffers"),
    FERRY_FEATURE(mutableComparisonSamplers, "comparing samplers, on a portability subset"),
    FERRY_FEATURE(shaderSampleRateInterpolationFunctions, "shaders that use it, on a portability subset"),
    FERRY_FEATURE(textureCompressionBC, "BC textures"),
    FERRY_FEATURE(textureCompressionETC2, "ETC2 and EAC textures"),
    FERRY_FEATURE(textureCompressionASTC_LDR, "ASTC textures"),
    FERRY_FEATURE(imageCubeArray, "cube arrays"),
    FERRY_FEATURE(robustBufferAccess, "draws whose indices are out of range"),
    FERRY_FEATURE(fullDrawIndexUint32, "indices above 2^24"),
    FERRY_FEATURE(independentBlend, "targets that blend differently"),
    FERRY_FEATURE(multiDrawIndirect, "many indirect draws in one command"),
    FERRY_FEATURE(drawIndirectFirstInstance, "indirect draws with a first instance"),
    FERRY_FEATURE(samplerAnisotropy, "anisotropic samplers"),
    FERRY_FEATURE(largePoints, kForShaders),
    FERRY_FEATURE(sampleRateShading, kForShaders),
    FERRY_FEATURE(geometryShader, "fragment shaders that read the primitive's index"),
    FERRY_FEATURE(vertexPipelineStoresAndAtomics, kForShaders),
    FERRY_FEATURE(fragmentStoresAndAtomics, kForShaders),
    FERRY_FEATURE(shaderImageGatherExtended, kForShaders),
    FERRY_FEATURE(shaderStorageImageReadWithoutFormat, kForShaders),
    FERRY_FEATURE(shaderStorageImageWriteWithoutFormat, kForShaders),
    FERRY_FEATURE(shaderClipDistance, kForShaders),
    FERRY_FEATURE(shaderCullDistance, kForShaders),
    FERRY_FEATURE(shaderFloat64, kForShaders),
    FERRY_FEATURE(shaderInt64, kForShaders),
    FERRY_FEATURE(shaderInt16, kForShaders),
    FERRY_FEATURE(shaderDrawParameters, kForShaders),
};
#undef FERRY_FEATURE

constexpr std::array kExtensions{
    FeatureEntry{VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME, &Features::timeline_extension, "fences, before Vulkan 1.2"},
    FeatureEntry{VK_KHR_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME, &Features::device_address_extension,
                 "the device addresses of buffers, before Vulkan 1.2"},
    FeatureEntry{kPortabilityExtension, &Features::portability_extension, "any device whose adapter offers it"},
    FeatureEntry{VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME, &Features::host_memory_extension,
                 "importing and borrowing memory"},
    FeatureEntry{VK_EXT_MEMORY_BUDGET_EXTENSION_NAME, &Features::memory_budget_extension, "memory budgets"},
    FeatureEntry{VK_EXT_MEMORY_PRIORITY_EXTENSION_NAME, &Features::memory_priority_extension,
                 "telling the driver of resources' priorities"},
    FeatureEntry{VK_KHR_DYNAMIC_RENDERING_EXTENSION_NAME, &Features::dynamic_rendering_extension,
                 "the render interface before Vulkan 1.3"},
    FeatureEntry{VK_KHR_SWAPCHAIN_EXTENSION_NAME, &Features::swapchain_extension, "the present interface"},
    FeatureEntry{VK_EXT_DEVICE_FAULT_EXTENSION_NAME, &Features::device_fault_extension, "fault reporting"},
    FeatureEntry{VK_KHR_SHADER_NON_SEMANTIC_INFO_EXTENSION_NAME, &Features::shader_info_extension,
                 "shaders that print, before Vulkan 1.3"},
};

struct CapabilityEntry {
    uint32_t capability;
    VkBool32 Features::*needs; ///< Null if every Vulkan device has it.
};

// Numbers from the SPIR-V specification.
constexpr std::array<CapabilityEntry, 20> kCapabilities{{
    {0, nullptr},  // Matrix
    {1, nullptr},  // Shader
    {49, nullptr}, // StorageImageExtendedFormats
    {50, nullptr}, // ImageQuery
    {51, nullptr}, // DerivativeControl
    {2, &Features::geometryShader},
    {10, &Features::shaderFloat64},
    {11, &Features::shaderInt64},
    {22, &Features::shaderInt16},
    {25, &Features::shaderImageGatherExtended},
    {32, &Features::shaderClipDistance},
    {33, &Features::shaderCullDistance},
    {34, &Features::imageCubeArray},
    {45, &Features::imageCubeArray},
    {35, &Features::sampleRateShading},
    {52, &Features::sampleRateShading},
    {52, &Features::shaderSampleRateInterpolationFunctions},
    {55, &Features::shaderStorageImageReadWithoutFormat},
    {56, &Features::shaderStorageImageWriteWithoutFormat},
    {4427, &Features::shaderDrawParameters},
}};

// The eight GroupNonUniform capabilities are in the order of VkSubgroupFeatureFlagBits.
constexpr uint32_t kFirstSubgroupCapability = 61;
constexpr uint32_t kSubgroupCapabilities = 8;

template <typename Structure>
const Structure& as(const VkBaseInStructure* link) {
    return *reinterpret_cast<const Structure*>(link);
}

} // namespace

std::span<const FeatureEntry> known_features() {
    return kFeatures;
}

std::span<const FeatureEntry> known_extensions() {
    return kExtensions;
}

void Features::add_chain(const void* chain) {
    for (const auto* link = static_cast<const VkBaseInStructure*>(chain); link != nullptr; link = link->pNext) {
        if (link->sType == kPortabilityFeaturesType) {
            const auto& subset = as<PortabilityFeatures>(link);
            mutableComparisonSamplers = subset.mutableComparisonSamplers;
            shaderSampleRateInterpolationFunctions = subset.shaderSampleRateInterpolationFunctions;
        }
        switch (link->sType) {
            case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2:
                static_cast<VkPhysicalDeviceFeatures&>(*this) = as<VkPhysicalDeviceFeatures2>(link).features;
                break;
            case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES:
                shaderDrawParameters = as<VkPhysicalDeviceVulkan11Features>(link).shaderDrawParameters;
                break;
            case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_DRAW_PARAMETERS_FEATURES:
                shaderDrawParameters = as<VkPhysicalDeviceShaderDrawParametersFeatures>(link).shaderDrawParameters;
                break;
            case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES:
                timelineSemaphore = as<VkPhysicalDeviceVulkan12Features>(link).timelineSemaphore;
                bufferDeviceAddress = as<VkPhysicalDeviceVulkan12Features>(link).bufferDeviceAddress;
                break;
            case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES:
                bufferDeviceAddress = as<VkPhysicalDeviceBufferDeviceAddressFeatures>(link).bufferDeviceAddress;
                break;
            case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES:
                timelineSemaphore = as<VkPhysicalDeviceTimelineSemaphoreFeatures>(link).timelineSemaphore;
                break;
            case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES:
                dynamicRendering = as<VkPhysicalDeviceVulkan13Features>(link).dynamicRendering;
                break;
            case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DYNAMIC_RENDERING_FEATURES:
                dynamicRendering = as<VkPhysicalDeviceDynamicRenderingFeatures>(link).dynamicRendering;
                break;
            case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FAULT_FEATURES_EXT:
                deviceFault = as<VkPhysicalDeviceFaultFeaturesEXT>(link).deviceFault;
                break;
            case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PRIORITY_FEATURES_EXT:
                memoryPriority = as<VkPhysicalDeviceMemoryPriorityFeaturesEXT>(link).memoryPriority;
                break;
            default: break;
        }
    }
}

void Features::add_extension(const char* name) {
    for (const FeatureEntry& entry : kExtensions) {
        if (std::string_view(entry.name) == name) this->*entry.member = VK_TRUE;
    }
}

bool Features::has(VkBool32 Features::*feature) const {
    const bool of_subset =
        feature == &Features::mutableComparisonSamplers || feature == &Features::shaderSampleRateInterpolationFunctions;
    return this->*feature != VK_FALSE || (of_subset && portability_extension == VK_FALSE);
}

FeatureChain::FeatureChain(const Features& features, uint32_t api_version) {
    head.features = features;
    draws_.shaderDrawParameters = features.shaderDrawParameters;
    timeline_.timelineSemaphore = features.timelineSemaphore;
    rendering_.dynamicRendering = features.dynamicRendering;
    fault_.deviceFault = features.deviceFault;
    priority_.memoryPriority = features.memoryPriority;
    addresses_.bufferDeviceAddress = features.bufferDeviceAddress;
    subset_.mutableComparisonSamplers = features.mutableComparisonSamplers;
    subset_.shaderSampleRateInterpolationFunctions = features.shaderSampleRateInterpolationFunctions;
    chain(head, draws_);
    if (api_version >= VK_API_VERSION_1_2 || features.timeline_extension != VK_FALSE) chain(head, timeline_);
    if (api_version >= VK_API_VERSION_1_3 || features.dynamic_rendering_extension != VK_FALSE) chain(head, rendering_);
    if (api_version >= VK_API_VERSION_1_2 || features.device_address_extension != VK_FALSE) chain(head, addresses_);
    if (features.device_fault_extension != VK_FALSE) chain(head, fault_);
    if (features.memory_priority_extension != VK_FALSE) chain(head, priority_);
    if (features.portability_extension != VK_FALSE) chain(head, subset_);
}

const char* missing_feature(uint32_t capability, const Features& enabled, VkSubgroupFeatureFlags subgroup_operations) {
    if (const uint32_t bit = capability - kFirstSubgroupCapability; bit < kSubgroupCapabilities) {
        return (subgroup_operations >> bit & 1U) != 0 ? nullptr : "that subgroup operation";
    }
    const char* missing = "a Vulkan feature that Ferry does not enable";
    for (const CapabilityEntry& entry : kCapabilities) {
        if (entry.capability != capability) continue;
        missing = nullptr;
        for (const FeatureEntry& feature : kFeatures) {
            if (feature.member == entry.needs && !enabled.has(entry.needs)) return feature.name;
        }
    }
    return missing;
}

} // namespace ferry::vk
