#include <gtest/gtest.h>

#include "memory/byte_copy.hpp"
#include "policy/route.hpp"

namespace ferry::vk {
namespace {

VkPhysicalDeviceMemoryProperties memory_of(uint64_t heap_size, std::initializer_list<VkMemoryPropertyFlags> types) {
    VkPhysicalDeviceMemoryProperties memory{.memoryHeapCount = 1,
                                            .memoryHeaps = {{heap_size, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT}}};
    for (const VkMemoryPropertyFlags flags : types) memory.memoryTypes[memory.memoryTypeCount++] = {flags, 0};
    return memory;
}

TEST(Architecture, AnUnclearAdapterCountsAsDiscrete) {
    for (const auto type : {VK_PHYSICAL_DEVICE_TYPE_OTHER, VK_PHYSICAL_DEVICE_TYPE_VIRTUAL_GPU}) {
        const Architecture found = classify(type, 0x13B5, memory_of(4096 * kMiB, {kLocal | kWriteBack}));
        EXPECT_FALSE(found.uma || found.cache_coherent_uma || found.tile_based_renderer || found.resizable_bar);
    }
}

TEST(Architecture, ResizableBarNeedsMoreThanTheClassicWindow) {
    EXPECT_FALSE(
        classify(VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU, 0, memory_of(256 * kMiB, {kLocal | kCoherent})).resizable_bar);
    EXPECT_TRUE(
        classify(VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU, 0, memory_of(512 * kMiB, {kLocal | kCoherent})).resizable_bar);
}

TEST(Architecture, MemoryThatNeedsAFeatureDoesNotMakeCachesCoherent) {
    const auto memory = memory_of(kMiB, {kLocal | kWriteBack | VK_MEMORY_PROPERTY_DEVICE_COHERENT_BIT_AMD, kWriteBack});
    const Architecture found = classify(VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU, 0, memory);
    EXPECT_TRUE(found.uma && found.has_write_back_memory);
    EXPECT_FALSE(found.cache_coherent_uma);
}

TEST(MemoryRanking, ReadBackPrefersCachedMemoryWhereverItIsListed) {
    const auto memory = memory_of(
        kMiB, {kLocal, kCoherent, kVisible | kCached, kWriteBack | VK_MEMORY_PROPERTY_PROTECTED_BIT, kWriteBack});
    EXPECT_EQ(rank_memory_types(readback_placement(), memory), (std::vector<uint32_t>{4, 2, 1}));
}

TEST(StreamingStores, CopyExactlyTheBytesAskedForAtEveryAlignment) {
    std::vector<uint8_t> source(1300);
    for (size_t at = 0; at < source.size(); ++at) source[at] = static_cast<uint8_t>(at % 251);
    for (size_t offset = 0; offset < 70; ++offset) {
        for (const size_t size : {0U, 1U, 63U, 64U, 65U, 255U, 256U, 511U, 1200U}) {
            std::vector<uint8_t> found(1400, 0xEE);
            std::vector<uint8_t> expected = found;
            std::copy_n(&source[offset / 3], size, &expected[offset]);
            stream_bytes(reinterpret_cast<std::byte*>(&found[offset]),
                         reinterpret_cast<const std::byte*>(&source[offset / 3]), size);
            ASSERT_EQ(found, expected) << size << " bytes at " << offset;
        }
    }
}

} // namespace
} // namespace ferry::vk
