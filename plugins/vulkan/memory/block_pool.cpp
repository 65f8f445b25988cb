#include "memory/block_pool.hpp"

namespace ferry::vk {

BlockSizes BlockPool::sizes(uint32_t type) const {
    return {heaps_.budget(heaps_.heap_of(type)), context_.settings.block_size};
}

BlockPool::Pool& BlockPool::pool_for(const Request& request) {
    const Tier tier = request.needs.may_share() ? sizes(request.type).tier(request.needs.size) : Tier::Single;
    const Kind kind{request.type, request.contents, request.priority, tier};
    Pool& pool = pools_[kind];
    pool.kind = kind;
    return pool;
}

bool BlockPool::may_borrow(const Request& request, const Kind& kind, Overdraft overdraft) {
    const bool kept_for_others = request.priority == Priority::Low && kind.priority != Priority::Low;
    return request.needs.may_share() && kind.type == request.type && kind.contents == request.contents &&
           kind.tier != Tier::Single && (!kept_for_others || overdraft == Overdraft::Allow);
}

// While the last level's frames are in flight, the next must not scatter over its blocks and pin them all. The newest
// block stays open, or resources that are destroyed as fast as they are made would take a block each.
bool BlockPool::is_being_vacated(const Entry& entry) {
    return 2 * entry.block->retiring() >= entry.used && &entry != &entry.pool->busy.back();
}

RangeAllocator::Span* BlockPool::find_hole(Pool& pool, const Needs& needs) {
    while (RangeAllocator::Span* span = pool.holes.allocate(needs.size, needs.alignment)) {
        auto& entry = static_cast<Entry&>(*span->owner);
        if (!is_being_vacated(entry)) return span;
        RangeAllocator::Span& hole = pool.holes.free(*span);
        entry.withheld.push_back(&hole);
        pool.holes.take(hole);
    }
    return nullptr;
}

void BlockPool::offer_holes(Entry& entry) {
    for (RangeAllocator::Span* hole : std::exchange(entry.withheld, {})) entry.pool->holes.free(*hole);
}

void BlockPool::end_vacating(Entry& entry) {
    if (!entry.withheld.empty() && (entry.used == 0 || !is_being_vacated(entry))) offer_holes(entry);
}

Allocation BlockPool::book(RangeAllocator::Span& span, const Request& request) {
    auto& entry = static_cast<Entry&>(*span.owner);
    Heap& heap = by_heap_[entry.block->heap];
    entry.used += span.range.size();
    heap.used += span.range.size();
    if (request.spilled) heap.spilled += span.range.size();
    return {entry.block.get(), span.range, &span, request.spilled, entry.pool->kind.tier == Tier::Single};
}

/// Starts to use a block that holds nothing.
Allocation BlockPool::open(Entries& from, Entries::iterator entry, const Request& request) {
    Pool& pool = *entry->pool;
    const bool single = pool.kind.tier == Tier::Single;
    RangeAllocator::Span& span = pool.holes.add(*entry, single ? request.needs.size : entry->size, request.needs.size);
    Heap& heap = by_heap_[entry->block->heap];
    if (&from == &pool.empty) heap.empty -= entry->block->size;
    pool.busy.splice(pool.busy.end(), from, entry);
    pool.busy_bytes += entry->size;
    heap.busy += entry->block->size;
    return book(span, request);
}

std::optional<Allocation> BlockPool::reuse_locked(const Request& request) {
    if (request.needs.dedicated()) return std::nullopt;
    Pool& pool = pool_for(request);
    if (auto* span = find_hole(pool, request.needs)) return book(*span, request);

    const uint64_t wanted = sizes(request.type).next(pool.kind.tier, request.needs.size, pool.busy_bytes);
    auto best = pool.empty.end();
    for (auto entry = pool.empty.begin(); entry != pool.empty.end(); ++entry) {
        if (entry->size < request.needs.size || !BlockSizes::may_reuse(pool.kind.tier, entry->size, wanted)) continue;
        if (best == pool.empty.end() || entry->size < best->size) best = entry;
        if (entry->size <= wanted) break;
    }
    return best != pool.empty.end() ? std::optional(open(pool.empty, best, request)) : std::nullopt;
}

std::optional<Allocation> BlockPool::reuse(const Request& request) {
    const std::lock_guard lock(mutex_);
    return reuse_locked(request);
}

std::optional<Allocation> BlockPool::add_block(const Request& request, Overdraft overdraft, bool shrink) {
    std::unique_lock growing(growth_mutex_, std::try_to_lock);
    if (!growing && request.may_wait) growing.lock();
    std::unique_lock lock(mutex_);
    if (const auto allocation = reuse_locked(request)) return allocation;
    Pool& pool = pool_for(request);
    uint64_t size = sizes(request.type).next(pool.kind.tier, request.needs.size, pool.busy_bytes);
    lock.unlock();

    Entries made(1);
    Entry& entry = made.front();
    heaps_.refresh();
    const uint64_t least = align_up(request.needs.size, BlockSizes::kGranule);
    while (!(entry.block = heaps_.allocate(request, size, overdraft))) {
        if (!shrink || size == least) return std::nullopt;
        size = std::max(least, align_up(size / 4, BlockSizes::kGranule));
    }
    entry.size = size;
    entry.dedicated = request.needs.dedicated();
    entry.pool = &pool;
    entry.place = made.begin();
    lock.lock();
    return open(made, made.begin(), request);
}

std::optional<Allocation> BlockPool::grow(const Request& request, Overdraft overdraft) {
    return add_block(request, overdraft, false);
}

std::optional<Allocation> BlockPool::squeeze(const Request& request, Overdraft overdraft, bool last_resort) {
    if (const auto allocation = add_block(request, overdraft, true)) return allocation;
    const std::lock_guard lock(mutex_);
    for (auto& [kind, pool] : pools_) {
        if (!may_borrow(request, kind, overdraft)) continue;
        if (auto* span = find_hole(pool, request.needs)) return book(*span, request);
        if (!last_resort) continue;
        std::for_each(pool.busy.begin(), pool.busy.end(), offer_holes);
        if (auto* span = pool.holes.allocate(request.needs.size, request.needs.alignment)) return book(*span, request);
    }
    return std::nullopt;
}

void BlockPool::free(const Allocation& allocation, Frame last_used) {
    const std::lock_guard lock(mutex_);
    auto& entry = static_cast<Entry&>(*allocation.span->owner);
    Pool& pool = *entry.pool;
    Heap& heap = by_heap_[entry.block->heap];
    entry.used -= allocation.range.size();
    entry.last_used = std::max(entry.last_used, last_used);
    heap.used -= allocation.range.size();
    if (allocation.spilled) heap.spilled -= allocation.range.size();
    end_vacating(entry);
    RangeAllocator::Span& hole = pool.holes.free(*allocation.span);
    if (!hole.whole()) return;

    pool.holes.remove(hole);
    pool.empty.splice(pool.empty.begin(), pool.busy, entry.place);
    pool.busy_bytes -= entry.size;
    heap.busiest.note(heap.busy, clock_.now());
    heap.busy -= entry.block->size;
    heap.empty += entry.block->size;
    const uint32_t index = entry.block->heap;
    if (entry.dedicated || heaps_.crowded(index)) make_surplus(entry);
    bound_empty_blocks(index);
}

void BlockPool::make_surplus(Entry& entry) {
    by_heap_[entry.block->heap].empty -= entry.block->size;
    surplus_.splice(surplus_.end(), entry.pool->empty, entry.place);
    has_surplus_ = true;
}

// More empty blocks than were ever in use at once are ones that nothing fits, such as the targets of a window's earlier
// sizes. A few may always stay, or two pools that are used by turns would keep freeing each other's.
void BlockPool::bound_empty_blocks(uint32_t heap) {
    constexpr uint64_t kFew = 64 * kMiB;
    const uint64_t most = std::min(std::max(by_heap_[heap].busiest.value(), kFew), heaps_.budget(heap) / 2);
    while (by_heap_[heap].empty > most) {
        Entry* oldest = nullptr;
        for (auto& [kind, pool] : pools_) {
            if (pool.empty.empty() || heaps_.heap_of(kind.type) != heap) continue;
            if (oldest == nullptr || pool.empty.back().last_used < oldest->last_used) oldest = &pool.empty.back();
        }
        make_surplus(*oldest);
    }
}

// These are estimates. Waiting in vain costs a stall, and not waiting leaves a resource in slow memory for good.
bool BlockPool::will_have_room(const Request& request, Overdraft overdraft, uint64_t also_freed) {
    const uint32_t heap = heaps_.heap_of(request.type);
    const uint64_t size = request.needs.size;
    const std::lock_guard lock(mutex_);
    uint64_t freed = also_freed;
    for (const auto& [kind, pool] : pools_) {
        if (heaps_.heap_of(kind.type) != heap) continue;
        for (const Entry& entry : pool.busy) {
            const uint64_t retiring = entry.block->retiring();
            const bool opens_up = 2 * retiring >= size || !entry.withheld.empty();
            if (may_borrow(request, kind, overdraft) && opens_up && entry.size - entry.used + retiring >= size)
                return true;
            // Slabs count as used in full, so a block may empty though only part of it is retiring.
            if (retiring >= (kind.tier == Tier::Small ? entry.used / 2 : entry.used)) freed += entry.block->size;
        }
    }
    return freed != 0 && heaps_.usage(heap) + size <= heaps_.limit(heap, request.priority, overdraft) + freed;
}

void BlockPool::give_up(HeapMask heaps, Frame before, uint64_t most) {
    const std::lock_guard lock(mutex_);
    for (auto& [kind, pool] : pools_) {
        // Cells retire into their slabs, and not through `free`.
        if (kind.tier != Tier::Single) std::for_each(pool.busy.begin(), pool.busy.end(), end_vacating);
        for (auto place = pool.empty.begin(); place != pool.empty.end() && most != 0;) {
            Entry& entry = *place++;
            if (!entry.block->is_in(heaps) || entry.last_used >= before) continue;
            most -= std::min(most, entry.size);
            make_surplus(entry);
        }
    }
}

void BlockPool::free_surplus_now() {
    Entries leaving;
    {
        const std::lock_guard lock(mutex_);
        ++freeing_;
        leaving.swap(surplus_);
        has_surplus_ = false;
    }
    leaving.clear();
    --freeing_;
    freeing_.notify_all();
}

void BlockPool::await_freeing() const {
    for (uint32_t count = freeing_; count != 0; count = freeing_) freeing_.wait(count);
}

BlockPool::Totals BlockPool::totals(uint32_t heap) {
    const std::lock_guard lock(mutex_);
    const Heap& sums = by_heap_[heap];
    return {sums.busy + sums.empty - sums.used, sums.spilled};
}

} // namespace ferry::vk
