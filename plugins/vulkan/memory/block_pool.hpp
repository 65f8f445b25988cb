#pragma once

#include <functional>

#include "memory/heaps.hpp"

namespace ferry::vk {

/// Sub-allocates resources from blocks, and keeps empty blocks for a while because fresh memory is slow to touch.
class BlockPool {
public:
    /// `recycle` frees what finished work has left behind. It runs, with no lock of ours held, before the pool grows.
    BlockPool(const Context& context, Heaps& heaps, std::function<void()> recycle)
        : context_(context), heaps_(heaps), recycle_(std::move(recycle)) {}

    /// Takes the best memory type that has room. In non-coherent memory, no two allocations share an atom.
    Allocation allocate(Purpose purpose, const VkMemoryRequirements& needed);
    void free(const Allocation& allocation);

    /// Counts a frame, and frees the blocks that have long been empty.
    void age();
    /// Frees every empty block.
    void trim();

private:
    using Blocks = std::vector<std::unique_ptr<Block>>;
    struct Request {
        uint32_t type;
        Contents contents;
        uint64_t size;
        uint64_t alignment;
    };

    Blocks& blocks(uint32_t type, Contents contents) {
        return blocks_[size_t{type} * 2 + static_cast<size_t>(contents)];
    }
    std::optional<Allocation> reuse(const Request& request);
    std::optional<Allocation> grow(const Request& request, Overdraft overdraft);
    uint64_t next_block_size(const Request& request);
    template <typename Predicate>
    bool release_empty(Predicate wanted);

    const Context& context_;
    Heaps& heaps_;
    std::function<void()> recycle_;
    std::mutex growth_mutex_; ///< Held across the driver's allocation, which is slow, so that `mutex_` need not be.
    std::mutex mutex_;
    std::array<Blocks, size_t{VK_MAX_MEMORY_TYPES} * 2> blocks_;
    std::atomic<uint64_t> empty_bytes_{0};
};

} // namespace ferry::vk
