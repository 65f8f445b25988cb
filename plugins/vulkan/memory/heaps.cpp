#include "memory/heaps.hpp"

namespace ferry::vk {
namespace {

constexpr VkBufferUsageFlags kEveryUsage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                                           VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_INDEX_BUFFER_BIT |
                                           VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
                                           VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT;

// VK_EXT_memory_priority takes 0.5 for memory that names none.
constexpr std::array kPriorities{0.25F, 0.5F, 0.75F};

} // namespace

Block::Block(Heaps& heaps, uint32_t memory_type, uint64_t bytes)
    : type(memory_type),
      heap(heaps.heap_of(type)),
      flags(heaps.context_.adapter.memory.memoryTypes[type].propertyFlags),
      size(bytes),
      heaps_(heaps) {
    heaps_.heaps_[heap].held += size;
    ++heaps_.blocks_;
}

Block::~Block() {
    buffer = {};
    const bool had_memory = static_cast<bool>(std::exchange(memory, {}));
    heaps_.heaps_[heap].held -= size;
    --heaps_.blocks_;
    if (had_memory) ++heaps_.heaps_[heap].returns;
}

void Block::begin_retiring(uint64_t bytes) {
    retiring_ += bytes;
    heaps_.heaps_[heap].retiring += bytes;
}

void Block::end_retiring(uint64_t bytes) {
    retiring_ -= bytes;
    heaps_.heaps_[heap].retiring -= bytes;
    ++heaps_.heaps_[heap].returns;
}

Heaps::Heaps(const Context& context) : context_(context) {
    // Buffers of one usage all accept the same types, so one probe answers for every block.
    const uint32_t buffer_types = needs_of(create_buffer(kKiB).get()).memoryTypeBits;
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
    refresh();
}

void Heaps::refresh() {
    const HeapBytes before = held();
    const HeapBudgets advice = context_.adapter.budgets(before);
    for (uint32_t heap = 0; heap < count(); ++heap) {
        // A block that another thread makes or frees just now must not pass for someone else's memory.
        const uint64_t own = std::max(before[heap], heaps_[heap].held.load());
        heaps_[heap].foreign = advice.usage[heap] - std::min(own, advice.usage[heap]);
        heaps_[heap].budget = advice.budget[heap];
    }
}

HeapBytes Heaps::held() const {
    HeapBytes bytes{};
    for (uint32_t heap = 0; heap < count(); ++heap) bytes[heap] = heaps_[heap].held;
    return bytes;
}

uint64_t Heaps::limit(uint32_t heap, Priority priority, Overdraft overdraft) const {
    const uint64_t size = context_.adapter.memory.memoryHeaps[heap].size;
    // At the last, only the driver can say that the memory of others leaves no room.
    return overdraft == Overdraft::Allow ? size + heaps_[heap].foreign : spill_limit(priority, budget(heap), size);
}

VkBufferUsageFlags Heaps::buffer_usage() const {
    constexpr VkBufferUsageFlags kAddress = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
    return kEveryUsage | (context_.enabled.bufferDeviceAddress != VK_FALSE ? kAddress : 0);
}

Owned<VkBuffer> Heaps::create_buffer(uint64_t size, NativeBits more, const void* extension) const {
    VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                            .pNext = extension,
                            .flags = more.flags,
                            .size = size,
                            .usage = buffer_usage() | more.usage};
    context_.share_between_queues(info);
    return context_.create(context_.fn.CreateBuffer, context_.fn.DestroyBuffer, info, "vkCreateBuffer");
}

// A mere preference gives way while allocations are running out.
bool Heaps::grants(const VkMemoryDedicatedRequirements& wish) const {
    const uint32_t most = context_.limits().maxMemoryAllocationCount;
    return wish.requiresDedicatedAllocation != VK_FALSE ||
           (wish.prefersDedicatedAllocation != VK_FALSE && blocks_ < most - most / 4);
}

Needs Heaps::needs_of(VkImage image) const {
    const VkImageMemoryRequirementsInfo2 info{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2,
                                              .image = image};
    VkMemoryDedicatedRequirements wish{.sType = VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS};
    VkMemoryRequirements2 all{.sType = VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2, .pNext = &wish};
    context_.fn.GetImageMemoryRequirements2(context_.device, &info, &all);
    return {all.memoryRequirements, grants(wish) ? image : VK_NULL_HANDLE};
}

Needs Heaps::needs_of(VkBuffer buffer) const {
    const VkBufferMemoryRequirementsInfo2 info{.sType = VK_STRUCTURE_TYPE_BUFFER_MEMORY_REQUIREMENTS_INFO_2,
                                               .buffer = buffer};
    VkMemoryDedicatedRequirements wish{.sType = VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS};
    VkMemoryRequirements2 all{.sType = VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2, .pNext = &wish};
    context_.fn.GetBufferMemoryRequirements2(context_.device, &info, &all);
    return {all.memoryRequirements, VK_NULL_HANDLE, grants(wish) ? buffer : VK_NULL_HANDLE};
}

std::unique_ptr<Block> Heaps::allocate_memory(uint32_t type, Contents contents, uint64_t size, uint64_t limit,
                                              const void* extension) {
    auto block = std::make_unique<Block>(*this, type, size);
    if (usage(block->heap) > limit || blocks_ > context_.limits().maxMemoryAllocationCount) return nullptr;
    VkMemoryAllocateInfo info{.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                              .pNext = extension,
                              .allocationSize = size,
                              .memoryTypeIndex = type};
    VkMemoryAllocateFlagsInfo addressed{.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                        .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    if (contents != Contents::Images && context_.enabled.bufferDeviceAddress != VK_FALSE) chain(info, addressed);
    VkDeviceMemory handle = VK_NULL_HANDLE;
    const VkResult result = context_.fn.AllocateMemory(context_.device, &info, nullptr, &handle);
    if (result == VK_ERROR_DEVICE_LOST) fail_call(result, "vkAllocateMemory");
    if (result != VK_SUCCESS) return nullptr;
    context_.counters.driver_allocations.add();
    block->memory = {context_.device, handle, context_.fn.FreeMemory};
    return block;
}

void Heaps::bind(Block& block, Owned<VkBuffer> buffer) const {
    check(context_.fn.BindBufferMemory(context_.device, buffer.get(), block.memory.get(), 0), "vkBindBufferMemory");
    block.buffer = std::move(buffer);
}

std::unique_ptr<Block> Heaps::allocate(const BlockOrder& order, uint64_t size, Overdraft overdraft) {
    const uint32_t heap = heap_of(order.type);
    const uint64_t most = limit(heap, order.priority, overdraft);
    if (usage(heap) + size > most || size > context_.adapter.max_allocation) return nullptr;

    Needs needs = order.needs;
    Owned<VkBuffer> buffer;
    if (!needs.dedicated()) needs.size = size;
    if (!needs.dedicated() && order.contents == Contents::Buffers) {
        buffer = create_buffer(size);
        needs = needs_of(buffer.get());
    }
    VkMemoryAllocateInfo head{};
    VkMemoryDedicatedAllocateInfo dedication{.sType = VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO,
                                             .image = needs.dedicated_image,
                                             .buffer = needs.dedicated_buffer};
    VkMemoryPriorityAllocateInfoEXT priority{.sType = VK_STRUCTURE_TYPE_MEMORY_PRIORITY_ALLOCATE_INFO_EXT,
                                             .priority = kPriorities[static_cast<size_t>(order.priority)]};
    if (needs.dedicated()) chain(head, dedication);
    if (context_.enabled.memoryPriority != VK_FALSE) chain(head, priority);
    std::unique_ptr<Block> block = allocate_memory(order.type, order.contents, needs.size, most, head.pNext);
    if (!block) return nullptr;
    if (buffer) bind(*block, std::move(buffer));

    const bool software = context_.adapter.is_software();
    if (has_all(block->flags, kVisible) && (order.contents != Contents::Images || software)) {
        void* mapped = nullptr;
        if (context_.fn.MapMemory(context_.device, block->memory.get(), 0, VK_WHOLE_SIZE, 0, &mapped) != VK_SUCCESS) {
            return nullptr;
        }
        block->mapped = static_cast<std::byte*>(mapped);
        if (software) prefer_huge_pages(mapped, block->size);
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
                                                    .usage = buffer_usage(),
                                                    .handleType = kHandleType};
    VkExternalBufferProperties allowed{.sType = VK_STRUCTURE_TYPE_EXTERNAL_BUFFER_PROPERTIES};
    context_.fn.GetPhysicalDeviceExternalBufferProperties(context_.adapter.handle, &wanted, &allowed);
    if (!has_all(allowed.externalMemoryProperties.externalMemoryFeatures, VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT))
        return nullptr;

    // Some drivers accept any pages, and lose the device when a submit cannot pin them for writing.
    if (!context_.adapter.is_software() && !is_writable(pages, size)) return nullptr;

    VkMemoryHostPointerPropertiesEXT accepted{.sType = VK_STRUCTURE_TYPE_MEMORY_HOST_POINTER_PROPERTIES_EXT};
    if (context_.fn.GetMemoryHostPointerPropertiesEXT(context_.device, kHandleType, pages, &accepted) != VK_SUCCESS) {
        return nullptr;
    }
    const VkExternalMemoryBufferCreateInfo external{.sType = VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO,
                                                    .handleTypes = kHandleType};
    Owned<VkBuffer> buffer = create_buffer(size, {}, &external);
    const Needs needed = needs_of(buffer.get());
    if (needed.size > size) return nullptr;

    const VkImportMemoryHostPointerInfoEXT pointer{.sType = VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT,
                                                   .handleType = kHandleType,
                                                   .pHostPointer = const_cast<std::byte*>(pages)};
    // The caller wrote the pages through its caches, and nobody flushes them.
    for (const uint32_t type : types(Purpose::Readback)) {
        const bool coherent = has_all(context_.adapter.memory.memoryTypes[type].propertyFlags, kCoherent);
        if (!coherent || !has_all(accepted.memoryTypeBits & needed.memoryTypeBits, 1U << type)) continue;
        const uint64_t most = limit(heap_of(type), Priority::Normal, Overdraft::Allow);
        if (usage(heap_of(type)) + size > most) continue;
        std::unique_ptr<Block> block = allocate_memory(type, Contents::Buffers, size, most, &pointer);
        if (!block) break;
        bind(*block, std::move(buffer));
        block->imported = true;
        return block;
    }
    return nullptr;
}

} // namespace ferry::vk
