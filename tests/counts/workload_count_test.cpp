#include <gtest/gtest.h>

#include "trial.hpp"

namespace ferry::bench {
namespace {

// Shares of the payload are exact. The rest are bounds, since they depend on how far the GPU has got.
struct Pinned {
    const char* trial;
    uint64_t staged;
    uint64_t in_place;
    uint64_t imported;
    uint64_t submits;
    uint64_t barriers;
    uint64_t allocations; // In the first round.
    uint64_t cpu_waits;
};

// A wait is the trial's own, for the end of its work. A staged trial's allocations allow for a ring that grows to its
// limit.
constexpr Pinned kPinned[] = {
    {"buffers/coherent-uma-path/batch", 0, 1, 0, 0, 0, 5, 0},
    {"buffers/uma-path/single", 0, 1, 0, 0, 0, 5, 0},
    {"buffers/discrete-path/single", 1, 0, 0, 100, 100, 12, 1},
    {"imported/auto", 0, 0, 1, 0, 0, 100, 0},
    {"stall/simulated/single", 1, 0, 0, 100, 100, 12, 0},
    {"tiny/auto/single", 0, 1, 0, 0, 0, 1, 0},
    {"tiny/auto/two-threads", 0, 1, 0, 0, 0, 1, 0},
    {"tiny/discrete-path/single", 1, 0, 0, 3, 3, 2, 1},
    {"textures/auto/single", 1, 0, 0, 100, 200, 12, 1},
    {"textures/auto/borrowed", 0, 0, 1, 100, 200, 105, 1},
    {"frame/auto", 0, 0, 0, 0, 0, 0, 0},
    {"frame/discrete-path", 0, 0, 0, 0, 0, 0, 0},
    {"scatter/auto", 0, 1, 0, 0, 0, 0, 0},
    {"scatter/discrete-path", 1, 0, 0, 100, 100, 2, 1},
};

Trial make_trial(const char* name) {
    Catalogue catalogue;
    add_ferry_trials(catalogue);
    add_frame_trials(catalogue);
    add_streaming_trials(catalogue);
    return catalogue.at(name)();
}

TEST(Workloads, KeepTheirCounts) {
    for (const Pinned& pinned : kPinned) {
        SCOPED_TRACE(pinned.trial);
        const Round round = make_trial(pinned.trial)();
        const ferry_counters& counts = round.counts.value();
        EXPECT_EQ(counts.bytes_staged, pinned.staged * round.payload);
        EXPECT_EQ(counts.bytes_in_place, pinned.in_place * round.payload);
        EXPECT_EQ(counts.bytes_imported, pinned.imported * round.payload);
        EXPECT_LE(counts.submits, pinned.submits);
        EXPECT_LE(counts.barriers, pinned.barriers);
        EXPECT_LE(counts.driver_allocations, pinned.allocations);
        EXPECT_LE(counts.cpu_waits, pinned.cpu_waits);
    }
}

TEST(Workloads, AWarmRoundReusesItsBlocks) {
    const Trial trial = make_trial("buffers/auto/batch");
    EXPECT_GT(trial().counts->driver_allocations, 0U);
    EXPECT_EQ(trial().counts->driver_allocations, 0U);
}

TEST(Workloads, StreamingCopiesEachByteOnce) {
    const Round round = make_trial("streaming/auto/streams")();
    EXPECT_EQ(round.counts->bytes_in_place, round.payload);
    EXPECT_EQ(round.counts->bytes_staged, 0U);
    EXPECT_EQ(round.counts->driver_allocations, 0U);
    EXPECT_EQ(round.counts->barriers, round.counts->submits) << "each frame is one submit with one barrier";
}

} // namespace
} // namespace ferry::bench
