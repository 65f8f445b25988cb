#include "upload/resource_maker.hpp"

namespace ferry::vk {
namespace {

// Suits every vertex format and texel block, and lets a fill round its size up to whole words.
constexpr uint64_t kLeastAlignment = 16;

void put_in(Buffer& buffer, const Allocation& memory) {
    buffer.memory = memory;
    buffer.handle = memory.block->buffer.get();
    buffer.base = memory.range.begin;
}

/// Lives in its cell's record.
class CellBuffer final : public Buffer {
public:
    CellBuffer(SlabPool& slabs, const SlabPool::Cell& cell) : slabs_(slabs), slab_(cell.slab) {
        put_in(*this, cell.allocation);
    }

    static void* operator new(size_t /*size*/, SlabPool::Record* record) { return record; }
    static void operator delete(CellBuffer* buffer, std::destroying_delete_t /*tag*/) {
        SlabPool& slabs = buffer->slabs_;
        const SlabPool::Cell cell{buffer->memory, buffer->slab_, reinterpret_cast<SlabPool::Record*>(buffer)};
        buffer->~CellBuffer();
        slabs.free(cell);
    }

private:
    SlabPool& slabs_;
    decltype(SlabPool::Cell::slab) slab_;
};
static_assert(sizeof(CellBuffer) <= sizeof(SlabPool::Record));

/// Lives in one of the maker's records.
class BlockBuffer final : public Buffer {
public:
    BlockBuffer(BlockPool& blocks, BufferRecords& records) : blocks_(blocks), records_(records) {}
    ~BlockBuffer() override {
        named = {};
        if (memory.block != nullptr) blocks_.free(memory);
    }

    static void* operator new(size_t /*size*/, BufferRecords& records) {
        const std::lock_guard lock(records.mutex);
        return records.pool.take();
    }
    static void operator delete(BlockBuffer* buffer, std::destroying_delete_t /*tag*/) {
        BufferRecords& records = buffer->records_;
        buffer->~BlockBuffer();
        const std::lock_guard lock(records.mutex);
        records.pool.give_back(buffer);
    }

    Owned<VkBuffer> named; ///< A VkBuffer of its own, to carry a debug name or native bits.

private:
    BlockPool& blocks_;
    BufferRecords& records_;
};
static_assert(sizeof(BlockBuffer) <= BufferRecords::kSize);

/// Destroyed with the scheduler's lock held.
class ReservedBuffer final : public Buffer {
public:
    explicit ReservedBuffer(Stager& stager) : stager_(stager) {}
    ~ReservedBuffer() override {
        if (memory.block != nullptr) stager_.give_back(memory);
    }
    [[nodiscard]] const Allocation* heap_memory() const override { return nullptr; }

private:
    Stager& stager_;
};

class ImportedBuffer final : public Buffer {
public:
    std::unique_ptr<Block> pages;
};

Purpose purpose_of(const ferry_buffer_desc& desc) {
    if (desc.memory == FERRY_MEMORY_UPLOAD) return Purpose::Upload;
    if (desc.memory == FERRY_MEMORY_READBACK) return Purpose::Readback;
    return desc.size <= kSmallBuffer ? Purpose::SmallBuffer : Purpose::Buffer;
}

} // namespace

uint64_t ResourceMaker::alignment_for(uint32_t usage) const {
    uint64_t alignment = kLeastAlignment;
    if (has_all(usage, FERRY_USAGE_UNIFORM))
        alignment = std::max(alignment, context_.limits().minUniformBufferOffsetAlignment);
    if (has_all(usage, FERRY_USAGE_STORAGE))
        alignment = std::max(alignment, context_.limits().minStorageBufferOffsetAlignment);
    return alignment;
}

void ResourceMaker::describe(Buffer& buffer, const ferry_buffer_desc& desc) const {
    buffer.size = desc.size;
    buffer.usage |= heaps_.buffer_usage();
    if (context_.settings.breadcrumbs != FERRY_BREADCRUMBS_OFF) buffer.name = concat("buffer \"", desc.name, "\"");
}

MemoryKeeper::Wish ResourceMaker::wish_for(Purpose purpose, uint32_t flags) {
    MemoryKeeper::Wish wish{purpose};
    if (has_all(flags, FERRY_LOW_PRIORITY)) wish.priority = Priority::Low;
    if (has_all(flags, FERRY_HIGH_PRIORITY)) wish.priority = Priority::High;
    if (has_all(flags, FERRY_NO_WAIT))
        wish.patience = has_all(flags, FERRY_PLUGIN_MAY_SPILL) ? Patience::Spill : Patience::WouldBlock;
    return wish;
}

std::unique_ptr<Buffer> ResourceMaker::allocate(const ferry_buffer_desc& desc, Purpose purpose) {
    const NativeBits more = native_bits(context_, desc);
    const bool named = context_.settings.debug_names || more.any();
    const uint64_t alignment = alignment_for(desc.usage);
    const MemoryKeeper::Wish wish = wish_for(purpose, desc.flags);
    const bool plain = !named && wish.priority == Priority::Normal;
    if (const auto shape = plain ? slabs_.shape_for(purpose, desc.size, alignment) : std::nullopt) {
        std::optional<SlabPool::Cell> cell = slabs_.allocate(*shape);
        if (!cell) cell = keeper_.allocate_cell(wish, *shape);
        return std::unique_ptr<Buffer>(new (cell->record) CellBuffer(slabs_, *cell));
    }
    std::unique_ptr<BlockBuffer> buffer(new (records_) BlockBuffer(blocks_, records_));
    // Whole cache lines keep threads that fill neighbouring buffers out of each other's way.
    Needs needed{{align_up(desc.size, kCacheLine), std::max<uint64_t>(alignment, kCacheLine), UINT32_MAX}};
    if (!named) {
        put_in(*buffer, keeper_.allocate(wish, Contents::Buffers, needed));
        return buffer;
    }
    buffer->named = heaps_.create_buffer(needed.size, more);
    buffer->usage = more.usage;
    buffer->handle = buffer->named.get();
    needed = heaps_.needs_of(buffer->handle);
    needed.alignment = std::max(needed.alignment, kLeastAlignment);
    buffer->memory = keeper_.allocate(wish, Contents::NamedBuffers, needed);
    check(context_.fn.BindBufferMemory(context_.device, buffer->handle, buffer->memory.block->memory.get(),
                                       buffer->memory.range.begin),
          "vkBindBufferMemory");
    context_.name_object(VK_OBJECT_TYPE_BUFFER, handle_bits(buffer->handle), desc.name);
    return buffer;
}

std::unique_ptr<Buffer> ResourceMaker::buffer(const ferry_buffer_desc& desc) {
    scheduler_.check_alive();
    const Purpose purpose = purpose_of(desc);
    std::unique_ptr<Buffer> made = allocate(desc, purpose);
    describe(*made, desc);
    const Block& block = *made->memory.block;
    const Placement& placement = heaps_.placement(purpose);
    made->purpose = purpose;
    made->one_frame = has_all(desc.flags, FERRY_PLUGIN_ONE_FRAME);
    made->writes_in_place = placement.writes_in_place && block.mapped != nullptr;
    if (made->writes_in_place && has_all(block.flags, kWriteBack)) made->coherent_data = made->mapped();
    made->reads_in_place =
        purpose == Purpose::Readback || (placement.reads_in_place && block.mapped != nullptr && block.cached());
    return made;
}

std::unique_ptr<Buffer> ResourceMaker::import(const ferry_buffer_desc& desc) {
    scheduler_.check_alive();
    const bool borrowed = has_all(desc.flags, FERRY_BORROW);
    if (context_.enabled.host_memory_extension == VK_FALSE || (!borrowed && !context_.route.imports_buffers))
        return nullptr;

    // The import is widened to the driver's alignment, which stays within the caller's own pages only up to a page.
    const auto address = reinterpret_cast<uintptr_t>(desc.data);
    const uint64_t granule = context_.adapter.import_alignment;
    const Range pages{align_down(address, granule), align_up(address + desc.size, granule)};
    if (address % (borrowed ? 1 : alignment_for(desc.usage)) != 0) return nullptr;
    if (granule > page_size() && pages.size() != desc.size) return nullptr;

    auto made = std::make_unique<ImportedBuffer>();
    made->pages = heaps_.import(static_cast<const std::byte*>(desc.data) - (address - pages.begin), pages.size());
    if (!made->pages) return nullptr;
    put_in(*made, {made->pages.get(), Range::sized(address - pages.begin, desc.size)});
    describe(*made, desc);
    made->is_upload_source = borrowed;
    context_.name_object(VK_OBJECT_TYPE_BUFFER, handle_bits(made->handle), desc.name);
    context_.counters.bytes_imported.add(desc.size);
    return made;
}

std::unique_ptr<Buffer> ResourceMaker::reserve(uint64_t size, bool may_wait) {
    auto made = std::make_unique<ReservedBuffer>(stager_);
    made->size = size;
    made->purpose = Purpose::Staging;
    made->is_upload_source = true;
    Scheduler::Lock lock = scheduler_.lock();
    put_in(*made,
           stager_.acquire(lock, size,
                           {.lane = LaneId::Graphics, .total = size, .may_wait = may_wait, .reservation = true}));
    return made;
}

void ResourceMaker::release(Buffer& buffer) {
    if (buffer.shared) unshare(buffer);
    if (buffer.purpose != Purpose::Staging)
        return scheduler_.release(buffer, buffer.is_upload_source ? 0 : buffer.size);
    const Scheduler::Lock lock = scheduler_.lock_even_if_lost();
    const Ticket holder = scheduler_.release_locked(buffer);
    if (holder.value != 0) scheduler_.lane(holder.lane).submission(holder.value).frees_staging = true;
}

} // namespace ferry::vk
