#pragma once

#include <vulkan/vulkan_core.h>

#include <memory>
#include <string>
#include <vector>

namespace ferry::sim {

/// A format's unit of storage.
struct TexelBlock {
    uint32_t bytes = 4;
    uint32_t width = 1;
    uint32_t height = 1;
};

/// What a command does to the queue family ownership of some subresources.
enum class Touch { use, discard, release, acquire };

/// The queue family that holds the contents of some part of an exclusive resource. `peer` is the other family of a
/// release or an acquire.
struct Owner {
    static constexpr uint8_t nobody = 0xff;
    uint8_t family = nobody;
    uint8_t released_to = nobody;

    static Owner after(Touch touch, uint32_t by, uint32_t peer) {
        return {static_cast<uint8_t>(by), touch == Touch::release ? static_cast<uint8_t>(peer) : nobody};
    }
    /// What is wrong with that touch, or nothing.
    std::string fault(Touch touch, uint32_t by, uint32_t peer) const;
    bool operator==(const Owner&) const = default;
};

/// The shape of an image, and which queue family holds the contents of each of its subresources.
class Image {
public:
    explicit Image(const VkImageCreateInfo& info);

    VkImageTiling tiling() const { return tiling_; }
    VkImageUsageFlags usage() const { return usage_; }
    bool exclusive() const { return !owners_.empty(); }
    TexelBlock block() const { return block_; }

    uint64_t bytes(const VkImageSubresourceLayers& layers, VkExtent3D extent) const;
    bool is_whole_level(uint32_t level, VkOffset3D offset, VkExtent3D extent) const;
    bool fits_granularity(uint32_t level, VkOffset3D offset, VkExtent3D extent, VkExtent3D granularity) const;

    /// Updates the owners. Returns what was wrong, or nothing.
    std::string apply(Touch touch, const VkImageSubresourceRange& range, uint32_t family, uint32_t peer);

    std::string name;
    VkDeviceMemory memory = VK_NULL_HANDLE;
    VkDeviceSize memory_offset = 0;

private:
    VkExtent3D level_extent(uint32_t level) const;

    VkImageTiling tiling_;
    VkImageUsageFlags usage_;
    TexelBlock block_;
    VkExtent3D extent_;
    uint32_t levels_;
    uint32_t layers_;
    std::vector<Owner> owners_; ///< By level, then layer. Empty for a concurrent image.
};

} // namespace ferry::sim
