#pragma once

#include "queue/resources.hpp"

namespace ferry::vk {

/// The layout that a copy needs of each side. A copy within one image needs one that serves both.
struct CopyLayouts {
    explicit CopyLayouts(const ferry_plugin_copy& copy);

    VkImageLayout source = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
    VkImageLayout destination = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;
};

/// A copy with an image on one side or both, reduced to Vulkan's handles.
struct ImageCopy {
    static ImageCopy from(const ferry_plugin_copy& copy);

    VkImage source = VK_NULL_HANDLE;
    VkImage destination = VK_NULL_HANDLE;
    VkBuffer buffer = VK_NULL_HANDLE;
    VkImageLayout source_layout = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
    VkImageLayout destination_layout = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;
    VkBufferImageCopy with_buffer{};
    VkImageCopy with_image{};
};

/// Whether the copy is between a buffer and an image, at an offset in the VkBuffer that Vulkan does not allow.
bool is_misaligned(const ferry_plugin_copy& copy);

/// Who must see what came before a barrier.
enum class Audience : uint8_t { Copies, Gpu, GpuAndHost };

/// A primary command buffer with a pool to itself, so that it can be recorded on any thread and reset as a whole.
class CommandBuffer {
public:
    CommandBuffer(const Context& context, uint32_t family);

    /// Discards what it held. That work must have finished.
    void begin();
    void end() const;
    void barrier(Audience audience, std::span<const VkImageMemoryBarrier> transitions,
                 std::span<const VkBufferMemoryBarrier> buffers = {}) const;
    void copy(const ImageCopy& copy) const;

    [[nodiscard]] VkCommandBuffer handle() const { return handle_; }

private:
    const Context& context_;
    Owned<VkCommandPool> pool_;
    VkCommandBuffer handle_ = VK_NULL_HANDLE;
};

} // namespace ferry::vk
