// Buffers and textures, as the queues see them. Fields that change after creation are guarded by the scheduler's lock.
#pragma once

#include "driver/formats.hpp"
#include "memory/heaps.hpp"
#include "policy/texture_pieces.hpp"
#include "queue/tracked.hpp"

namespace ferry::vk {

class Resource : public Tracked {
public:
    std::string name; ///< Kept only for breadcrumbs.
    uint64_t size = 0;
    PerLane<uint32_t> visit; ///< Where the lane's open batch keeps its notes on this resource, if it has any.
    bool graphics_only = false;
    bool drawn_with = false; ///< A command list has used it.
};

/// Each kind of memory has a subclass that gives the memory back.
class Buffer : public Resource {
public:
    VkBuffer handle = VK_NULL_HANDLE;
    uint64_t base = 0; ///< The offset in `handle`.
    Allocation memory;
    std::byte* coherent_data = nullptr; ///< Set if it is written in place, in write-back memory.
    Range busy;                         ///< Holds every byte that unfinished work uses.
    Purpose purpose = Purpose::Buffer;
    bool writes_in_place = false;
    bool reads_in_place = false;
    bool is_upload_source = false; ///< A reservation, or borrowed memory.

    [[nodiscard]] std::byte* mapped() const { return memory.block->mapped + memory.range.begin; }
    [[nodiscard]] Range in_block(Range range) const {
        return Range::sized(memory.range.begin + range.begin, range.size());
    }
};

class Texture : public Resource {
public:
    Texture(const Context& context, const ferry_texture_desc& description, const ferry_format_info& format);

    /// A view of some mips and layers, made on first use.
    VkImageView view(const VkImageSubresourceRange& range, VkImageViewType type);

    [[nodiscard]] VkImageSubresourceRange everything() const { return {aspects, 0, desc.mips, 0, desc.layers}; }
    [[nodiscard]] VkExtent3D extent(uint32_t mip) const;
    [[nodiscard]] TexelBlock block_of(const ferry_region& region) const {
        return region.stencil != 0 ? TexelBlock{} : block;
    }
    [[nodiscard]] VkImageLayout shader_layout() const;
    [[nodiscard]] VkImageLayout target_layout() const;
    [[nodiscard]] VkImageMemoryBarrier transition(VkImageLayout from, VkImageLayout to) const;
    /// For a copy to or from the buffer at `offset`, where the texels lie as the region's pitches say.
    [[nodiscard]] VkBufferImageCopy buffer_copy(const ferry_region& region, uint64_t offset) const;

    const ferry_texture_desc desc; ///< Without its pointers.
    const TexelBlock block;
    const VkImageAspectFlags aspects;
    const Numeric numeric;
    const bool filterable;
    VkImage image = VK_NULL_HANDLE;
    /// Its layout between batches and lists. Because that never changes, a list can be recorded without knowing what
    /// will run before it.
    VkImageLayout resting;
    /// Differs from `resting` only until the batch that creates the texture is recorded.
    VkImageLayout initial = VK_IMAGE_LAYOUT_UNDEFINED;

protected:
    /// A subclass calls this before it destroys the image.
    void destroy_views() { views_.clear(); }

private:
    struct View {
        VkImageSubresourceRange range;
        VkImageViewType type;
        Owned<VkImageView> handle;
    };

    const Context& context_;
    std::mutex views_mutex_;
    std::vector<View> views_;
};

VkImageCopy image_copy(const Texture& source, const ferry_region& from, const Texture& destination,
                       const ferry_region& to);

inline Buffer& unwrap(ferry_plugin_buffer* buffer) {
    return *reinterpret_cast<Buffer*>(buffer);
}

inline Texture& unwrap(ferry_plugin_texture* texture) {
    return *reinterpret_cast<Texture*>(texture);
}

} // namespace ferry::vk
