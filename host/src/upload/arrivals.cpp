#include "upload/arrivals.hpp"

namespace ferry::host {

void Arrivals::fill(Part part, ferry_plugin_fence fence) {
    for (State& state : states(part)) {
        if (uint64_t empty = kEmpty; state.fence == kEmpty) state.fence.compare_exchange_strong(empty, fence);
    }
}

void Arrivals::expect(Part part, ferry_plugin_fence fence) {
    for (State& state : states(part)) state.fence = fence;
}

void Arrivals::abandon(Part part) {
    expect(part, kEmpty);
}

bool Arrivals::arrived(const BackendDevice& device, Part part) {
    ferry_plugin_fence known_done = 0;
    for (State& state : states(part)) {
        uint64_t fence = state.fence;
        if (fence == 0) continue;
        if (fence == kEmpty || (fence != known_done && !device.wait(fence, 0))) return false;
        known_done = fence;
        if (!state.fence.compare_exchange_strong(fence, 0) && fence != 0) return false;
    }
    return true;
}

} // namespace ferry::host
