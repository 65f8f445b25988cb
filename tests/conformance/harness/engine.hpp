// An application that shares resources with Ferry, and whose frames copy from them to show what they saw.
#pragma once

#include "harness/application.hpp"

namespace ferry::conformance {

/// A buffer or an image, by both of its handles. An image is a square that rests in the layout of a copy's source.
struct Shared {
    ferry_buffer buffer{};
    ferry_texture texture{};
    ferry_vulkan_buffer bytes{};
    ferry_vulkan_image image{};
    std::uint32_t side = 0;
};

/// What a frame copies: a range of a buffer, or one layer of one mip.
struct Look {
    Shared at;
    std::uint64_t offset = 0;
    std::uint64_t size = 0;
    std::uint32_t mip = 0;
    std::uint32_t layer = 0;
};

class Engine : public Application {
public:
    explicit Engine(Gpu& gpu);

    bool has_transfer_queue() const { return vulkan().transfer_queue != nullptr; }
    Shared wrap(ferry_vulkan_buffer buffer, std::uint64_t size, const char* name = nullptr,
                std::uint32_t flags = FERRY_UNINITIALIZED) const;
    Shared wrap_image(std::uint32_t side, ferry_vulkan_sharing sharing, std::uint32_t mips = 1,
                      std::uint32_t layers = 1);
    /// One of Ferry's own, once its work so far is done.
    Shared obtain(ferry_buffer buffer) const;

    struct Frame {
        ferry_vulkan_use use;
        std::uint64_t offset;
        std::uint64_t size;
    };
    /// Submits the copy, and neither prepares nor declares it.
    Frame submit_look(const Look& look, const ferry_vulkan_waits& waits = {}, VkFence fence = VK_NULL_HANDLE);
    /// Does all three.
    Frame frame(const Look& look, ferry_fence needed = {}, VkFence fence = VK_NULL_HANDLE);
    /// Waits for the frame. Its bytes stay until 16 MiB more have been looked at.
    Bytes seen(const Frame& frame) const;

private:
    static constexpr std::uint64_t room = 16 * mib;

    Gpu& gpu_;
    ferry_vulkan_buffer results_;
    std::uint64_t next_ = 0;
};

/// The bytes of one layer of an RGBA8 mip.
inline std::uint64_t mip_bytes(std::uint32_t side, std::uint32_t mip) {
    return std::uint64_t{side >> mip} * (side >> mip) * 4;
}

} // namespace ferry::conformance
