#include "policy/use_map.hpp"

namespace ferry::vk {

void UseMap::add(Range range, uint64_t count, uint64_t settled) {
    // Inserting costs less among few runs, so the finished ones go whenever the count moves on.
    if (settled != 0 && (count != newest_ || runs_.size() >= kMostRuns))
        std::erase_if(runs_, [settled](const Run& run) { return run.value <= settled; });
    newest_ = count;
    assign(range, count);
    if (runs_.size() > kMostRuns) halve();
}

uint64_t UseMap::latest(Range range) const {
    uint64_t count = 0;
    for (const Run& run : overlapping(range)) count = std::max(count, run.value);
    return count;
}

void UseMap::halve() {
    // One `add` makes at most two more runs.
    std::array<uint64_t, kMostRuns + 1> room{};
    const std::span gaps = std::span(room).first(runs_.size() - 1);
    for (size_t index = 0; index < gaps.size(); ++index)
        gaps[index] = runs_[index + 1].range.begin - runs_[index].range.end;
    const auto middle = gaps.begin() + std::ssize(gaps) / 2;
    std::nth_element(gaps.begin(), middle, gaps.end());
    const uint64_t widest = *middle;
    auto ties = std::count(gaps.begin(), middle, widest);

    size_t kept = 0;
    for (const Run& run : std::span(runs_).subspan(1)) {
        Run& last = runs_[kept];
        const uint64_t gap = run.range.begin - last.range.end;
        if (gap < widest || (gap == widest && ties-- > 0)) {
            last = {{last.range.begin, run.range.end}, std::max(last.value, run.value)};
        } else {
            runs_[++kept] = run;
        }
    }
    runs_.resize(kept + 1);
}

} // namespace ferry::vk
