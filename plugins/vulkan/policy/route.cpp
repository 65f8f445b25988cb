#include "policy/route.hpp"

#include <algorithm>

namespace ferry::vk {

std::vector<uint32_t> rank_memory_types(const Placement& placement, const VkPhysicalDeviceMemoryProperties& memory) {
    std::vector<uint32_t> ranked;
    for (const MemoryWish& wish : placement.wishes) {
        for (uint32_t type = 0; type < memory.memoryTypeCount; ++type) {
            const VkMemoryPropertyFlags flags = memory.memoryTypes[type].propertyFlags;
            const bool matches = is_ordinary(flags) && has_all(flags, wish.required) && (flags & wish.unwanted) == 0;
            if (matches && std::find(ranked.begin(), ranked.end(), type) == ranked.end()) ranked.push_back(type);
        }
    }
    return ranked;
}

Placement readback_placement() {
    return {
        .wishes = {{kWriteBack}, {kVisible | kCached}, {kCoherent}}, .writes_in_place = true, .reads_in_place = true};
}

} // namespace ferry::vk
