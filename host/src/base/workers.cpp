#include "base/workers.hpp"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <atomic>
#include <chrono>
#include <thread>
#include <vector>

#include "base/guest.hpp"

namespace ferry::host {
namespace {

/// The most threads, the caller's included, that TBB is known to have.
std::atomic<size_t> threads_started{1};
std::atomic<bool> workers_lost{false};
std::atomic_flag starting_workers;
/// A trial takes the process to its limit of threads for a moment, so one that failed is not repeated soon.
constexpr auto kPauseAfterFailure = std::chrono::seconds(10);
std::atomic<std::chrono::steady_clock::time_point> next_trial;

// TBB does not know that a forked child has none of its workers, and one of them may have held a lock.
[[gnu::constructor]] void forget_workers_at_forks() {
    pthread_atfork(nullptr, nullptr,
                   [] { workers_lost = workers_lost || threads_started > 1 || starting_workers.test(); });
}

bool can_start(size_t count) {
    std::atomic<bool> over{false};
    std::vector<std::thread> trials;
    try {
        trials.reserve(count);
        while (trials.size() < count) trials.emplace_back([&over] { over.wait(false); });
    } catch (const std::exception&) {
        count = SIZE_MAX;
    }
    over = true;
    over.notify_all();
    for (std::thread& trial : trials) trial.join();
    return trials.size() == count;
}

// Each piece stays until all have begun, so each needs a thread. Workers that are busy elsewhere are there already.
void gather(size_t threads) {
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(10);
    std::atomic<size_t> arrived{0};
    tbb::this_task_arena::isolate([&] {
        tbb::task_group_context uncancellable(tbb::task_group_context::isolated);
        const auto stay = [&](size_t /*index*/) {
            for (++arrived; arrived < threads && std::chrono::steady_clock::now() < deadline;)
                std::this_thread::yield();
        };
        tbb::parallel_for(size_t{0}, threads, stay, tbb::simple_partitioner(), uncancellable);
    });
}

} // namespace

bool workers_are_ready() noexcept {
    if (workers_lost) return false;
    const size_t wanted = std::min(static_cast<size_t>(tbb::this_task_arena::max_concurrency()),
                                   tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism));
    if (wanted <= threads_started) return wanted > 1;
    if (std::chrono::steady_clock::now() < next_trial.load() || starting_workers.test_and_set()) return false;
    const SignalsBlocked inherited;
    try {
        // Twice as many, to leave room for trial threads that are slow to go, and for the application's own.
        if (can_start(2 * (wanted - 1))) {
            gather(wanted);
            threads_started = wanted;
        } else {
            next_trial = std::chrono::steady_clock::now() + kPauseAfterFailure;
        }
    } catch (const std::exception&) {
        workers_lost = true;
    }
    starting_workers.clear();
    return wanted <= threads_started;
}

size_t count_started_workers() noexcept {
    return workers_lost ? 0 : threads_started - 1;
}

} // namespace ferry::host
