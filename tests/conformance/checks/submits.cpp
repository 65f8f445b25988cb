// The application's own submits, with one call before each and one after it, or with none.
#include <bit>
#include <cstring>

#include "checks/catalogue.hpp"
#include "harness/engine.hpp"
#include "harness/stream_log.hpp"

namespace ferry::conformance {
namespace {

void frames_pass_unrelated_bulk(Trial& trial, ferry_vulkan_sharing sharing) {
    constexpr std::uint32_t side = 1024;
    StreamLog log;
    Gpu gpu(trial);
    Engine engine(gpu);
    const Shared image = engine.wrap_image(side, sharing, 4);
    const Shared evicted = engine.wrap_image(side, sharing);
    const Shared pool = engine.wrap(engine.make_buffer(4 * mib, sharing), 4 * mib);
    const auto write_mip = [&](std::uint32_t mip) {
        const ferry_region region{FERRY_INIT(ferry_region), .mip = mip};
        const Bytes texels = noise(mip_bytes(side, mip), mip);
        ferry_fence fence{};
        EXPECT_OK(ferry_texture_write(gpu, image.texture, &region, texels.data(), texels.size(), 0, &fence));
        return fence;
    };
    gpu.wait(write_mip(2));
    engine.seen(engine.frame({.at = image, .mip = 2}));

    gpu.hold(sim::Queues::transfer);
    const std::uint64_t before = gpu.bytes_uploaded();
    log.enqueue(gpu, {.texture = image.texture}, noise(4 * mib, 0));
    log.enqueue(gpu, {.texture = evicted.texture}, noise(4 * mib, 0));
    log.enqueue(gpu, {.buffer = pool.buffer}, noise(mib, 5));
    expect_eventually(
        trial.subject, [&] { return gpu.bytes_uploaded() - before >= 9 * mib; },
        "the streams hand over all their bytes");
    std::array loading{write_mip(1), gpu.write(pool.buffer, 3 * mib, noise(mib, 6))};
    EXPECT_OK(ferry_texture_destroy(gpu, evicted.texture));
    ferry_vulkan_buffer regions = engine.make_buffer(8 * mib, sharing);
    for (const std::uint64_t offset : {std::uint64_t{0}, 7 * mib}) {
        regions.offset = offset;
        const Shared unloaded = engine.wrap(regions, mib);
        gpu.write(unloaded.buffer, 0, noise(mib, 7));
        gpu.destroy(unloaded.buffer);
    }
    regions.offset = 4 * mib;
    const Shared between = engine.wrap(regions, kib);
    gpu.write(between.buffer, 0, noise(kib, 8));
    expect_bytes(engine.seen(engine.frame({between, 0, kib})), noise(kib, 8),
                 "a region between two that are destroyed");
    for (std::uint64_t round = 0; round < 3; ++round) {
        write_mip(3);
        gpu.write(pool.buffer, 2 * mib, noise(kib, round));
        expect_bytes(engine.seen(engine.frame({pool, 2 * mib, kib})), noise(kib, round),
                     "a small write beside held bulk");
        for (const std::uint32_t mip : {2U, 3U})
            expect_bytes(engine.seen(engine.frame({.at = image, .mip = mip})), noise(mip_bytes(side, mip), mip),
                         "a mip beside held bulk");
    }

    EXPECT_OK(ferry_fence_join(gpu, loading.data(), 2, loading.data()));
    const Engine::Frame mip = engine.frame({.at = image, .mip = 1}, loading[0]);
    const Engine::Frame region = engine.frame({pool, 3 * mib, mib}, loading[0]);
    gpu.release();
    expect_bytes(engine.seen(mip), noise(mib, 1), "a mip that the frame asked for");
    expect_bytes(engine.seen(region), noise(mib, 6), "a region that the frame asked for");
    log.endings(trial.subject, 3);
    expect_bytes(engine.seen(engine.frame({image})), noise(4 * mib, 0), "a mip that has arrived");
    expect_bytes(engine.seen(engine.frame({pool, 0, mib})), noise(mib, 5), "a region that has arrived");
}

void small_copies_are_covered(Trial& trial) {
    Gpu gpu(trial);
    Engine engine(gpu);
    const Shared pool = engine.wrap(engine.make_buffer(4 * kib, FERRY_VULKAN_CONCURRENT), 4 * kib);
    engine.seen(engine.frame({pool, 0, kib}));
    gpu.hold(sim::Queues::transfer);
    gpu.copy(gpu.buffer(noise(kib, 1)), pool.buffer);
    const Engine::Frame first = engine.frame({pool, 0, kib});
    gpu.copy(pool.buffer, gpu.buffer(noise(kib, 2)), kib, 0, kib);
    gpu.write(pool.buffer, kib, noise(kib, 3));
    const Engine::Frame second = engine.frame({pool, kib, kib});
    gpu.release();
    expect_bytes(engine.seen(first), noise(kib, 1), "a copy from a new buffer");
    expect_bytes(engine.seen(second), noise(kib, 3), "a write to a range that was being copied from");
}

void polling_a_map_ends(Trial& trial) {
    Gpu gpu(trial);
    const Engine engine(gpu);
    const Shared results = engine.obtain(gpu.zeros(kib, FERRY_MEMORY_READBACK));
    gpu.hold();
    void* data = nullptr;
    expect_result(ferry_buffer_map(gpu, results.buffer, FERRY_MAP_READ, 0, &data), FERRY_OK,
                  "mapping an idle buffer without waiting");
}

void cancelled_streams_give_their_part_back(Trial& trial) {
    StreamLog log;
    Gpu gpu(trial);
    Engine engine(gpu);
    const Shared image = engine.wrap_image(1024, FERRY_VULKAN_EXCLUSIVE);
    Bytes texels = noise(4 * mib, 1);
    EXPECT_OK(ferry_texture_write(gpu, image.texture, nullptr, texels.data(), texels.size(), 0, nullptr));
    gpu.finish();
    EXPECT_OK(ferry_stream_set_budget(gpu, mib));
    const ferry_stream stream = log.enqueue(gpu, {.texture = image.texture}, noise(4 * mib, 2));
    expect_eventually(
        trial.subject, [&] { return gpu.bytes_uploaded() >= 5 * mib; }, "the stream spends its budget");
    EXPECT_OK(ferry_stream_cancel(gpu, stream));
    log.endings(trial.subject, 1);
    gpu.finish();
    overwrite(texels, 0, slice(noise(4 * mib, 2), 0, mib));
    expect_bytes(engine.seen(engine.frame({image})), texels, "a mip whose stream was cancelled halfway");
}

/// A frame's data in an arena, which must have a frame open.
Shared allocate_noise(const Gpu& gpu, ferry_arena arena, std::uint64_t seed) {
    ferry_allocation allocation{FERRY_INIT(ferry_allocation)};
    EXPECT_OK(ferry_arena_allocate(gpu, arena, kib, 0, nullptr, &allocation));
    std::memcpy(allocation.data, noise(kib, seed).data(), kib);
    Shared shared{.bytes = {FERRY_INIT(ferry_vulkan_buffer)}};
    EXPECT_OK(ferry_vulkan_get_buffer(gpu, allocation.buffer, &shared.bytes, nullptr));
    shared.bytes.offset += allocation.offset;
    return shared;
}

void quiet_frames_cost_no_submit(Trial& trial) {
    for (const bool by_fence : {false, true}) {
        Gpu gpu(trial);
        Engine engine(gpu);
        const Shared pool = engine.obtain(gpu.buffer(noise(mib, 1)));
        const Shared target = engine.obtain(gpu.zeros(kib));
        const std::array fences{engine.make_fence(), engine.make_fence()};
        ferry_arena arena{};
        EXPECT_OK(ferry_arena_create(gpu, nullptr, &arena));
        gpu.finish();
        const std::uint64_t before = gpu.counters().submits;
        for (std::uint64_t frame = 0; frame < 100; ++frame) {
            EXPECT_OK(ferry_arena_begin(gpu, arena, FERRY_FOREVER));
            const Shared data = allocate_noise(gpu, arena, frame);
            const ferry_vulkan_use writes{FERRY_INIT(ferry_vulkan_use), .writes = 1, .buffer_count = 1,
                                          .buffers = &target.buffer};
            ferry_vulkan_use use = engine
                                       .submit_look({frame % 3 == 0 ? pool : data, 0, kib}, engine.prepare({}, &writes),
                                                    by_fence ? fences.at(frame % 2) : VK_NULL_HANDLE)
                                       .use;
            use.writes = use.buffer_count = 1;
            use.buffers = &target.buffer;
            engine.declare(use);
            EXPECT_OK(ferry_arena_end(gpu, arena, nullptr));
        }
        expect_equal(gpu.counters().submits - before, 0,
                     cat("submits in 100 frames with ", by_fence ? "fences" : "a semaphore"));
    }
}

using Habit = std::function<Engine::Frame(Engine&, const Look&)>;

/// Has a held frame read each kind of resource, which is then written and destroyed.
void expect_frames_are_protected(Trial& trial, const Habit& submit, const std::string& how) {
    constexpr std::uint64_t size = 512 * kib;
    constexpr VkMemoryPropertyFlags mapped = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    Gpu gpu(trial);
    Engine engine(gpu);
    std::vector<Shared> all{engine.obtain(gpu.zeros(size)), engine.obtain(gpu.zeros(size, FERRY_MEMORY_UPLOAD)),
                            engine.wrap(engine.make_buffer(size), size),
                            engine.wrap(engine.make_buffer(size, FERRY_VULKAN_EXCLUSIVE), size),
                            engine.wrap(engine.make_buffer(size, FERRY_VULKAN_CONCURRENT, mapped), size)};
    for (const bool destroy : {false, true}) {
        for (std::size_t kind = 0; kind < all.size(); ++kind) {
            gpu.wait(gpu.write(all[kind].buffer, 0, noise(size, 1)));
            gpu.hold(sim::Queues::graphics);
            const Engine::Frame frame = submit(engine, {all[kind], 0, size});
            if (destroy) {
                gpu.destroy(all[kind].buffer);
                for (const ferry_memory memory : memory_kinds) gpu.buffer(noise(size, 2), memory);
            } else {
                gpu.write(all[kind].buffer, 0, noise(16, 2));
                expect_result(ferry_fence_poll(gpu, gpu.write(all[kind].buffer, kib, noise(size - kib, 2))),
                              FERRY_TIMEOUT, cat("polling a write behind a held frame, ", how));
            }
            gpu.flush();
            gpu.release();
            expect_bytes(engine.seen(frame), noise(size, 1), cat("what a frame saw of buffer ", kind, ", ", how));
            gpu.finish();
        }
    }

    const ferry_arena_desc desc{FERRY_INIT(ferry_arena_desc), .frames = 1};
    ferry_arena arena{};
    EXPECT_OK(ferry_arena_create(gpu, &desc, &arena));
    for (const bool ends_first : {false, true}) {
        EXPECT_OK(ferry_arena_begin(gpu, arena, FERRY_FOREVER));
        const Shared data = allocate_noise(gpu, arena, 3);
        gpu.hold(sim::Queues::graphics);
        if (ends_first) EXPECT_OK(ferry_arena_end(gpu, arena, nullptr));
        submit(engine, {data, 0, kib});
        if (!ends_first) EXPECT_OK(ferry_arena_end(gpu, arena, nullptr));
        expect_result(ferry_arena_begin(gpu, arena, 0), FERRY_TIMEOUT,
                      cat("beginning a region that a held frame reads, ", how));
        gpu.release();
    }
}

void unlisted_use_keeps_the_order(Trial& trial) {
    expect_frames_are_protected(
        trial, [](Engine& engine, const Look& look) { return engine.frame(look); }, "declared by semaphore");
    expect_frames_are_protected(
        trial, [](Engine& engine, const Look& look) { return engine.frame(look, {}, engine.make_fence()); },
        "declared by VkFence");
}

void undeclared_use_keeps_the_order(Trial& trial) {
    expect_frames_are_protected(
        trial, [](Engine& engine, const Look& look) { return engine.submit_look(look); }, "with no call at all");
    {
        Gpu gpu(trial);
        Engine engine(gpu);
        const ferry_vulkan_buffer own = engine.make_buffer(
            kib, FERRY_VULKAN_EXCLUSIVE, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
        std::memcpy(own.mapped, noise(kib, 1).data(), kib);
        const Shared filled = engine.wrap(own, kib, nullptr, 0);
        gpu.hold();
        const Engine::Frame frame = engine.submit_look({filled, 0, kib});
        gpu.write(filled.buffer, 0, noise(kib, 2));
        gpu.release();
        expect_bytes(engine.seen(frame), noise(kib, 1), "what a frame saw of the application's own bytes");
    }
    // Work elsewhere that has finished, so that it is not this declaration that protects the frame.
    const Habit forgets_once = [](Engine& engine, const Look& look) {
        const ferry_vulkan_use earlier = engine.start_elsewhere();
        engine.finish_elsewhere();
        engine.declare(earlier);
        return engine.submit_look(look, engine.prepare());
    };
    expect_frames_are_protected(trial, forgets_once, "with its declaration forgotten");
    const Habit goes_on = [&](Engine& engine, const Look& look) {
        const Engine::Frame frame = forgets_once(engine, look);
        ferry_vulkan_use nothing = engine.submit(engine.prepare(), [](VkCommandBuffer) {});
        nothing.listed_only = 1;
        engine.declare(nothing);
        return frame;
    };
    expect_frames_are_protected(trial, goes_on, "forgotten, and followed by one that lists nothing");
}

void every_declared_value_is_waited_for(Trial& trial) {
    Gpu gpu(trial);
    Engine engine(gpu);
    const Shared pool = engine.obtain(gpu.buffer(noise(kib, 1)));
    const ferry_fence first = engine.declare(engine.start_elsewhere());
    const ferry_vulkan_use second = engine.start_elsewhere();
    const ferry_fence last = engine.declare(second);
    const ferry_fence written = gpu.write(pool.buffer, 0, noise(kib, 2));
    gpu.flush();
    engine.finish_elsewhere(second.value - 1);
    gpu.wait(first);
    constexpr std::uint64_t ample_ns = 100'000'000;
    expect_result(ferry_fence_wait(gpu, written, ample_ns), FERRY_TIMEOUT,
                  "waiting for a write behind unfinished work");
    engine.finish_elsewhere();
    gpu.wait(last);
    gpu.expect_holds(pool.buffer, noise(kib, 2), "the buffer once that work has finished");

    const ferry_fence needed = engine.declare(engine.start_elsewhere());
    engine.submit(engine.prepare(needed), [](VkCommandBuffer) {});
    expect(!engine.wait(ample_ns), "a submit waits for the declared work that it needs", "it ran before that");
}

void listed_writes_follow_readers(Trial& trial) {
    Gpu gpu(trial);
    Engine engine(gpu);
    const Shared source = engine.obtain(gpu.buffer(noise(kib, 1)));
    const ferry_buffer copy = gpu.zeros(mib);
    engine.seen(engine.frame({source, 0, kib}));
    gpu.finish();
    gpu.hold(sim::Queues::transfer);
    // The copy is likely to follow this bulk on the transfer queue.
    gpu.write(copy, 0, noise(mib, 2));
    gpu.copy(source.buffer, copy);
    ferry_vulkan_use use{FERRY_INIT(ferry_vulkan_use), .writes = 1, .buffer_count = 1, .buffers = &source.buffer};
    const ferry_vulkan_use done = engine.submit(engine.prepare({}, &use), [&](VkCommandBuffer commands) {
        VULKAN_FUNCTION(engine.vulkan(), vkCmdFillBuffer)
        (commands, std::bit_cast<VkBuffer>(source.bytes.buffer), source.bytes.offset, kib, 0);
    });
    use.semaphore = done.semaphore;
    use.value = done.value;
    engine.declare(use);
    gpu.release();
    expect_bytes(gpu.read(copy, 0, kib), noise(kib, 1), "a copy made before the application's write");
    gpu.expect_holds(source.buffer, Bytes(kib), "what the application wrote");
}

} // namespace

Checks submit_checks() {
    constexpr unsigned needs = needs_vulkan | needs_engine_slots;
    return {
        {"vulkan/beside-bulk", "V4", "a submit waits for what it needs, and for no other bulk",
         [](Trial& trial) { frames_pass_unrelated_bulk(trial, FERRY_VULKAN_EXCLUSIVE); }, needs | needs_steering},
        {"vulkan/beside-concurrent-bulk", "V4", "the same with concurrent resources",
         [](Trial& trial) { frames_pass_unrelated_bulk(trial, FERRY_VULKAN_CONCURRENT); }, needs | needs_steering},
        {"vulkan/small-copies", "V4", "small copies are covered, wherever their sources came from",
         small_copies_are_covered, needs | needs_steering},
        {"vulkan/polled-map", "V2", "a buffer that is handed out can still be mapped by polling", polling_a_map_ends,
         needs | needs_steering},
        {"vulkan/cancelled-stream", "V3", "a cancelled stream gives its part back",
         cancelled_streams_give_their_part_back, needs},
        {"vulkan/quiet-frames", "V4", "frames without uploads cost no submit", quiet_frames_cost_no_submit, needs},
        {"vulkan/unlisted-use", "V4", "a submit that lists nothing takes its place in the order",
         unlisted_use_keeps_the_order, needs | needs_steering},
        {"vulkan/declared-values", "V4", "a write waits for the last of several declared submits",
         every_declared_value_is_waited_for, needs | needs_simulator},
        {"vulkan/listed-write", "V4", "a submit that writes comes after Ferry's reads", listed_writes_follow_readers,
         needs | needs_steering},
        {"vulkan/undeclared-use", "V5", "forgetting to declare corrupts nothing", undeclared_use_keeps_the_order,
         needs | needs_steering},
    };
}

} // namespace ferry::conformance
