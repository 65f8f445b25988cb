#include "policy/aging.hpp"

#include <gtest/gtest.h>

namespace ferry::vk {
namespace {

TEST(FrameClock, CountsOneFrameForEachRoundOfCalls) {
    FrameClock clock;
    const Frame start = clock.now();
    int sweeps = 0;
    for (int frame = 0; frame <= 160; ++frame) {
        for (const Beat kind : {Beat::Fence, Beat::List, Beat::Present, Beat::Flush})
            sweeps += clock.beat(kind) ? 1 : 0;
    }
    EXPECT_EQ(clock.now() - start, 160U);
    EXPECT_EQ(sweeps, 10);
}

TEST(RecentPeak, LastsOneToTwoPeriods) {
    RecentPeak peak;
    peak.note(100, kIdleFrames);
    peak.note(5, 3 * kIdleFrames - 1);
    EXPECT_EQ(peak.value(), 100U);
    peak.note(2, 3 * kIdleFrames);
    EXPECT_EQ(peak.value(), 5U);
}

struct Spare {
    Wear wear;
    Spare* next_spare = nullptr;
};

TEST(Spares, OneThatGrewForAPeakGoesStaleThoughItIsUsedEveryFrame) {
    Spares<Spare> spares;
    auto spare = std::make_unique<Spare>();
    spare->wear.note(1000, 10, 1);
    spare->wear.note(250, 10, 2);
    spare->wear.note(249, 10, 3);
    spares.put(std::move(spare));
    EXPECT_EQ(spares.take(3), nullptr);

    Spares<Spare> dropped;
    spares.move_stale(2, dropped);
    EXPECT_EQ(dropped.take(0), nullptr);
    spares.move_stale(3, dropped);
    EXPECT_NE(dropped.take(0), nullptr);
    EXPECT_EQ(spares.take(0), nullptr);
}

} // namespace
} // namespace ferry::vk
