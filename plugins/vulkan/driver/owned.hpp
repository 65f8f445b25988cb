#pragma once

#include <vulkan/vulkan_core.h>

#include <utility>

namespace ferry::vk {

/// Owns a Vulkan object that is destroyed through its device or its instance.
template <typename Handle, typename Parent = VkDevice>
class Owned {
public:
    using Destroy = void(VKAPI_PTR*)(Parent, Handle, const VkAllocationCallbacks*);

    Owned() = default;
    Owned(Parent parent, Handle handle, Destroy destroy) : parent_(parent), handle_(handle), destroy_(destroy) {}
    Owned(Owned&& other) noexcept { swap(other); }
    Owned& operator=(Owned&& other) noexcept {
        Owned(std::move(other)).swap(*this);
        return *this;
    }
    ~Owned() {
        if (handle_ != VK_NULL_HANDLE) destroy_(parent_, handle_, nullptr);
    }

    [[nodiscard]] Handle get() const { return handle_; }
    explicit operator bool() const { return handle_ != VK_NULL_HANDLE; }

private:
    void swap(Owned& other) noexcept {
        std::swap(parent_, other.parent_);
        std::swap(handle_, other.handle_);
        std::swap(destroy_, other.destroy_);
    }

    Parent parent_ = VK_NULL_HANDLE;
    Handle handle_ = VK_NULL_HANDLE;
    Destroy destroy_ = nullptr;
};

/// Destroys an instance or a device, for std::unique_ptr.
template <typename Handle>
struct RootDeleter {
    void(VKAPI_PTR* destroy)(Handle, const VkAllocationCallbacks*) = nullptr;
    void operator()(Handle handle) const { destroy(handle, nullptr); }
};

} // namespace ferry::vk
