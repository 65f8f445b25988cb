#pragma once

#include <cstddef>
#include <map>
#include <utility>

#include "instance.hpp"
#include "scheduler.hpp"

namespace ferry::sim {

/// What the CPU's cache holds of non-coherent memory.
class Cache {
public:
    Cache(VkDeviceSize size, std::size_t alignment);

    /// Null if the system had no memory for it.
    std::byte* view() const { return view_; }
    /// Takes the first bytes of the view to be as they were filled, and so not dirty.
    void mark_clean(VkDeviceSize bytes);
    /// The ranges are whole atoms, and `memory` is the GPU's view.
    void flush(std::byte* memory, ByteRange range);
    void invalidate(std::byte* memory, ByteRange range, VkDeviceSize atom);

    ByteSet unseen; ///< Written by the GPU, with no barrier for the host since.

private:
    std::shared_ptr<std::byte> pages_;
    std::byte* view_ = nullptr;
    std::byte* filled_ = nullptr; ///< An atom that differs from this is dirty.
};

struct Allocation {
    uint32_t type = 0;
    VkDeviceSize size = 0;
    std::byte* gpu_view = nullptr; ///< The driver's mapping, kept for the life of the allocation.
    std::optional<Cache> cache;
    std::uint64_t dedicated_to = 0;              ///< A VkBuffer or a VkImage.
    std::map<VkDeviceSize, VkDeviceSize> images; ///< Where each optimal-tiled image begins and ends.
    bool mapped = false;
    VkDeviceSize map_begin = 0;
    VkDeviceSize map_end = 0;
};

struct CommandBuffer {
    VkCommandPool pool = VK_NULL_HANDLE;
    uint32_t family = 0;
    Effects effects;
};

struct Swapchain {
    uint32_t queued_presents = 0;
    VkResult unreported = VK_SUCCESS; ///< From a present that ran after its call had returned.
};

struct Device {
    // Fixed at creation.
    Instance& instance;
    Record& record;
    VkDevice handle = VK_NULL_HANDLE;
    VkPhysicalDevice adapter = VK_NULL_HANDLE;
    PFN_vkGetDeviceProcAddr next_layer_function = nullptr;
    PFN_vkGetDeviceProcAddr driver_function = nullptr;
    DeviceFunctions driver;
    VkPhysicalDeviceLimits limits{};
    bool device_coherent_memory = false;
    uint32_t driver_family = 0;
    uint32_t driver_memory_type = 0;

    // Taken before the record's mutex, never after.
    std::mutex driver_queue_mutex;
    std::mutex swapchain_mutex;
    VkQueue driver_queue = VK_NULL_HANDLE;
    VkFence driver_fence = VK_NULL_HANDLE;

    // Guarded by the record's mutex.
    std::list<Queue> queues;
    std::unordered_map<VkDeviceMemory, Allocation> allocations;
    std::unordered_map<VkDeviceMemory, std::span<const std::byte>> imports;
    std::unordered_set<VkDeviceMemory> with_unseen_writes;
    std::unordered_map<VkBuffer, std::shared_ptr<Buffer>> buffers;
    std::unordered_map<VkImage, std::shared_ptr<Image>> images;
    std::unordered_map<VkFence, std::shared_ptr<Timeline>> fences;
    std::unordered_map<VkSemaphore, std::shared_ptr<Timeline>> semaphores;
    std::unordered_map<VkCommandPool, uint32_t> pool_families;
    std::unordered_map<VkCommandBuffer, CommandBuffer> command_buffers;
    std::unordered_map<VkSwapchainKHR, Swapchain> swapchains;
    std::map<std::pair<uint64_t, VkPrivateDataSlot>, uint64_t> queue_private_data;

    std::optional<Scheduler> scheduler;

    const Settings& settings() const { return instance.settings; }
    const Profile& profile() const { return instance.settings.profile; }
    [[nodiscard]] Lock lock() const { return Lock(record.mutex); }

    /// Counts an object that the driver made, if it did, and runs `track` under the lock.
    template <class Track>
    VkResult created(VkResult result, Track track) {
        if (result != VK_SUCCESS) return result;
        const auto guard = lock();
        ++record.counters.live_objects;
        track();
        return result;
    }

    /// Forgets an object. This comes before the driver's call, after which another thread may get the same handle.
    template <class Map, class Handle>
    void destroyed(Map& objects, Handle object) {
        const auto guard = lock();
        record.counters.live_objects -= objects.erase(object);
    }
};

inline Device& device_of(const void* handle) {
    return Registry<Device>::of(handle);
}

/// The simulated types that a resource accepts. Buffers count as linear, with no image usage.
uint32_t accepted_memory_types(const Profile& profile, VkImageTiling tiling, VkImageUsageFlags usage);

/// Takes an allocation off the books. Expects the lock held.
void retire_allocation(Device& device, const Allocation& allocation);

/// Records a violation if those bytes of a buffer share a page of `bufferImageGranularity` with an image that they do
/// not overlap. Expects the lock held.
void check_granularity(const Device& device, const Buffer& buffer, ByteRange range);

/// Notes what the host can see now that commands have run. Expects the lock held.
void note_visibility(Device& device, const Effects& effects);

/// What is wrong with the imported pages, which a driver pins at each submit; or nothing. Expects the lock held.
std::string import_fault(const Device& device);

/// Adds a semaphore operation to a job; `value` is ignored for a binary one. These expect the lock held.
void add_wait(Device& device, Job& job, VkSemaphore semaphore, uint64_t value);
void add_signal(Device& device, Job& job, VkSemaphore semaphore, uint64_t value);

/// The same create info for a driver that has one queue family.
template <class Info>
Info without_sharing(Info info) {
    info.sharingMode = VK_SHARING_MODE_EXCLUSIVE;
    info.queueFamilyIndexCount = 0;
    info.pQueueFamilyIndices = nullptr;
    return info;
}

/// The span of a call that Vulkan requires to have its queue to itself.
class QueueCall {
public:
    explicit QueueCall(VkQueue handle);
    QueueCall(const QueueCall&) = delete;
    QueueCall& operator=(const QueueCall&) = delete;
    ~QueueCall() { --queue.callers; }

    Device& device;
    Queue& queue;
};

/// Notes what one vkCmd call will do. Holds the device's lock.
class Recording {
public:
    explicit Recording(VkCommandBuffer handle);

    /// Null for an image that the layer did not create, such as a swapchain's.
    std::shared_ptr<Image> image(VkImage handle) const;
    void touch(VkImage handle, Touch touch, const VkImageSubresourceRange& range, uint32_t peer = 0) const;
    /// `bytes` may be VK_WHOLE_SIZE. A write is a discard.
    void touch(VkBuffer handle, Touch touch, VkDeviceSize offset, VkDeviceSize bytes, uint32_t peer = 0) const;

    Device& device;
    Lock lock;
    CommandBuffer& commands;
};

} // namespace ferry::sim
