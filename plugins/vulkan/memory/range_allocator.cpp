#include "memory/range_allocator.hpp"

namespace ferry::vk {

std::optional<uint64_t> RangeAllocator::allocate(uint64_t size, uint64_t alignment) {
    if (size > free_bytes_) return std::nullopt;
    for (auto hole = holes_.begin(); hole != holes_.end(); ++hole) {
        const uint64_t offset = align_up(hole->begin, alignment);
        if (offset + size > hole->end) continue;
        const Range before{hole->begin, offset};
        const Range after{offset + size, hole->end};
        if (!before.empty() && !after.empty()) {
            *(holes_.insert(hole, before) + 1) = after;
        } else if (before.empty() && after.empty()) {
            holes_.erase(hole);
        } else {
            *hole = before.empty() ? after : before;
        }
        free_bytes_ -= size;
        return offset;
    }
    return std::nullopt;
}

void RangeAllocator::free(Range range) {
    const auto next = std::lower_bound(holes_.begin(), holes_.end(), range.begin,
                                       [](Range hole, uint64_t offset) { return hole.begin < offset; });
    const bool joins_previous = next != holes_.begin() && (next - 1)->end == range.begin;
    const bool joins_next = next != holes_.end() && next->begin == range.end;
    if (joins_previous) {
        (next - 1)->end = joins_next ? next->end : range.end;
        if (joins_next) holes_.erase(next);
    } else if (joins_next) {
        next->begin = range.begin;
    } else {
        holes_.insert(next, range);
    }
    free_bytes_ += range.size();
}

} // namespace ferry::vk
