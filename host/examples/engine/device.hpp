// The engine's own Vulkan device, and the Ferry device that adopts it.
#pragma once

#include <ferry/ferry.h>
#include <vulkan/vulkan.h>

#include <functional>
#include <memory>
#include <mutex>
#include <type_traits>

// These end the program on a failure, which spares the example all other error handling.
void check_vulkan(VkResult result);
void check_ferry(ferry_result result);
[[noreturn]] void fail(const char* reason);

template <class Handle>
using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, std::function<void(Handle)>>;

class Device {
public:
    Device();
    ~Device();

    // Calls a vkCreate function, and ties the object to its vkDestroy function.
    template <class Info, class Handle>
    Owned<Handle> make(VkResult (*create)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*),
                       void (*destroy)(VkDevice, Handle, const VkAllocationCallbacks*),
                       const std::type_identity_t<Info>& info) const {
        Handle handle{};
        check_vulkan(create(vulkan(), &info, nullptr, &handle));
        return own(handle, destroy);
    }

    template <class Handle>
    Owned<Handle> own(Handle handle, void (*destroy)(VkDevice, Handle, const VkAllocationCallbacks*)) const {
        return {handle, [device = vulkan(), destroy](Handle object) { destroy(device, object, nullptr); }};
    }

    Owned<VkImageView> make_view(VkImage image, VkFormat format, uint32_t first_mip) const;
    void submit(const VkSubmitInfo& info, VkFence done);
    // Waits for Ferry's work and for every declared frame. Ferry has then let go of the VkFences that were declared,
    // and of the resources whose handles were destroyed.
    void finish() const;

    VkPhysicalDevice adapter() const { return adapter_; }
    VkDevice vulkan() const { return device_.get(); }
    uint32_t family() const { return family_; }
    ferry_device ferry() const { return ferry_; }

private:
    Owned<VkInstance> instance_;
    VkPhysicalDevice adapter_{};
    Owned<VkDevice> device_;
    uint32_t family_{};
    VkQueue queue_{};
    std::mutex queue_mutex_;
    ferry_device ferry_{};
};
