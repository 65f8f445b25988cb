#pragma once

#include <array>
#include <span>
#include <vector>

#include "bytes.hpp"

namespace ferry::vk {

/// A value for each of some disjoint ranges. Neighbours with equal values become one.
template <typename Value>
class RangeMap {
public:
    struct Run {
        Range range;
        Value value;
    };

    /// In ascending order.
    [[nodiscard]] std::span<const Run> runs() const { return runs_; }
    [[nodiscard]] std::span<const Run> overlapping(Range range) const {
        const auto first = std::partition_point(runs_.begin(), runs_.end(),
                                                [range](const Run& run) { return run.range.end <= range.begin; });
        return {first,
                std::find_if(first, runs_.end(), [range](const Run& run) { return run.range.begin >= range.end; })};
    }
    /// Calls `visit(piece, value)` for pieces that together make up `range`, with `absent` where there is no value.
    template <typename Visit>
    void cover(Range range, const Value& absent, Visit visit) const {
        for (const Run& run : overlapping(range)) {
            if (range.begin < run.range.begin) visit(Range{range.begin, run.range.begin}, absent);
            visit(run.range.intersection(range), run.value);
            range.begin = run.range.end;
        }
        if (!range.empty()) visit(range, absent);
    }

    void assign(Range range, const Value& value) { replace(range, &value); }
    void erase(Range range) { replace(range, nullptr); }
    template <typename Unwanted>
    void erase_if(Unwanted unwanted) {
        std::erase_if(runs_, [&unwanted](const Run& run) { return unwanted(run.value); });
    }
    void clear() { runs_.clear(); }

protected:
    std::vector<Run> runs_;

private:
    void replace(Range range, const Value* value) {
        const auto first = std::partition_point(runs_.begin(), runs_.end(),
                                                [range](const Run& run) { return run.range.end < range.begin; });
        const auto last =
            std::find_if(first, runs_.end(), [range](const Run& run) { return run.range.begin > range.end; });
        std::array<Run, 3> made{};
        auto end = made.begin();
        const auto add = [&](Range piece, const Value& its) {
            if (piece.empty()) return;
            if (end != made.begin() && end[-1].range.end == piece.begin && end[-1].value == its) {
                end[-1].range.end = piece.end;
            } else {
                *end++ = {piece, its};
            }
        };
        if (first != last) add(first->range.intersection({0, range.begin}), first->value);
        if (value != nullptr) add(range, *value);
        if (first != last) add(last[-1].range.intersection({range.end, UINT64_MAX}), last[-1].value);

        const auto overwritten = std::min(last - first, end - made.begin());
        const auto place = std::copy_n(made.begin(), overwritten, first);
        runs_.insert(runs_.erase(place, last), made.begin() + overwritten, end);
    }
};

} // namespace ferry::vk
