#include "memory/heaps.hpp"

namespace ferry::vk {
namespace {

constexpr VkBufferUsageFlags kEveryUsage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                                           VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_INDEX_BUFFER_BIT |
                                           VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
                                           VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT;

} // namespace

Block::Block(Heaps& heaps, Owned<VkDeviceMemory> allocation, uint32_t memory_type, uint64_t bytes)
    : memory(std::move(allocation)),
      type(memory_type),
      flags(heaps.context_.adapter.memory.memoryTypes[type].propertyFlags),
      size(bytes),
      ranges(bytes),
      heaps_(heaps) {
    heaps_.usage_[heaps_.heap_of(type)] += size;
    ++heaps_.blocks_;
}

Block::~Block() {
    heaps_.usage_[heaps_.heap_of(type)] -= size;
    --heaps_.blocks_;
}

VkMappedMemoryRange Block::atoms(Range range) const {
    const uint64_t atom = heaps_.context_.limits().nonCoherentAtomSize;
    const uint64_t begin = align_down(range.begin, atom);
    return {.sType = VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE,
            .memory = memory.get(),
            .offset = begin,
            .size = align_up(range.end, atom) - begin};
}

void Block::flush(Range range) const {
    if (!needs_flush(flags) || range.empty()) return;
    const VkMappedMemoryRange whole = atoms(range);
    check(heaps_.context_.fn.FlushMappedMemoryRanges(heaps_.context_.device, 1, &whole), "vkFlushMappedMemoryRanges");
}

void Block::invalidate(Range range) const {
    if (!needs_flush(flags) || range.empty()) return;
    const VkMappedMemoryRange whole = atoms(range);
    check(heaps_.context_.fn.InvalidateMappedMemoryRanges(heaps_.context_.device, 1, &whole),
          "vkInvalidateMappedMemoryRanges");
}

Heaps::Heaps(const Context& context) : context_(context) {
    // Buffers of one usage all accept the same types, so one probe answers for every block.
    const uint32_t buffer_types = requirements(create_buffer(kKiB).get()).memoryTypeBits;
    for (size_t index = 0; index < kPurposes; ++index) {
        const auto purpose = static_cast<Purpose>(index);
        placements_[index] = context.route.place(purpose, context.adapter.architecture);
        types_[index] = rank_memory_types(placements_[index], context.adapter.memory);
        if (purpose != Purpose::Texture) {
            std::erase_if(types_[index], [buffer_types](uint32_t type) { return !has_all(buffer_types, 1U << type); });
        }
        if (types_[index].empty()) {
            fail(FERRY_ERROR_UNSUPPORTED, context.route.name, " refuses \"", context.adapter.properties.deviceName,
                 "\": its buffers accept none of the memory types that this route uses");
        }
    }
}

uint64_t Heaps::heap_size(uint32_t type) const {
    return context_.adapter.memory.memoryHeaps[heap_of(type)].size;
}

HeapBytes Heaps::usage() const {
    HeapBytes bytes{};
    std::copy(usage_.begin(), usage_.end(), bytes.begin());
    return bytes;
}

Owned<VkBuffer> Heaps::create_buffer(uint64_t size, const void* extension) const {
    VkBufferCreateInfo info{
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .pNext = extension, .size = size, .usage = kEveryUsage};
    context_.share_between_queues(info);
    return context_.create(context_.fn.CreateBuffer, context_.fn.DestroyBuffer, info, "vkCreateBuffer");
}

VkMemoryRequirements Heaps::requirements(VkBuffer buffer) const {
    VkMemoryRequirements result{};
    context_.fn.GetBufferMemoryRequirements(context_.device, buffer, &result);
    return result;
}

std::unique_ptr<Block> Heaps::allocate_memory(uint32_t type, uint64_t size, const void* extension) {
    const VkMemoryAllocateInfo info{.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                                    .pNext = extension,
                                    .allocationSize = size,
                                    .memoryTypeIndex = type};
    VkDeviceMemory handle = VK_NULL_HANDLE;
    const VkResult result = context_.fn.AllocateMemory(context_.device, &info, nullptr, &handle);
    if (result == VK_ERROR_DEVICE_LOST) fail_call(result, "vkAllocateMemory");
    if (result != VK_SUCCESS) return nullptr;
    context_.counters.driver_allocations.add();
    Owned<VkDeviceMemory> memory(context_.device, handle, context_.fn.FreeMemory);
    return std::make_unique<Block>(*this, std::move(memory), type, size);
}

void Heaps::bind(Block& block, Owned<VkBuffer> buffer) const {
    check(context_.fn.BindBufferMemory(context_.device, buffer.get(), block.memory.get(), 0), "vkBindBufferMemory");
    block.buffer = std::move(buffer);
}

std::unique_ptr<Block> Heaps::allocate(uint32_t type, uint64_t size, Contents contents, Overdraft overdraft) {
    const uint32_t heap = heap_of(type);
    const HeapBytes own = usage();
    if (own[heap] + size > heap_size(type) || size > context_.adapter.max_allocation) return nullptr;
    if (blocks_ >= context_.limits().maxMemoryAllocationCount) return nullptr;
    if (overdraft == Overdraft::Refuse) {
        const HeapBudgets advice = context_.adapter.budgets(own);
        if (advice.usage[heap] + size > advice.budget[heap]) return nullptr;
    }

    Owned<VkBuffer> buffer = contents == Contents::Buffers ? create_buffer(size) : Owned<VkBuffer>();
    std::unique_ptr<Block> block = allocate_memory(type, buffer ? requirements(buffer.get()).size : size, nullptr);
    if (!block) return nullptr;
    block->ranges = RangeAllocator(size);
    if (buffer) bind(*block, std::move(buffer));

    const bool software = context_.adapter.properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU;
    if (has_all(block->flags, kVisible) && (contents == Contents::Buffers || software)) {
        void* mapped = nullptr;
        if (context_.fn.MapMemory(context_.device, block->memory.get(), 0, VK_WHOLE_SIZE, 0, &mapped) != VK_SUCCESS) {
            return nullptr;
        }
        block->mapped = static_cast<std::byte*>(mapped);
        if (software) prefer_huge_pages(mapped, size);
    }
    return block;
}

std::unique_ptr<Block> Heaps::import(const std::byte* pages, uint64_t size) {
    // Each import is a driver allocation, and half of those are kept for memory that has no fallback.
    if (blocks_ >= context_.limits().maxMemoryAllocationCount / 2 || size > context_.adapter.max_allocation)
        return nullptr;

    constexpr auto kHandleType = VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT;
    // A driver may have the extension and still not allow buffers over such memory.
    const VkPhysicalDeviceExternalBufferInfo wanted{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_BUFFER_INFO,
                                                    .usage = kEveryUsage,
                                                    .handleType = kHandleType};
    VkExternalBufferProperties allowed{.sType = VK_STRUCTURE_TYPE_EXTERNAL_BUFFER_PROPERTIES};
    context_.fn.GetPhysicalDeviceExternalBufferProperties(context_.adapter.handle, &wanted, &allowed);
    if (!has_all(allowed.externalMemoryProperties.externalMemoryFeatures, VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT))
        return nullptr;

    VkMemoryHostPointerPropertiesEXT accepted{.sType = VK_STRUCTURE_TYPE_MEMORY_HOST_POINTER_PROPERTIES_EXT};
    if (context_.fn.GetMemoryHostPointerPropertiesEXT(context_.device, kHandleType, pages, &accepted) != VK_SUCCESS) {
        return nullptr;
    }
    const VkExternalMemoryBufferCreateInfo external{.sType = VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO,
                                                    .handleTypes = kHandleType};
    Owned<VkBuffer> buffer = create_buffer(size, &external);
    const VkMemoryRequirements needed = requirements(buffer.get());
    if (needed.size > size) return nullptr;

    const VkImportMemoryHostPointerInfoEXT pointer{.sType = VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT,
                                                   .handleType = kHandleType,
                                                   .pHostPointer = const_cast<std::byte*>(pages)};
    // The caller wrote the pages through its caches, and nobody flushes them.
    for (const uint32_t type : types(Purpose::Readback)) {
        const bool coherent = has_all(context_.adapter.memory.memoryTypes[type].propertyFlags, kCoherent);
        if (!coherent || !has_all(accepted.memoryTypeBits & needed.memoryTypeBits, 1U << type)) continue;
        if (usage_[heap_of(type)] + size > heap_size(type)) continue;
        std::unique_ptr<Block> block = allocate_memory(type, size, &pointer);
        if (block) bind(*block, std::move(buffer));
        return block;
    }
    return nullptr;
}

} // namespace ferry::vk
