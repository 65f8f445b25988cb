// Driver allocations: which memory type they come from, and how full each heap is.
#pragma once

#include "driver/context.hpp"
#include "memory/range_allocator.hpp"

namespace ferry::vk {

class Heaps;

enum class Contents : uint8_t { Buffers, Images };

/// One driver allocation. Buffers and images never share one, so bufferImageGranularity never applies.
class Block {
public:
    Block(Heaps& heaps, Owned<VkDeviceMemory> allocation, uint32_t memory_type, uint64_t bytes);
    ~Block();

    Owned<VkDeviceMemory> memory;
    Owned<VkBuffer> buffer; ///< Spans a block of buffers, with every usage.
    std::byte* mapped = nullptr;
    const uint32_t type;
    const VkMemoryPropertyFlags flags;
    const uint64_t size;
    RangeAllocator ranges;
    uint32_t idle_frames = 0;

    [[nodiscard]] bool cached() const { return has_all(flags, kCached); }
    /// Both widen the range to whole atoms, and do nothing on coherent memory.
    void flush(Range range) const;
    void invalidate(Range range) const;

private:
    [[nodiscard]] VkMappedMemoryRange atoms(Range range) const;

    Heaps& heaps_;
};

/// A range of a block.
struct Allocation {
    Block* block = nullptr;
    Range range;
};

/// Whether an allocation may take a heap past the budget that the driver advises.
enum class Overdraft : bool { Refuse, Allow };

class Heaps {
public:
    explicit Heaps(const Context& context);

    [[nodiscard]] const Placement& placement(Purpose purpose) const {
        return placements_[static_cast<size_t>(purpose)];
    }
    /// The memory types to try, in order.
    [[nodiscard]] std::span<const uint32_t> types(Purpose purpose) const {
        return types_[static_cast<size_t>(purpose)];
    }
    [[nodiscard]] uint64_t heap_size(uint32_t type) const;
    [[nodiscard]] HeapBytes usage() const;

    /// Null if the heap is full or the driver is out of memory.
    std::unique_ptr<Block> allocate(uint32_t type, uint64_t size, Contents contents, Overdraft overdraft);
    /// A block of buffers over the caller's pages, or null if the driver will not have them.
    std::unique_ptr<Block> import(const std::byte* pages, uint64_t size);
    [[nodiscard]] Owned<VkBuffer> create_buffer(uint64_t size, const void* extension = nullptr) const;

private:
    friend class Block;
    [[nodiscard]] uint32_t heap_of(uint32_t type) const { return context_.adapter.memory.memoryTypes[type].heapIndex; }
    [[nodiscard]] VkMemoryRequirements requirements(VkBuffer buffer) const;
    std::unique_ptr<Block> allocate_memory(uint32_t type, uint64_t size, const void* extension);
    void bind(Block& block, Owned<VkBuffer> buffer) const;

    const Context& context_;
    std::array<Placement, kPurposes> placements_;
    std::array<std::vector<uint32_t>, kPurposes> types_;
    std::array<std::atomic<uint64_t>, VK_MAX_MEMORY_HEAPS> usage_{};
    std::atomic<uint32_t> blocks_{0};
};

} // namespace ferry::vk
