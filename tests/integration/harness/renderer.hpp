#pragma once

#include <vulkan/vulkan.h>

#include <functional>
#include <mutex>

#include "harness/objects.hpp"

namespace ferry::test {

struct RendererOptions {
    std::uint32_t api_version = VK_API_VERSION_1_2;
    bool timeline_semaphore = true;
    bool transfer_queue = false; ///< Also make one, if the adapter has a family for it.
};

/// An application with a VkDevice of its own. It owns all that it makes, and throws when Vulkan fails.
class Renderer {
public:
    struct HostBuffer {
        VkBuffer buffer;
        std::span<std::uint8_t> bytes;

        Bytes contents() const { return {bytes.begin(), bytes.end()}; }
    };

    /// A timeline semaphore and a value.
    struct Point {
        std::uint64_t semaphore = 0;
        std::uint64_t value = 0;
    };

    explicit Renderer(const RendererOptions& options = {});
    Renderer(const Renderer&) = delete;
    Renderer& operator=(const Renderer&) = delete;
    ~Renderer();

    /// Ready for ferry_vulkan_adopt, with this object's queue lock.
    const ferry_vulkan_device& description() const { return description_; }
    ferry_device adopt(const char* backend) const;

    HostBuffer make_host_buffer(std::uint64_t size);
    /// A square of RGBA8, in the undefined layout.
    VkImage make_image(std::uint32_t side);

    /// Submits what `record` records, to run after `after`. Its writes are visible to the host at the returned point.
    Point submit(Point after, const std::function<void(VkCommandBuffer)>& record);
    void submit_nothing();
    void wait(Point point) const;

    /// Called with the queue lock held: with true after it is taken, and with false before it is released.
    std::function<void(bool)> on_lock = [](bool) {};

private:
    void create_device(const RendererOptions& options);
    VkDeviceMemory allocate(const VkMemoryRequirements& needs, VkMemoryPropertyFlags flags);
    void submit_locked(const VkSubmitInfo& submit);
    static void lock_queue(void* user, void* queue);
    static void unlock_queue(void* user, void* queue);

    VkInstance instance_{};
    VkPhysicalDevice physical_device_{};
    VkDevice device_{};
    VkCommandPool pool_{};
    VkSemaphore timeline_{};
    std::uint64_t submitted_ = 0;
    std::vector<VkDeviceQueueCreateInfo> queues_;
    VkPhysicalDeviceVulkan12Features features_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES};
    VkDeviceCreateInfo create_info_{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO};
    ferry_vulkan_device description_{FERRY_INIT(ferry_vulkan_device)};
    std::mutex queue_lock_;
    std::vector<VkBuffer> buffers_;
    std::vector<VkImage> images_;
    std::vector<VkDeviceMemory> memory_;
};

} // namespace ferry::test
