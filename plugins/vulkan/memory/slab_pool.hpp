#pragma once

#include <list>

#include "memory/block_pool.hpp"

namespace ferry::vk {

/// Serves tiny buffers from slabs of equal cells. Each core has its own slabs, so threads do not contend.
class SlabPool {
    struct Slab;

public:
    static constexpr uint64_t kLargestCell = 4 * kKiB;

    /// Room for the object that describes a cell, which so needs no heap allocation of its own.
    struct alignas(std::max_align_t) Record {
        std::array<std::byte, 192> bytes;
    };

    struct Cell {
        Allocation allocation;
        Slab* slab = nullptr;
        Record* record = nullptr;
    };

    /// One size of cell, for one purpose.
    struct Shape {
        size_t bin;
        uint64_t cell_size;

        [[nodiscard]] uint64_t cells() const { return std::min<uint64_t>(64 * kKiB / cell_size, 256); }
        /// What a slab needs of the blocks.
        [[nodiscard]] Needs needs() const { return {{cells() * cell_size, kLargestCell, UINT32_MAX}}; }
    };

    SlabPool(const Context& context, const Heaps& heaps, BlockPool& blocks, const FrameClock& clock);
    ~SlabPool() { give_up(kEveryHeap, kEndOfTime); }

    /// Nothing if the request is too large, or too strictly aligned, for a cell.
    [[nodiscard]] std::optional<Shape> shape_for(Purpose purpose, uint64_t size, uint64_t alignment) const;
    /// Nothing if this core has no free cell of that shape in the best heap.
    std::optional<Cell> allocate(const Shape& shape);
    /// For a full heap: a free cell of any core's, in the best heap or in a slab that has spilled.
    std::optional<Cell> scavenge(const Shape& shape, bool spilled);
    /// Makes a slab of the memory, which it takes over even if it fails, and gives its first cell.
    Cell add(const Shape& shape, const Allocation& memory);
    void free(const Cell& cell);

    /// Returns to the blocks the empty slabs that were last used before that frame.
    void give_up(HeapMask heaps, Frame before);
    /// The free cells of a heap, and how many bytes of them are in slabs that spilled.
    [[nodiscard]] BlockPool::Totals free_cells(uint32_t heap);

private:
    static constexpr std::array<uint16_t, 14> kCellSizes{16,  32,  64,   128,  192,  256,  384,
                                                         512, 768, 1024, 1536, 2048, 3072, 4096};
    static constexpr size_t kBins = kPurposes * kCellSizes.size();

    using Slabs = std::list<Slab>;
    struct Bin {
        Slabs busy;    ///< Those with a free cell come first.
        Slabs spilled; ///< Likewise. They are apart, or they would keep new buffers out of better memory.
        Slabs empty;

        Slabs& in_use(bool has_spilled) { return has_spilled ? spilled : busy; }
    };
    struct alignas(kCacheLine) Shard {
        std::mutex mutex;
        std::array<Bin, kBins> bins;
        std::array<BlockPool::Totals, VK_MAX_MEMORY_HEAPS> free_cells;
    };
    struct Slab {
        Allocation memory;
        std::vector<uint16_t> free_cells;
        std::vector<Record> records;
        uint64_t cell_size;
        Frame last_used;
        Shard* shard;
        Bin* bin;
        Slabs::iterator place;
    };

    static void count_free(const Slab& slab, int64_t cells);
    static Cell take(Slab& slab);
    void release(Slabs& from, Slab& slab);

    const Heaps& heaps_;
    BlockPool& blocks_;
    const FrameClock& clock_;
    std::array<uint64_t, kPurposes> atoms_{};
    std::array<Shard, kShards> shards_;
    std::atomic<uint32_t> empty_slabs_{0};
};

} // namespace ferry::vk
