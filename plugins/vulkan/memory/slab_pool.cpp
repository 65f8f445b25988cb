#include "memory/slab_pool.hpp"

#include <numeric>

namespace ferry::vk {

namespace {

// Empty slabs stay with the core that last used them, up to 32 MiB in all.
constexpr uint32_t kMostEmptySlabs = 512;

} // namespace

SlabPool::SlabPool(const Context& context, const Heaps& heaps, BlockPool& blocks, const FrameClock& clock)
    : heaps_(heaps), blocks_(blocks), clock_(clock) {
    // A slab may spill to any of its purpose's types, so its cells are whole atoms if one of those needs flushing.
    for (size_t purpose = 0; purpose < kPurposes; ++purpose) {
        for (const uint32_t type : heaps.types(static_cast<Purpose>(purpose))) {
            if (needs_flush(context.adapter.memory.memoryTypes[type].propertyFlags)) {
                atoms_[purpose] = context.limits().nonCoherentAtomSize;
            }
        }
    }
}

std::optional<SlabPool::Shape> SlabPool::shape_for(Purpose purpose, uint64_t size, uint64_t alignment) const {
    if (size > kLargestCell) return std::nullopt;
    const uint64_t mask = std::max(alignment, atoms_[static_cast<size_t>(purpose)]) - 1;
    const auto* fit = std::find_if(kCellSizes.begin(), kCellSizes.end(),
                                   [=](uint64_t cell) { return cell >= size && (cell & mask) == 0; });
    if (fit == kCellSizes.end()) return std::nullopt;
    return Shape{static_cast<size_t>(purpose) * kCellSizes.size() + static_cast<size_t>(fit - kCellSizes.begin()),
                 *fit};
}

void SlabPool::count_free(const Slab& slab, int64_t cells) {
    BlockPool::Totals& totals = slab.shard->free_cells[slab.memory.block->heap];
    const uint64_t bytes = static_cast<uint64_t>(cells) * slab.cell_size;
    totals.unused += bytes;
    if (slab.memory.spilled) totals.spilled += bytes;
}

SlabPool::Cell SlabPool::take(Slab& slab) {
    const uint16_t index = slab.free_cells.back();
    slab.free_cells.pop_back();
    count_free(slab, -1);
    Slabs& busy = slab.bin->in_use(slab.memory.spilled);
    if (slab.free_cells.empty()) busy.splice(busy.end(), busy, slab.place);
    return {{.block = slab.memory.block,
             .range = Range::sized(slab.memory.range.begin + index * slab.cell_size, slab.cell_size),
             .spilled = slab.memory.spilled},
            &slab,
            &slab.records[index]};
}

std::optional<SlabPool::Cell> SlabPool::allocate(const Shape& shape) {
    Shard& shard = shards_[current_shard()];
    Bin& bin = shard.bins[shape.bin];
    const std::lock_guard lock(shard.mutex);
    if (bin.busy.empty() || bin.busy.front().free_cells.empty()) {
        if (bin.empty.empty()) return std::nullopt;
        bin.busy.splice(bin.busy.begin(), bin.empty, bin.empty.begin());
        --empty_slabs_;
    }
    return take(bin.busy.front());
}

std::optional<SlabPool::Cell> SlabPool::scavenge(const Shape& shape, bool spilled) {
    for (Shard& shard : shards_) {
        const std::lock_guard lock(shard.mutex);
        Slabs& busy = shard.bins[shape.bin].in_use(spilled);
        if (!busy.empty() && !busy.front().free_cells.empty()) return take(busy.front());
    }
    return std::nullopt;
}

SlabPool::Cell SlabPool::add(const Shape& shape, const Allocation& memory) {
    Shard& shard = shards_[current_shard()];
    Slabs fresh;
    try {
        fresh.push_back({.memory = memory,
                         .free_cells = std::vector<uint16_t>(shape.cells()),
                         .records = std::vector<Record>(shape.cells()),
                         .cell_size = shape.cell_size,
                         .shard = &shard,
                         .bin = &shard.bins[shape.bin]});
    } catch (...) {
        blocks_.free(memory);
        throw;
    }
    Slab& slab = fresh.front();
    slab.place = fresh.begin();
    std::iota(slab.free_cells.rbegin(), slab.free_cells.rend(), uint16_t{0});

    const std::lock_guard lock(shard.mutex);
    Slabs& busy = slab.bin->in_use(memory.spilled);
    busy.splice(busy.begin(), fresh);
    count_free(slab, std::ssize(slab.records));
    return take(slab);
}

void SlabPool::release(Slabs& from, Slab& slab) {
    count_free(slab, -std::ssize(slab.records));
    blocks_.free(slab.memory, slab.last_used);
    from.erase(slab.place);
}

void SlabPool::free(const Cell& cell) {
    Slab& slab = *cell.slab;
    const std::lock_guard lock(slab.shard->mutex);
    Bin& bin = *slab.bin;
    Slabs& busy = bin.in_use(slab.memory.spilled);
    if (slab.free_cells.empty()) busy.splice(busy.begin(), busy, slab.place);
    slab.free_cells.push_back(static_cast<uint16_t>(cell.record - slab.records.data()));
    count_free(slab, 1);
    if (slab.free_cells.size() < slab.records.size()) return;

    slab.last_used = clock_.now();
    if (empty_slabs_ >= kMostEmptySlabs || slab.memory.spilled || heaps_.crowded(slab.memory.block->heap))
        return release(busy, slab);
    bin.empty.splice(bin.empty.begin(), busy, slab.place);
    ++empty_slabs_;
}

void SlabPool::give_up(HeapMask heaps, Frame before) {
    for (Shard& shard : shards_) {
        if (empty_slabs_ == 0) return;
        const std::lock_guard lock(shard.mutex);
        for (Bin& bin : shard.bins) {
            for (auto place = bin.empty.begin(); place != bin.empty.end();) {
                Slab& slab = *place++;
                if (slab.last_used >= before || !slab.memory.block->is_in(heaps)) continue;
                release(bin.empty, slab);
                --empty_slabs_;
            }
        }
    }
}

BlockPool::Totals SlabPool::free_cells(uint32_t heap) {
    BlockPool::Totals sum;
    for (Shard& shard : shards_) {
        const std::lock_guard lock(shard.mutex);
        sum.unused += shard.free_cells[heap].unused;
        sum.spilled += shard.free_cells[heap].spilled;
    }
    return sum;
}

} // namespace ferry::vk
