#include "memory/slab_pool.hpp"

#include <numeric>

namespace ferry::vk {

SlabPool::SlabPool(const Context& context, const Heaps& heaps, BlockPool& blocks) : blocks_(blocks) {
    // A slab may spill to any of its purpose's types, so its cells are whole atoms if one of those needs flushing.
    for (size_t purpose = 0; purpose < kPurposes; ++purpose) {
        for (const uint32_t type : heaps.types(static_cast<Purpose>(purpose))) {
            if (needs_flush(context.adapter.memory.memoryTypes[type].propertyFlags)) {
                atoms_[purpose] = context.limits().nonCoherentAtomSize;
            }
        }
    }
}

SlabPool::Cell SlabPool::take(Slab& slab) {
    const uint64_t offset = slab.memory.range.begin + slab.free_cells.back() * slab.cell_size;
    slab.free_cells.pop_back();
    if (slab.free_cells.empty()) slab.bin->splice(slab.bin->end(), *slab.bin, slab.place);
    return {{slab.memory.block, Range::sized(offset, slab.cell_size)}, &slab};
}

std::optional<SlabPool::Cell> SlabPool::allocate(Purpose purpose, uint64_t size, uint64_t alignment) {
    if (size > kLargestCell) return std::nullopt;
    const uint64_t mask = std::max(alignment, atoms_[static_cast<size_t>(purpose)]) - 1;
    const auto* fit = std::find_if(kCellSizes.begin(), kCellSizes.end(),
                                   [=](uint64_t cell) { return cell >= size && (cell & mask) == 0; });
    if (fit == kCellSizes.end()) return std::nullopt;

    Shard& shard = shards_[current_shard()];
    Bin& bin =
        shard.bins[static_cast<size_t>(purpose) * kCellSizes.size() + static_cast<size_t>(fit - kCellSizes.begin())];
    {
        const std::lock_guard lock(shard.mutex);
        if (!bin.empty() && !bin.front().free_cells.empty()) return take(bin.front());
    }

    // Growing the pool may recycle other cells, so the shard is not locked meanwhile.
    constexpr uint64_t kSlabSize = 64 * kKiB;
    Bin fresh(1);
    Slab& slab = fresh.front();
    slab = {
        .cell_count = kSlabSize / *fit, .cell_size = *fit, .mutex = &shard.mutex, .bin = &bin, .place = fresh.begin()};
    slab.free_cells.resize(slab.cell_count);
    std::iota(slab.free_cells.rbegin(), slab.free_cells.rend(), uint16_t{0});
    slab.memory = blocks_.allocate(purpose, {kSlabSize, kLargestCell, UINT32_MAX});

    const std::lock_guard lock(shard.mutex);
    bin.splice(bin.begin(), fresh);
    return take(slab);
}

void SlabPool::free(const Cell& cell) {
    Slab& slab = *cell.slab;
    const std::lock_guard lock(*slab.mutex);
    Bin& bin = *slab.bin;
    if (slab.free_cells.empty()) bin.splice(bin.begin(), bin, slab.place);
    slab.free_cells.push_back(
        static_cast<uint16_t>((cell.allocation.range.begin - slab.memory.range.begin) / slab.cell_size));
    if (slab.free_cells.size() < slab.cell_count) return;

    // The last slab with room stays, so that one buffer made and destroyed in a loop does not make a slab each time.
    const auto next = std::next(slab.place);
    if (slab.place == bin.begin() && (next == bin.end() || next->free_cells.empty())) return;
    blocks_.free(slab.memory);
    bin.erase(slab.place);
}

void SlabPool::trim() {
    for (Shard& shard : shards_) {
        const std::lock_guard lock(shard.mutex);
        for (Bin& bin : shard.bins) {
            bin.remove_if([this](const Slab& slab) {
                const bool unused = slab.free_cells.size() == slab.cell_count;
                if (unused) blocks_.free(slab.memory);
                return unused;
            });
        }
    }
}

} // namespace ferry::vk
