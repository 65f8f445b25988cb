#pragma once

#include <vulkan/vulkan_core.h>

namespace ferry::vk {

struct Architecture {
    bool uma = false;
    bool cache_coherent_uma = false;
    bool tile_based_renderer = false;
    bool resizable_bar = false;
    /// Some memory is host-visible, coherent and cached, though it need not be device-local.
    bool has_write_back_memory = false;
};

constexpr VkMemoryPropertyFlags kLocal = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
constexpr VkMemoryPropertyFlags kVisible = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT;
constexpr VkMemoryPropertyFlags kCoherent = kVisible | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
constexpr VkMemoryPropertyFlags kCached = VK_MEMORY_PROPERTY_HOST_CACHED_BIT;
constexpr VkMemoryPropertyFlags kWriteBack = kCoherent | kCached;

constexpr bool has_all(VkFlags flags, VkFlags wanted) {
    return (flags & wanted) == wanted;
}

constexpr bool needs_flush(VkMemoryPropertyFlags flags) {
    return has_all(flags, kVisible) && !has_all(flags, kCoherent);
}

/// Lazy, protected and device-coherent types need usages or features that ordinary resources lack.
constexpr bool is_ordinary(VkMemoryPropertyFlags flags) {
    return (flags & ~(kLocal | kWriteBack)) == 0;
}

Architecture classify(VkPhysicalDeviceType type, uint32_t vendor_id, const VkPhysicalDeviceMemoryProperties& memory);

/// Some drivers list a card's video memory twice, as heaps of one size. Returns the first heap that is the same memory
/// as this one, which is mostly the heap itself.
uint32_t first_twin(const Architecture& architecture, const VkPhysicalDeviceMemoryProperties& memory, uint32_t heap);

} // namespace ferry::vk
