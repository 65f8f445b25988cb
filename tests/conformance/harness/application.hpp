// Stands for an application with Vulkan code of its own. It calls through the loader that the device names.
#pragma once

#define VK_NO_PROTOTYPES
#include <vulkan/vulkan_core.h>

#include "harness/gpu.hpp"

/// The Vulkan function `name`, for a ferry_vulkan_device.
#define VULKAN_FUNCTION(vulkan, name)                                                                          \
    reinterpret_cast<PFN_##name>(reinterpret_cast<PFN_vkGetInstanceProcAddr>((vulkan).get_instance_proc_addr)( \
        static_cast<VkInstance>((vulkan).instance), #name))

namespace ferry::conformance {

ferry_vulkan_device vulkan_of(const Gpu& gpu);
void expect_vulkan(VkResult result, const char* what);

/// The application's commands and resources on the VkDevice of `gpu`, which must outlive it.
class Application {
public:
    explicit Application(Gpu& gpu);
    Application(const Application&) = delete;
    Application& operator=(const Application&) = delete;
    ~Application();

    const ferry_vulkan_device& vulkan() const { return vulkan_; }
    /// Each is ready to be wrapped. With `properties`, the buffer is mapped; with none such, the check is skipped.
    ferry_vulkan_buffer make_buffer(std::uint64_t size, ferry_vulkan_sharing sharing = FERRY_VULKAN_GRAPHICS_ONLY,
                                    VkMemoryPropertyFlags properties = 0, VkMemoryPropertyFlags unwanted = 0);
    /// A square in the undefined layout.
    ferry_vulkan_image make_image(std::uint32_t side, ferry_vulkan_sharing sharing = FERRY_VULKAN_GRAPHICS_ONLY,
                                  std::uint32_t mips = 1, std::uint32_t layers = 1,
                                  VkFormat format = VK_FORMAT_R8G8B8A8_UNORM);
    /// A signalled one.
    VkFence make_fence();

    using Record = std::function<void(VkCommandBuffer)>;
    ferry_vulkan_waits prepare(ferry_fence needed = {}, const ferry_vulkan_use* use = nullptr) const;
    /// Submits what `record` records. The result is for declaring it: by the fence, if
    /// one is given, which is first waited for and reset.
    ferry_vulkan_use submit(const ferry_vulkan_waits& waits, const Record& record, VkFence fence = VK_NULL_HANDLE);
    ferry_vulkan_use submit(ferry_fence after, const Record& record);
    /// Stands for work on another queue, which lasts until `finish_elsewhere`.
    ferry_vulkan_use start_elsewhere();
    void finish_elsewhere() { finish_elsewhere(started_elsewhere_); }
    void finish_elsewhere(std::uint64_t value);
    ferry_fence declare(const ferry_vulkan_use& use) const;
    /// Returns whether its submits so far have finished in time.
    bool wait(std::uint64_t timeout_ns) const;
    /// Waits for them, and fails if they do not finish.
    void finish() const;

private:
    template <typename Info>
    void share(Info& info, ferry_vulkan_sharing sharing) const;
    /// Before Vulkan 1.2, it has the name of its extension.
    PFN_vkVoidFunction timeline_function(const std::string& name) const;
    VkSemaphore make_timeline() const;
    /// Returns the memory's properties.
    VkMemoryPropertyFlags allocate(const VkMemoryRequirements& requirements, VkMemoryPropertyFlags properties = 0,
                                   VkMemoryPropertyFlags unwanted = 0);

    Gpu& gpu_;
    ferry_vulkan_device vulkan_;
    VkDevice device_;
    VkCommandPool pool_{};
    VkSemaphore timeline_{};
    std::uint64_t submitted_ = 0;
    VkSemaphore elsewhere_{};
    std::uint64_t started_elsewhere_ = 0;
    std::uint64_t finished_elsewhere_ = 0;
    std::array<std::uint32_t, 2> families_{vulkan_.queue_family, vulkan_.transfer_family};
    std::vector<VkFence> fences_;
    std::vector<VkBuffer> buffers_;
    std::vector<VkImage> images_;
    std::vector<VkDeviceMemory> memories_;
};

/// A VkDevice of the application's, with one queue and its lock, on the instance and adapter of `owner`.
class ApplicationDevice {
public:
    ApplicationDevice(Trial& trial, const Gpu& owner);
    ApplicationDevice(const ApplicationDevice&) = delete;
    ApplicationDevice& operator=(const ApplicationDevice&) = delete;
    ~ApplicationDevice();

    const ferry_vulkan_device& vulkan() const { return vulkan_; }
    /// An empty submit, under the lock.
    void submit();
    void lock();
    void unlock();
    std::uint64_t locks() const { return locks_; }
    /// Calls of `lock`, including those that still wait.
    std::uint64_t requests() const { return requests_; }
    /// Those that gpu-sim saw while nobody held the lock.
    std::uint64_t unlocked_submits() const;

private:
    std::vector<ferry_vulkan_requirement> list_requirements() const;
    std::uint64_t submits() const;

    Trial& trial_;
    ferry_vulkan_device vulkan_;
    std::optional<sim::Device> simulator_;
    std::vector<ferry_vulkan_requirement> requirements_;
    std::vector<const char*> extensions_;
    VkPhysicalDeviceDynamicRenderingFeatures rendering_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DYNAMIC_RENDERING_FEATURES};
    VkPhysicalDeviceTimelineSemaphoreFeatures timeline_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES};
    VkPhysicalDeviceFeatures2 features_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &timeline_};
    float priority_ = 1;
    VkDeviceQueueCreateInfo queue_info_{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO};
    VkDeviceCreateInfo create_info_{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &features_};
    std::mutex queue_mutex_;
    std::atomic<std::uint64_t> requests_{0};
    std::uint64_t locks_ = 0;
    std::uint64_t submits_at_lock_ = 0;
    std::uint64_t locked_submits_ = 0;
};

} // namespace ferry::conformance
