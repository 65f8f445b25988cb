#pragma once

#include <algorithm>
#include <cstdint>

namespace ferry::vk {

constexpr uint64_t kKiB = 1024;
constexpr uint64_t kMiB = 1024 * kKiB;

/// `alignment` is a power of two.
constexpr uint64_t align_up(uint64_t value, uint64_t alignment) {
    return (value + alignment - 1) & ~(alignment - 1);
}

constexpr uint64_t align_down(uint64_t value, uint64_t alignment) {
    return value & ~(alignment - 1);
}

constexpr uint32_t divide_up(uint32_t value, uint32_t divisor) {
    return (value + divisor - 1) / divisor;
}

/// The bytes from `begin` up to `end`.
struct Range {
    uint64_t begin = 0;
    uint64_t end = 0;

    static constexpr Range sized(uint64_t offset, uint64_t size) { return {offset, offset + size}; }
    [[nodiscard]] constexpr uint64_t size() const { return end - begin; }
    [[nodiscard]] constexpr bool empty() const { return begin >= end; }
    [[nodiscard]] constexpr bool overlaps(Range other) const {
        return std::max(begin, other.begin) < std::min(end, other.end);
    }
    [[nodiscard]] constexpr Range intersection(Range other) const {
        return {std::max(begin, other.begin), std::min(end, other.end)};
    }
    constexpr bool operator==(const Range&) const = default;
    /// The smallest range that holds both.
    [[nodiscard]] constexpr Range hull(Range other) const {
        return empty() ? other : Range{std::min(begin, other.begin), std::max(end, other.end)};
    }
};

} // namespace ferry::vk
