#pragma once

#include <ferry/ferry.h>

#include "harness/canvas.hpp"

namespace ferry::conformance {

/// A square X11 window without a frame, whose pixels can be read.
class TestWindow {
public:
    /// Throws Skip if there is no display that it can use.
    explicit TestWindow(std::uint32_t side);
    TestWindow(const TestWindow&) = delete;
    TestWindow& operator=(const TestWindow&) = delete;
    ~TestWindow();

    ferry_swapchain_desc swapchain_desc() const;
    void resize(std::uint32_t side);
    Color pixel(std::uint32_t x, std::uint32_t y) const;

private:
    void* display_;
    std::uint64_t window_ = 0;
    std::uint32_t side_;
};

} // namespace ferry::conformance
