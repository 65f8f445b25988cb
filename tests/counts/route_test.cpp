// Each backend takes the route that it is named for, on the adapters that it is meant for.
#include <gtest/gtest.h>

#include <ferry/ferry.hpp>
#include <gpu-sim/control.hpp>

namespace {

constexpr uint64_t kOneMiB = 1 << 20;

ferry::Device simulated(const char* profile, const char* backend = "auto") {
    ferry::sim::activate(profile, {.garbage = false});
    ferry::Device device = ferry::Device::create({.backend = backend});
    ferry::sim::deactivate();
    return device;
}

ferry_counters after_round_trip(const ferry::Device& device, uint64_t size, bool read) {
    const std::vector<std::byte> data(size, std::byte{9});
    const auto buffer = ferry::Buffer::create(device, {.size = size, .data = data.data()});
    std::vector<std::byte> found = data;
    if (read) buffer.read(0, found);
    EXPECT_EQ(found, data);
    device.wait_idle();
    return device.counters();
}

TEST(Routes, DiscreteStagesOnTheTransferQueue) {
    const ferry_counters counts = after_round_trip(simulated("discrete-small-bar"), 256, false);
    EXPECT_EQ(counts.bytes_staged, 256U);
    EXPECT_EQ(counts.submits, 1U);
    EXPECT_EQ(counts.transfer_submits, 1U);
}

TEST(Routes, ResizableBarTakesSmallDataDirectlyAndStagesTheRest) {
    const ferry::Device device = simulated("discrete-rebar");
    EXPECT_EQ(after_round_trip(device, 256, false).submits, 0U);
    EXPECT_EQ(device.adapter().system_usage, 0U);
    const ferry_counters counts = after_round_trip(device, kOneMiB, false);
    EXPECT_EQ(counts.bytes_in_place, 256U);
    EXPECT_EQ(counts.bytes_staged, kOneMiB);
}

TEST(Routes, UmaWritesInPlaceAndReadsByACopy) {
    const ferry::Device device = simulated("mali");
    EXPECT_EQ(after_round_trip(device, kOneMiB, false).submits, 0U);
    const ferry_counters counts = after_round_trip(device, kOneMiB, true);
    EXPECT_EQ(counts.bytes_staged, 0U);
    EXPECT_EQ(counts.submits, 1U);
}

TEST(Routes, CoherentUmaNeverSubmitsOrFlushesForABuffer) {
    for (const char* profile : {"intel-integrated", "adreno", "apple", "d3d12-layered"}) {
        const ferry::Device device = simulated(profile);
        EXPECT_EQ(after_round_trip(device, kOneMiB, true).submits, 0U) << profile;
        const ferry::sim::Counters seen = ferry::sim::Device::last().counters();
        EXPECT_EQ(seen.flushes + seen.invalidates, 0U) << profile;
    }
}

TEST(Routes, ACarveOutSpillsAndStillWritesInPlace) {
    const ferry::Device device = simulated("apu-carve-out");
    std::vector<ferry::Buffer> filling;
    filling.reserve(8);
    for (int index = 0; index < 8; ++index)
        filling.push_back(ferry::Buffer::create(device, {.size = 64 * kOneMiB, .flags = FERRY_UNINITIALIZED}));
    EXPECT_EQ(after_round_trip(device, kOneMiB, true).bytes_staged, 0U);
}

TEST(EmptyBlocks, AreKeptForAWhileAndThenGo) {
    const auto device = ferry::Device::create();
    {
        std::vector<ferry::Buffer> buffers;
        buffers.reserve(4);
        for (int index = 0; index < 4; ++index)
            buffers.push_back(ferry::Buffer::create(device, {.size = 64 * kOneMiB, .flags = FERRY_UNINITIALIZED}));
    }
    EXPECT_EQ(device.counters().memory_bytes, 256 * kOneMiB);
    for (int frame = 0; frame < 200; ++frame) device.flush();
    EXPECT_EQ(device.counters().memory_bytes, 256 * kOneMiB);
    for (int frame = 200; frame < 256; ++frame) device.flush();
    EXPECT_EQ(device.counters().memory_bytes, 0U);
}

} // namespace
