#include <future>

#include "gpu.hpp"

namespace ferry::sim::test {
namespace {

constexpr uint64_t one_millisecond = 1'000'000;

TEST(Queue, AHeldQueueBlocksNobodyElse) {
    Gpu gpu("discrete-small-bar");
    const Buffer from = gpu.buffer(small_bar::upload, 64);
    const Buffer held_target = gpu.buffer(small_bar::cached, 64);
    const Buffer free_target = gpu.buffer(small_bar::cached, 64);
    const Point uploaded{gpu.semaphore(), 1};
    fill(from.bytes, 2);

    const Hold hold(gpu.control, Queues::transfer);
    require(gpu.submit({.family = 1, .commands = gpu.copy(from, held_target, 64, 1), .signal = uploaded}));
    auto waiter = std::async(std::launch::async, [&] { return gpu.wait(uploaded); });
    EXPECT_TRUE(gpu.control.wait_for_waiters(1));
    gpu.run(gpu.copy(from, free_target, 64));
    EXPECT_TRUE(all_equal(free_target.bytes, 2));
    EXPECT_FALSE(all_equal(held_target.bytes, 2));
    EXPECT_EQ(gpu.control.counters().pending_submits, 1U);

    hold.release();
    EXPECT_EQ(waiter.get(), VK_SUCCESS);
    EXPECT_TRUE(all_equal(held_target.bytes, 2));
    const auto counters = gpu.control.counters();
    EXPECT_EQ(counters.graphics_submits, 1U);
    EXPECT_EQ(counters.transfer_submits, 1U);
    EXPECT_EQ(counters.copied_bytes, 128U);
    EXPECT_EQ(counters.waiting_threads, 0U);
}

TEST(Queue, AWaitMayBeSubmittedBeforeItsSignal) {
    Gpu gpu("mali");
    VkSemaphore timeline = gpu.semaphore();
    require(gpu.submit({.queue = 0, .wait = {timeline, 2}, .signal = {timeline, 3}}));
    require(gpu.submit({.queue = 1, .wait = {timeline, 1}, .signal = {timeline, 2}}));
    EXPECT_EQ(gpu.wait(Point{timeline, 1}, one_millisecond), VK_TIMEOUT);
    const VkSemaphoreSignalInfo start{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, timeline, 1};
    require(vkSignalSemaphore(gpu.device, &start));
    require(gpu.wait(Point{timeline, 3}));
    EXPECT_EQ(gpu.value(timeline), 3U);
}

TEST(Queue, ABinarySemaphoreOrdersTwoQueuesEachTimeItIsUsed) {
    Gpu gpu("discrete-small-bar");
    VkSemaphore handoff = gpu.semaphore(VK_SEMAPHORE_TYPE_BINARY);
    VkFence done = gpu.fence();
    for (int round = 0; round < 2; ++round) {
        const Hold hold(gpu.control, Queues::transfer);
        require(gpu.submit({.family = 1, .signal = {handoff}}));
        require(gpu.submit({.wait = {handoff}, .fence = done}));
        EXPECT_EQ(gpu.wait(done, one_millisecond), VK_TIMEOUT);
        EXPECT_EQ(vkGetFenceStatus(gpu.device, done), VK_NOT_READY);
        hold.release();
        require(gpu.wait(done));
        require(vkResetFences(gpu.device, 1, &done));
    }
}

TEST(Queue, WaitAnyEndsWithTheFirstSemaphore) {
    Gpu gpu("discrete-small-bar");
    const VkSemaphore timelines[] = {gpu.semaphore(), gpu.semaphore()};
    const uint64_t values[] = {1, 1};
    const VkTimelineSemaphoreSubmitInfo value{.sType = VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
                                              .signalSemaphoreValueCount = 1,
                                              .pSignalSemaphoreValues = values};
    const VkSubmitInfo info{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                            .pNext = &value,
                            .signalSemaphoreCount = 1,
                            .pSignalSemaphores = &timelines[1]};
    require(vkQueueSubmit(gpu.queue(2), 1, &info, VK_NULL_HANDLE));
    VkSemaphoreWaitInfo wait{
        VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, VK_SEMAPHORE_WAIT_ANY_BIT, 2, timelines, values};
    EXPECT_EQ(vkWaitSemaphores(gpu.device, &wait, UINT64_MAX), VK_SUCCESS);
    wait.flags = 0;
    EXPECT_EQ(vkWaitSemaphores(gpu.device, &wait, 0), VK_TIMEOUT);
    EXPECT_EQ(gpu.control.counters().compute_submits, 1U);
}

TEST(Queue, BlockedWaitsAddUpAndPollsDoNot) {
    Gpu gpu("mali", unvalidated);
    const Point never{gpu.semaphore(), 1};
    for (const uint64_t timeout : {0U, 1000U, 0U, 1000U}) EXPECT_EQ(gpu.wait(never, timeout), VK_TIMEOUT);
    EXPECT_TRUE(gpu.control.wait_for_blocked_waits(2));
    EXPECT_FALSE(gpu.control.wait_for_blocked_waits(3, {}));
}

TEST(Queue, TwoThreadsInOneQueueAreCaught) {
    Gpu gpu("mali", unvalidated);
    const Hold hold(gpu.control);
    VkFence done = gpu.fence();
    require(vkQueueSubmit(gpu.queue(0), 0, nullptr, done));
    auto idler = std::async(std::launch::async, [&] { return vkQueueWaitIdle(gpu.queue(0)); });
    EXPECT_TRUE(gpu.control.wait_for_waiters(1));
    require(gpu.submit({.queue = 1}));
    EXPECT_EQ(gpu.control.counters().queue_races, 0U);
    require(gpu.submit({.queue = 0}));
    hold.release();
    require(idler.get());
    require(vkDeviceWaitIdle(gpu.device));
    EXPECT_TRUE(gpu.claim_violation("two threads"));
    EXPECT_EQ(vkGetFenceStatus(gpu.device, done), VK_SUCCESS);
    const auto counters = gpu.control.counters();
    EXPECT_EQ(counters.queue_races, 1U);
    EXPECT_EQ(counters.queue_wait_idles, 1U);
    EXPECT_EQ(counters.device_wait_idles, 1U);
}

// An hour's delay shows that the submit returns first, and a short one that the work does come.
TEST(Queue, LatencyAndBandwidthDelayTheWorkAndNotTheCall) {
    using namespace std::chrono_literals;
    const std::pair<Options, bool> cases[] = {
        {{.latency = 1h}, false}, {{.bandwidth = 1}, false}, {{.latency = 1ms, .bandwidth = 1'000'000}, true}};
    for (const auto& [options, finishes] : cases) {
        Gpu gpu("mali", {.options = options});
        const Buffer from = gpu.buffer(mali::uncached, 3600);
        const Buffer to = gpu.buffer(mali::uncached, 3600);
        fill(from.bytes, 2);
        VkFence done = gpu.fence();
        require(gpu.submit({.commands = gpu.copy(from, to, 3600), .fence = done}));
        EXPECT_EQ(gpu.wait(done, finishes ? UINT64_MAX : 20 * one_millisecond), finishes ? VK_SUCCESS : VK_TIMEOUT);
        EXPECT_EQ(all_equal(to.bytes, 2), finishes);
        gpu.control.lose();
    }
}

TEST(Queue, AWaitForAQueryOutlastsAHold) {
    Gpu gpu("mali", unvalidated);
    const VkQueryPoolCreateInfo info{VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, VK_QUERY_TYPE_TIMESTAMP, 1};
    VkQueryPool pool = VK_NULL_HANDLE;
    require(vkCreateQueryPool(gpu.device, &info, nullptr, &pool));
    gpu.on_exit([&gpu, pool] { vkDestroyQueryPool(gpu.device, pool, nullptr); });
    gpu.run(gpu.record(0, [&](auto commands) { vkCmdResetQueryPool(commands, pool, 0, 1); }));
    const Hold hold(gpu.control);
    require(gpu.submit({.commands = gpu.record(0, [&](auto commands) {
        vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, pool, 0);
    })}));
    uint64_t time = 0;
    auto reader = std::async(std::launch::async, [&] {
        return vkGetQueryPoolResults(gpu.device, pool, 0, 1, sizeof time, &time, sizeof time,
                                     VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT);
    });
    EXPECT_TRUE(gpu.control.wait_for_waiters(1));
    hold.release();
    EXPECT_EQ(reader.get(), VK_SUCCESS);
    EXPECT_NE(time, 0U);
}

} // namespace
} // namespace ferry::sim::test
