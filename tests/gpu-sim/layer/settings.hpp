#pragma once

#include <chrono>
#include <cstdint>

#include "gpu-sim/profile.hpp"

namespace ferry::sim {

/// The FERRY_SIM_ variables as they were when an instance was created.
struct Settings {
    Profile profile;
    std::chrono::microseconds latency{};
    std::uint64_t bandwidth = 0;
    bool garbage = true;
    bool device_fault = false;
    bool require_validation = false;
    bool ignore_flushes = false;
    bool ignore_invalidates = false;
    bool hide_dedication = false;
};

/// Throws Error, naming the variable or the profile's key.
Settings read_settings();

} // namespace ferry::sim
