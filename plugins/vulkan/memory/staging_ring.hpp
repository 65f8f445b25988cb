#pragma once

#include <list>
#include <optional>

#include "memory/heaps.hpp"
#include "policy/aging.hpp"

namespace ferry::vk {

/// Upload memory that is reused as fences pass. It grows on demand up to a limit. Space returns in any order, so a held
/// queue or an open reservation ties up only its own bytes.
///
/// It is guarded by the scheduler's lock, and so never calls the driver: its caller makes and frees the blocks.
class StagingRing {
    struct Segment : RangeOwner {
        std::unique_ptr<Block> block;
        uint64_t size = 0;
        uint64_t used = 0;
        RangeAllocator holes; ///< Knows the segment only while some of it is in use.
        Wear wear;
        bool draining = false; ///< It takes no more data, so that it can be given up.
    };

public:
    /// Suits every texel block, and the offset rule of transfer queues.
    static constexpr uint64_t kAlignment = 16;
    using Segments = std::list<Segment>;
    enum class Draining : bool { Avoid, Use };

    StagingRing(const FrameClock& clock, uint64_t limit) : clock_(clock), limit_(align_down(limit, kAlignment)) {}

    /// Nothing if no segment has room.
    std::optional<Allocation> allocate(uint64_t size, Draining draining = Draining::Avoid);
    void free(const Allocation& allocation);
    /// Makes `next` part of `staged` if it follows it in memory. Returns whether it did.
    static bool join(Allocation& staged, const Allocation& next);

    /// Sets aside room under the limit for a segment of at least `size` bytes, and returns its size, or zero if there
    /// is none. Idle segments that stand in the way go to `dropped`. Follow it with `end_growth`.
    uint64_t begin_growth(uint64_t size, Segments& dropped);
    /// Adds the block, if the driver gave one, as a segment of `size` bytes. That may be less than was `booked`.
    void end_growth(uint64_t booked, std::unique_ptr<Block> block, uint64_t size);
    [[nodiscard]] bool growing() const { return booked_ != 0; }

    /// Moves to `dropped` the segments that were last needed before that frame, if they are idle.
    void give_up(HeapMask heaps, Frame before, Segments& dropped);
    /// Has new data avoid those segments.
    void drain(HeapMask heaps, Frame before);

    /// Large uploads leave an eighth of the limit alone, so that small writes go on while they wait.
    [[nodiscard]] bool is_large(uint64_t size) const { return size > std::min(256 * kKiB, limit_ / 16); }
    [[nodiscard]] bool leaves_headroom(uint64_t size) const { return in_use_ + size <= limit_ - limit_ / 8; }
    /// Uploads are cut into pieces of this size, so that the GPU copies one while the CPU fills the next.
    [[nodiscard]] uint64_t piece_size() const { return align_down(std::min(4 * kMiB, limit_ / 8), kAlignment); }

    [[nodiscard]] uint64_t limit() const { return limit_; }
    [[nodiscard]] uint64_t capacity() const { return capacity_; }
    [[nodiscard]] uint64_t in_use() const { return in_use_; }
    [[nodiscard]] uint64_t peak() const { return peak_; }
    [[nodiscard]] uint64_t capacity_in(uint32_t heap) const;
    [[nodiscard]] uint64_t in_use_in(uint32_t heap) const;

private:
    std::optional<Allocation> allocate_in(Segment& segment, uint64_t size);

    const FrameClock& clock_;
    const uint64_t limit_;
    Segments segments_; ///< Data goes to the first with room, which keeps the later ones idle when little is needed.
    uint64_t capacity_ = 0;
    uint64_t booked_ = 0;
    uint64_t in_use_ = 0;
    uint64_t peak_ = 0;
};

} // namespace ferry::vk
