#pragma once

#include <optional>

#include "policy/fifo.hpp"
#include "queue/tracked.hpp"

namespace ferry::vk {

/// Gives fences to work on both lanes. The pairs are kept here until they are done, so that neither queue has to wait
/// for the other just to signal one value.
class Joins {
public:
    static constexpr uint64_t kKind = 2;

    ferry_plugin_fence add(const Work& work) {
        if (unfinished_.size() == 0 || unfinished_.back().values != work.values) unfinished_.push(work);
        return (finished_ + unfinished_.size()) << kFenceKindBits | kKind;
    }
    /// Nothing for a number that was never given out.
    [[nodiscard]] std::optional<Work> find(uint64_t number) const {
        if (number == 0 || number > finished_ + unfinished_.size()) return std::nullopt;
        return number <= finished_ ? Work{} : unfinished_[number - finished_ - 1];
    }
    void forget(const Work& completed) {
        const auto done = [&](LaneId lane) { return unfinished_[0][lane] <= completed[lane]; };
        for (; unfinished_.size() != 0 && done(LaneId::Graphics) && done(LaneId::Transfer); ++finished_)
            unfinished_.pop();
    }

private:
    Fifo<Work> unfinished_;
    uint64_t finished_ = 0;
};

} // namespace ferry::vk
