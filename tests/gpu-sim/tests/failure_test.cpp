#include <future>

#include "gpu.hpp"

namespace ferry::sim::test {
namespace {

TEST(Failure, TheNthAllocationFailsOnceOrFromThenOn) {
    const auto next = Device::next();
    EXPECT_FALSE(next.created());
    next.fail_allocation(2);
    Gpu gpu("mali");
    EXPECT_TRUE(next.created());
    const auto outcomes = [&] {
        std::string text;
        for (int call = 0; call < 4; ++call) text += gpu.allocate(0, 64) == VK_ERROR_OUT_OF_DEVICE_MEMORY ? 'x' : '.';
        return text;
    };
    EXPECT_EQ(outcomes(), ".x..");
    gpu.control.fail_allocation(3, Repeat::from_then_on);
    EXPECT_EQ(outcomes(), "..xx");
    gpu.control.stop_failing();
    EXPECT_EQ(outcomes(), "....");
    EXPECT_EQ(gpu.control.counters().injected_failures, 3U);
    EXPECT_EQ(gpu.control.counters().allocations, 9U);
    EXPECT_EQ(gpu.control.counters().heap_bytes[0], 9U * 64);
}

// The validation layer books a submit before it has the result, and so would object to the second attempt.
TEST(Failure, AFailedSubmitDoesNothing) {
    Gpu gpu("mali", unvalidated);
    const Buffer from = gpu.buffer(mali::uncached, 64);
    const Buffer to = gpu.buffer(mali::uncached, 64);
    fill(from.bytes, 2);
    const Batch batch{.commands = gpu.copy(from, to, 64), .signal = {gpu.semaphore(), 1}, .fence = gpu.fence()};
    gpu.control.fail_submit(1);
    EXPECT_EQ(gpu.submit(batch), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    require(vkDeviceWaitIdle(gpu.device));
    EXPECT_EQ(gpu.value(batch.signal.semaphore), 0U);
    EXPECT_FALSE(all_equal(to.bytes, 2));

    require(gpu.submit(batch));
    require(gpu.wait(batch.fence));
    EXPECT_TRUE(all_equal(to.bytes, 2));
}

TEST(Failure, ALossWakesEveryWaiterDropsHeldWorkAndSparesOtherDevices) {
    Gpu bystander("mali");
    Gpu gpu("mali", {.options = {.validation = true, .device_fault = true},
                     .device_extensions = {VK_EXT_DEVICE_FAULT_EXTENSION_NAME}});
    const Buffer from = gpu.buffer(mali::uncached, 64);
    const Buffer to = gpu.buffer(mali::uncached, 64);
    fill(from.bytes, 2);
    const Batch batch{.commands = gpu.copy(from, to, 64), .signal = {gpu.semaphore(), 1}, .fence = gpu.fence()};
    gpu.control.hold();
    require(gpu.submit(batch));
    std::future<VkResult> waiters[] = {std::async(std::launch::async, [&] { return gpu.wait(batch.signal); }),
                                       std::async(std::launch::async, [&] { return gpu.wait(batch.fence); }),
                                       std::async(std::launch::async, [&] { return vkQueueWaitIdle(gpu.queue(0)); })};
    EXPECT_TRUE(gpu.control.wait_for_waiters(3));
    gpu.control.lose();
    gpu.control.release();
    for (auto& waiter : waiters) EXPECT_EQ(waiter.get(), VK_ERROR_DEVICE_LOST);
    EXPECT_EQ(gpu.submit({}), VK_ERROR_DEVICE_LOST);
    EXPECT_EQ(vkGetFenceStatus(gpu.device, batch.fence), VK_ERROR_DEVICE_LOST);

    VkDeviceFaultCountsEXT counts{VK_STRUCTURE_TYPE_DEVICE_FAULT_COUNTS_EXT};
    VkDeviceFaultInfoEXT fault{VK_STRUCTURE_TYPE_DEVICE_FAULT_INFO_EXT};
    require(gpu.function<PFN_vkGetDeviceFaultInfoEXT>("vkGetDeviceFaultInfoEXT")(gpu.device, &counts, &fault));
    EXPECT_PRED2(contains, fault.description, "simulated device loss");

    bystander.run(bystander.record(0, [](auto) {}));
    EXPECT_FALSE(all_equal(to.bytes, 2));
}

TEST(Failure, LeaksAreStillReadableAfterTheDeviceIsGone) {
    const auto control = Device::next();
    {
        Gpu gpu("mali", unvalidated);
        gpu.buffer(mali::uncached, 64);
        EXPECT_EQ(control.counters().live_objects, 2U);
        // Driver objects take their memory from this arena, so that a leak checker has nothing to say about the leak.
        alignas(64) static std::byte arena[4096];
        const VkAllocationCallbacks callbacks{
            .pfnAllocation = [](auto, auto, auto, auto) -> void* { return arena; },
            .pfnReallocation = [](auto, auto, auto, auto, auto) -> void* { return nullptr; },
            .pfnFree = [](auto, auto) {}};
        const VkEventCreateInfo info{VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
        VkEvent leaked = VK_NULL_HANDLE;
        require(vkCreateEvent(gpu.device, &info, &callbacks, &leaked));
    }
    EXPECT_EQ(control.counters().destroyed, 1U);
    EXPECT_EQ(control.counters().leaked_objects, 1U);
    EXPECT_EQ(control.counters().live_allocations, 0U);
}

TEST(Failure, AStalledCallBlocksUntilTheStallEndsAndOthersGoOn) {
    Gpu gpu("mali", unvalidated);
    gpu.control.stall(Operation::allocation);
    auto allocation = std::async(std::launch::async, [&] { return gpu.allocate(0, 64); });
    EXPECT_TRUE(gpu.control.wait_for_waiters(1));
    EXPECT_EQ(gpu.submit({}), VK_SUCCESS);

    gpu.control.stall(Operation::submit);
    auto submit = std::async(std::launch::async, [&] { return gpu.submit({}); });
    EXPECT_TRUE(gpu.control.wait_for_waiters(2));
    EXPECT_EQ(gpu.control.counters().allocations, 0U);
    EXPECT_EQ(total_submits(gpu.control.counters()), 1U);
    gpu.control.stop_stalling();
    EXPECT_EQ(allocation.get(), VK_SUCCESS);
    EXPECT_EQ(submit.get(), VK_SUCCESS);
    require(vkDeviceWaitIdle(gpu.device));
}

TEST(Failure, AResetSignalsSemaphoresAndShowsOnlyInAWait) {
    Gpu gpu("mali", unvalidated);
    const Point done{gpu.semaphore(), 1};
    gpu.control.hold();
    require(gpu.submit({.signal = done}));
    gpu.control.reset();
    EXPECT_EQ(gpu.value(done.semaphore), 1U);
    EXPECT_EQ(gpu.wait(done, 0), VK_ERROR_DEVICE_LOST);
}

TEST(Failure, AHeldQueueRunsTheBatchesThatAreLetPass) {
    Gpu gpu("mali", unvalidated);
    VkSemaphore timeline = gpu.semaphore();
    gpu.control.hold();
    require(gpu.submit({.signal = {timeline, 1}}));
    const uint64_t first = gpu.control.counters().batches;
    require(gpu.submit({.signal = {timeline, 2}}));
    gpu.control.pass(first);
    require(gpu.wait(Point{timeline, 1}));
    EXPECT_EQ(gpu.wait(Point{timeline, 2}, 1'000'000), VK_TIMEOUT);
}

} // namespace
} // namespace ferry::sim::test
