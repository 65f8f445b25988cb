// Runs this process on gpu-sim and steers its devices. Link the target ferry-sim-control.
//
//     ferry::sim::activate("mali", {.validation = true});
//     ... create a VkInstance and a VkDevice ...
//     const auto gpu = ferry::sim::Device::last();
//     gpu.hold();
//     ... start a thread that waits for an upload ...
//     gpu.wait_for_waiters(1);
//     gpu.release();
#pragma once

#include <ferry/gpu_sim.h>

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

#include "gpu-sim/profile.hpp"

namespace ferry::sim {

/// For tests of tests: FERRY_SIM_SABOTAGE set to "flush" or "invalidate" makes the layer ignore that call on instances
/// created afterwards, and "dedicated" hides what want_dedicated asks for. activate() and deactivate() leave it alone.
inline constexpr const char* sabotage_variable = "FERRY_SIM_SABOTAGE";

/// A field left at its default yields to the matching FERRY_SIM_ variable, if the user has set it.
struct Options {
    bool validation = false; ///< Also enable the Khronos validation layer, which sees the simulated adapter.
    std::chrono::microseconds latency{}; ///< From a submit until its work can start.
    std::uint64_t bandwidth = 0;         ///< Bytes per second that each queue copies; zero is unlimited.
    bool garbage = true;                 ///< Fill fresh memory with garbage.
    bool device_fault = false;           ///< Offer VK_EXT_device_fault.
};

/// Makes every VkInstance created from now on, here or in a child process, see this adapter; replaces an earlier
/// activation. It sets environment variables, so no other thread may be reading them. Throws Error, with nothing
/// changed, if the profile is bad or the layer is not installed beside this program.
Profile activate(const std::string& name_or_file, const Options& options = {});

/// Puts back the environment that activate() found. Existing instances stay simulated.
void deactivate();

enum class Queues : std::uint32_t {
    graphics = FERRY_SIM_QUEUES_GRAPHICS,
    compute = FERRY_SIM_QUEUES_COMPUTE,   ///< Families with compute and no graphics.
    transfer = FERRY_SIM_QUEUES_TRANSFER, ///< Transfer-only families.
    all = FERRY_SIM_QUEUES_ALL,
};

enum class Operation : std::uint32_t {
    allocation = FERRY_SIM_OPERATION_ALLOCATION,
    submit = FERRY_SIM_OPERATION_SUBMIT,
};

enum class Repeat { once, from_then_on };

using Counters = ferry_sim_counters;

inline std::uint64_t total_submits(const Counters& counters) {
    return counters.graphics_submits + counters.compute_submits + counters.transfer_submits;
}

/// Names one simulated VkDevice of this process, before, during and after its life. Safe from any thread.
/// <ferry/gpu_sim.h> describes each operation.
class Device {
public:
    static constexpr std::chrono::seconds default_timeout{30};

    explicit Device(ferry_sim_device id) : id_(id) {}
    /// The device created last. Throws Error if there is none.
    static Device last();
    /// The device that will be created next, to hold it or make it fail from its first call.
    static Device next();

    ferry_sim_device id() const { return id_; }
    /// Whether the device has been created, even if it has since been destroyed.
    bool created() const;

    void hold(Queues queues = Queues::all) const;
    void release(Queues queues = Queues::all) const;

    /// `batches` is an earlier value of Counters::batches.
    void pass(std::uint64_t batches) const;

    /// Blocks until this many threads wait for the GPU at once. False on timeout.
    bool wait_for_waiters(std::uint64_t threads, std::chrono::nanoseconds timeout = default_timeout) const;
    /// Blocks until Counters::blocked_waits reaches `total`. False on timeout.
    bool wait_for_blocked_waits(std::uint64_t total, std::chrono::nanoseconds timeout = default_timeout) const;

    /// 1 is the next call. Counters::injected_failures tells whether it fired.
    void fail_allocation(std::uint64_t nth, Repeat repeat = Repeat::once) const;
    void fail_submit(std::uint64_t nth, Repeat repeat = Repeat::once) const;
    void stop_failing() const;

    /// Such calls block until stop_stalling, and count as waiters.
    void stall(Operation operation) const;
    void stop_stalling() const;

    /// Zero is the heap's size.
    void limit_heap(std::uint32_t heap, std::uint64_t budget, std::uint64_t capacity) const;
    /// In bytes. Zero means that no resource does.
    void want_dedicated(std::uint64_t preferred_from, std::uint64_t required_from) const;

    void lose() const;
    void reset() const;

    /// While on, Counters::uncached_reads counts the pages of uncached memory that the CPU reads.
    void watch_uncached(bool on) const;

    Counters counters() const;
    std::vector<std::string> violations() const;
    std::vector<std::string> object_names() const;
    std::vector<std::string> features() const;

private:
    ferry_sim_device id_;
};

/// Holds queues until it is released or leaves scope, so that a failed assertion cannot leave a device stuck.
class Hold {
public:
    explicit Hold(Device device, Queues queues = Queues::all) : device_(device), queues_(queues) {
        device_.hold(queues_);
    }
    Hold(const Hold&) = delete;
    Hold& operator=(const Hold&) = delete;
    ~Hold() { release(); }

    void release() const { device_.release(queues_); }

private:
    Device device_;
    Queues queues_;
};

} // namespace ferry::sim
