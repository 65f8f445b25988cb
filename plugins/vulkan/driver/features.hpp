// The Vulkan features and device extensions that the plugins use, in one table.
#pragma once

#include <vulkan/vulkan_core.h>

#include <span>

namespace ferry::vk {

/// What a physical device has, or what a device has enabled.
struct Features : VkPhysicalDeviceFeatures {
    VkBool32 timelineSemaphore;
    VkBool32 dynamicRendering;
    VkBool32 shaderDrawParameters;
    VkBool32 deviceFault;
    VkBool32 memoryPriority;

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
