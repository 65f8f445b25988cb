#pragma once

#include <ferry/gpu_sim.h>
#include <vulkan/vulkan_core.h>

#include <array>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <string>
#include <unordered_set>
#include <vector>

#include "read_trap.hpp"

namespace ferry::sim {

using Clock = std::chrono::steady_clock;
using Lock = std::unique_lock<std::mutex>;

/// The moment at which a Vulkan timeout that starts now ends, short of overflow.
Clock::time_point deadline_after(std::uint64_t timeout_ns);

/// What the control interface sees and sets of one device. It exists before the device and is never freed.
/// `mutex` guards every member, and all the state of the device too; member functions expect it held.
struct Record {
    struct Failure {
        std::uint64_t countdown = 0;
        bool persistent = false;
    };
    struct HeapLimit {
        std::uint64_t budget = UINT64_MAX;
        std::uint64_t capacity = UINT64_MAX;
    };
    struct Dedication {
        std::uint64_t preferred_from = UINT64_MAX;
        std::uint64_t required_from = UINT64_MAX;
    };
    /// A loss is announced only once the driver is idle, since callers answer it by destroying what the work uses.
    enum class Health { working, stopping, lost };

    std::mutex mutex;
    std::condition_variable progress; ///< Wakes the application's waits.
    std::condition_variable work;     ///< Wakes the scheduler.
    std::condition_variable blocked;  ///< Wakes ferry_sim_api::wait_until_blocked.

    ferry_sim_counters counters{};
    ferry_sim_queues held = 0;
    std::uint64_t passed = 0; ///< The batches up to this one are not held.
    std::array<Failure, 2> failures;
    std::array<bool, 2> stalled{};
    std::array<HeapLimit, FERRY_SIM_MAX_HEAPS> heap_limits;
    Dedication dedication;
    Health health = Health::working;
    bool was_reset = false;
    std::uint64_t finished_jobs = 0;
    bool executing = false;
    bool watching = false;
    ReadTrap uncached;
    std::unordered_set<std::string> texts; ///< Owns the strings in `lists`.
    std::array<std::vector<const char*>, 3> lists;

    bool lost() const { return health == Health::lost; }
    void lose(Lock& lock);
    void set_executing(bool now);
    void set_watching(bool now);
    void sit_out_stall(Lock& lock, ferry_sim_operation operation);
    bool inject_failure(ferry_sim_operation operation);
    void add_violation(const std::string& message);
    void add_name(const char* name);

    /// A wait for the GPU, counted as one: success, timeout or device lost.
    template <class Predicate>
    VkResult wait(Lock& lock, std::uint64_t timeout_ns, Predicate done) {
        const auto over = [&] { return lost() || done(); };
        if (timeout_ns != 0 && !over()) {
            ++counters.waiting_threads;
            ++counters.blocked_waits;
            blocked.notify_all();
            progress.wait_until(lock, deadline_after(timeout_ns), over);
            --counters.waiting_threads;
        }
        if (lost()) return VK_ERROR_DEVICE_LOST;
        return done() ? VK_SUCCESS : VK_TIMEOUT;
    }
};

/// Gives a new device the next number.
Record& claim_record();
/// Null unless the device has been created or is the next one.
Record* find_record(ferry_sim_device id);
ferry_sim_device last_device_id();

} // namespace ferry::sim
