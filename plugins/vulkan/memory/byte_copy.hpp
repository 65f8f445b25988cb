// The CPU's copies into mapped memory.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

#include "bytes.hpp"

namespace ferry::vk {

/// Waking another core costs about as much as copying a few hundred KiB.
constexpr uint64_t kParallelCopy = 2 * kMiB;

/// Up to here, nothing beats memcpy.
constexpr uint64_t kFewBytes = 16 * kKiB;

/// Whether the bytes should stay in the CPU's caches. Bypassing them halves the memory traffic of a large copy.
enum class Stores : bool { Cached, Streaming };

/// Copies on this thread with the widest non-temporal stores that the CPU has, or with memcpy if it has none.
void stream_bytes(std::byte* to, const std::byte* from, size_t size);

/// Non-temporal stores, and all stores to write-combined memory, are not ordered by a release that follows them.
void drain_stores();

void copy_many_bytes(std::byte* to, const std::byte* from, uint64_t size, Stores stores);

/// Writes zeros if `from` is null. Large copies are split over cores. It never reads `to`.
inline void copy_bytes(std::byte* to, const std::byte* from, uint64_t size, Stores stores) {
    if (from != nullptr && size <= kFewBytes) {
        std::memcpy(to, from, size);
    } else {
        copy_many_bytes(to, from, size, stores);
    }
}

} // namespace ferry::vk
