// Calls that promise not to wait, while another thread is stuck.
#include "checks/catalogue.hpp"
#include "harness/application.hpp"
#include "harness/frames.hpp"
#include "harness/stream_log.hpp"
#include "harness/texture.hpp"

namespace ferry::conformance {
namespace {

/// Makes every kind of call that must return by itself. All that they need is made first, so none has to allocate.
class PromptCalls {
public:
    PromptCalls(const Gpu& gpu, StreamLog& log)
        : gpu_(gpu),
          log_(log),
          buffer_(gpu.buffer(noise(kib, 1))),
          results_(gpu.zeros(kib, FERRY_MEMORY_READBACK)),
          doomed_(gpu.buffer(noise(kib, 2))),
          texture_(gpu, {.width = 16, .height = 16}, 3),
          frames_(gpu, {}) {
        frames_.begin();
        frames_.push(noise(16, 4));
        gpu.copy(buffer_, results_);
        gpu.finish();
    }

    /// Leaves work that is still to be submitted.
    void add_work() const { gpu_.copy(buffer_, results_); }

    void make() const {
        const Bytes data = noise(kib, 5);
        ferry_fence written{};
        EXPECT_OK(ferry_buffer_write(gpu_, buffer_, 0, data.data(), kib, FERRY_NO_WAIT, &written));
        EXPECT_OK(ferry_texture_write(gpu_, texture_.handle(), nullptr, data.data(), kib, FERRY_NO_WAIT, nullptr));
        const ferry_fence copied = gpu_.copy(buffer_, results_);
        for (const std::uint64_t timeout_ns : {0U, 1'000'000U}) {
            void* mapped = nullptr;
            expect_done_or_timeout(ferry_fence_wait(gpu_, copied, timeout_ns), "a fence wait");
            expect_done_or_timeout(ferry_device_wait_idle(gpu_, timeout_ns), "a wait until idle");
            const ferry_result result = ferry_buffer_map(gpu_, results_, FERRY_MAP_READ, timeout_ns, &mapped);
            expect_done_or_timeout(result, "a map");
            if (result == FERRY_OK) EXPECT_OK(ferry_buffer_unmap(gpu_, results_));
        }
        EXPECT_OK(ferry_stream_set_budget(gpu_, 0));
        EXPECT_OK(ferry_stream_cancel(gpu_, log_.enqueue(gpu_, {.buffer = doomed_}, data)));
        gpu_.destroy(doomed_);
        frames_.push(data);
        std::uint32_t mips = 0;
        EXPECT_OK(ferry_texture_get_arrived(gpu_, texture_.handle(), 0, 0, &mips));
        gpu_.counters();
        gpu_.info();
        if ((gpu_.subject().interfaces & FERRY_INTERFACE_MEMORY) != 0) gpu_.heaps();
        EXPECT_OK(ferry_device_trim(gpu_));
    }

    void expect_results() const { gpu_.expect_holds(results_, noise(kib, 5), "a copy made meanwhile"); }

private:
    static void expect_done_or_timeout(ferry_result result, const char* what) {
        if (result != FERRY_TIMEOUT) expect_result(result, FERRY_OK, what);
    }

    const Gpu& gpu_;
    StreamLog& log_;
    ferry_buffer buffer_;
    ferry_buffer results_;
    ferry_buffer doomed_;
    MirroredTexture texture_;
    Frames frames_;
};

void calls_pass_a_stuck_allocation(Trial& trial) {
    StreamLog log;
    Gpu gpu(trial);
    const PromptCalls calls(gpu, log);
    gpu.stall(sim::Operation::allocation);
    const std::uint64_t allocations = gpu.simulator().counters().allocations;
    Task creator(gpu, [&] {
        while (gpu.simulator().counters().allocations == allocations) gpu.zeros(8 * mib);
    });
    gpu.expect_waiters(1);
    calls.make();
    gpu.release();
    creator.join();
    calls.expect_results();
}

void calls_pass_a_stuck_submit(Trial& trial) {
    StreamLog log;
    Gpu gpu(trial);
    const PromptCalls calls(gpu, log);
    gpu.stall(sim::Operation::submit);
    calls.add_work();
    Task submitter(gpu, [&] { gpu.flush(); });
    gpu.expect_waiters(1);
    calls.make();
    gpu.release();
    submitter.join();
    calls.expect_results();
}

void calls_pass_the_applications_lock(Trial& trial) {
    StreamLog log;
    const Gpu owner(trial);
    ApplicationDevice device(trial, owner);
    const Gpu gpu(trial, {.adopt = &device.vulkan()});
    const PromptCalls calls(gpu, log);
    std::future<void> submitter;
    std::future<void> caller;
    {
        const std::scoped_lock presenting(device);
        const std::uint64_t asked = device.requests();
        calls.add_work();
        submitter = std::async(std::launch::async, [&] { gpu.flush(); });
        expect_eventually(
            trial.subject, [&] { return device.requests() > asked; }, "a flush asks for the lock");
        caller = std::async(std::launch::async, [&] { calls.make(); });
        expect(caller.wait_for(trial.subject.patience) == std::future_status::ready,
               "no call waits for the application's queue lock", "a call did not return while it was held");
    }
    caller.get();
    submitter.get();
    calls.expect_results();
}

} // namespace

Checks waiting_checks() {
    return {
        {"device/stuck-allocation", "O4", "calls that must not wait pass a thread that is allocating",
         calls_pass_a_stuck_allocation, needs_parts | needs_simulator},
        {"device/stuck-submit", "O4", "calls that must not wait pass a thread that is submitting",
         calls_pass_a_stuck_submit, needs_parts | needs_simulator},
        {"vulkan/held-lock", "O4", "calls that must not wait return while the application holds its queue lock",
         calls_pass_the_applications_lock, needs_parts | needs_vulkan | needs_two_devices},
    };
}

} // namespace ferry::conformance
