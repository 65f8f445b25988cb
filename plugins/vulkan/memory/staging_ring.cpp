#include "memory/staging_ring.hpp"

namespace ferry::vk {
namespace {

constexpr uint64_t kFirstSegment = 4 * kMiB;
constexpr uint64_t kLargestSegment = 32 * kMiB;

} // namespace

std::optional<Allocation> StagingRing::allocate_in(Segment& segment, uint64_t size) {
    if (size > segment.size - segment.used) return std::nullopt;
    RangeAllocator::Span* span =
        segment.used == 0 ? &segment.holes.add(segment, segment.size, size) : segment.holes.allocate(size, kAlignment);
    if (span == nullptr) return std::nullopt;
    segment.used += size;
    in_use_ += size;
    // A segment is needed while the ring as a whole carries a fair share of what that segment could.
    segment.wear.note(std::min(in_use_, segment.size), kFirstSegment, clock_.now());
    return Allocation{segment.block.get(), span->range, span};
}

std::optional<Allocation> StagingRing::allocate(uint64_t size, Draining draining) {
    size = align_up(size, kAlignment);
    for (Segment& segment : segments_) {
        if (segment.draining && draining == Draining::Avoid) continue;
        if (const auto staged = allocate_in(segment, size)) return staged;
    }
    return std::nullopt;
}

void StagingRing::free(const Allocation& allocation) {
    auto& segment = static_cast<Segment&>(*allocation.span->owner);
    segment.used -= allocation.range.size();
    in_use_ -= allocation.range.size();
    RangeAllocator::Span& hole = segment.holes.free(*allocation.span);
    if (segment.used == 0) segment.holes.remove(hole);
}

bool StagingRing::join(Allocation& staged, const Allocation& next) {
    if (!static_cast<Segment&>(*staged.span->owner).holes.join(*staged.span, *next.span)) return false;
    staged.range.end = next.range.end;
    return true;
}

uint64_t StagingRing::begin_growth(uint64_t size, Segments& dropped) {
    size = align_up(size, kAlignment);
    // Idle segments that are each too small may be what stands in the way.
    if (capacity_ + booked_ + size > limit_ && in_use_ + size <= limit_) give_up(kEveryHeap, kEndOfTime, dropped);
    if (capacity_ + booked_ + size > limit_) return 0;
    uint64_t active = 0;
    for (const Segment& segment : segments_) active += segment.draining ? 0 : segment.size;
    const uint64_t wanted = std::max(size, std::clamp(active, kFirstSegment, kLargestSegment));
    const uint64_t granted = std::min(wanted, limit_ - capacity_ - booked_);
    booked_ += granted;
    return granted;
}

void StagingRing::end_growth(uint64_t booked, std::unique_ptr<Block> block, uint64_t size) {
    booked_ -= booked;
    if (!block) return;
    Segment& segment = segments_.emplace_back();
    segment.block = std::move(block);
    segment.size = size;
    segment.wear.note(size, kFirstSegment, clock_.now());
    capacity_ += size;
    peak_ = std::max(peak_, capacity_);
}

void StagingRing::give_up(HeapMask heaps, Frame before, Segments& dropped) {
    for (auto next = segments_.begin(); next != segments_.end();) {
        const auto segment = next++;
        const bool unwanted = segment->draining || segment->wear.needed() < before;
        if (segment->used != 0 || !unwanted || !segment->block->is_in(heaps)) continue;
        capacity_ -= segment->size;
        dropped.splice(dropped.end(), segments_, segment);
    }
}

void StagingRing::drain(HeapMask heaps, Frame before) {
    for (Segment& segment : segments_)
        segment.draining |= segment.wear.needed() < before && segment.block->is_in(heaps);
}

uint64_t StagingRing::capacity_in(uint32_t heap) const {
    uint64_t bytes = 0;
    for (const Segment& segment : segments_) bytes += segment.block->heap == heap ? segment.block->size : 0;
    return bytes;
}

uint64_t StagingRing::in_use_in(uint32_t heap) const {
    uint64_t bytes = 0;
    for (const Segment& segment : segments_) bytes += segment.block->heap == heap ? segment.used : 0;
    return bytes;
}

} // namespace ferry::vk
