#include "harness/steering.hpp"

#include "harness/expect.hpp"

namespace ferry::conformance {
namespace {

class SimulatorSteering final : public Steering {
public:
    explicit SimulatorSteering(sim::Device device) : device_(device) {}

    void hold(sim::Queues queues) const override { device_.hold(queues); }
    Mark mark(ferry_fence flushed) const override { return {flushed, device_.counters().batches}; }
    void let_pass(Mark mark) const override { device_.pass(mark.batches); }
    void release() const override {
        device_.release();
        device_.stop_stalling();
    }
    void fail(ferry_probe_failure failure, std::uint64_t nth) const override {
        device_.stop_failing();
        if (failure == FERRY_PROBE_ALLOCATION) device_.fail_allocation(nth);
        if (failure == FERRY_PROBE_ALLOCATIONS_FROM) device_.fail_allocation(nth, sim::Repeat::from_then_on);
        if (failure == FERRY_PROBE_SUBMIT) device_.fail_submit(nth);
        if (failure == FERRY_PROBE_LOSS) device_.lose();
    }
    ferry_probe_state state() const override {
        const sim::Counters counters = device_.counters();
        return {FERRY_INIT(ferry_probe_state), .waiting_threads = static_cast<std::uint32_t>(counters.waiting_threads),
                .failures = counters.injected_failures, .live_objects = counters.live_objects};
    }

private:
    sim::Device device_;
};

// Releasing and failing run in destructors and on the watchdog's thread, and cannot go wrong on a live device.
class ProbeSteering final : public Steering {
public:
    explicit ProbeSteering(ferry_device device) : device_(device) {}

    void hold(sim::Queues queues) const override {
        if (queues != sim::Queues::transfer) EXPECT_OK(ferry_probe_hold(device_, 1, {}));
    }
    Mark mark(ferry_fence flushed) const override { return {flushed, 0}; }
    void let_pass(Mark mark) const override { EXPECT_OK(ferry_probe_hold(device_, 1, mark.fence)); }
    void release() const override { ferry_probe_hold(device_, 0, {}); }
    void fail(ferry_probe_failure failure, std::uint64_t nth) const override {
        ferry_probe_fail(device_, failure, nth);
    }
    ferry_probe_state state() const override {
        ferry_probe_state now{FERRY_INIT(ferry_probe_state)};
        EXPECT_OK(ferry_probe_get_state(device_, &now));
        return now;
    }

private:
    ferry_device device_;
};

} // namespace

std::unique_ptr<Steering> Steering::of_simulator(sim::Device device) {
    return std::make_unique<SimulatorSteering>(device);
}

std::unique_ptr<Steering> Steering::of_probe(ferry_device device) {
    return std::make_unique<ProbeSteering>(device);
}

} // namespace ferry::conformance
