#pragma once

#include "memory/block_pool.hpp"

namespace ferry::vk {

/// Upload memory that is reused as fences pass. It grows on demand up to a limit. Space returns in any order, so a held
/// queue or an open reservation ties up only its own bytes. Guarded by the scheduler's lock.
class StagingRing {
public:
    /// Suits every texel block, and the offset rule of transfer queues.
    static constexpr uint64_t kAlignment = 16;

    /// `blocks` gives up its empty blocks when memory is short.
    StagingRing(Heaps& heaps, BlockPool& blocks, uint64_t limit)
        : heaps_(heaps), blocks_(blocks), limit_(align_down(limit, kAlignment)) {}

    /// Nothing if there is no room until space is freed. Fails if the driver has no memory and nothing is in use.
    std::optional<Allocation> allocate(uint64_t size);
    void free(const Allocation& allocation);
    void trim();

    /// Large uploads leave an eighth of the limit alone, so that small writes go on while they wait.
    [[nodiscard]] bool is_large(uint64_t size) const { return size > std::min(256 * kKiB, limit_ / 16); }
    [[nodiscard]] bool leaves_headroom(uint64_t size) const { return in_use_ + size <= limit_ - limit_ / 8; }
    /// Uploads are cut into pieces of this size, so that the GPU copies one while the CPU fills the next.
    [[nodiscard]] uint64_t piece_size() const { return align_down(std::min(4 * kMiB, limit_ / 8), kAlignment); }

    /// The last allocate() gave nothing because the driver refused memory, not because of the limit.
    [[nodiscard]] bool starved() const { return starved_; }

    [[nodiscard]] uint64_t limit() const { return limit_; }
    [[nodiscard]] uint64_t capacity() const { return capacity_; }
    [[nodiscard]] uint64_t in_use() const { return in_use_; }
    [[nodiscard]] uint64_t peak() const { return peak_; }

private:
    struct Segment {
        std::unique_ptr<Block> block;
        uint64_t size;
    };

    bool grow(uint64_t least);

    Heaps& heaps_;
    BlockPool& blocks_;
    const uint64_t limit_;
    std::vector<Segment> segments_;
    uint64_t capacity_ = 0;
    uint64_t in_use_ = 0;
    uint64_t peak_ = 0;
    bool starved_ = false;
};

} // namespace ferry::vk
