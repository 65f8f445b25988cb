#pragma once

#include <ferry/ferry.h>

#include <memory>

#include "gpu-sim/control.hpp"

namespace ferry::conformance {

/// Holds a device's work and makes it fail, through gpu-sim or through the backend's `probe` interface.
class Steering {
public:
    /// All the work that there was at some moment.
    struct Mark {
        ferry_fence fence;
        std::uint64_t batches;
    };

    static std::unique_ptr<Steering> of_simulator(sim::Device device);
    static std::unique_ptr<Steering> of_probe(ferry_device device);

    Steering() = default;
    Steering(const Steering&) = delete;
    Steering& operator=(const Steering&) = delete;
    virtual ~Steering() = default;

    /// A backend's probe knows one queue, which counts as the graphics queue.
    virtual void hold(sim::Queues queues) const = 0;
    /// `flushed` is the fence of a flush that has just returned.
    virtual Mark mark(ferry_fence flushed) const = 0;
    virtual void let_pass(Mark mark) const = 0;
    virtual void release() const = 0;
    virtual void fail(ferry_probe_failure failure, std::uint64_t nth = 0) const = 0;
    virtual ferry_probe_state state() const = 0;
};

} // namespace ferry::conformance
