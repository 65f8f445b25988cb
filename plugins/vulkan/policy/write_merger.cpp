#include "policy/write_merger.hpp"

#include <algorithm>
#include <functional>

namespace ferry::vk {
namespace {

// A write's sort key has its destination's number above its offset. No buffer is 2^40 bytes long.
constexpr unsigned kOffsetBits = 40;
constexpr uint64_t kOffsetMask = (uint64_t{1} << kOffsetBits) - 1;

} // namespace

std::span<const BufferWrite> WriteMerger::merge(std::span<const BufferWrite> writes) {
    destinations_.clear();
    starts_.clear();
    merged_.clear();
    for (const BufferWrite& write : writes) {
        if (destinations_.empty() || destinations_.back() != write.destination)
            destinations_.push_back(write.destination);
    }
    std::sort(destinations_.begin(), destinations_.end(), std::less());
    for (uint32_t index = 0; index < writes.size(); ++index) {
        const auto place =
            std::lower_bound(destinations_.begin(), destinations_.end(), writes[index].destination, std::less());
        const auto number = static_cast<uint64_t>(place - destinations_.begin());
        starts_.push_back({number << kOffsetBits | writes[index].region.dstOffset, index});
    }
    const auto by_offset = [](const Start& left, const Start& right) { return left.offset < right.offset; };
    if (!std::is_sorted(starts_.begin(), starts_.end(), by_offset))
        std::sort(starts_.begin(), starts_.end(), by_offset);
    sweep(writes, starts_);

    const auto by_buffers = [](const BufferWrite& left, const BufferWrite& right) {
        if (left.destination != right.destination) return std::less()(left.destination, right.destination);
        return std::less()(left.source, right.source);
    };
    if (!std::is_sorted(merged_.begin(), merged_.end(), by_buffers))
        std::sort(merged_.begin(), merged_.end(), by_buffers);
    return merged_;
}

// Walks up the addresses. `covering_` is a heap of the writes that have begun, with the latest call on top.
void WriteMerger::sweep(std::span<const BufferWrite> writes, std::span<const Start> starts) {
    covering_.clear();
    uint64_t position = 0;
    for (size_t next = 0; next < starts.size() || !covering_.empty();) {
        if (covering_.empty()) position = starts[next].offset;
        for (; next < starts.size() && starts[next].offset == position; ++next) {
            covering_.push_back(starts[next].index);
            std::push_heap(covering_.begin(), covering_.end());
        }
        const uint64_t buffer = position & ~kOffsetMask;
        const auto end_of = [&](uint32_t index) {
            return buffer + writes[index].region.dstOffset + writes[index].region.size;
        };
        const uint64_t end =
            std::min(end_of(covering_.front()), next < starts.size() ? starts[next].offset : UINT64_MAX);
        emit(writes[covering_.front()], position - buffer, end - buffer);
        position = end;
        while (!covering_.empty() && end_of(covering_.front()) <= position) {
            std::pop_heap(covering_.begin(), covering_.end());
            covering_.pop_back();
        }
    }
}

void WriteMerger::emit(const BufferWrite& write, uint64_t begin, uint64_t end) {
    const VkBufferCopy region{write.region.srcOffset + (begin - write.region.dstOffset), begin, end - begin};
    if (!merged_.empty()) {
        BufferWrite& last = merged_.back();
        if (last.destination == write.destination && last.source == write.source &&
            last.region.dstOffset + last.region.size == begin &&
            last.region.srcOffset + last.region.size == region.srcOffset) {
            last.region.size += region.size;
            return;
        }
    }
    merged_.push_back({write.source, write.destination, region});
}

} // namespace ferry::vk
