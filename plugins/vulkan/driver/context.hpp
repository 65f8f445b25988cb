#pragma once

#include <mutex>

#include "counters.hpp"
#include "driver/adapter.hpp"
#include "error.hpp"

namespace ferry::vk {

/// The device's configuration, with the experimental features decoded.
struct Settings {
    explicit Settings(const ferry_plugin_device_desc& desc);

    ferry_host_device* log_target;
    uint64_t staging_limit;
    ferry_breadcrumbs breadcrumbs;
    bool fault_reporting;
    bool debug_names;
    bool single_queue = false;
    uint64_t block_size = 0; ///< Zero lets blocks grow.
};

struct Queue {
    VkQueue handle = VK_NULL_HANDLE;
    uint32_t family = 0;
};

/// A VkDevice, ours or adopted, with all that never changes about it.
class Context {
public:
    Context(const Route& chosen, const ferry_plugin_device_desc& desc);
    Context(const Route& chosen, const ferry_plugin_device_desc& desc, const ferry_vulkan_device& adopted);

    const Route& route;
    const Settings settings;
    const Instance instance;
    const Adapter adapter;
    Functions fn;
    Features enabled{};
    std::vector<std::string> adopted_extensions; ///< All that the application has enabled.
    VkDevice device = VK_NULL_HANDLE;
    Queue graphics;
    Queue transfer; ///< May have no handle.
    mutable Counters counters;

    [[nodiscard]] const VkPhysicalDeviceLimits& limits() const { return adapter.properties.limits; }
    [[nodiscard]] ferry_vulkan_device describe() const;

    /// Runs `call` with the lock of the queue held.
    template <typename Call>
    VkResult with_queue(VkQueue queue, Call call) const {
        if (lock_queue_ != nullptr) lock_queue_(lock_user_, queue);
        const VkResult result = call();
        if (unlock_queue_ != nullptr) unlock_queue_(lock_user_, queue);
        return result;
    }

    /// Whether the queues' lock is the application's, which can only be waited for and not tried.
    [[nodiscard]] bool has_foreign_queue_lock() const { return lock_user_ != this; }
    /// As `with_queue` for our own lock, but gives nothing if another thread holds it.
    template <typename Call>
    std::optional<VkResult> try_with_queue(VkQueue queue, Call call) const {
        const std::unique_lock lock(mutex_of(queue), std::try_to_lock);
        return lock ? std::optional(call()) : std::nullopt;
    }

    /// Calls a function of the shape of vkCreateBuffer, and owns the result.
    template <typename Info, typename Handle>
    Owned<Handle> create(VkResult(VKAPI_PTR* make)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*),
                         typename Owned<Handle>::Destroy destroy, const Info& info, const char* call) const {
        Handle handle = VK_NULL_HANDLE;
        check(make(device, &info, nullptr, &handle), call);
        return {device, handle, destroy};
    }

    [[nodiscard]] bool is_adopted() const { return !owned_; }
    [[nodiscard]] bool has_two_families() const {
        return transfer.handle != VK_NULL_HANDLE && transfer.family != graphics.family;
    }
    /// Shares a buffer or an image between the two queue families, so that no ownership transfer is ever needed.
    template <typename Info>
    void share_between_queues(Info& info) const {
        if (!has_two_families()) return;
        info.sharingMode = VK_SHARING_MODE_CONCURRENT;
        info.queueFamilyIndexCount = static_cast<uint32_t>(families_.size());
        info.pQueueFamilyIndices = families_.data();
    }

    void name_object(VkObjectType type, uint64_t handle, const char* name) const;

private:
    void check_adapter() const;
    void create_device();
    std::mutex& mutex_of(void* queue) const { return queue_mutexes_[queue == graphics.handle ? 0 : 1]; }
    void use_own_queue_locks();

    std::unique_ptr<VkDevice_T, RootDeleter<VkDevice>> owned_;
    std::array<uint32_t, 2> families_{};
    mutable std::array<std::mutex, 2> queue_mutexes_;
    void (*lock_queue_)(void*, void*) = nullptr;
    void (*unlock_queue_)(void*, void*) = nullptr;
    void* lock_user_ = nullptr;
};

} // namespace ferry::vk
