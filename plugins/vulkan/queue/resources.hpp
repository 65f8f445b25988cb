// Buffers and textures, as the queues see them. Fields that change after creation are guarded by the scheduler's lock.
#pragma once

#include <map>

#include "driver/formats.hpp"
#include "memory/heaps.hpp"
#include "memory/mapping.hpp"
#include "policy/texture_pieces.hpp"
#include "policy/use_map.hpp"
#include "queue/tracked.hpp"

namespace ferry::vk {

/// What a resource is to the application: some bytes of a VkBuffer, or a VkImage.
struct Place {
    bool image = false;
    uint64_t handle = 0;
    Range range;
};

/// A resource's parts are ranges: of a buffer's bytes, or of a texture's subresources. Those are numbered through the
/// layers of mip 0, then those of mip 1, and so on.
class Resource : public Tracked {
public:
    std::string name; ///< Kept only for breadcrumbs.
    uint64_t size = 0;
    Allocation memory;       ///< Has no block if the application allocated it.
    PerLane<uint32_t> visit; ///< Where the lane's open batch keeps its notes on this resource, if it has any.
    bool graphics_only = false;
    bool exclusive = false;          ///< Its parts belong to one queue family at a time, and may change hands.
    bool drawn_with = false;         ///< A command list has used it.
    bool loaded_in_bulk = false;     ///< The transfer lane has carried bulk to it.
    bool one_frame = false;          ///< An arena's page.
    std::atomic<bool> shared{false}; ///< The application has its Vulkan handle.

    [[nodiscard]] virtual Range whole() const = 0;
    [[nodiscard]] virtual Place place() const = 0;
    [[nodiscard]] const Allocation* heap_memory() const override { return memory.block != nullptr ? &memory : nullptr; }

    using Tracked::blocker;
    /// The last submission that a new access of this kind to that part must come after.
    [[nodiscard]] Ticket blocker(LaneId lane, Access access, Range part) const;
    [[nodiscard]] Ticket last_read(LaneId lane, Range part) const;
    /// The lane's submissions up to `settled` may be forgotten.
    void mark(Ticket ticket, Access access, Range part, uint64_t settled);

private:
    struct PartUses {
        PerLane<UseMap> read;
        PerLane<UseMap> written;
    };
    std::unique_ptr<PartUses> parts_; ///< Null while it has only been used whole, as most resources are.
};

/// Each kind of memory has a subclass that gives the memory back.
class Buffer : public Resource {
public:
    VkBuffer handle = VK_NULL_HANDLE;
    uint64_t base = 0;                  ///< The offset in `handle`.
    std::byte* coherent_data = nullptr; ///< Set if it is written in place, in write-back memory.
    Purpose purpose = Purpose::Buffer;
    bool writes_in_place = false;
    bool reads_in_place = false;
    bool is_upload_source = false; ///< A reservation, or borrowed memory.
    VkBufferUsageFlags usage = 0;

    [[nodiscard]] Range whole() const final { return {0, size}; }
    [[nodiscard]] std::byte* mapped() const { return memory.block->mapped + memory.range.begin; }
    [[nodiscard]] Place place() const final { return {false, handle_bits(handle), Range::sized(base, size)}; }
    [[nodiscard]] virtual Mapping mapping() const {
        return {mapped(), memory.block->flags, memory.block->memory.get(), memory.range.begin, memory.block->size};
    }
};

class Texture : public Resource {
public:
    Texture(const Context& context, const ferry_texture_desc& description, const ferry_format_info& facts);

    /// A view of some mips and layers, made on first use.
    VkImageView view(const VkImageSubresourceRange& range, VkImageViewType type);

    [[nodiscard]] Range whole() const final { return {0, uint64_t{desc.mips} * desc.layers}; }
    [[nodiscard]] Place place() const final { return {true, handle_bits(image), {0, 1}}; }
    [[nodiscard]] Range part(uint32_t mip, uint32_t layer, uint32_t layers) const {
        return Range::sized(uint64_t{mip} * desc.layers + layer, layers);
    }
    [[nodiscard]] Range part(const ferry_region& region) const { return part(region.mip, region.layer, region.layers); }
    /// Calls `use` with the fewest parts that make up those mips and layers.
    template <typename Use>
    void for_each_part(const VkImageSubresourceRange& range, Use use) const {
        if (range.layerCount == desc.layers) return use(part(range.baseMipLevel, 0, range.levelCount * desc.layers));
        for (uint32_t mip = 0; mip < range.levelCount; ++mip)
            use(part(range.baseMipLevel + mip, range.baseArrayLayer, range.layerCount));
    }
    [[nodiscard]] VkImageSubresourceRange everything() const { return {aspects, 0, desc.mips, 0, desc.layers}; }
    [[nodiscard]] VkExtent3D extent(uint32_t mip) const;
    [[nodiscard]] TexelBlock block_of(const ferry_region& region) const {
        return region.stencil != 0 ? TexelBlock{} : block;
    }
    /// What the offset of its texels in a VkBuffer must be a multiple of.
    [[nodiscard]] uint32_t offset_unit() const { return aspects == VK_IMAGE_ASPECT_COLOR_BIT ? block.bytes : 4; }
    [[nodiscard]] VkImageLayout shader_layout() const;
    [[nodiscard]] VkImageLayout target_layout() const;
    [[nodiscard]] VkImageMemoryBarrier transition(const VkImageSubresourceRange& range, VkImageLayout from,
                                                  VkImageLayout to) const;
    void add_barriers(Range subresources, VkImageLayout from, VkImageLayout to,
                      std::vector<VkImageMemoryBarrier>& barriers) const;
    /// The same, unless the layouts are equal.
    void add_transitions(Range subresources, VkImageLayout from, VkImageLayout to,
                         std::vector<VkImageMemoryBarrier>& barriers) const;
    /// For a copy to or from the buffer at `offset`, where the texels lie as the region's pitches say.
    [[nodiscard]] VkBufferImageCopy buffer_copy(const ferry_region& region, uint64_t offset) const;

    const ferry_texture_desc desc; ///< Without its pointers.
    const TexelBlock block;
    const VkImageAspectFlags aspects;
    const Numeric numeric;
    const bool filterable;
    VkFormat format;
    VkImageUsageFlags usage = 0;
    VkImage image = VK_NULL_HANDLE;
    /// Its layout between batches and lists. Because that never changes, a list can be recorded without knowing what
    /// will run before it.
    VkImageLayout resting;
    /// The parts that no work has used yet, with the layout that they were made in. Each is brought to rest by the
    /// first batch that needs it, so that a small mip never waits for the queue that carries the large ones.
    RangeMap<VkImageLayout> unsettled;

protected:
    /// A subclass calls this before it destroys the image.
    void destroy_views() { views_.clear(); }

private:
    /// The type, the aspects, the mips and the layers.
    using ViewKey = std::array<uint32_t, 6>;

    const Context& context_;
    std::mutex views_mutex_;
    std::map<ViewKey, Owned<VkImageView>> views_;
};

VkImageCopy image_copy(const Texture& source, const ferry_region& from, const Texture& destination,
                       const ferry_region& to);

inline Buffer& unwrap(ferry_plugin_buffer* buffer) {
    return *reinterpret_cast<Buffer*>(buffer);
}

inline Texture& unwrap(ferry_plugin_texture* texture) {
    return *reinterpret_cast<Texture*>(texture);
}

/// One use of one part.
struct PartUse {
    Resource* resource;
    Range part;
    Access access;
};

/// What a copy does to its source and to its destination. Copying from a texture changes its layout, which to the other
/// queue is a write.
PartUse source_of(const ferry_plugin_copy& copy);
PartUse target_of(const ferry_plugin_copy& copy);

/// Calls `use(resource, part)` for each of the ranges that the host's part stands for.
template <typename Use>
void for_each_part(const ferry_plugin_part& given, Use use) {
    if (given.buffer != nullptr) return use(unwrap(given.buffer), Range::sized(given.offset, given.size));
    Texture& texture = unwrap(given.texture);
    texture.for_each_part({texture.aspects, given.mip, given.mips, given.layer, given.layers},
                          [&](Range part) { use(texture, part); });
}

} // namespace ferry::vk
