#pragma once

#include <chrono>
#include <utility>

namespace ferry::viewer {

class Stopwatch {
public:
    /// The seconds since the last lap.
    float lap() {
        const auto now = std::chrono::steady_clock::now();
        return std::chrono::duration<float>(now - std::exchange(last_, now)).count();
    }

private:
    std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

} // namespace ferry::viewer
