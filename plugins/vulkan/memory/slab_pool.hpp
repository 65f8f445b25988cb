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

    SlabPool(const Context& context, const Heaps& heaps, BlockPool& blocks);

    /// Nothing if the request is too large, or too strictly aligned, for a cell.
    std::optional<Cell> allocate(Purpose purpose, uint64_t size, uint64_t alignment);
    void free(const Cell& cell);
    /// Counts a frame, and from time to time frees the empty slabs if there are many.
    void age();
    void trim();

private:
    static constexpr std::array<uint16_t, 14> kCellSizes{16,  32,  64,   128,  192,  256,  384,
                                                         512, 768, 1024, 1536, 2048, 3072, 4096};
    static constexpr size_t kBins = kPurposes * kCellSizes.size();

    /// Slabs with a free cell come first in their bin.
    using Bin = std::list<Slab>;
    struct Slab {
        Allocation memory;
        std::vector<uint16_t> free_cells;
        std::vector<Record> records;
        uint64_t cell_size;
        std::mutex* mutex;
        Bin* bin;
        Bin::iterator place;
    };
    struct alignas(kCacheLine) Shard {
        std::mutex mutex;
        std::array<Bin, kBins> bins;
    };

    Cell take(Slab& slab);

    BlockPool& blocks_;
    std::array<uint64_t, kPurposes> atoms_{};
    std::array<Shard, kShards> shards_;
    std::atomic<uint32_t> empty_slabs_{0};
    std::atomic<uint32_t> frames_{0};
};

} // namespace ferry::vk
