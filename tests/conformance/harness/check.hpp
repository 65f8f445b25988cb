// A check, and what it is given.
#pragma once

#include <ferry/ferry.h>

#include <chrono>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "gpu-sim/profile.hpp"
#include "harness/bytes.hpp"
#include "harness/expect.hpp"

namespace ferry::conformance {

/// The plugin and adapter under test.
struct Subject {
    std::string path;
    std::uint32_t adapter_index = 0;
    ferry_backend_info backend{FERRY_INIT(ferry_backend_info)};
    ferry_adapter_info adapter{FERRY_INIT(ferry_adapter_info)};
    std::uint32_t interfaces = 0; ///< Those that work on a device.
    bool validation = false;
    std::optional<sim::Profile> profile;  ///< Set if the plugin's devices run on gpu-sim.
    std::chrono::milliseconds patience{}; ///< After this long, what should have happened at once has failed to.

    std::uint64_t patience_ns() const { return static_cast<std::uint64_t>(patience.count()) * 1'000'000; }
};

/// One run of one check.
class Trial {
public:
    explicit Trial(const Subject& tested) : subject(tested) {}

    /// Fails the check from where nothing can be thrown: a callback, a destructor or another thread.
    void record(const std::string& expected, const std::string& actual);
    std::vector<Failure> recorded() const;

    const Subject& subject;

private:
    mutable std::mutex mutex_;
    std::vector<Failure> recorded_;
};

/// What a check cannot run without.
enum Needs : unsigned {
    needs_nothing = 0,
    needs_simulator = 1U << 0U,
    needs_render = 1U << 1U,
    needs_vulkan = 1U << 2U,
    needs_two_devices = 1U << 3U,
    needs_idle_module = 1U << 4U, ///< The runner must hold no device of its own.
    needs_parts = 1U << 5U,
    needs_memory = 1U << 6U,
    needs_present = 1U << 7U,
    needs_steering = 1U << 8U,     ///< By gpu-sim, or by the `probe` interface.
    needs_engine_slots = 1U << 9U, ///< The optional ones of the `vulkan` interface.
};

struct Check {
    const char* name; ///< group/check
    const char* rule; ///< In docs/contract.md.
    const char* claim;
    void (*run)(Trial&);
    unsigned needs = needs_nothing;
};

using Checks = std::vector<Check>;

} // namespace ferry::conformance
