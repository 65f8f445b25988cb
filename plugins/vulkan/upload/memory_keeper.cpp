#include "upload/memory_keeper.hpp"

namespace ferry::vk {
namespace {

// What this frame or the last few have used is not idle, even in a crowded heap: the next would only make it again.
constexpr Frame kFramesInUse = 4;
// Freeing takes the driver time, which a frame must not spend on gigabytes at once.
constexpr uint64_t kMostFreedInASweep = 1024 * kMiB;
// How often to try again because memory has come free meanwhile.
constexpr uint32_t kMostRetries = 8;

} // namespace

SlabPool::Cell MemoryKeeper::allocate_cell(const Wish& wish, const SlabPool::Shape& shape) {
    std::optional<SlabPool::Cell> cell;
    const Allocation slab = allocate(wish, Contents::Buffers, shape.needs(), [&](bool spilled) {
        return (cell = slabs_.scavenge(shape, spilled)).has_value();
    });
    return cell ? *cell : slabs_.add(shape, slab);
}

Allocation MemoryKeeper::allocate(const Wish& wish, Contents contents, const Needs& needs,
                                  const Substitute& substitute) {
    std::optional<uint32_t> best_heap;
    for (const Overdraft overdraft : {Overdraft::Refuse, Overdraft::Allow}) {
        for (const uint32_t type : heaps_.types(wish.purpose)) {
            if (!has_all(needs.memoryTypeBits, 1U << type)) continue;
            if (!best_heap) best_heap = heaps_.heap_of(type);
            BlockPool::Request request{{type, contents, needs, wish.priority},
                                       heaps_.heap_of(type) != *best_heap,
                                       wish.patience == Patience::Wait};
            if (needs_flush(context_.adapter.memory.memoryTypes[type].propertyFlags) && !needs.dedicated()) {
                const uint64_t atom = context_.limits().nonCoherentAtomSize;
                request.needs.size = align_up(needs.size, atom);
                request.needs.alignment = std::max(needs.alignment, atom);
            }
            if (request.spilled && substitute(true)) return {};
            if (const auto allocation = blocks_.reuse(request)) return *allocation;
            if (const auto allocation = allocate_in(request, overdraft, wish.patience, substitute)) return *allocation;
        }
    }
    const ferry_adapter_info adapter = context_.adapter.describe(context_.route, heaps_.held());
    fail(FERRY_ERROR_OUT_OF_MEMORY, "no heap has room for ", needs.size, " bytes (",
         (adapter.local_usage + adapter.system_usage) / kMiB, " MiB of ",
         (adapter.local_budget + adapter.system_budget) / kMiB, " MiB are in use); destroy resources");
}

std::optional<Allocation> MemoryKeeper::allocate_in(const BlockPool::Request& request, Overdraft overdraft,
                                                    Patience patience, const Substitute& substitute) {
    const uint32_t heap = heaps_.heap_of(request.type);
    Work horizon;
    {
        const Scheduler::Lock lock = scheduler_.lock();
        scheduler_.collect();
        horizon = scheduler_.everything();
    }
    if (const auto allocation = blocks_.reuse(request)) return allocation;

    std::optional<Allocation> allocation = blocks_.grow(request, overdraft);
    for (uint32_t retries = 0; !allocation;) {
        const uint64_t returns = heaps_.returns(heap);
        make_room(heap);
        allocation = blocks_.squeeze(request, overdraft, patience == Patience::Spill || overdraft == Overdraft::Allow);
        if (allocation) break;
        if (substitute(request.spilled)) return Allocation{};
        if (await_room(request, overdraft, patience, horizon)) continue;
        if (patience != Patience::Spill) await_freeing(request.may_wait);
        if (heaps_.returns(heap) == returns || ++retries == kMostRetries) return std::nullopt;
    }
    try {
        after_growth(heap);
    } catch (...) {
        blocks_.free(*allocation);
        throw;
    }
    return allocation;
}

void MemoryKeeper::await_freeing(bool may_wait) const {
    if (may_wait) return blocks_.await_freeing();
    if (blocks_.freeing())
        fail(FERRY_WOULD_BLOCK, "another thread is giving memory back to the driver; try again later");
}

/// Waits for the oldest work that frees memory in the request's heap, if that is worth it. Returns whether it did.
/// Work past the horizon is not waited for, or other threads could keep this one waiting for good.
bool MemoryKeeper::await_room(const BlockPool::Request& request, Overdraft overdraft, Patience patience,
                              const Work& horizon) {
    if (patience == Patience::Spill) return false;
    const uint32_t heap = heaps_.heap_of(request.type);
    Scheduler::Lock lock = scheduler_.lock();
    const uint64_t staging = ring_.capacity_in(heap);
    const Ticket holder = scheduler_.oldest(LaneId::Graphics, horizon, [&](const Submission& submission) {
        return has_all(submission.frees_in, 1U << heap) || (staging != 0 && submission.frees_staging);
    });
    // Before it fails, a call that may wait does so even where the estimate says that it is in vain.
    const bool last_resort = overdraft == Overdraft::Allow && patience == Patience::Wait;
    if (holder.value == 0 || !(last_resort || blocks_.will_have_room(request, overdraft, staging))) return false;

    ring_.drain(1U << heap, kEndOfTime);
    if (scheduler_.wait(lock, holder, patience == Patience::Wait ? FERRY_FOREVER : 0)) return true;
    fail(FERRY_WOULD_BLOCK, "the heap has room for ", request.needs.size,
         " bytes only when the GPU has finished with destroyed resources or with staging memory; try again later");
}

MemoryKeeper::Segment MemoryKeeper::allocate_staging(uint64_t wanted, uint64_t least, bool may_wait) {
    // When memory is short a segment is small, but never so small that each write makes its own.
    const uint64_t small = std::min(wanted, std::max(least, kMiB));
    heaps_.refresh();
    for (const Overdraft overdraft : {Overdraft::Refuse, Overdraft::Allow}) {
        for (const uint32_t type : heaps_.types(Purpose::Staging)) {
            const uint32_t heap = heaps_.heap_of(type);
            const BlockOrder order{type, Contents::Buffers};
            const bool roomy = !is_near(heaps_.usage(heap) + wanted, heaps_.budget(heap));
            Segment made{roomy ? heaps_.allocate(order, wanted, overdraft) : nullptr, wanted};
            if (!made.block) {
                make_room(heap);
                made = {heaps_.allocate(order, small, overdraft), small};
            }
            if (!made.block && blocks_.freeing()) {
                await_freeing(may_wait);
                made.block = heaps_.allocate(order, small, overdraft);
            }
            if (!made.block) continue;
            after_growth(heap);
            return made;
        }
    }
    return {};
}

void MemoryKeeper::give_up(HeapMask heaps, Frame before, uint64_t most_of_blocks) {
    {
        StagingRing::Segments dropped; // Declared first, so that the driver frees them after the lock is dropped.
        const Scheduler::Lock lock = scheduler_.lock_even_if_lost();
        scheduler_.collect();
        ring_.give_up(heaps, before, dropped);
    }
    slabs_.give_up(heaps, before);
    blocks_.give_up(heaps, before, most_of_blocks);
    blocks_.free_surplus();
}

// The driver does not say which heaps command and descriptor pools take their memory from.
void MemoryKeeper::give_up_commands(Frame before) {
    {
        LaneSpares dropped;
        const Scheduler::Lock lock = scheduler_.lock_even_if_lost();
        scheduler_.give_up(before, dropped);
    }
    give_up_above_(before);
}

void MemoryKeeper::make_room(uint32_t heap) {
    give_up(1U << heap, kEndOfTime);
    give_up_commands(clock_.now() - kFramesInUse);
}

void MemoryKeeper::trim() {
    give_up(kEveryHeap, kEndOfTime);
    give_up_commands(kEndOfTime);
}

bool MemoryKeeper::near_budget(uint32_t heap) const {
    const uint64_t usage = heaps_.usage(heap);
    return is_near(usage - std::min(usage, heaps_.retiring(heap)), heaps_.budget(heap));
}

void MemoryKeeper::after_growth(uint32_t heap) {
    if (!heaps_.crowded(heap)) return;
    make_room(heap);
    if (!near_budget(heap)) return;
    warned_[heap] = true;
    ++warnings_;
}

void MemoryKeeper::sweep() {
    const Frame stale = clock_.stale_before();
    {
        const Scheduler::Lock lock = scheduler_.lock_even_if_lost();
        ring_.drain(kEveryHeap, stale);
    }
    give_up(kEveryHeap, stale, kMostFreedInASweep);
    give_up_commands(stale);

    heaps_.refresh();
    for (uint32_t heap = 0; heap < heaps_.count(); ++heap) {
        if (heaps_.crowded(heap)) give_up(1U << heap, clock_.now() - kFramesInUse);
        const bool near = near_budget(heap);
        if (!warned_[heap].exchange(near) && near) ++warnings_;
    }
}

std::vector<ferry_heap_info> MemoryKeeper::describe_heaps() {
    heaps_.refresh();
    std::vector<ferry_heap_info> all;
    all.reserve(heaps_.count());
    const Scheduler::Lock lock = scheduler_.lock_even_if_lost();
    scheduler_.collect();
    for (uint32_t heap = 0; heap < heaps_.count(); ++heap) {
        const BlockPool::Totals blocks = blocks_.totals(heap);
        const BlockPool::Totals cells = slabs_.free_cells(heap);
        const uint64_t held = heaps_.held()[heap];
        // Other threads change the sums between one look and the next, so each is kept within the whole.
        const uint64_t idle =
            std::min(held, blocks.unused + cells.unused + ring_.capacity_in(heap) - ring_.in_use_in(heap));
        const VkMemoryHeapFlags flags = context_.adapter.memory.memoryHeaps[heap].flags;
        all.push_back({FERRY_INIT(ferry_heap_info), .index = heap,
                       .device_local = has_all(flags, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT),
                       .near_budget = near_budget(heap), .budget = heaps_.budget(heap), .usage = heaps_.usage(heap),
                       .live = held - idle, .idle = idle, .retiring = std::min(held - idle, heaps_.retiring(heap)),
                       .spilled = std::min(held - idle, blocks.spilled - std::min(blocks.spilled, cells.spilled))});
    }
    return all;
}

} // namespace ferry::vk
