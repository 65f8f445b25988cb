#include "gpu.hpp"

namespace ferry::sim::test {
namespace {

constexpr const char* sparing_profile = R"({"type": "integrated", "api_version": "1.3", "heaps": [{"size": 4096}],
    "memory_types": [{"heap": 0, "flags": ["host-visible", "host-coherent"]}], "queues": [{"flags": ["graphics"]}],
    "extensions": ["VK_KHR_swapchain", "VK_KHR_ray_query"],
    "features": ["timelineSemaphore", "synchronization2", "dynamicRendering", "independentBlend", "sparseBinding"]})";

TEST(Offer, IsWhatBothTheProfileAndTheDriverHave) {
    const Gpu gpu(TemporaryFile(sparing_profile).path, unvalidated);
    EXPECT_EQ(gpu.properties().apiVersion, VK_API_VERSION_1_3);
    EXPECT_TRUE(gpu.offers("VK_KHR_swapchain"));
    EXPECT_FALSE(gpu.offers("VK_KHR_ray_query"));
    EXPECT_FALSE(gpu.offers("VK_KHR_timeline_semaphore"));
    EXPECT_FALSE(gpu.offers("VK_EXT_memory_budget"));

    VkPhysicalDeviceHostQueryResetFeatures reset{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_QUERY_RESET_FEATURES};
    VkPhysicalDeviceVulkan12Features core{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES, &reset};
    VkPhysicalDeviceFeatures2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &core};
    vkGetPhysicalDeviceFeatures2(gpu.adapter, &all);
    EXPECT_TRUE(all.features.independentBlend && core.timelineSemaphore);
    EXPECT_FALSE(all.features.robustBufferAccess || all.features.sparseBinding);
    EXPECT_FALSE(core.hostQueryReset || reset.hostQueryReset);
}

TEST(Offer, ADeviceThatAsksForMoreIsRefused) {
    const Gpu gpu(TemporaryFile(sparing_profile).path, unvalidated);
    const float priority = 1;
    const VkDeviceQueueCreateInfo queue{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
    const VkPhysicalDeviceFeatures robust{.robustBufferAccess = VK_TRUE};
    const char* const extension = "VK_KHR_timeline_semaphore";
    VkDeviceCreateInfo info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, nullptr, 0, 1, &queue};
    VkDevice device = VK_NULL_HANDLE;
    info.pEnabledFeatures = &robust;
    EXPECT_EQ(vkCreateDevice(gpu.adapter, &info, nullptr, &device), VK_ERROR_FEATURE_NOT_PRESENT);
    info.pEnabledFeatures = nullptr;
    info.enabledExtensionCount = 1;
    info.ppEnabledExtensionNames = &extension;
    EXPECT_EQ(vkCreateDevice(gpu.adapter, &info, nullptr, &device), VK_ERROR_EXTENSION_NOT_PRESENT);
}

} // namespace
} // namespace ferry::sim::test
