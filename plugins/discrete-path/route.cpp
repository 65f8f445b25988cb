// For a GPU with its own memory: stage everything, and let a transfer queue carry it over the bus.
#include "policy/route.hpp"

namespace ferry::vk {
namespace {

Verdict judge(const Architecture& architecture) {
    if (architecture.uma) return {10, "staging works anywhere, but costs a copy that unified memory does not need"};
    if (architecture.resizable_bar) {
        return {80,
                "the GPU has its own memory, so uploads are staged; with resizable BAR, small and per-frame data go "
                "straight to video memory"};
    }
    return {80, "the GPU has its own memory, or may have, so uploads are staged into it"};
}

Placement place(Purpose purpose, const Architecture& architecture) {
    // Write-combined system memory: the GPU reads it without snooping the CPU's caches, and the BAR stays free.
    const std::vector<MemoryWish> system{{kCoherent, kLocal | kCached}, {kCoherent, kLocal}, {kCoherent}};
    const std::vector<MemoryWish> video{{kLocal, kVisible}, {kLocal}, {}};
    const auto through_bar = [&architecture](std::vector<MemoryWish> wishes) {
        if (architecture.resizable_bar) wishes.insert(wishes.begin(), MemoryWish{kLocal | kCoherent});
        return wishes;
    };
    switch (purpose) {
        case Purpose::SmallBuffer: return {.wishes = through_bar(video), .writes_in_place = architecture.resizable_bar};
        case Purpose::Upload: return {.wishes = through_bar(system), .writes_in_place = true};
        case Purpose::Readback: return readback_placement();
        case Purpose::Staging: return {.wishes = system};
        default: return {.wishes = video};
    }
}

constexpr Route kRoute{.name = "discrete-path",
                       .description = "Stages uploads into device-local memory, on a transfer queue where there is one",
                       .judge = judge,
                       .place = place,
                       .imports_buffers = false};

} // namespace
} // namespace ferry::vk

const ferry_plugin* ferry_plugin_entry() {
    return ferry::vk::plugin_for(ferry::vk::kRoute);
}
