#include "policy/use_map.hpp"
#include "property.hpp"

namespace ferry::vk {
namespace {

Range any_range(uint64_t whole, uint64_t longest) {
    const auto begin = any_of_range<uint64_t>(0, whole - 1);
    return {begin, any_of_range(begin + 1, std::min(whole, begin + longest))};
}

TEST(RangeMap, AgreesWithAnArray) {
    check_property([] {
        RangeMap<int> map;
        std::array<int, 40> model{};
        for (int step = any_of_range(1, 30); step > 0; --step) {
            const Range range = any_range(model.size(), 15);
            const int value = any_of_range(0, 3);
            value == 0 ? map.erase(range) : map.assign(range, value);
            std::fill(model.begin() + range.begin, model.begin() + range.end, value);

            const Range asked = any_range(model.size(), model.size());
            uint64_t next = asked.begin;
            int previous = -1;
            map.cover(asked, 0, [&](Range piece, int found) {
                RC_ASSERT(piece.begin == next && !piece.empty() && found != std::exchange(previous, found));
                for (; next < piece.end; ++next) RC_ASSERT(model.at(next) == found);
            });
            RC_ASSERT(next == asked.end);
        }
    });
}

TEST(UseMap, TellsAThousandRegionsApart) {
    UseMap uses;
    for (uint64_t region = 0; region < UseMap::kMostRuns; ++region)
        uses.add(Range::sized(region * 7919 % UseMap::kMostRuns * 200, 199), 1 + region / 100);
    for (uint64_t region = 0; region < UseMap::kMostRuns; ++region) {
        EXPECT_EQ(uses.latest(Range::sized(region * 7919 % UseMap::kMostRuns * 200, 199)), 1 + region / 100);
        EXPECT_EQ(uses.latest(Range::sized(region * 200 + 199, 1)), 0U);
    }
}

TEST(UseMap, StaysBoundedAndKeepsWideGapsWithoutEverAnsweringTooEarly) {
    constexpr uint64_t kUses = 20'000;
    const auto place = [](uint64_t use) { return use * 7919 % kUses * 10 + (use % 2) * 1'000'000; };
    UseMap uses;
    for (uint64_t use = 0; use < kUses; ++use) {
        uses.add(Range::sized(place(use), 4), use + 1);
        ASSERT_LE(uses.runs().size(), UseMap::kMostRuns);
    }
    for (uint64_t use = 0; use < kUses; ++use) ASSERT_GE(uses.latest(Range::sized(place(use), 4)), use + 1);
    EXPECT_EQ(uses.latest({kUses * 10, 1'000'000}), 0U);
}

TEST(UseMap, ForgetsOnlyWhatHasSettled) {
    UseMap uses;
    uses.add({0, 10}, 1);
    uses.add({20, 30}, 2);
    uses.add({40, 50}, 3, 1);
    EXPECT_EQ(uses.latest({0, 10}), 0U);
    EXPECT_EQ(uses.latest({0, 30}), 2U);
}

} // namespace
} // namespace ferry::vk
