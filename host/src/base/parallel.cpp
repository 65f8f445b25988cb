#include "base/parallel.hpp"

#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include "base/workers.hpp"

// ThreadSanitizer cannot see into libtbb. So this file is built without it, and tells it of the fork and the join; the
// bodies stay fully checked.
#ifdef FERRY_THREAD_SANITIZER
#include <sanitizer/tsan_interface.h>
#define FERRY_PUBLISH(token) __tsan_release(token)
#define FERRY_OBSERVE(token) __tsan_acquire(token)
#else
#define FERRY_PUBLISH(token) static_cast<void>(token)
#define FERRY_OBSERVE(token) static_cast<void>(token)
#endif

namespace ferry::host {

void run_in_parallel(uint64_t count, void (*body)(void* context, uint64_t begin, uint64_t end),
                     void* context) noexcept {
    if (count == 0) return;
    if (count == 1 || !workers_are_ready()) return body(context, 0, count);
    char fork = 0;
    char join = 0;
    FERRY_PUBLISH(&fork);
    // Isolation keeps a thread that holds staging memory from picking up an unrelated task that waits for some. A
    // context of our own keeps the cancellation of the caller's tasks from leaving a copy half done.
    tbb::this_task_arena::isolate([&] {
        tbb::task_group_context uncancellable(tbb::task_group_context::isolated);
        tbb::parallel_for(
            tbb::blocked_range<uint64_t>(0, count),
            [&](const tbb::blocked_range<uint64_t>& range) {
                FERRY_OBSERVE(&fork);
                body(context, range.begin(), range.end());
                FERRY_PUBLISH(&join);
            },
            uncancellable);
    });
    FERRY_OBSERVE(&join);
}

bool run_detached(void (*body)(void* context), void* context) noexcept {
    try {
        // Never destroyed, since its tasks may outlive any device.
        static auto* const arena = new tbb::task_arena;
        FERRY_PUBLISH(context);
        arena->enqueue([body, context] {
            FERRY_OBSERVE(context);
            body(context);
        });
        return true;
    } catch (const std::exception&) {
        return false;
    }
}

} // namespace ferry::host
