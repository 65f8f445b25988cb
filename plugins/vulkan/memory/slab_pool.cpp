#include "memory/slab_pool.hpp"

#include <numeric>

namespace ferry::vk {

namespace {

constexpr uint64_t kLargestSlab = 64 * kKiB;
constexpr uint64_t kMostCells = 256;
// Empty slabs stay with the core that last used them, up to 32 MiB in all.
constexpr uint32_t kMostEmptySlabs = 512;
constexpr uint32_t kFewEmptySlabs = 16;
constexpr uint32_t kFramesBetweenTrims = 256;

} // namespace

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
    if (slab.free_cells.size() == slab.records.size()) --empty_slabs_;
    const uint16_t index = slab.free_cells.back();
    slab.free_cells.pop_back();
    if (slab.free_cells.empty()) slab.bin->splice(slab.bin->end(), *slab.bin, slab.place);
    return {{slab.memory.block, Range::sized(slab.memory.range.begin + index * slab.cell_size, slab.cell_size)},
            &slab,
            &slab.records[index]};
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
    const uint64_t cells = std::min(kLargestSlab / *fit, kMostCells);
    Bin fresh(1);
    Slab& slab = fresh.front();
    slab = {.free_cells = std::vector<uint16_t>(cells),
            .records = std::vector<Record>(cells),
            .cell_size = *fit,
            .mutex = &shard.mutex,
            .bin = &bin,
            .place = fresh.begin()};
    std::iota(slab.free_cells.rbegin(), slab.free_cells.rend(), uint16_t{0});
    slab.memory = blocks_.allocate(purpose, {cells * *fit, kLargestCell, UINT32_MAX});

    const std::lock_guard lock(shard.mutex);
    bin.splice(bin.begin(), fresh);
    ++empty_slabs_;
    return take(slab);
}

void SlabPool::free(const Cell& cell) {
    Slab& slab = *cell.slab;
    const std::lock_guard lock(*slab.mutex);
    Bin& bin = *slab.bin;
    if (slab.free_cells.empty()) bin.splice(bin.begin(), bin, slab.place);
    slab.free_cells.push_back(static_cast<uint16_t>(cell.record - slab.records.data()));
    if (slab.free_cells.size() < slab.records.size()) return;
    if (empty_slabs_ < kMostEmptySlabs) {
        ++empty_slabs_;
        return;
    }
    blocks_.free(slab.memory);
    bin.erase(slab.place);
}

void SlabPool::age() {
    if (empty_slabs_ > kFewEmptySlabs && ++frames_ % kFramesBetweenTrims == 0) trim();
}

void SlabPool::trim() {
    for (Shard& shard : shards_) {
        const std::lock_guard lock(shard.mutex);
        for (Bin& bin : shard.bins) {
            bin.remove_if([this](const Slab& slab) {
                if (slab.free_cells.size() != slab.records.size()) return false;
                blocks_.free(slab.memory);
                --empty_slabs_;
                return true;
            });
        }
    }
}

} // namespace ferry::vk
