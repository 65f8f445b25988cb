#pragma once

#include <cstring>

#include "ferry_rig.hpp"

namespace ferry::bench {

constexpr Shape kFrame{1, kFrameConstants + kFrameTransforms};

/// The two allocations of a frame, in an arena with the default three frames in flight.
class FrameLoop {
public:
    explicit FrameLoop(const char* backend) : device(Device::create({.backend = backend})) {
        check(ferry_arena_create(device, nullptr, &arena_));
    }

    Device device;
    Payload payload{kFrame};
    ferry_allocation constants{FERRY_INIT(ferry_allocation)};
    ferry_allocation transforms{FERRY_INIT(ferry_allocation)};

    void begin() {
        check(ferry_arena_begin(device, arena_, FERRY_FOREVER));
        check(ferry_arena_allocate(device, arena_, kFrameConstants, 0, "constants", &constants));
        check(ferry_arena_allocate(device, arena_, kFrameTransforms, 0, "transforms", &transforms));
    }
    void fill() const {
        std::memcpy(constants.data, payload.item(0).data(), kFrameConstants);
        std::memcpy(transforms.data, payload.item(0).data() + kFrameConstants, kFrameTransforms);
    }
    void end() const { check(ferry_arena_end(device, arena_, nullptr)); }

private:
    ferry_arena arena_{};
};

} // namespace ferry::bench
