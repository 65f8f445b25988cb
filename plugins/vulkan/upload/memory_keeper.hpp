#pragma once

#include <functional>

#include "memory/slab_pool.hpp"
#include "queue/scheduler.hpp"

namespace ferry::vk {

/// What an allocation does when only the memory of destroyed resources would make room for it.
enum class Patience : uint8_t { Wait, WouldBlock, Spill };

/// Decides where memory comes from when a heap is full, and when the pools give back what they hold idle.
///
/// Call it without the scheduler's lock.
class MemoryKeeper {
public:
    struct Wish {
        Purpose purpose;
        Priority priority = Priority::Normal;
        Patience patience = Patience::Wait;
    };
    /// A segment for the staging ring. It has no block if the driver has no room.
    struct Segment {
        std::unique_ptr<Block> block;
        uint64_t size = 0;
    };
    /// Frees what the pools above this layer last needed before that frame.
    using GiveUp = std::function<void(Frame before)>;

    MemoryKeeper(const Context& context, FrameClock& clock, Heaps& heaps, BlockPool& blocks, SlabPool& slabs,
                 StagingRing& ring, Scheduler& scheduler, GiveUp give_up_above)
        : context_(context),
          clock_(clock),
          heaps_(heaps),
          blocks_(blocks),
          slabs_(slabs),
          ring_(ring),
          scheduler_(scheduler),
          give_up_above_(std::move(give_up_above)) {}

    /// Takes the best memory type that has room, or can be made to. In non-coherent memory, no two allocations share an
    /// atom.
    Allocation allocate(const Wish& wish, Contents contents, const Needs& needs) {
        return allocate(wish, contents, needs, [](bool /*spilled*/) { return false; });
    }
    /// From a new slab, or from another core's if there is no room for one.
    SlabPool::Cell allocate_cell(const Wish& wish, const SlabPool::Shape& shape);
    /// Of `wanted` bytes, or of fewer but at least `least` when memory is short.
    Segment allocate_staging(uint64_t wanted, uint64_t least, bool may_wait);

    /// Tells of a call that applications make once a frame.
    void beat(Beat kind) {
        if (clock_.beat(kind)) sweep();
    }
    /// Frees all that is idle.
    void trim();

    [[nodiscard]] uint64_t warnings() const { return warnings_.load(std::memory_order_relaxed); }
    std::vector<ferry_heap_info> describe_heaps();

private:
    /// Tried before a request waits, spills or fails. If it returns true, the request ends with an empty allocation.
    using Substitute = std::function<bool(bool spilled)>;

    Allocation allocate(const Wish& wish, Contents contents, const Needs& needs, const Substitute& substitute);
    std::optional<Allocation> allocate_in(const BlockPool::Request& request, Overdraft overdraft, Patience patience,
                                          const Substitute& substitute);
    void await_freeing(bool may_wait) const;
    bool await_room(const BlockPool::Request& request, Overdraft overdraft, Patience patience, const Work& horizon);
    void give_up(HeapMask heaps, Frame before, uint64_t most_of_blocks = UINT64_MAX);
    void give_up_commands(Frame before);
    void make_room(uint32_t heap);
    [[nodiscard]] bool near_budget(uint32_t heap) const;
    void after_growth(uint32_t heap);
    void sweep();

    const Context& context_;
    FrameClock& clock_;
    Heaps& heaps_;
    BlockPool& blocks_;
    SlabPool& slabs_;
    StagingRing& ring_;
    Scheduler& scheduler_;
    GiveUp give_up_above_;
    std::atomic<uint64_t> warnings_{0};
    std::array<std::atomic<bool>, VK_MAX_MEMORY_HEAPS> warned_{};
};

} // namespace ferry::vk
