#pragma once

#include "policy/range_map.hpp"

namespace ferry::vk {

/// When each range of a resource was last used, by a count that only rises. It is exact up to kMostRuns separate
/// ranges. Past that it joins the closest, and so may give a later count than the true one, but never an earlier one.
class UseMap : private RangeMap<uint64_t> {
public:
    static constexpr size_t kMostRuns = 1024;

    using RangeMap::clear;
    using RangeMap::Run;
    using RangeMap::runs;

    /// Uses up to the count `settled` no longer matter, and may be forgotten.
    void add(Range range, uint64_t count, uint64_t settled = 0);
    /// Zero if no use of the range is known.
    [[nodiscard]] uint64_t latest(Range range) const;

private:
    void halve();

    uint64_t newest_ = 0;
};

} // namespace ferry::vk
