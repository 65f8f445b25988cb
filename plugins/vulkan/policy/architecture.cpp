#include "policy/architecture.hpp"

#include <algorithm>
#include <array>
#include <span>

#include "bytes.hpp"

namespace ferry::vk {
namespace {

// Arm, Qualcomm, Apple, Imagination and Broadcom; and "QCOM", which Qualcomm's adapters report on Windows.
constexpr std::array<uint32_t, 6> kTilerVendors{0x13B5, 0x5143, 0x106B, 0x1010, 0x14E4, 0x4D4F4351};

// Without resizable BAR, the window into video memory is this large at most.
constexpr VkDeviceSize kClassicBar = 256 * kMiB;

} // namespace

Architecture classify(VkPhysicalDeviceType type, uint32_t vendor_id, const VkPhysicalDeviceMemoryProperties& memory) {
    Architecture result;
    // Heap shapes cannot tell: an APU with a carve-out looks like a card with a small BAR.
    result.uma = type == VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU || type == VK_PHYSICAL_DEVICE_TYPE_CPU;

    bool lazy = false;
    for (const VkMemoryType& entry : std::span(memory.memoryTypes, memory.memoryTypeCount)) {
        const VkMemoryPropertyFlags flags = entry.propertyFlags;
        lazy |= has_all(flags, VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT);
        if (!is_ordinary(flags)) continue;
        result.has_write_back_memory |= has_all(flags, kWriteBack);
        result.cache_coherent_uma |= result.uma && has_all(flags, kLocal | kWriteBack);
        result.resizable_bar |= type == VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU && has_all(flags, kLocal | kCoherent) &&
                                memory.memoryHeaps[entry.heapIndex].size > kClassicBar;
    }
    const bool tiler_vendor = std::find(kTilerVendors.begin(), kTilerVendors.end(), vendor_id) != kTilerVendors.end();
    result.tile_based_renderer = type == VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU && (tiler_vendor || lazy);
    return result;
}

uint32_t first_twin(const Architecture& architecture, const VkPhysicalDeviceMemoryProperties& memory, uint32_t heap) {
    const auto is_video_memory = [&](uint32_t index) {
        return has_all(memory.memoryHeaps[index].flags, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT);
    };
    const VkDeviceSize size = memory.memoryHeaps[heap].size;
    // A small card, or an APU's carve-out, may really be cut into two equal halves.
    if (architecture.uma || size <= kClassicBar || !is_video_memory(heap)) return heap;
    uint32_t first = 0;
    while (!is_video_memory(first) || memory.memoryHeaps[first].size != size) ++first;
    return first;
}

} // namespace ferry::vk
