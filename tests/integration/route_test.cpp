// The route that each backend takes, as its counters and the simulated driver show it.
#include "harness/surroundings.hpp"

namespace ferry::test {
namespace {

constexpr std::uint64_t upload_count = 100;

std::vector<ferry_buffer> create_hundred(const Device& device, const Bytes& data) {
    std::vector<ferry_buffer> buffers(upload_count);
    for (ferry_buffer& buffer : buffers) buffer = make_buffer(device, data);
    return buffers;
}

TEST(Route, CoherentUmaStagesNothingAndSubmitsNothing) {
    sim::activate("apple");
    const Device device("coherent-uma-path");
    const Bytes data = noise(mib);
    const std::vector<ferry_buffer> buffers = create_hundred(device, data);
    ASSERT_OK(ferry_device_wait_idle(device, patience));
    for (const ferry_buffer buffer : buffers) ASSERT_TRUE(holds(device, buffer, data));
    const ferry_counters counters = device.counters();
    EXPECT_EQ(counters.bytes_in_place, upload_count * mib);
    EXPECT_EQ(counters.bytes_staged, 0U);
    EXPECT_EQ(counters.staging_peak, 0U);
    EXPECT_EQ(counters.submits, 0U);
    EXPECT_EQ(counters.cpu_waits, 0U);
    EXPECT_EQ(sim::total_submits(sim::Device::last().counters()), 0U);
    EXPECT_EQ(sim::Device::last().counters().flushes, 0U);
}

TEST(Route, DiscreteNeverWaitsEvenWithTheGpuHeld) {
    sim::activate("discrete-small-bar");
    const Device device("discrete-path");
    const sim::Device gpu = sim::Device::last();
    const Bytes data = noise(mib);
    const sim::Hold hold(gpu);
    const std::vector<ferry_buffer> buffers = create_hundred(device, data);
    EXPECT_EQ(device.counters().cpu_waits, 0U);
    EXPECT_EQ(gpu.counters().blocked_waits, 0U);
    EXPECT_EQ(device.counters().bytes_staged, upload_count * mib);
    EXPECT_EQ(device.counters().bytes_in_place, 0U);
    hold.release();
    for (const ferry_buffer buffer : buffers) ASSERT_TRUE(holds(device, buffer, data));
    EXPECT_EQ(device.counters().submits, sim::total_submits(gpu.counters()));
    EXPECT_EQ(device.counters().barriers, gpu.counters().barriers);
    EXPECT_EQ(device.counters().driver_allocations, gpu.counters().allocations);
}

TEST(Route, OnLavapipeDiscreteStagesWithoutWaitingAndCoherentUmaDoesNeither) {
    const Bytes data = noise(mib);
    const Device discrete("discrete-path");
    create_hundred(discrete, data);
    EXPECT_EQ(discrete.counters().bytes_staged, upload_count * mib);
    EXPECT_EQ(discrete.counters().cpu_waits, 0U);
    const Device coherent("coherent-uma-path");
    create_hundred(coherent, data);
    ASSERT_OK(ferry_device_flush(coherent, nullptr));
    EXPECT_EQ(coherent.counters().bytes_staged, 0U);
    EXPECT_EQ(coherent.counters().submits, 0U);
}

TEST(Route, UmaWritesBuffersInPlaceAndStagesTextures) {
    sim::activate("mali");
    const Device device("uma-path");
    make_buffer(device, noise(mib));
    EXPECT_EQ(device.counters().bytes_in_place, mib);
    EXPECT_EQ(device.counters().bytes_staged, 0U);
    ASSERT_OK(ferry_texture_write(device, make_texture(device, 512), nullptr, noise(mib).data(), mib, 0, nullptr));
    EXPECT_GE(device.counters().bytes_staged, mib);
}

} // namespace
} // namespace ferry::test
