// For unified memory whose caches are not coherent: write in place, and read only through read-back memory.
#include "policy/route.hpp"

namespace ferry::vk {
namespace {

Verdict judge(const Architecture& architecture) {
    if (!architecture.uma) return {5, "writing in place works, but leaves buffers across the bus from the GPU"};
    if (architecture.cache_coherent_uma)
        return {50, "memory is unified, but this route does not use its coherent caches"};
    return {80, "memory is unified without coherent caches, so buffers are written in place and read back by a copy"};
}

Placement place(Purpose purpose, const Architecture& /*architecture*/) {
    switch (purpose) {
        case Purpose::SmallBuffer:
        case Purpose::Buffer:
            // Write-combined memory first, because it needs no flush. What spills past the host-visible types is
            // staged.
            return {
                .wishes = {{kLocal | kCoherent, kCached}, {kLocal | kVisible}, {kCoherent, kCached}, {kVisible}, {}},
                .writes_in_place = true};
        case Purpose::Upload:
            return {.wishes = {{kLocal | kCoherent, kCached}, {kCoherent, kCached}, {kCoherent}},
                    .writes_in_place = true};
        case Purpose::Readback: return readback_placement();
        case Purpose::Staging:
            // A carve-out is too small to spend on staging.
            return {.wishes = {{kCoherent, kLocal | kCached}, {kCoherent, kCached}, {kCoherent}}};
        default: return {.wishes = {{kLocal, kVisible}, {kLocal}, {}}};
    }
}

constexpr Route kRoute{.name = "uma-path",
                       .description = "Writes buffers in place in unified memory, and reads back through cached memory",
                       .judge = judge,
                       .place = place,
                       .imports_buffers = false};

} // namespace
} // namespace ferry::vk

const ferry_plugin* ferry_plugin_entry() {
    return ferry::vk::plugin_for(ferry::vk::kRoute);
}
