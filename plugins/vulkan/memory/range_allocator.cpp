#include "memory/range_allocator.hpp"

#include <bit>
#include <new>
#include <utility>

namespace ferry::vk {
namespace {

// Lists are ranges of sizes, so a request's own list may have holes that fit and holes that do not.
constexpr uint32_t kTriesInOwnList = 4;

/// Sizes below 64 have a list each. Above that, the six highest bits choose it.
uint32_t list_of(uint64_t size) {
    const auto shift = static_cast<uint32_t>(std::bit_width(size | 32U) - 6);
    return shift * 32 + static_cast<uint32_t>(size >> shift);
}

} // namespace

void RangeAllocator::link(Span& hole) {
    const uint32_t list = list_of(hole.range.size());
    hole.is_hole_ = true;
    hole.previous_hole_ = nullptr;
    hole.next_hole_ = std::exchange(lists_[list], &hole);
    if (hole.next_hole_ != nullptr) hole.next_hole_->previous_hole_ = &hole;
    columns_in_use_[list / kColumns] |= 1U << list % kColumns;
    rows_in_use_ |= uint64_t{1} << list / kColumns;
}

void RangeAllocator::unlink(Span& hole) {
    const uint32_t list = list_of(hole.range.size());
    hole.is_hole_ = false;
    (hole.previous_hole_ != nullptr ? hole.previous_hole_->next_hole_ : lists_[list]) = hole.next_hole_;
    if (hole.next_hole_ != nullptr) hole.next_hole_->previous_hole_ = hole.previous_hole_;
    if (lists_[list] != nullptr) return;
    uint32_t& columns = columns_in_use_[list / kColumns];
    columns &= ~(1U << list % kColumns);
    if (columns == 0) rows_in_use_ &= ~(uint64_t{1} << list / kColumns);
}

/// Cuts a span that is in no list, and returns its second half.
RangeAllocator::Span& RangeAllocator::split(Span& span, uint64_t at) {
    Span& rest = *new (records_.take()) Span(span);
    rest.range.begin = span.range.end = at;
    rest.before_ = &span;
    span.after_ = &rest;
    if (rest.after_ != nullptr) rest.after_->before_ = &rest;
    return rest;
}

void RangeAllocator::absorb_next(Span& span) {
    Span& next = *span.after_;
    span.range.end = next.range.end;
    span.after_ = next.after_;
    if (span.after_ != nullptr) span.after_->before_ = &span;
    records_.give_back(&next);
}

RangeAllocator::Span* RangeAllocator::first_from(uint32_t list) const {
    uint32_t row = list / kColumns;
    if (row >= kRows) return nullptr;
    uint32_t columns = columns_in_use_[row] & ~0U << list % kColumns;
    if (columns == 0) {
        const uint64_t rows = rows_in_use_ & ~uint64_t{1} << row;
        if (rows == 0) return nullptr;
        row = static_cast<uint32_t>(std::countr_zero(rows));
        columns = columns_in_use_[row];
    }
    return lists_[row * kColumns + static_cast<uint32_t>(std::countr_zero(columns))];
}

RangeAllocator::Span* RangeAllocator::find(uint64_t size, uint64_t alignment) const {
    Span* hole = first_from(list_of(size));
    for (uint32_t tries = 0; hole != nullptr && tries < kTriesInOwnList; ++tries, hole = hole->next_hole_) {
        if (align_up(hole->range.begin, alignment) + size <= hole->range.end) return hole;
    }
    return first_from(list_of(size + alignment - 1) + 1);
}

RangeAllocator::Span& RangeAllocator::add(RangeOwner& owner, uint64_t size, uint64_t taken) {
    Span& span = *new (records_.take()) Span;
    span.range = {0, size};
    span.owner = &owner;
    if (taken < size) link(split(span, taken));
    return span;
}

RangeAllocator::Span* RangeAllocator::allocate(uint64_t size, uint64_t alignment) {
    Span* span = find(size, alignment);
    if (span == nullptr) return nullptr;
    unlink(*span);
    try {
        const uint64_t offset = align_up(span->range.begin, alignment);
        if (offset != span->range.begin) link(*std::exchange(span, &split(*span, offset)));
        if (span->range.size() != size) link(split(*span, offset + size));
    } catch (...) {
        free(*span);
        throw;
    }
    return span;
}

RangeAllocator::Span& RangeAllocator::free(Span& span) {
    Span* hole = &span;
    if (hole->after_ != nullptr && hole->after_->is_hole_) {
        unlink(*hole->after_);
        absorb_next(*hole);
    }
    if (hole->before_ != nullptr && hole->before_->is_hole_) {
        hole = hole->before_;
        unlink(*hole);
        absorb_next(*hole);
    }
    link(*hole);
    return *hole;
}

bool RangeAllocator::join(Span& first, Span& second) {
    if (first.after_ != &second) return false;
    absorb_next(first);
    return true;
}

void RangeAllocator::remove(Span& hole) {
    unlink(hole);
    records_.give_back(&hole);
}

} // namespace ferry::vk
