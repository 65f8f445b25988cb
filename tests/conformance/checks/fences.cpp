// Every fence ends, and none ends early.
#include "checks/catalogue.hpp"
#include "harness/texture.hpp"

namespace ferry::conformance {
namespace {

/// Small work of each kind, which is likely to sit in a batch.
std::vector<std::function<ferry_fence()>> small_work(const Gpu& gpu) {
    const ferry_buffer source = gpu.buffer(noise(16, 1));
    const ferry_buffer target = gpu.zeros(16);
    return {[&gpu, target] { return gpu.write(target, 0, noise(16, 2)); },
            [&gpu, source, target] { return gpu.copy(source, target); },
            [&gpu] { return MirroredTexture(gpu, {.width = 2, .height = 2}, 3).created(); }};
}

void waiting_submits(Trial& trial) {
    const Gpu gpu(trial);
    for (const auto& work : small_work(gpu)) {
        const ferry_fence fence = work();
        expect_result(ferry_fence_wait(gpu, fence, trial.subject.patience_ns()), FERRY_OK, "a wait with no flush");
        expect_result(ferry_fence_poll(gpu, fence), FERRY_OK, "a poll after the wait");
        gpu.wait(work());
    }
    expect_result(ferry_fence_poll(gpu, {}), FERRY_OK, "polling the zero fence");
}

void polling_submits(Trial& trial) {
    const Gpu gpu(trial);
    for (const auto& work : small_work(gpu)) {
        const ferry_fence fence = work();
        const auto deadline = std::chrono::steady_clock::now() + trial.subject.patience;
        ferry_result result = ferry_fence_poll(gpu, fence);
        for (; result == FERRY_TIMEOUT && std::chrono::steady_clock::now() < deadline; std::this_thread::yield()) {
            result = ferry_fence_poll(gpu, fence);
        }
        expect_result(result, FERRY_OK, "polling with no flush");
    }
    expect_equal(gpu.counters().cpu_waits, 0, "CPU waits counted for polls");
}

void unissued_values_are_errors(Trial& trial) {
    const Gpu gpu(trial);
    const ferry_fence issued = gpu.copy(gpu.zeros(16), gpu.zeros(16));
    for (const unsigned shift : {20U, 32U, 43U}) {
        const ferry_fence unissued{issued.id + (std::uint64_t{1} << shift)};
        expect_result(ferry_fence_wait(gpu, unissued, 1'000'000), FERRY_ERROR_INVALID_HANDLE,
                      "waiting for a value that was never issued");
    }
    gpu.wait(issued);
}

void fences_wait_for_the_gpu(Trial& trial) {
    Gpu gpu(trial);
    const ferry_buffer source = gpu.buffer(noise(400 * kib, 1));
    const ferry_buffer target = gpu.zeros(400 * kib);
    const ferry_fence earlier = gpu.copy(source, target);
    gpu.finish();
    gpu.hold();
    const std::pair<const char*, ferry_fence> pending[] = {
        {"a copy", gpu.copy(source, target)},
        {"a small write behind it", gpu.write(target, 0, noise(16, 2))},
        {"a large write behind it", gpu.write(target, 0, noise(400 * kib, 3))},
        {"a flush", gpu.flush()},
    };
    for (const auto& [what, fence] : pending) {
        expect_result(ferry_fence_poll(gpu, fence), FERRY_TIMEOUT, cat("polling ", what, " on a held GPU"));
        expect_result(ferry_fence_wait(gpu, fence, 1'000'000), FERRY_TIMEOUT, cat("waiting 1 ms for ", what));
    }
    expect_result(ferry_device_wait_idle(gpu, 0), FERRY_TIMEOUT, "waiting for a held device to be idle");
    expect_result(ferry_fence_poll(gpu, earlier), FERRY_OK, "polling finished work");
    gpu.release();
    gpu.wait(pending[3].second);
    for (const auto& [what, fence] : pending) {
        expect_result(ferry_fence_poll(gpu, fence), FERRY_OK, cat("polling ", what, " once the flush is done"));
    }
}

void flush_covers_every_queue(Trial& trial) {
    Gpu gpu(trial);
    for (const sim::Queues held : {sim::Queues::transfer, sim::Queues::graphics}) {
        const ferry_buffer source = gpu.buffer(noise(kib, 1));
        gpu.finish();
        gpu.hold(held);
        const ferry_fence fences[] = {MirroredTexture(gpu, {.width = 320, .height = 320}, 1).created(),
                                      gpu.copy(source, source, 0, 512, 512)};
        // It may be done, if nothing went to the held queues.
        if (ferry_fence_wait(gpu, gpu.flush(), 10'000'000) == FERRY_OK) {
            for (const ferry_fence fence : fences) {
                expect_result(ferry_fence_poll(gpu, fence), FERRY_OK, "polling work before a flush that is done");
            }
        }
        gpu.release();
    }
}

void waiters_hold_no_lock(Trial& trial) {
    Gpu gpu(trial);
    const ferry_buffer source = gpu.buffer(noise(kib, 1));
    gpu.finish();
    gpu.hold();
    const ferry_buffer copy = gpu.snapshot(source, kib);
    const ferry_fence fence = gpu.flush();
    Task waiter(gpu, [&] { gpu.wait(fence); });
    gpu.expect_waiters(1);
    Task reader(gpu, [&] { gpu.expect_holds(copy, noise(kib, 1), "a read that had to wait"); });
    gpu.expect_waiters(2);
    for (const auto& work : small_work(gpu)) work();
    gpu.flush();
    EXPECT_OK(ferry_device_trim(gpu));
    expect_at_least(gpu.counters().cpu_waits, 2, "CPU waits counted");
    gpu.release();
    waiter.join();
    reader.join();
}

void failed_submits_never_finish(Trial& trial) {
    const Gpu gpu(trial, {.without_validation = true});
    const ferry_buffer source = gpu.buffer(noise(kib, 1));
    const ferry_buffer target = gpu.zeros(kib, FERRY_MEMORY_READBACK);
    gpu.finish();
    gpu.steering().fail(FERRY_PROBE_SUBMIT, 1);
    const ferry_copy_desc copy{FERRY_INIT(ferry_copy_desc), .src_buffer = source, .dst_buffer = target};
    ferry_fence fence{};
    const ferry_result result = ferry_copy(gpu, &copy, &fence);
    if (result != FERRY_OK) return expect_result(result, FERRY_ERROR_SUBMIT_FAILED, "a copy that is submitted at once");
    expect_result(ferry_fence_wait(gpu, fence, trial.subject.patience_ns()), FERRY_ERROR_SUBMIT_FAILED,
                  "waiting for work whose submit failed");
    // Later work would signal a higher value on the same timeline.
    ferry_copy(gpu, &copy, nullptr);
    ferry_device_wait_idle(gpu, trial.subject.patience_ns());
    const ferry_result later = ferry_fence_poll(gpu, fence);
    expect(later < 0, "the fence of a failed submit stays an error", ferry_result_name(later));
    Bytes seen(kib);
    const ferry_result read = ferry_buffer_read(gpu, target, 0, seen.data(), kib);
    expect(read < 0, "reading what the failed submit was to write is an error", ferry_result_name(read));
}

void a_reset_is_no_success(Trial& trial) {
    for (const bool by_reading : {false, true}) {
        Gpu gpu(trial, {.without_validation = true});
        const ferry_buffer source = gpu.buffer(noise(kib, 1));
        gpu.finish();
        gpu.hold();
        const ferry_buffer copy = gpu.snapshot(source, kib);
        const ferry_fence fence = gpu.flush();
        gpu.reset_in_driver();
        std::uint8_t byte = 0;
        expect_result(by_reading ? ferry_buffer_read(gpu, copy, 0, &byte, 1) : ferry_fence_poll(gpu, fence),
                      FERRY_ERROR_DEVICE_LOST, cat(by_reading ? "reading" : "polling", " work that a reset cancelled"));
    }
}

void joined_fences_wait_for_all(Trial& trial) {
    Gpu gpu(trial);
    const ferry_buffer source = gpu.buffer(noise(kib, 1));
    const ferry_buffer target = gpu.zeros(kib);
    std::array fences{ferry_fence{}, gpu.copy(source, target), ferry_fence{}};
    gpu.finish();
    gpu.hold();
    fences[0] = gpu.copy(target, source);
    ferry_fence all{};
    ferry_fence finished{};
    EXPECT_OK(ferry_fence_join(gpu, fences.data(), 3, &all));
    EXPECT_OK(ferry_fence_join(gpu, &fences[1], 2, &finished));
    expect_result(ferry_fence_poll(gpu, all), FERRY_TIMEOUT, "polling a join with one held fence");
    expect_result(ferry_fence_poll(gpu, finished), FERRY_OK, "polling a join of finished fences");
    gpu.release();
    gpu.wait(all);
}

} // namespace

Checks fence_checks() {
    return {
        {"fence/wait-submits", "U4", "a wait submits what its fence needs", waiting_submits},
        {"fence/poll-submits", "U4", "polling alone finishes a fence", polling_submits},
        {"fence/never-issued", "U4", "a value never issued is an error", unissued_values_are_errors},
        {"fence/not-early", "U4", "a fence is not done before its work, and waits time out", fences_wait_for_the_gpu,
         needs_steering},
        {"fence/flush-covers-all", "U4", "a flush's fence covers the work on every queue", flush_covers_every_queue,
         needs_steering},
        {"fence/no-lock-while-waiting", "U4", "a waiting thread holds up no other", waiters_hold_no_lock,
         needs_steering},
        {"fence/failed-submit", "U4", "a failed submit never reads as done", failed_submits_never_finish,
         needs_steering},
        {"fence/join", "U4", "a joined fence is done when all of its fences are", joined_fences_wait_for_all,
         needs_steering},
        {"fence/reset", "U4", "work that a GPU reset cancelled never reads as done", a_reset_is_no_success,
         needs_simulator},
    };
}

} // namespace ferry::conformance
