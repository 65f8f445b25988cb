// How pools tell what has gone unused. Time is counted in frames, and never read from a clock.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <memory>
#include <utility>

namespace ferry::vk {

using Frame = uint64_t;

/// What has not been needed for this many frames is freed. Fresh memory is slow to get and to touch, so that is long.
constexpr Frame kIdleFrames = 224;
/// Pools look for such things this often.
constexpr Frame kSweepFrames = 16;
/// As a limit of age, it takes in everything.
constexpr Frame kEndOfTime = UINT64_MAX;

/// The calls by which applications drive their frames.
enum class Beat : uint8_t { List, Present, Flush, Fence, Semaphore, Declaration };

/// Counts frames without being told of them: one has passed when a kind of call comes round again.
class FrameClock {
public:
    /// Starts late enough that subtracting an age cannot wrap.
    [[nodiscard]] Frame now() const { return kIdleFrames + (state_.load(std::memory_order_relaxed) >> kKinds); }
    /// What was last needed before this frame is stale.
    [[nodiscard]] Frame stale_before() const { return now() - kIdleFrames; }

    /// Returns whether a sweep is due.
    bool beat(Beat kind) {
        const uint64_t bit = uint64_t{1} << static_cast<unsigned>(kind);
        for (uint64_t state = state_.load(std::memory_order_relaxed);;) {
            const bool again = (state & bit) != 0;
            const uint64_t frame = (state >> kKinds) + 1;
            if (state_.compare_exchange_weak(state, (again ? frame << kKinds : state) | bit, std::memory_order_relaxed))
                return again && frame % kSweepFrames == 0;
        }
    }

private:
    static constexpr unsigned kKinds = 6;
    std::atomic<uint64_t> state_{0}; ///< The frame, above a bit for each kind of call that it has seen.
};

/// The highest figure of the last kIdleFrames frames, or of up to twice as many.
class RecentPeak {
public:
    void note(uint64_t figure, Frame now) {
        const Frame period = now / kIdleFrames;
        if (period != period_) {
            earlier_ = period == period_ + 1 ? current_ : 0;
            current_ = 0;
            period_ = period;
        }
        current_ = std::max(current_, figure);
    }
    [[nodiscard]] uint64_t value() const { return std::max(current_, earlier_); }

private:
    Frame period_ = 0;
    uint64_t current_ = 0;
    uint64_t earlier_ = 0;
};

/// Tells when something that grows with its load was last needed at the size that it has grown to.
class Wear {
public:
    /// Loads below `slight` are all alike.
    void note(uint64_t load, uint64_t slight, Frame now) {
        heaviest_ = std::max(heaviest_, load);
        if (heaviest_ <= std::max(slight, 4 * load)) needed_ = now;
    }
    [[nodiscard]] Frame needed() const { return needed_; }

private:
    uint64_t heaviest_ = 0;
    Frame needed_ = 0;
};

/// Objects that are kept for their memory, the last in first out. `Object` has a `Wear wear` and an `Object*
/// next_spare`. Not thread-safe.
template <typename Object>
class Spares {
public:
    Spares() = default;
    Spares(const Spares&) = delete;
    Spares& operator=(const Spares&) = delete;
    ~Spares() {
        while (take(0)) continue;
    }

    void put(std::unique_ptr<Object> object) noexcept {
        object->next_spare = top_;
        top_ = object.release();
    }
    /// Null if there is none, or if the next is stale: that one is left for `move_stale`.
    std::unique_ptr<Object> take(Frame stale_before) {
        if (top_ == nullptr || top_->wear.needed() < stale_before) return nullptr;
        return std::unique_ptr<Object>(std::exchange(top_, top_->next_spare));
    }
    /// Hands over the stale objects, so that the caller can destroy them once it holds no lock.
    void move_stale(Frame stale_before, Spares& into) {
        for (Object** link = &top_; *link != nullptr;) {
            if ((*link)->wear.needed() < stale_before) {
                into.put(std::unique_ptr<Object>(std::exchange(*link, (*link)->next_spare)));
            } else {
                link = &(*link)->next_spare;
            }
        }
    }

private:
    Object* top_ = nullptr;
};

} // namespace ferry::vk
