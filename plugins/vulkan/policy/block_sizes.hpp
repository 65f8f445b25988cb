// How large a block is, and how full a heap may get.
#pragma once

#include "bytes.hpp"

namespace ferry::vk {

enum class Priority : uint8_t { Low, Normal, High };

/// Small resources have blocks of their own kind, so that a few survivors of a level pin little memory.
enum class Tier : uint8_t { Small, General, Single };

class BlockSizes {
public:
    static constexpr uint64_t kGranule = 64 * kKiB;

    /// `fixed` is the size of every shared block, or zero to choose by the heap's budget.
    constexpr BlockSizes(uint64_t budget, uint64_t fixed)
        : fixed_(fixed), largest_(std::clamp(align_down(budget / 16, kMiB), kMiB, 64 * kMiB)) {}

    /// A block holds at least four of its resources, which keeps its unused end under a fifth.
    [[nodiscard]] constexpr Tier tier(uint64_t size) const {
        if (fixed_ != 0) return size <= fixed_ ? Tier::General : Tier::Single;
        if (size <= 256 * kKiB) return Tier::Small;
        return size <= largest_ / 4 ? Tier::General : Tier::Single;
    }

    /// The block to make for `size` bytes, in a pool that has `in_use` bytes of blocks in use.
    [[nodiscard]] constexpr uint64_t next(Tier of, uint64_t size, uint64_t in_use) const {
        const uint64_t least = align_up(size, kGranule);
        if (of == Tier::Single) return least;
        if (fixed_ != 0) return align_up(fixed_, kGranule);
        const uint64_t usual = std::min(of == Tier::Small ? 4 * kMiB : std::max(in_use, 8 * kMiB), largest_);
        // A block that could not hold two such resources is better made to measure.
        return size > usual / 2 ? least : align_up(usual, kGranule);
    }

    /// Whether an empty block may stand in for the new one that `next` asks for. A small resource must not pin a large
    /// block, and the unused end of a resource's own block serves nothing else.
    static constexpr bool may_reuse(Tier of, uint64_t block, uint64_t wanted) {
        return of == Tier::Single ? block <= wanted + wanted / 8 : block < 2 * wanted;
    }

private:
    uint64_t fixed_;
    uint64_t largest_;
};

/// How much of a heap may be in use before a resource of this priority goes elsewhere.
constexpr uint64_t spill_limit(Priority priority, uint64_t budget, uint64_t heap_size) {
    if (priority == Priority::High) return heap_size;
    return priority == Priority::Low ? budget - budget / 4 : budget;
}

constexpr bool is_near(uint64_t usage, uint64_t budget) {
    return usage >= budget - budget / 8;
}

} // namespace ferry::vk
