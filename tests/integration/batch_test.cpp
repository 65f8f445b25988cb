// Parallel creation (U10).
#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <condition_variable>
#include <set>
#include <thread>

#include "harness/hooked.hpp"

namespace ferry::test {
namespace {

class Batch : public testing::Test {
protected:
    Batch() {
        for (std::uint64_t i = 0; i < 32; ++i) {
            data.push_back(noise(256 * kib, i));
            descs.push_back({FERRY_INIT(ferry_buffer_desc), .size = data.back().size(), .data = data.back().data()});
        }
        buffers.resize(descs.size());
    }

    ferry_result create(ferry_device device, ferry_fence* fence = nullptr) {
        const ferry_batch_desc batch{FERRY_INIT(ferry_batch_desc),
                                     .buffer_count = static_cast<std::uint32_t>(descs.size()),
                                     .buffer_descs = descs.data(), .buffers = buffers.data()};
        return ferry_batch_create(device, &batch, fence);
    }

    /// The threads that ran the plugin for a batch made in an arena of that size. Each waits until `company` have come.
    std::set<std::thread::id> threads_in_arena(int concurrency, std::size_t company) {
        const tbb::global_control on_any_machine(tbb::global_control::max_allowed_parallelism, 8);
        std::mutex lock;
        std::condition_variable arrival;
        std::set<std::thread::id> threads;
        std::function<void()> inside = [&] {
            EXPECT_EQ(tbb::this_task_arena::max_concurrency(), concurrency);
            std::unique_lock guard(lock);
            threads.insert(std::this_thread::get_id());
            arrival.notify_all();
            EXPECT_TRUE(HasFailure() || arrival.wait_for(guard, std::chrono::nanoseconds(patience),
                                                         [&] { return threads.size() >= company; }));
        };
        const Device device(make_hooked_device(inside));
        tbb::task_arena(concurrency).execute([&] { EXPECT_OK(create(device)); });
        inside = [] {};
        for (std::size_t i = 0; i < data.size(); ++i) EXPECT_TRUE(holds(device, buffers[i], data[i]));
        return threads;
    }

    std::vector<Bytes> data;
    std::vector<ferry_buffer_desc> descs;
    std::vector<ferry_buffer> buffers;
};

TEST_F(Batch, RunsInParallelInsideTheCallersArena) {
    EXPECT_EQ(threads_in_arena(3, 3).size(), 3U);
}

TEST_F(Batch, StaysOnTheCallerInAnArenaOfOne) {
    EXPECT_EQ(threads_in_arena(1, 1), std::set{std::this_thread::get_id()});
}

TEST_F(Batch, OneFenceCoversEveryItem) {
    sim::activate("discrete-small-bar");
    const Device device("discrete-path");
    const sim::Hold hold(sim::Device::last());
    ferry_fence fence{};
    ASSERT_OK(create(device, &fence));
    EXPECT_GIVES(ferry_fence_poll(device, fence), FERRY_TIMEOUT);
    hold.release();
    ASSERT_OK(ferry_fence_wait(device, fence, patience));
    EXPECT_EQ(sim::Device::last().counters().copied_bytes, descs.size() * descs[0].size);
}

TEST_F(Batch, ABadItemIsNamedAndNothingIsLeft) {
    const Device device("discrete-path");
    descs[27].name = "the bad one";
    descs[27].size = 0;
    EXPECT_GIVES(create(device), FERRY_ERROR_INVALID_ARGUMENT, {"27", "the bad one"});
    EXPECT_EQ(device.counters().resources, 0U);
}

TEST_F(Batch, RunningOutOfMemoryHalfwayLeavesNothing) {
    sim::activate("mali");
    const Device device("uma-path");
    make_buffer(device, noise(8));
    descs[20] = {FERRY_INIT(ferry_buffer_desc), .size = 512 * mib, .name = "the big one"};
    sim::Device::last().fail_allocation(1, sim::Repeat::from_then_on);
    EXPECT_GIVES(create(device), FERRY_ERROR_OUT_OF_MEMORY);
    sim::Device::last().stop_failing();
    EXPECT_EQ(device.counters().resources, 1U);
    for (const ferry_buffer buffer : buffers) EXPECT_EQ(buffer.id, 0U);
    EXPECT_TRUE(works(device));
}

} // namespace
} // namespace ferry::test
