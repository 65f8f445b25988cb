// Repeated small writes to a large buffer skip most of the host's checks. None of those may go unmade.
#include <atomic>
#include <future>

#include "harness/objects.hpp"

namespace ferry::test {
namespace {

struct Shortcut : testing::Test {
    Shortcut() {
        const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = mib, .name = "large",
                                     .memory = FERRY_MEMORY_READBACK};
        must(ferry_buffer_create(*device, &desc, &buffer, nullptr));
        for (int round = 0; round < 3; ++round) must(write(0));
    }
    ferry_result write(std::uint64_t offset, std::uint64_t size = 64) const {
        return ferry_buffer_write(handle, buffer, offset, small.data(), size, 0, nullptr);
    }

    std::optional<Device> device{std::in_place, std::string("coherent-uma-path")};
    const ferry_device handle = *device;
    const Bytes small = noise(64);
    ferry_buffer buffer{};
};

TEST_F(Shortcut, ChecksItsArguments) {
    EXPECT_OK(write(mib - 64));
    EXPECT_GIVES(write(mib - 63), FERRY_ERROR_INVALID_ARGUMENT, {"\"large\"", "past its end"});
    EXPECT_GIVES(write(UINT64_MAX - 10), FERRY_ERROR_INVALID_ARGUMENT, {"past its end"});
    EXPECT_GIVES(ferry_buffer_write(handle, buffer, 0, nullptr, 4, 0, nullptr), FERRY_ERROR_INVALID_ARGUMENT, {"NULL"});
    const Device other("coherent-uma-path");
    EXPECT_GIVES(ferry_buffer_write(other, buffer, 0, small.data(), 4, 0, nullptr), FERRY_ERROR_INVALID_HANDLE,
                 {"another device"});
}

TEST_F(Shortcut, EndsWithItsBuffer) {
    must(ferry_buffer_destroy(handle, buffer));
    EXPECT_GIVES(write(0), FERRY_ERROR_INVALID_HANDLE, {"stale"});
}

TEST_F(Shortcut, EndsWithItsDevice) {
    device.reset();
    EXPECT_GIVES(write(0), FERRY_ERROR_INVALID_HANDLE, {"stale"});
}

TEST_F(Shortcut, ReportsALoss) {
    must(ferry_device_lose(handle, "on purpose"));
    EXPECT_GIVES(write(0), FERRY_ERROR_DEVICE_LOST, {"\"large\"", "on purpose"});
}

TEST_F(Shortcut, RespectsAMapping) {
    void* data = nullptr;
    must(ferry_buffer_map(handle, buffer, FERRY_MAP_READ, patience, &data));
    EXPECT_GIVES(write(0), FERRY_ERROR_INVALID_STATE, {"mapped"});
}

TEST_F(Shortcut, ComesAfterAQueuedStream) {
    Bytes expected = noise(mib, 2);
    const Bytes streamed = expected;
    must(ferry_stream_set_budget(handle, 0));
    const ferry_stream_desc stream{FERRY_INIT(ferry_stream_desc), .buffer = buffer, .data = streamed.data(),
                                   .size = mib};
    must(ferry_stream_enqueue(handle, &stream, nullptr));
    must(write(0));
    std::copy(small.begin(), small.end(), expected.begin());
    EXPECT_TRUE(holds(handle, buffer, expected));
    must(ferry_device_wait_idle(handle, patience));
}

TEST_F(Shortcut, SurvivesDestructionOnAnotherThread) {
    std::atomic<int> writes{0};
    auto writer = std::async(std::launch::async, [&] {
        ferry_result result = FERRY_OK;
        while ((result = write(128)) == FERRY_OK) ++writes;
        writes = INT32_MAX;
        return result;
    });
    while (writes < 1000) std::this_thread::yield();
    must(ferry_buffer_destroy(handle, buffer));
    device.reset();
    EXPECT_EQ(writer.get(), FERRY_ERROR_INVALID_HANDLE);
}

} // namespace
} // namespace ferry::test
