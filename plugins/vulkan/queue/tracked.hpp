// How GPU work is named, and how objects remember the work that uses them.
#pragma once

#include <ferry/plugin.h>

#include <array>
#include <atomic>

namespace ferry::vk {

/// A lane is a queue with its timeline.
enum class LaneId : uint8_t { Graphics, Transfer };
constexpr std::array kLanes{LaneId::Graphics, LaneId::Transfer};

constexpr LaneId other(LaneId lane) {
    return lane == LaneId::Graphics ? LaneId::Transfer : LaneId::Graphics;
}

template <typename Value>
struct PerLane {
    std::array<Value, 2> values{};

    Value& operator[](LaneId lane) { return values[static_cast<size_t>(lane)]; }
    const Value& operator[](LaneId lane) const { return values[static_cast<size_t>(lane)]; }
};

/// One submission, by the value that it signals. Zero is no work at all.
struct Ticket {
    LaneId lane = LaneId::Graphics;
    uint64_t value = 0;

    static Ticket from(ferry_plugin_fence fence) { return {static_cast<LaneId>(fence & 1U), fence >> 1U}; }
    [[nodiscard]] ferry_plugin_fence fence() const { return value << 1U | static_cast<uint64_t>(lane); }
};

enum class Access : bool { Read, Write };

/// An object that must outlive the GPU work that uses it.
class Tracked {
public:
    Tracked() = default;
    Tracked(const Tracked&) = delete;
    Tracked& operator=(const Tracked&) = delete;
    virtual ~Tracked() = default;

    /// Called once the object is released and its work has finished.
    virtual void dispose() { delete this; }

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
