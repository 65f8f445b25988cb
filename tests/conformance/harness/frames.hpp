// A frame arena whose calls throw Failure. It goes with its device.
#pragma once

#include <cstring>

#include "harness/gpu.hpp"

namespace ferry::conformance {

class Frames {
public:
    Frames(const Gpu& gpu, ferry_arena_desc desc) : device_(gpu) {
        desc.struct_size = sizeof desc;
        EXPECT_OK(ferry_arena_create(device_, &desc, &arena_));
    }

    ferry_arena handle() const { return arena_; }
    void begin() const { EXPECT_OK(ferry_arena_begin(device_, arena_, FERRY_FOREVER)); }

    ferry_allocation push(const Bytes& data, const char* tag = nullptr) const {
        ferry_allocation allocation{FERRY_INIT(ferry_allocation)};
        EXPECT_OK(ferry_arena_allocate(device_, arena_, data.size(), 0, tag, &allocation));
        std::memcpy(allocation.data, data.data(), data.size());
        return allocation;
    }

    ferry_arena_metrics end() const {
        ferry_arena_metrics metrics{FERRY_INIT(ferry_arena_metrics)};
        EXPECT_OK(ferry_arena_end(device_, arena_, &metrics));
        return metrics;
    }

private:
    ferry_device device_;
    ferry_arena arena_{};
};

} // namespace ferry::conformance
