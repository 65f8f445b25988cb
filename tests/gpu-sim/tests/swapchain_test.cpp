#include <future>
#include <utility>

#include "gpu.hpp"

namespace ferry::sim::test {
namespace {

class Swapchain : public testing::Test {
protected:
    Swapchain() {
        const VkHeadlessSurfaceCreateInfoEXT surface_info{VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
        require(vkCreateHeadlessSurfaceEXT(gpu.instance, &surface_info, nullptr, &surface));
        const VkSwapchainCreateInfoKHR info{.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                            .surface = surface,
                                            .minImageCount = 2,
                                            .imageFormat = VK_FORMAT_B8G8R8A8_UNORM,
                                            .imageExtent = {16, 16},
                                            .imageArrayLayers = 1,
                                            .imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                                            .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                                            .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                                            .presentMode = VK_PRESENT_MODE_FIFO_KHR};
        require(vkCreateSwapchainKHR(gpu.device, &info, nullptr, &swapchain));
        uint32_t count = 2;
        require(vkGetSwapchainImagesKHR(gpu.device, swapchain, &count, images));
    }

    ~Swapchain() override {
        gpu.control.release();
        vkDeviceWaitIdle(gpu.device);
        vkDestroySwapchainKHR(gpu.device, swapchain, nullptr);
        vkDestroySurfaceKHR(gpu.instance, surface, nullptr);
    }

    VkCommandBuffer prepare(uint32_t index) {
        return gpu.record(0, [&](VkCommandBuffer commands) {
            transition(commands, images[index], VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
        });
    }

    VkResult frame(uint64_t timeout = UINT64_MAX) {
        VkSemaphore acquired = gpu.semaphore(VK_SEMAPHORE_TYPE_BINARY);
        VkSemaphore drawn = gpu.semaphore(VK_SEMAPHORE_TYPE_BINARY);
        uint32_t index = 0;
        const auto result = vkAcquireNextImageKHR(gpu.device, swapchain, timeout, acquired, VK_NULL_HANDLE, &index);
        if (result != VK_SUCCESS) return result;
        require(gpu.submit({.commands = prepare(index), .wait = {acquired}, .signal = {drawn}}));
        const VkPresentInfoKHR info{VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, nullptr, 1, &drawn, 1, &swapchain, &index};
        return vkQueuePresentKHR(gpu.queue(0), &info);
    }

    Gpu gpu{"discrete-small-bar",
            {.instance_extensions = {VK_KHR_SURFACE_EXTENSION_NAME, VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME},
             .device_extensions = {VK_KHR_SWAPCHAIN_EXTENSION_NAME}}};
    VkSurfaceKHR surface = VK_NULL_HANDLE;
    VkSwapchainKHR swapchain = VK_NULL_HANDLE;
    VkImage images[2] = {};
};

TEST_F(Swapchain, OnlyGraphicsFamiliesPresent) {
    for (const uint32_t family : {0U, small_bar::transfer_family}) {
        VkBool32 supported = VK_FALSE;
        require(vkGetPhysicalDeviceSurfaceSupportKHR(gpu.adapter, family, surface, &supported));
        EXPECT_EQ(supported == VK_TRUE, family == 0);
    }
}

TEST_F(Swapchain, AnAcquireWaitsForAHeldPresent) {
    const Hold hold(gpu.control);
    require(frame());
    require(frame());
    EXPECT_EQ(frame(0), VK_NOT_READY);
    auto third = std::async(std::launch::async, [&] { return frame(); });
    EXPECT_TRUE(gpu.control.wait_for_waiters(1));
    hold.release();
    EXPECT_EQ(third.get(), VK_SUCCESS);
    for (int more = 0; more < 10; ++more) require(frame());
}

TEST_F(Swapchain, DestructionDrainsQueuedPresents) {
    uint32_t index = 0;
    VkFence acquired = gpu.fence();
    require(vkAcquireNextImageKHR(gpu.device, swapchain, UINT64_MAX, VK_NULL_HANDLE, acquired, &index));
    require(gpu.wait(acquired));
    gpu.run(prepare(index));
    const Hold hold(gpu.control);
    const VkPresentInfoKHR info{VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, nullptr, 0, nullptr, 1, &swapchain, &index};
    require(vkQueuePresentKHR(gpu.queue(0), &info));
    auto destroyer = std::async(std::launch::async, vkDestroySwapchainKHR, gpu.device,
                                std::exchange(swapchain, VK_NULL_HANDLE), nullptr);
    EXPECT_TRUE(gpu.control.wait_for_waiters(1));
    hold.release();
    destroyer.get();
    // Validation counts a queued present as a use. Programs cannot wait for one, so the layer has to cope.
    std::erase_if(gpu.validation_messages, [](const auto& text) { return contains(text, "swapchain-01282"); });
}

TEST_F(Swapchain, ALossEndsAnAcquire) {
    gpu.control.hold();
    require(frame());
    require(frame());
    auto third = std::async(std::launch::async, [&] { return frame(); });
    EXPECT_TRUE(gpu.control.wait_for_waiters(1));
    gpu.control.lose();
    EXPECT_EQ(third.get(), VK_ERROR_DEVICE_LOST);
}

} // namespace
} // namespace ferry::sim::test
