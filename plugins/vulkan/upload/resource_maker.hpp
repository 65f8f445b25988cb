#pragma once

#include "queue/sharing.hpp"
#include "upload/stager.hpp"

namespace ferry::vk {

/// Where the objects live that describe buffers too large for a slab.
struct BufferRecords {
    static constexpr size_t kSize = 216;

    std::mutex mutex;
    RecordPool<kSize> pool;
};

/// Makes buffers and textures of each kind of memory, with undefined contents, and releases them.
class ResourceMaker {
public:
    ResourceMaker(const Context& context, Heaps& heaps, BlockPool& blocks, SlabPool& slabs, Scheduler& scheduler,
                  Sharing& sharing, Stager& stager, MemoryKeeper& keeper)
        : context_(context),
          heaps_(heaps),
          blocks_(blocks),
          slabs_(slabs),
          scheduler_(scheduler),
          sharing_(sharing),
          stager_(stager),
          keeper_(keeper) {}

    std::unique_ptr<Buffer> buffer(const ferry_buffer_desc& desc);
    /// Null if the memory cannot be imported.
    std::unique_ptr<Buffer> import(const ferry_buffer_desc& desc);
    std::unique_ptr<Buffer> reserve(uint64_t size, bool may_wait);
    std::unique_ptr<Buffer> wrap(const ferry_buffer_desc& desc, const ferry_vulkan_buffer& given);
    std::unique_ptr<Texture> texture(const ferry_texture_desc& desc, const ferry_format_info& format);
    std::unique_ptr<Texture> wrap(const ferry_texture_desc& desc, const ferry_format_info& format,
                                  const ferry_vulkan_image& given, VkImageLayout current);

    void release(Buffer& buffer);
    void release(Texture& texture);

private:
    /// `flags` are those of a creation.
    static MemoryKeeper::Wish wish_for(Purpose purpose, uint32_t flags);
    [[nodiscard]] uint64_t alignment_for(uint32_t usage) const;
    std::unique_ptr<Buffer> allocate(const ferry_buffer_desc& desc, Purpose purpose);
    void describe(Buffer& buffer, const ferry_buffer_desc& desc) const;
    void adopt(Resource& resource, ferry_vulkan_sharing sharing, const char* name, bool empty);
    void unshare(Resource& resource);

    const Context& context_;
    Heaps& heaps_;
    BlockPool& blocks_;
    SlabPool& slabs_;
    Scheduler& scheduler_;
    Sharing& sharing_;
    Stager& stager_;
    MemoryKeeper& keeper_;
    BufferRecords records_;
};

} // namespace ferry::vk
