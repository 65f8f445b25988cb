// The viewer's residency policy, without a device.
#include "viewer/residency.hpp"

#include <gtest/gtest.h>

#include <random>

namespace ferry::viewer {
namespace {

using Versions = std::vector<Version>;

const std::vector<std::uint64_t> four_mips{85, 21, 5, 1};

TEST(Residency, WhatIsOnScreenSharesABudgetThatIsTooSmall) {
    const std::vector<Residency> textures(3, {.costs = four_mips, .needed = 0});
    EXPECT_EQ(choose_versions(textures, 400), (Versions{0, 0, 0}));
    EXPECT_EQ(choose_versions(textures, 200), (Versions{0, 1, 1}));
    EXPECT_EQ(choose_versions(textures, 100), (Versions{1, 1, 1}));
}

TEST(Residency, WhatWasSeenLongestAgoGoesFirst) {
    const std::vector<Residency> textures{{.costs = four_mips, .held = 0, .last_seen = 1},
                                          {.costs = four_mips, .held = 0, .last_seen = 2},
                                          {.costs = four_mips, .needed = 0, .last_seen = 3}};
    EXPECT_EQ(choose_versions(textures, 400), (Versions{0, 0, 0}));
    EXPECT_EQ(choose_versions(textures, 300), (Versions{std::nullopt, 0, 0}));
}

TEST(Residency, ALoadWaitsForMemoryThatIsRetiring) {
    const std::vector<Residency> textures{{.costs = four_mips, .needed = 0, .held = 1}};
    EXPECT_TRUE(plan_steps(textures, Versions{0}, {.budget = 110, .textures = 21, .retiring = 5}).empty());
    EXPECT_EQ(plan_steps(textures, Versions{0}, {.budget = 110, .textures = 21}).at(0).kind, ResidencyStep::Kind::load);
}

TEST(Residency, ALoadThatHasLeftTheScreenIsCancelled) {
    const std::vector<Residency> textures{{.costs = four_mips, .held = 2, .loading = 0}};
    const auto steps = plan_steps(textures, choose_versions(textures, 400), {.budget = 400, .textures = 90});
    ASSERT_EQ(steps.size(), 1U);
    EXPECT_EQ(steps[0].kind, ResidencyStep::Kind::cancel);
}

std::uint64_t bytes_in_use(const std::vector<Residency>& textures) {
    std::uint64_t bytes = 0;
    for (const Residency& texture : textures) {
        for (const Version version : {texture.held, texture.loading}) bytes += version ? texture.costs[*version] : 0;
    }
    return bytes;
}

/// One frame, before which every load has ended. Returns whether it did anything.
bool run_frame(std::vector<Residency>& textures, std::uint64_t budget) {
    for (Residency& texture : textures) {
        if (texture.loading) texture.held = std::exchange(texture.loading, {});
    }
    const auto steps = plan_steps(textures, choose_versions(textures, budget), {budget, bytes_in_use(textures)});
    for (const ResidencyStep& step : steps) {
        Residency& texture = textures[step.texture];
        if (step.kind == ResidencyStep::Kind::drop) texture.held.reset();
        texture.loading = step.kind == ResidencyStep::Kind::load ? Version(step.version) : std::nullopt;
    }
    return !steps.empty();
}

TEST(Residency, AnyViewSettlesWithoutPassingTheBudget) {
    for (std::uint32_t seed = 1; seed <= 200; ++seed) {
        std::mt19937 dice(seed);
        std::vector<Residency> textures(1 + dice() % 6, {.costs = four_mips});
        const std::uint64_t budget = 1 + dice() % 300;
        for (int view = 0; view < 10; ++view) {
            for (Residency& texture : textures) texture.needed = dice() % 4 == 0 ? Version() : Version(dice() % 4);
            for (int frame = 0; run_frame(textures, budget); ++frame) {
                ASSERT_LE(bytes_in_use(textures), budget) << "seed " << seed;
                ASSERT_LT(frame, 20) << "seed " << seed;
            }
            const Versions chosen = choose_versions(textures, budget);
            for (std::size_t i = 0; i < textures.size(); ++i) ASSERT_EQ(textures[i].held, chosen[i]) << "seed " << seed;
        }
    }
}

} // namespace
} // namespace ferry::viewer
