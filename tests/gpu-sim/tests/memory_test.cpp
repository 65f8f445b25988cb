#include <sys/mman.h>

#include "gpu.hpp"

namespace ferry::sim::test {
namespace {

void move_range(const Gpu& gpu, PFN_vkFlushMappedMemoryRanges call, const Buffer& buffer, VkDeviceSize offset = 0,
                VkDeviceSize size = VK_WHOLE_SIZE) {
    const VkMappedMemoryRange range{VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, nullptr, buffer.memory, offset, size};
    require(call(gpu.device, 1, &range));
}

/// Whether the GPU saw flushed bytes, and whether the CPU saw invalidated ones.
std::pair<bool, bool> cache_calls_work() {
    Gpu gpu("mali", unvalidated);
    const Buffer cached = gpu.buffer(mali::non_coherent, 256);
    const Buffer coherent = gpu.buffer(mali::uncached, 256);
    fill(cached.bytes, 2);
    move_range(gpu, vkFlushMappedMemoryRanges, cached);
    gpu.run(gpu.copy(cached, coherent, 256));
    const bool flushed = all_equal(coherent.bytes, 2);
    fill(coherent.bytes, 4);
    const Buffer clean = gpu.buffer(mali::non_coherent, 256);
    gpu.run(gpu.copy(coherent, clean, 256));
    gpu.run(gpu.host_barrier());
    move_range(gpu, vkInvalidateMappedMemoryRanges, clean);
    return {flushed, all_equal(clean.bytes, 4)};
}

TEST(Memory, OnlyFlushedAtomsReachTheGpu) {
    Gpu gpu("mali");
    const auto atom = gpu.properties().limits.nonCoherentAtomSize;
    const Buffer cached = gpu.buffer(mali::non_coherent, 3 * atom);
    const Buffer seen = gpu.buffer(mali::uncached, 3 * atom);
    fill(cached.bytes, 2);
    move_range(gpu, vkFlushMappedMemoryRanges, cached, atom, atom);
    gpu.run(gpu.copy(cached, seen, 3 * atom));
    EXPECT_TRUE(all_equal(seen.bytes.subspan(atom, atom), 2));
    EXPECT_EQ(std::count(seen.bytes.begin(), seen.bytes.end(), 2), static_cast<std::ptrdiff_t>(atom));
    EXPECT_EQ(gpu.control.counters().flushes, 1U);
}

TEST(Memory, OnlyInvalidatedAtomsReachTheCpu) {
    Gpu gpu("mali");
    const auto atom = gpu.properties().limits.nonCoherentAtomSize;
    const Buffer source = gpu.buffer(mali::uncached, 2 * atom);
    const Buffer cached = gpu.buffer(mali::non_coherent, 2 * atom);
    fill(source.bytes, 4);
    fill(cached.bytes, 2);
    move_range(gpu, vkFlushMappedMemoryRanges, cached);
    gpu.run(gpu.copy(source, cached, 2 * atom));
    gpu.run(gpu.host_barrier());
    move_range(gpu, vkInvalidateMappedMemoryRanges, cached, atom);
    EXPECT_TRUE(all_equal(cached.bytes.first(atom), 2));
    EXPECT_TRUE(all_equal(cached.bytes.last(atom), 4));
    EXPECT_EQ(gpu.control.counters().invalidates, 1U);
}

TEST(Memory, TheHostSeesAWriteOnlyAfterABarrierForIt) {
    Gpu gpu("mali", unvalidated);
    const Buffer source = gpu.buffer(mali::uncached, 256);
    const Buffer cached = gpu.buffer(mali::non_coherent, 256);
    fill(source.bytes, 4);
    gpu.run(gpu.copy(source, cached, 256));
    move_range(gpu, vkInvalidateMappedMemoryRanges, cached);
    EXPECT_EQ(std::count(cached.bytes.begin(), cached.bytes.end(), 4), 0);
    gpu.run(gpu.host_barrier());
    move_range(gpu, vkInvalidateMappedMemoryRanges, cached);
    EXPECT_TRUE(all_equal(cached.bytes, 4));
}

TEST(Memory, AnInvalidateWritesDirtyAtomsBackOverTheGpusBytes) {
    Gpu gpu("mali", unvalidated);
    const auto atom = gpu.properties().limits.nonCoherentAtomSize;
    const Buffer source = gpu.buffer(mali::uncached, 2 * atom);
    const Buffer cached = gpu.buffer(mali::non_coherent, 2 * atom);
    fill(source.bytes, 4);
    fill(cached.bytes.first(atom), 2);
    gpu.run(gpu.copy(source, cached, 2 * atom));
    gpu.run(gpu.host_barrier());
    move_range(gpu, vkInvalidateMappedMemoryRanges, cached);
    gpu.run(gpu.copy(cached, source, 2 * atom));
    EXPECT_TRUE(all_equal(source.bytes.first(atom), 2));
    EXPECT_TRUE(all_equal(cached.bytes.last(atom), 4));
}

TEST(Memory, ImportedPagesThatAreReadOnlyOrGoneFailALaterSubmit) {
    for (const auto& [rights, message] : {std::pair(PROT_READ, "read-only"), std::pair(PROT_NONE, "unmapped")}) {
        void* page = mmap(nullptr, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        Gpu gpu("discrete-small-bar",
                {.options = {}, .device_extensions = {VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME}});
        const VkImportMemoryHostPointerInfoEXT import{VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, nullptr,
                                                      VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT, page};
        require(gpu.allocate(small_bar::cached, 4096, nullptr, &import));
        EXPECT_EQ(gpu.submit({}), VK_SUCCESS);
        ASSERT_EQ(mprotect(page, 4096, rights), 0);
        EXPECT_EQ(gpu.submit({}), VK_ERROR_DEVICE_LOST);
        EXPECT_TRUE(gpu.claim_violation(message));
    }
}

TEST(Memory, AnIllegalRangeIsAViolationAndHarmsItsNeighbour) {
    Gpu gpu("mali", unvalidated);
    const Buffer cached = gpu.buffer(mali::non_coherent, 1024);
    const Buffer source = gpu.buffer(mali::uncached, 1024);
    fill(source.bytes, 4);
    gpu.run(gpu.copy(source, cached, 1024));
    gpu.run(gpu.host_barrier());
    move_range(gpu, vkInvalidateMappedMemoryRanges, cached, 20, 20);
    EXPECT_TRUE(gpu.claim_violation("offset 20 + size 20 is not made of whole"));
    EXPECT_EQ(cached.bytes[0], 4);
    move_range(gpu, vkFlushMappedMemoryRanges, cached, 512, 1024);
    EXPECT_TRUE(gpu.claim_violation("outside the mapping"));
    vkUnmapMemory(gpu.device, cached.memory);
    move_range(gpu, vkFlushMappedMemoryRanges, cached);
    EXPECT_TRUE(gpu.claim_violation("not mapped"));
}

TEST(Memory, ARangeMayEndWithAnAllocationOfOddSize) {
    Gpu gpu("mali");
    Buffer odd;
    void* mapping = nullptr;
    require(gpu.allocate(mali::non_coherent, 39'825, &odd.memory));
    require(vkMapMemory(gpu.device, odd.memory, 0, VK_WHOLE_SIZE, 0, &mapping));
    move_range(gpu, vkFlushMappedMemoryRanges, odd, 0, 39'825);
    EXPECT_EQ(gpu.control.counters().violations, 0U);
}

TEST(Memory, SabotageDropsOneCallOnly) {
    EXPECT_EQ(cache_calls_work(), std::pair(true, true));
    const Variable flush(sabotage_variable, "flush");
    EXPECT_EQ(cache_calls_work(), std::pair(false, true));
    const Variable invalidate(sabotage_variable, "invalidate");
    EXPECT_EQ(cache_calls_work(), std::pair(true, false));
}

TEST(Memory, FreshMemoryHoldsGarbageUnlessSwitchedOff) {
    Gpu dirty("mali", unvalidated);
    for (const uint32_t type : {mali::uncached, mali::non_coherent}) {
        const auto bytes = dirty.buffer(type, 10'000).bytes;
        EXPECT_EQ(std::count(bytes.begin(), bytes.end(), 0), 0);
    }
    // Large enough to be new pages from the system.
    Gpu clean("mali", {.options = {.garbage = false}});
    EXPECT_FALSE(std::ranges::equal(clean.buffer(mali::uncached, 64 << 20).bytes.first(64),
                                    dirty.buffer(mali::uncached, 64).bytes));
}

TEST(Memory, AFullHeapRefusesAndTheBudgetShowsIt) {
    Gpu gpu("discrete-small-bar", {.options = {.validation = true, .garbage = false},
                                   .device_extensions = {VK_EXT_MEMORY_BUDGET_EXTENSION_NAME}});
    constexpr VkDeviceSize block = 64 << 20;
    for (int count = 0; count < 3; ++count) require(gpu.allocate(small_bar::bar, block));
    EXPECT_EQ(gpu.allocate(small_bar::bar, block), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    EXPECT_EQ(gpu.allocate(small_bar::video, block), VK_SUCCESS);

    VkPhysicalDeviceMemoryBudgetPropertiesEXT budget{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT};
    VkPhysicalDeviceMemoryProperties2 memory{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PROPERTIES_2, &budget};
    vkGetPhysicalDeviceMemoryProperties2(gpu.adapter, &memory);
    EXPECT_EQ(budget.heapBudget[2], 257'949'696U);
    EXPECT_EQ(budget.heapUsage[2], 3 * block);
    EXPECT_EQ(gpu.control.counters().heap_bytes[0], block);
    EXPECT_EQ(gpu.control.counters().heap_allocations[2], 3U);
}

TEST(Memory, TheAllocationCountAndFeatureGatedTypesAreEnforced) {
    Gpu adreno("adreno", unvalidated);
    EXPECT_NE(adreno.allocate(7, 64), VK_SUCCESS);
    EXPECT_TRUE(adreno.claim_violation("protectedMemory"));

    Gpu layered("d3d12-layered", unvalidated);
    for (int count = 0; count < 4096; ++count) require(layered.allocate(0, 64));
    EXPECT_EQ(layered.allocate(0, 64), VK_ERROR_TOO_MANY_OBJECTS);
    EXPECT_TRUE(layered.claim_violation("maxMemoryAllocationCount"));

    Gpu apu("apu-carve-out", unvalidated);
    EXPECT_NE(apu.allocate(4, 64), VK_SUCCESS);
    EXPECT_TRUE(apu.claim_violation("deviceCoherentMemory"));
}

TEST(Memory, ResourcesAcceptOnlyTheTypesTheyMay) {
    const TemporaryFile file(R"({"type": "discrete", "host_visible_images": false, "heaps": [{"size": 1000000}],
        "memory_types": [{"heap": 0, "flags": ["host-visible", "host-coherent"]}, {"heap": 0, "flags": ["device-local"]},
                         {"heap": 0, "flags": ["lazy"]}, {"heap": 0, "flags": ["protected"]}],
        "queues": [{"flags": ["graphics"]}]})");
    Gpu gpu(file.path, unvalidated);
    constexpr auto transient = VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    EXPECT_EQ(gpu.accepted_types(gpu.image(4)), 0b0010U);
    EXPECT_EQ(gpu.accepted_types(gpu.image(4, VK_FORMAT_R8G8B8A8_UNORM, {}, transient)), 0b0110U);
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(gpu.device, gpu.buffer(2, 64).handle, &needs);
    EXPECT_EQ(needs.memoryTypeBits, 0b0011U);
    EXPECT_TRUE(gpu.claim_violation("a buffer is bound to memory type 2"));
}

TEST(Memory, AnImportedPointerGetsACachedTypeAndKeepsItsBytes) {
    alignas(4096) static uint8_t page[4096];
    fill(page, 2);
    Gpu gpu("discrete-small-bar", {.device_extensions = {VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME}});
    constexpr auto kind = VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT;
    VkMemoryHostPointerPropertiesEXT pointer{VK_STRUCTURE_TYPE_MEMORY_HOST_POINTER_PROPERTIES_EXT};
    require(gpu.function<PFN_vkGetMemoryHostPointerPropertiesEXT>("vkGetMemoryHostPointerPropertiesEXT")(
        gpu.device, kind, page, &pointer));
    EXPECT_EQ(pointer.memoryTypeBits, 1U << small_bar::cached);

    const VkImportMemoryHostPointerInfoEXT import{VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, nullptr, kind,
                                                  page};
    VkDeviceMemory memory = VK_NULL_HANDLE;
    void* mapping = nullptr;
    require(gpu.allocate(small_bar::cached, sizeof page, &memory, &import));
    require(vkMapMemory(gpu.device, memory, 0, VK_WHOLE_SIZE, 0, &mapping));
    EXPECT_EQ(mapping, page);
    EXPECT_TRUE(all_equal(page, 2));
}

TEST(Memory, OnlyCpuReadsOfUncachedMemoryAreCaught) {
    constexpr VkDeviceSize size = 1 << 18;
    Gpu gpu("discrete-small-bar");
    const Buffer early = gpu.buffer(small_bar::upload, size);
    const Buffer cached = gpu.buffer(small_bar::cached, size);
    fill(early.bytes, 2);
    gpu.control.watch_uncached(true);
    const Buffer late = gpu.buffer(small_bar::bar, size);
#if defined(__x86_64__)
    fill(early.bytes, 2);
#endif
    gpu.run(gpu.copy(early, late, size));
    gpu.run(gpu.copy(late, cached, size));
    EXPECT_TRUE(all_equal(cached.bytes, 2));
    EXPECT_EQ(gpu.control.counters().uncached_reads, 0U);

    EXPECT_EQ(early.bytes[size / 2], 2);
    EXPECT_EQ(late.bytes[size / 2], 2);
    gpu.control.watch_uncached(false);
    EXPECT_TRUE(all_equal(late.bytes, 2));
    EXPECT_EQ(gpu.control.counters().uncached_reads, 2U);
}

TEST(Memory, ALimitedHeapReportsItsBudgetAndFailsPastItsCapacity) {
    Gpu gpu("discrete-small-bar");
    gpu.control.limit_heap(0, 1000, 4096);
    VkPhysicalDeviceMemoryBudgetPropertiesEXT budget{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT};
    VkPhysicalDeviceMemoryProperties2 memory{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PROPERTIES_2, &budget};
    vkGetPhysicalDeviceMemoryProperties2(gpu.adapter, &memory);
    EXPECT_EQ(budget.heapBudget[0], 1000U);
    EXPECT_EQ(budget.heapBudget[1], gpu.profile.heaps[1].size);
    EXPECT_EQ(gpu.allocate(small_bar::video, 4096), VK_SUCCESS);
    EXPECT_EQ(gpu.allocate(small_bar::video, 64), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    gpu.control.limit_heap(0, 0, 64);
    EXPECT_EQ(gpu.allocate(small_bar::video, 64), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    gpu.control.limit_heap(0, 0, 0);
    EXPECT_EQ(gpu.allocate(small_bar::video, 64), VK_SUCCESS);
}

TEST(Memory, AResourceThatRequiresItsOwnAllocationSaysSoAndMustGetIt) {
    Gpu gpu("mali", unvalidated);
    gpu.control.want_dedicated(16384, 65536);
    const auto wishes = [&](uint32_t side) {
        const VkImageMemoryRequirementsInfo2 info{VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2, nullptr,
                                                  gpu.image(side)};
        VkMemoryDedicatedRequirements wish{VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS};
        VkMemoryRequirements2 needs{VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2, &wish};
        vkGetImageMemoryRequirements2(gpu.device, &info, &needs);
        return std::pair(wish.prefersDedicatedAllocation != 0, wish.requiresDedicatedAllocation != 0);
    };
    EXPECT_EQ(wishes(16), std::pair(false, false));
    EXPECT_EQ(wishes(64), std::pair(true, false));
    EXPECT_EQ(gpu.control.counters().violations, 0U);
    EXPECT_EQ(wishes(128), std::pair(true, true));
    EXPECT_TRUE(gpu.claim_violation("an image requires an allocation of its own"));
}

} // namespace
} // namespace ferry::sim::test
