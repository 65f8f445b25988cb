#pragma once

#include <list>
#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "memory/heaps.hpp"
#include "policy/aging.hpp"

namespace ferry::vk {

/// Sub-allocates resources from blocks, and keeps empty blocks for a while because fresh memory is slow to touch.
///
/// Only `grow`, `squeeze` and `free_surplus` call the driver, so the rest may be called under other locks.
class BlockPool {
public:
    struct Request : BlockOrder {
        bool spilled = false;
        /// Whether to stand in line behind another thread's growth, which will probably serve this request too.
        bool may_wait = true;
    };
    /// Of one heap.
    struct Totals {
        uint64_t unused = 0; ///< Holes and empty blocks.
        uint64_t spilled = 0;
    };

    BlockPool(const Context& context, Heaps& heaps, const FrameClock& clock)
        : context_(context), heaps_(heaps), clock_(clock) {}

    /// From a hole or an empty block.
    std::optional<Allocation> reuse(const Request& request);
    /// The same, or else from a new block of the usual size.
    std::optional<Allocation> grow(const Request& request, Overdraft overdraft);
    /// For a full heap: the same, or else from a smaller block or a hole that was meant for other resources. As a
    /// `last_resort`, it also takes holes that are withheld.
    std::optional<Allocation> squeeze(const Request& request, Overdraft overdraft, bool last_resort);
    /// `last_used` is the frame from which the block ages if this empties it.
    void free(const Allocation& allocation, Frame last_used);
    void free(const Allocation& allocation) { free(allocation, clock_.now()); }

    /// Whether the request is likely to fit once the destroyed resources have retired, and `also_freed` bytes are free.
    [[nodiscard]] bool will_have_room(const Request& request, Overdraft overdraft, uint64_t also_freed);

    /// Makes the empty blocks that were last used before that frame surplus, up to `most` bytes of them.
    void give_up(HeapMask heaps, Frame before, uint64_t most = UINT64_MAX);
    /// Gives the surplus blocks back to the driver.
    void free_surplus() {
        if (has_surplus_.load(std::memory_order_relaxed)) free_surplus_now();
    }
    /// Whether another thread is doing that just now; and a wait until none is.
    [[nodiscard]] bool freeing() const { return freeing_ != 0; }
    void await_freeing() const;

    [[nodiscard]] Totals totals(uint32_t heap);

private:
    struct Pool;
    struct Entry : RangeOwner {
        std::unique_ptr<Block> block;
        uint64_t size = 0; ///< What it was asked for; the driver may have made it larger.
        uint64_t used = 0;
        Frame last_used = 0;
        bool dedicated = false;
        Pool* pool = nullptr;
        std::list<Entry>::iterator place;
        std::vector<RangeAllocator::Span*> withheld; ///< Holes that are not offered while the block is being vacated.
    };
    using Entries = std::list<Entry>;
    struct Kind {
        uint32_t type;
        Contents contents;
        Priority priority;
        Tier tier;

        bool operator<(const Kind& other) const {
            return std::tie(type, contents, priority, tier) <
                   std::tie(other.type, other.contents, other.priority, other.tier);
        }
    };
    struct Pool {
        Kind kind{};
        RangeAllocator holes;
        Entries busy;
        Entries empty; ///< The most recently emptied comes first.
        uint64_t busy_bytes = 0;
    };
    struct Heap {
        uint64_t busy = 0; ///< The size of the blocks that hold something.
        uint64_t empty = 0;
        uint64_t used = 0;
        uint64_t spilled = 0;
        RecentPeak busiest;
    };

    [[nodiscard]] BlockSizes sizes(uint32_t type) const;
    Pool& pool_for(const Request& request);
    static bool may_borrow(const Request& request, const Kind& kind, Overdraft overdraft);
    static bool is_being_vacated(const Entry& entry);
    static RangeAllocator::Span* find_hole(Pool& pool, const Needs& needs);
    static void offer_holes(Entry& entry);
    static void end_vacating(Entry& entry);
    Allocation book(RangeAllocator::Span& span, const Request& request);
    Allocation open(Entries& from, Entries::iterator entry, const Request& request);
    std::optional<Allocation> reuse_locked(const Request& request);
    std::optional<Allocation> add_block(const Request& request, Overdraft overdraft, bool shrink);
    void make_surplus(Entry& entry);
    void bound_empty_blocks(uint32_t heap);
    void free_surplus_now();

    const Context& context_;
    Heaps& heaps_;
    const FrameClock& clock_;
    std::mutex growth_mutex_; ///< Held across the driver's allocation, so a call that must not wait only tries it.
    std::mutex mutex_;
    std::map<Kind, Pool> pools_;
    std::array<Heap, VK_MAX_MEMORY_HEAPS> by_heap_;
    Entries surplus_;
    std::atomic<bool> has_surplus_{false};
    std::atomic<uint32_t> freeing_{0};
};

} // namespace ferry::vk
