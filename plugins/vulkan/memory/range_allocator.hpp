#pragma once

#include <optional>
#include <vector>

#include "bytes.hpp"

namespace ferry::vk {

/// Hands out ranges of [0, size), lowest address first, which keeps the bytes in use dense and so warm in the cache.
/// Ranges may be freed in any order, in parts, or several adjacent ones at once. Not thread-safe.
class RangeAllocator {
public:
    explicit RangeAllocator(uint64_t size) : size_(size), free_bytes_(size), holes_{{0, size}} {}

    /// `size` is not zero, and `alignment` is a power of two.
    std::optional<uint64_t> allocate(uint64_t size, uint64_t alignment);
    void free(Range range);

    [[nodiscard]] uint64_t free_bytes() const { return free_bytes_; }
    [[nodiscard]] bool unused() const { return free_bytes_ == size_; }

private:
    uint64_t size_;
    uint64_t free_bytes_;
    std::vector<Range> holes_; ///< Sorted, and no two touch.
};

} // namespace ferry::vk
