// What goes on working while a queue is held, staging is full, or memory is short.
#include <atomic>
#include <future>
#include <gpu-sim/control.hpp>
#include <thread>

#include "harness/objects.hpp"

namespace ferry::test {
namespace {

ferry_device_desc on_a_card(std::uint64_t staging_limit = 0) {
    sim::activate("discrete-small-bar", {.validation = true, .garbage = false});
    return {FERRY_INIT(ferry_device_desc), .backend = "discrete-path", .staging_limit = staging_limit};
}

ferry_buffer make_blank(ferry_device device, std::uint64_t size) {
    const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = size, .flags = FERRY_UNINITIALIZED};
    ferry_buffer buffer{};
    must(ferry_buffer_create(device, &desc, &buffer, nullptr));
    return buffer;
}

ferry_result frame_that_reads(ferry_device device, ferry_buffer buffer) {
    const ferry_copy_desc copy{FERRY_INIT(ferry_copy_desc), .src_buffer = buffer, .dst_buffer = make_blank(device, 64)};
    ferry_commands list{};
    ferry_fence fence{};
    must(ferry_commands_begin(device, "frame", &list));
    must(ferry_cmd_copy(device, list, &copy));
    must(ferry_commands_submit(device, list, &fence));
    return ferry_fence_wait(device, fence, patience);
}

void enqueue_counted(ferry_device device, ferry_buffer buffer, const Bytes& data, std::atomic<ferry_result>& outcome) {
    const auto note = [](void* user, ferry_stream /*stream*/, ferry_result result) {
        *static_cast<std::atomic<ferry_result>*>(user) = result;
    };
    const ferry_stream_desc stream{FERRY_INIT(ferry_stream_desc), .buffer = buffer, .data = data.data(),
                                   .size = data.size(),           .on_done = note,  .user = &outcome};
    must(ferry_stream_enqueue(device, &stream, nullptr));
}

TEST(Backlog, ASmallNewBufferDoesNotQueueBehindBulk) {
    const Device device(on_a_card());
    const sim::Hold hold(sim::Device::last(), sim::Queues::transfer);
    make_buffer(device, noise(4 * mib));
    EXPECT_OK(frame_that_reads(device, make_buffer(device, noise(64))));
}

TEST(Backlog, TheSmallMipsOfALoadingTextureDoNotHoldUpFrames) {
    const Device device(on_a_card());
    const ferry_buffer constants = make_buffer(device, noise(64));
    must(ferry_device_wait_idle(device, patience));
    const sim::Hold transfers(sim::Device::last(), sim::Queues::transfer);
    const sim::Hold frames(sim::Device::last(), sim::Queues::graphics);

    const ferry_texture_desc desc{FERRY_INIT(ferry_texture_desc), .width = 512, .height = 512, .mips = FERRY_ALL_MIPS};
    ferry_texture texture{};
    must(ferry_texture_create(device, &desc, &texture, nullptr));
    const Bytes texels = noise(mib);
    for (const std::uint32_t mip : {0U, 4U}) {
        const ferry_region region{FERRY_INIT(ferry_region), .mip = mip};
        must(ferry_texture_write(device, texture, &region, texels.data(), texels.size(), 0, nullptr));
    }
    frames.release();
    EXPECT_OK(frame_that_reads(device, constants));
}

TEST(Backlog, AStreamOutlastsAReservationOfAllStaging) {
    const Bytes data = noise(2 * mib);
    std::atomic<ferry_result> outcome{FERRY_TIMEOUT};
    const Device device(on_a_card(mib));
    const ferry_buffer buffer = make_blank(device, data.size());
    ferry_reservation reservation{};
    void* memory = nullptr;
    must(ferry_reservation_create(device, mib, 0, &reservation, &memory));
    enqueue_counted(device, buffer, data, outcome);
    EXPECT_GIVES(ferry_device_wait_idle(device, FERRY_FOREVER), FERRY_WOULD_BLOCK, {"reservations"});

    must(ferry_reservation_cancel(device, reservation));
    must(ferry_device_wait_idle(device, patience));
    EXPECT_EQ(outcome, FERRY_OK);
    EXPECT_TRUE(holds(device, buffer, data));
}

TEST(Backlog, QueuedStreamsDoNotOverrideTimeoutsOrNoWait) {
    const Bytes data = noise(4 * mib);
    std::atomic<ferry_result> outcome{FERRY_TIMEOUT};
    const Device device(on_a_card(mib));
    const ferry_buffer buffer = make_blank(device, data.size());
    const sim::Hold hold(sim::Device::last());
    enqueue_counted(device, buffer, data, outcome);
    EXPECT_EQ(ferry_device_wait_idle(device, 0), FERRY_TIMEOUT);
    EXPECT_GIVES(ferry_buffer_write(device, buffer, 0, &data[64], 64, FERRY_NO_WAIT, nullptr), FERRY_WOULD_BLOCK,
                 {"streams"});
    EXPECT_EQ(device.counters().cpu_waits, 0U);

    hold.release();
    must(ferry_device_wait_idle(device, patience));
    EXPECT_EQ(outcome, FERRY_OK);
    EXPECT_TRUE(holds(device, buffer, data));
}

TEST(Backlog, AnArenaThatCannotGrowKeepsItsOldPages) {
    const Device device(on_a_card());
    ferry_arena arena{};
    ferry_allocation allocation{FERRY_INIT(ferry_allocation)};
    must(ferry_arena_create(device, nullptr, &arena));
    must(ferry_arena_begin(device, arena, patience));
    must(ferry_arena_allocate(device, arena, 40 * mib, 0, "huge", &allocation));
    must(ferry_arena_end(device, arena, nullptr));

    sim::Device::last().fail_allocation(1, sim::Repeat::from_then_on);
    for (int frame = 0; frame < 4; ++frame) {
        ASSERT_EQ(ferry_arena_begin(device, arena, patience), FERRY_OK) << ferry_last_error();
        EXPECT_OK(ferry_arena_allocate(device, arena, kib, 0, "usual", &allocation));
        EXPECT_OK(ferry_arena_end(device, arena, nullptr));
    }
    EXPECT_GT(sim::Device::last().counters().injected_failures, 0U);
}

TEST(Backlog, AStreamThatMustFollowHeldTransfersLetsOthersPass) {
    const Bytes data = noise(mib);
    std::atomic<ferry_result> outcome{FERRY_TIMEOUT};
    sim::activate("apu-carve-out", {.validation = true});
    const Device device(std::string("uma-path"));
    const ferry_texture texture = make_texture(device, 512);
    const ferry_buffer other = make_blank(device, data.size());
    must(ferry_device_wait_idle(device, patience));
    const sim::Hold hold(sim::Device::last(), sim::Queues::transfer);
    // This adapter's transfer queue cannot copy so small a patch.
    const ferry_region patch{FERRY_INIT(ferry_region), .x = 3, .y = 3, .width = 5, .height = 5};
    for (const ferry_region* region : {static_cast<const ferry_region*>(nullptr), &patch}) {
        const ferry_stream_desc stream{FERRY_INIT(ferry_stream_desc), .texture = texture, .region = region,
                                       .data = data.data(), .size = data.size()};
        must(ferry_stream_enqueue(device, &stream, nullptr));
    }
    enqueue_counted(device, other, data, outcome);
    while (outcome == FERRY_TIMEOUT) std::this_thread::yield();
    EXPECT_EQ(outcome, FERRY_OK);
}

TEST(Backlog, DestroyingABufferPassesAWriteToAnotherThatIsStuck) {
    const Device device(on_a_card());
    const Bytes data = noise(64);
    const auto write = [&](ferry_buffer to) { return ferry_buffer_write(device, to, 0, data.data(), 64, 0, nullptr); };
    const ferry_buffer pool = make_blank(device, mib);
    const ferry_buffer doomed = make_blank(device, mib);
    must(write(doomed));
    auto writer = std::async(std::launch::async, [&] {
        must(write(pool));
        must(ferry_device_wait_idle(device, patience));
        must(ferry_device_trim(device));
        sim::Device::last().stall(sim::Operation::allocation);
        return write(pool);
    });
    // The writer's wait for the GPU is over by the time that staging is gone.
    while (device.counters().staging_bytes != 0) std::this_thread::yield();
    EXPECT_TRUE(sim::Device::last().wait_for_waiters(1));
    EXPECT_OK(ferry_buffer_destroy(device, doomed));
    sim::Device::last().stop_stalling();
    EXPECT_EQ(writer.get(), FERRY_OK);
}

} // namespace
} // namespace ferry::test
