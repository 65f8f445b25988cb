#include "memory/staging_ring.hpp"

namespace ferry::vk {

std::optional<Allocation> StagingRing::allocate(uint64_t size) {
    size = align_up(size, kAlignment);
    starved_ = false;
    if (in_use_ + size > limit_) return std::nullopt;
    for (size_t index = 0;; ++index) {
        if (index == segments_.size()) {
            if (!grow(size)) return std::nullopt;
            index = segments_.size() - 1;
        }
        Block& block = *segments_[index].block;
        if (const auto offset = block.ranges.allocate(size, kAlignment)) {
            in_use_ += size;
            return Allocation{&block, Range::sized(*offset, size)};
        }
    }
}

bool StagingRing::grow(uint64_t least) {
    // Idle segments that are each too small may be what stands in the way.
    if (capacity_ + least > limit_) trim();
    if (capacity_ + least > limit_) return false;

    const uint64_t wanted = std::min(std::max(least, std::clamp(capacity_, 4 * kMiB, 32 * kMiB)), limit_ - capacity_);
    for (const Overdraft overdraft : {Overdraft::Refuse, Overdraft::Allow}) {
        // Past the budget a segment is small, but never so small that each write makes its own.
        const uint64_t size = overdraft == Overdraft::Refuse ? wanted : std::min(wanted, std::max(least, kMiB));
        if (overdraft == Overdraft::Allow) blocks_.trim();
        for (const uint32_t type : heaps_.types(Purpose::Staging)) {
            if (auto block = heaps_.allocate(type, size, Contents::Buffers, overdraft)) {
                segments_.push_back({std::move(block), size});
                capacity_ += size;
                peak_ = std::max(peak_, capacity_);
                return true;
            }
        }
    }
    if (in_use_ == 0) fail(FERRY_ERROR_OUT_OF_MEMORY, "the driver has no room for ", least, " bytes of staging memory");
    starved_ = true;
    return false;
}

void StagingRing::free(const Allocation& allocation) {
    allocation.block->ranges.free(allocation.range);
    in_use_ -= allocation.range.size();
}

void StagingRing::trim() {
    std::erase_if(segments_, [this](const Segment& segment) {
        const bool unused = segment.block->ranges.unused();
        if (unused) capacity_ -= segment.size;
        return unused;
    });
}

} // namespace ferry::vk
