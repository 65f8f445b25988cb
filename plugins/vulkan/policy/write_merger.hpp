#pragma once

#include <vulkan/vulkan_core.h>

#include <span>
#include <vector>

namespace ferry::vk {

struct BufferWrite {
    VkBuffer source;
    VkBuffer destination;
    VkBufferCopy region;
};

/// Turns writes in call order into copies that need no barrier between them: where two overlap, the earlier is trimmed,
/// and neighbours become one. Keeps its working memory from call to call.
class WriteMerger {
public:
    /// Copies between the same two buffers are adjacent in the result, which lasts until the next call.
    std::span<const BufferWrite> merge(std::span<const BufferWrite> writes);

private:
    struct Start {
        uint64_t offset;
        uint32_t index;
    };

    void sweep(std::span<const BufferWrite> writes, std::span<const Start> starts);
    void emit(const BufferWrite& write, uint64_t begin, uint64_t end);

    std::vector<VkBuffer> destinations_;
    std::vector<Start> starts_;
    std::vector<uint32_t> covering_;
    std::vector<BufferWrite> merged_;
};

} // namespace ferry::vk
