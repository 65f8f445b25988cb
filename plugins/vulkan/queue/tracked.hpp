// How GPU work is named, and how objects remember the work that uses them.
#pragma once

#include <ferry/plugin.h>

#include <algorithm>
#include <array>
#include <atomic>

namespace ferry::vk {

/// A lane is a queue with its timeline.
enum class LaneId : uint8_t { Graphics, Transfer };
inline constexpr std::array kLanes{LaneId::Graphics, LaneId::Transfer};

constexpr LaneId other(LaneId lane) {
    return lane == LaneId::Graphics ? LaneId::Transfer : LaneId::Graphics;
}

template <typename Value>
struct PerLane {
    std::array<Value, 2> values{};

    Value& operator[](LaneId lane) { return values[static_cast<size_t>(lane)]; }
    const Value& operator[](LaneId lane) const { return values[static_cast<size_t>(lane)]; }
};

/// A fence is a number above two bits that say what it counts: the submissions of a lane, or joins of the two.
constexpr unsigned kFenceKindBits = 2;

/// One submission, by the value that it signals. Zero is no work at all.
struct Ticket {
    LaneId lane = LaneId::Graphics;
    uint64_t value = 0;

    bool operator==(const Ticket&) const = default;
    [[nodiscard]] ferry_plugin_fence fence() const {
        return value != 0 ? value << kFenceKindBits | static_cast<uint64_t>(lane) : 0;
    }
};

/// Work on both lanes: all that comes up to a value on each.
struct Work : PerLane<uint64_t> {
    Work() = default;
    Work(Ticket ticket) { add(ticket); }

    void add(Ticket ticket) { (*this)[ticket.lane] = std::max((*this)[ticket.lane], ticket.value); }
    [[nodiscard]] Ticket on(LaneId lane) const { return {lane, (*this)[lane]}; }
};

enum class Access : bool { Read, Write };

struct Allocation;

/// An object that must outlive the GPU work that uses it.
class Tracked {
public:
    Tracked() = default;
    Tracked(const Tracked&) = delete;
    Tracked& operator=(const Tracked&) = delete;
    virtual ~Tracked() = default;

    /// Called once the object is released and its work has finished.
    virtual void dispose() { delete this; }
    /// The memory that disposing of it returns to a heap, if any.
    [[nodiscard]] virtual const Allocation* heap_memory() const { return nullptr; }

    /// The last submission that a new access of this kind must come after.
    [[nodiscard]] Ticket blocker(LaneId lane, Access access) const {
        return {lane, (access == Access::Write ? used_ : written_)[lane].load(std::memory_order_acquire)};
    }
    [[nodiscard]] Ticket last_use(LaneId lane) const { return blocker(lane, Access::Write); }

    void mark(Ticket ticket, Access access) {
        used_[ticket.lane].store(ticket.value, std::memory_order_release);
        if (access == Access::Write) written_[ticket.lane].store(ticket.value, std::memory_order_release);
    }

private:
    PerLane<std::atomic<uint64_t>> used_;
    PerLane<std::atomic<uint64_t>> written_;
};

} // namespace ferry::vk
