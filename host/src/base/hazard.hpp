// Keeps an object alive for a moment without an atomic read-modify-write.
//
// Such an instruction waits for every earlier store. In a run of small writes to a large buffer, that makes each write
// wait out the cache miss of the one before. So a user only announces the object, and then checks that it is still
// live; whoever ends its life pays instead, by making every core's announcements visible and waiting until none names
// it.
#pragma once

#include <atomic>
#include <functional>

#include "base/platform.hpp"

namespace ferry::host {

struct alignas(kApart) HazardCell {
    std::atomic<const void*> object{nullptr};
    std::atomic<bool> taken{true};
    HazardCell* inner = nullptr; ///< Its thread's next cell, for a hazard within a hazard.
    HazardCell* next = nullptr;  ///< Of all cells. None is ever freed.
};

[[gnu::tls_model("initial-exec")]] inline constinit thread_local HazardCell* outermost_cell = nullptr;
/// Whether the system can put a barrier into other threads. If not, each announcement needs its own.
inline std::atomic<bool> remote_barriers_work{false};

/// A cell of this thread that announces nothing. A thread keeps its cells until it exits.
[[gnu::noinline]] HazardCell* free_hazard_cell();

class Hazard {
public:
    /// Check that the object is live after this, with a sequentially consistent load.
    explicit Hazard(const void* object) : cell_(outermost_cell) {
        if (cell_ == nullptr || cell_->object.load(std::memory_order_relaxed) != nullptr) [[unlikely]]
            cell_ = free_hazard_cell();
        if (remote_barriers_work.load(std::memory_order_relaxed)) [[likely]] {
            cell_->object.store(object, std::memory_order_release);
            std::atomic_signal_fence(std::memory_order_seq_cst);
        } else {
            cell_->object.store(object);
        }
    }
    Hazard(const Hazard&) = delete;
    Hazard& operator=(const Hazard&) = delete;
    ~Hazard() { drop(); }

    void drop() {
        if (cell_ != nullptr) cell_->object.store(nullptr, std::memory_order_release);
        cell_ = nullptr;
    }

private:
    HazardCell* cell_;
};

/// Whether this thread is within a call on a device.
bool thread_has_hazards();

/// Call after marking the object dead. Returns once no thread can be using it.
void await_hazards(const void* object);
/// The same for all the objects that `is_dead` accepts.
void await_hazards(const std::function<bool(const void*)>& is_dead);

} // namespace ferry::host
