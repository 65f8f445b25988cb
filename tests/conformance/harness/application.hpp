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
    VkBuffer make_buffer(std::uint64_t size);
    /// Of RGBA8, in the undefined layout.
    VkImage make_image(std::uint32_t side);

    /// Submits what `record` records, to run after `after`. The result is for ferry_vulkan_declare_use.
    ferry_vulkan_use submit(ferry_fence after, const std::function<void(VkCommandBuffer)>& record);

private:
    VkDeviceMemory allocate(const VkMemoryRequirements& requirements);

    Gpu& gpu_;
    ferry_vulkan_device vulkan_;
    VkDevice device_;
    VkCommandPool pool_{};
    VkSemaphore timeline_{};
    std::uint64_t submitted_ = 0;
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
