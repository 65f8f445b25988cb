// Device loss, breadcrumbs and recovery (D3, D7).
#include <future>
#include <thread>

#include "harness/surroundings.hpp"

namespace ferry::test {
namespace {

/// Loses a new device while two uploads are held on its GPU, after another has finished.
Witness::Loss lose_in_flight(const Factory& factory, const std::string& name) {
    Witness witness;
    const Device device(witness.watch(factory));
    const sim::Device gpu = sim::Device::last();
    ferry_fence fence{};
    make_buffer(device, noise(kib), "landed", &fence);
    must(ferry_fence_wait(device, fence, patience));
    const sim::Hold hold(gpu);
    make_buffer(device, noise(12345), name.c_str());
    make_buffer(device, noise(kib), "trailing");
    must(ferry_device_flush(device, &fence));
    gpu.lose();
    EXPECT_GIVES(ferry_fence_wait(device, fence, patience), FERRY_ERROR_DEVICE_LOST);
    EXPECT_GIVES(ferry_fence_poll(device, fence), FERRY_ERROR_DEVICE_LOST);
    EXPECT_EQ(witness.losses().size(), 1U);
    return witness.losses().at(0);
}

Factory with_breadcrumbs(ferry_breadcrumbs level) {
    return Factory("discrete-path", {FERRY_INIT(ferry_config), .breadcrumbs = level});
}

TEST(Loss, EachLevelOfBreadcrumbsSaysMore) {
    sim::activate("discrete-small-bar");
    const Witness::Loss off = lose_in_flight(with_breadcrumbs(FERRY_BREADCRUMBS_OFF), "terrain");
    EXPECT_NE(off.reason, "");
    EXPECT_EQ(off.last_finished + off.first_unfinished + off.unfinished + off.fault, "");

    const Witness::Loss markers = lose_in_flight(with_breadcrumbs(FERRY_BREADCRUMBS_MARKERS), "terrain {} %s");
    EXPECT_MENTIONS(markers.last_finished, {"landed"});
    EXPECT_MENTIONS(markers.first_unfinished, {"terrain {} %s"});
    EXPECT_EQ(markers.unfinished_count, 2U);
    EXPECT_EQ(markers.unfinished, "");

    const Witness::Loss context = lose_in_flight(with_breadcrumbs(FERRY_BREADCRUMBS_CONTEXT), "terrain");
    EXPECT_MENTIONS(context.first_unfinished, {"terrain", "12345"});
    EXPECT_MENTIONS(context.unfinished, {"trailing"});
}

TEST(Loss, ANeighbourStreamsOnThroughAHundredLosses) {
    sim::activate("discrete-small-bar");
    Witness witness;
    Bytes data(256 * kib);
    const Device neighbour(witness.watch(Factory("discrete-path")));
    const ferry_buffer buffer = make_buffer(neighbour, data);
    std::atomic<std::uint64_t> rounds{0};
    const std::jthread streamer([&](const std::stop_token& stop) {
        for (; !stop.stop_requested(); ++rounds, rounds.notify_one()) {
            model::Dice(rounds).fill(data);
            const ferry_stream_desc desc{FERRY_INIT(ferry_stream_desc), .buffer = buffer, .data = data.data(),
                                         .size = data.size()};
            EXPECT_OK(ferry_stream_enqueue(neighbour, &desc, nullptr));
            EXPECT_OK(ferry_device_wait_idle(neighbour, patience));
            EXPECT_TRUE(holds(neighbour, buffer, data));
        }
    });
    const Factory factory = with_breadcrumbs(FERRY_BREADCRUMBS_MARKERS);
    for (int loss = 0; loss < 100 && !HasFailure(); ++loss) {
        const std::string name = "tile " + std::to_string(loss) + " of 100";
        EXPECT_MENTIONS(lose_in_flight(factory, name).first_unfinished, {name});
        EXPECT_EQ(sim::Device::last().counters().leaked_objects, 0U);
        rounds.wait(rounds);
    }
    EXPECT_TRUE(witness.losses().empty());
}

TEST(Loss, AFailedSubmitLosesTheDeviceAndANewOneWorksAtOnce) {
    sim::activate("discrete-small-bar");
    Witness witness;
    const Factory factory("discrete-path");
    const Device device(witness.watch(factory));
    ferry_fence fence{};
    sim::Device::last().fail_submit(1);
    const ferry_buffer buffer = make_buffer(device, noise(64), nullptr, &fence);
    EXPECT_GIVES(ferry_fence_wait(device, fence, patience), FERRY_ERROR_SUBMIT_FAILED);
    EXPECT_EQ(witness.losses().size(), 1U);
    EXPECT_GIVES(ferry_fence_poll(device, fence), any_error);
    EXPECT_GIVES(ferry_buffer_write(device, buffer, 0, "x", 1, 0, nullptr), FERRY_ERROR_DEVICE_LOST);
    EXPECT_OK(ferry_buffer_destroy(device, buffer));
    EXPECT_EQ(witness.losses().size(), 1U);
    EXPECT_TRUE(works(Device(factory)));
}

TEST(Loss, LosingOnPurposeWakesWaitersAndGivesTheReason) {
    sim::activate("mali");
    Witness witness;
    const Device device(witness.watch(Factory("discrete-path")));
    const sim::Device gpu = sim::Device::last();
    const sim::Hold hold(gpu);
    ferry_fence fence{};
    make_buffer(device, noise(mib), nullptr, &fence);
    auto waiter = std::async(std::launch::async, ferry_fence_wait, ferry_device(device), fence, patience);
    ASSERT_TRUE(gpu.wait_for_waiters(1));
    ASSERT_OK(ferry_device_lose(device, "drill {0} %n"));
    EXPECT_EQ(waiter.get(), FERRY_ERROR_DEVICE_LOST);
    ASSERT_EQ(witness.losses().size(), 1U);
    EXPECT_MENTIONS(witness.losses()[0].reason, {"drill {0} %n"});
}

TEST(Loss, TheCallbackMayDestroyTheDeviceAndMakeAnother) {
    sim::activate("mali");
    ferry_device replacement{};
    const auto replace = [](void* user, ferry_device lost, const ferry_loss_report* /*report*/) {
        EXPECT_OK(ferry_device_destroy(lost));
        EXPECT_OK(ferry_free_unused_modules(nullptr));
        EXPECT_OK(ferry_device_create(nullptr, static_cast<ferry_device*>(user)));
    };
    const ferry_device_desc desc{FERRY_INIT(ferry_device_desc), .on_loss = replace, .user = &replacement};
    ferry_device device{};
    ASSERT_OK(ferry_device_create(&desc, &device));
    make_texture(device, 4);
    sim::Device::last().lose();
    EXPECT_GIVES(ferry_device_wait_idle(device, patience), FERRY_ERROR_DEVICE_LOST, {"lost"});
    EXPECT_GIVES(ferry_device_destroy(device), FERRY_ERROR_INVALID_HANDLE);
    EXPECT_TRUE(works(Device(replacement)));
}

} // namespace
} // namespace ferry::test
