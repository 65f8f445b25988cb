// Driver allocations: which memory type they come from, and how full each heap is.
#pragma once

#include "driver/native_bits.hpp"
#include "memory/range_allocator.hpp"
#include "policy/block_sizes.hpp"

namespace ferry::vk {

class Heaps;

/// Buffers are ranges of one VkBuffer that spans their block. Those with debug names or native bits each have their
/// own.
enum class Contents : uint8_t { Buffers, NamedBuffers, Images };

/// A bit for each heap.
using HeapMask = uint32_t;
constexpr HeapMask kEveryHeap = UINT32_MAX;

/// One driver allocation. Buffers and images never share one, so bufferImageGranularity never applies.
class Block {
public:
    /// Counts as held from before the driver allocates it until after the driver has freed it.
    Block(Heaps& heaps, uint32_t memory_type, uint64_t bytes);
    ~Block();

    Owned<VkDeviceMemory> memory;
    Owned<VkBuffer> buffer; ///< Spans a block of buffers, with every usage.
    std::byte* mapped = nullptr;
    bool imported = false;
    const uint32_t type;
    const uint32_t heap;
    const VkMemoryPropertyFlags flags;
    const uint64_t size;

    [[nodiscard]] bool cached() const { return has_all(flags, kCached); }
    [[nodiscard]] bool is_in(HeapMask heaps) const { return has_all(heaps, 1U << heap); }

    /// The bytes of resources that are destroyed, and that the GPU still uses.
    [[nodiscard]] uint64_t retiring() const { return retiring_; }
    void begin_retiring(uint64_t bytes);
    void end_retiring(uint64_t bytes);

private:
    Heaps& heaps_;
    std::atomic<uint64_t> retiring_{0};
};

/// A range of a block.
struct Allocation {
    Block* block = nullptr;
    Range range;
    RangeAllocator::Span* span = nullptr; ///< For the pool that it came from.
    bool spilled = false;
    bool alone = false; ///< Its block holds nothing else.
};

/// Whether an allocation may take a heap past the limit of its priority.
enum class Overdraft : bool { Refuse, Allow };

/// What the driver says of the memory for one buffer or image.
struct Needs : VkMemoryRequirements {
    /// One of these is set if the resource is to have a driver allocation made for it.
    VkImage dedicated_image = VK_NULL_HANDLE;
    VkBuffer dedicated_buffer = VK_NULL_HANDLE;
    bool alone = false; ///< It needs a block to itself, though any will do.

    [[nodiscard]] bool dedicated() const {
        return dedicated_image != VK_NULL_HANDLE || dedicated_buffer != VK_NULL_HANDLE;
    }
    [[nodiscard]] bool may_share() const { return !alone && !dedicated(); }
};

struct BlockOrder {
    uint32_t type;
    Contents contents;
    Needs needs;
    Priority priority = Priority::Normal;
};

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
    [[nodiscard]] uint32_t count() const { return context_.adapter.memory.memoryHeapCount; }
    [[nodiscard]] uint32_t heap_of(uint32_t type) const { return context_.adapter.memory.memoryTypes[type].heapIndex; }

    /// Asks the driver for the budgets, and for what the rest of the process uses. The figures below date from then.
    void refresh();
    [[nodiscard]] uint64_t budget(uint32_t heap) const { return heaps_[heap].budget; }
    /// By this device.
    [[nodiscard]] HeapBytes held() const;
    /// By the whole process.
    [[nodiscard]] uint64_t usage(uint32_t heap) const { return heaps_[heap].held + heaps_[heap].foreign; }
    [[nodiscard]] uint64_t retiring(uint32_t heap) const { return heaps_[heap].retiring; }
    [[nodiscard]] bool crowded(uint32_t heap) const { return is_near(usage(heap), budget(heap)); }
    [[nodiscard]] uint64_t limit(uint32_t heap, Priority priority, Overdraft overdraft) const;
    /// Rises whenever a block of the heap is freed, or a resource in it has retired.
    [[nodiscard]] uint64_t returns(uint32_t heap) const { return heaps_[heap].returns; }

    [[nodiscard]] Needs needs_of(VkImage image) const;
    [[nodiscard]] Needs needs_of(VkBuffer buffer) const;

    /// Null if the heap is full or the driver is out of memory. Call it with no lock held that a frame may need.
    std::unique_ptr<Block> allocate(const BlockOrder& order, uint64_t size, Overdraft overdraft);
    /// A block of buffers over the caller's pages, or null if the driver will not have them.
    std::unique_ptr<Block> import(const std::byte* pages, uint64_t size);
    /// That of every buffer that Ferry makes.
    [[nodiscard]] VkBufferUsageFlags buffer_usage() const;
    [[nodiscard]] Owned<VkBuffer> create_buffer(uint64_t size, NativeBits more = {},
                                                const void* extension = nullptr) const;

private:
    friend class Block;
    struct Heap {
        std::atomic<uint64_t> held{0};
        std::atomic<uint64_t> foreign{0};
        std::atomic<uint64_t> budget{0};
        std::atomic<uint64_t> retiring{0};
        std::atomic<uint64_t> returns{0};
    };

    [[nodiscard]] bool grants(const VkMemoryDedicatedRequirements& wish) const;
    std::unique_ptr<Block> allocate_memory(uint32_t type, Contents contents, uint64_t size, uint64_t limit,
                                           const void* extension);
    void bind(Block& block, Owned<VkBuffer> buffer) const;

    const Context& context_;
    std::array<Placement, kPurposes> placements_;
    std::array<std::vector<uint32_t>, kPurposes> types_;
    std::array<Heap, VK_MAX_MEMORY_HEAPS> heaps_;
    std::atomic<uint32_t> blocks_{0};
};

} // namespace ferry::vk
