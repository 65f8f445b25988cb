// What the trials that run through Ferry share. The timed calls are those of the C API.
#pragma once

#include <array>
#include <ferry/ferry.hpp>

#include "payload.hpp"

namespace ferry::bench {

inline constexpr std::array kBackends{"auto", "discrete-path", "uma-path", "coherent-uma-path"};

/// Runs `body`, which returns the figure, and notes what it added to the device's counters.
template <typename Body>
Round counted(const Device& device, uint64_t payload, Body body) {
    const ferry_counters before = device.counters();
    const double figure = body();
    ferry_counters added = device.counters();
    for (const auto total :
         {&ferry_counters::bytes_staged, &ferry_counters::bytes_in_place, &ferry_counters::bytes_imported,
          &ferry_counters::import_fallbacks, &ferry_counters::submits, &ferry_counters::transfer_submits,
          &ferry_counters::barriers, &ferry_counters::copy_regions, &ferry_counters::driver_allocations,
          &ferry_counters::cpu_waits}) {
        added.*total -= before.*total;
    }
    return {figure, payload, added};
}

} // namespace ferry::bench
