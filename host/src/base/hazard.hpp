// Keeps an object alive for a moment without an atomic read-modify-write.
//
// Such an instruction waits for every earlier store. In a run of small writes to a large buffer, that makes each write
// wait out the cache miss of the one before. So a user only announces the object, and then checks that it is still
// live; whoever ends its life pays instead, by making every core's announcements visible and waiting until none names
// it.
#pragma once

#include <atomic>

#include "base/platform.hpp"

namespace ferry::host {

struct alignas(kCacheLine) HazardCell {
    std::atomic<const void*> object{nullptr};
    std::atomic<const void*> part{nullptr}; ///< Something that belongs to `object`.
    std::atomic<bool> taken{true};
    HazardCell* inner = nullptr; ///< Its thread's next cell, for a hazard within a hazard.
    HazardCell* next = nullptr;  ///< Of all cells. None is ever freed.
};

[[gnu::tls_model("initial-exec")]] inline constinit thread_local HazardCell* outermost_cell = nullptr;
/// Whether the system can put a barrier into other threads. If not, each announcement needs its own.
inline std::atomic<bool> remote_barriers_work{false};

/// Gives this thread one more cell, until it exits.
[[gnu::noinline]] HazardCell* add_hazard_cell();

/// Needs remote barriers.
inline void announce(std::atomic<const void*>& place, const void* object) {
    place.store(object, std::memory_order_release);
    std::atomic_signal_fence(std::memory_order_seq_cst);
}

class Hazard {
public:
    /// Check that the object is live after this, with a sequentially consistent load.
    explicit Hazard(const void* object) : cell_(outermost_cell) {
        while (cell_ != nullptr && cell_->object.load(std::memory_order_relaxed) != nullptr) cell_ = cell_->inner;
        if (cell_ == nullptr) cell_ = add_hazard_cell();
        if (remote_barriers_work.load(std::memory_order_relaxed)) {
            announce(cell_->object, object);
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

/// The same for an object and one part of it, with no branch to spare. It serves a thread's outermost hazard only.
class LeanHazard {
public:
    static bool possible() {
        return outermost_cell != nullptr && outermost_cell->object.load(std::memory_order_relaxed) == nullptr &&
               remote_barriers_work.load(std::memory_order_relaxed);
    }

    explicit LeanHazard(const void* object) { announce(outermost_cell->object, object); }
    LeanHazard(const LeanHazard&) = delete;
    LeanHazard& operator=(const LeanHazard&) = delete;
    ~LeanHazard() {
        HazardCell& cell = *outermost_cell;
        cell.part.store(nullptr, std::memory_order_release);
        cell.object.store(nullptr, std::memory_order_release);
    }

    void add_part(const void* part) const { announce(outermost_cell->part, part); }
};

/// Call after marking the object dead. Returns once no thread can be using it.
[[gnu::noinline]] void await_hazards(const void* object);

} // namespace ferry::host
