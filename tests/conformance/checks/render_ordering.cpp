// The rules of uploads, with real draws as the readers.
#include "checks/catalogue.hpp"
#include "harness/canvas.hpp"
#include "harness/frames.hpp"
#include "harness/texture.hpp"

namespace ferry::conformance {
namespace {

ferry_pipeline paint_pipeline(const Gpu& gpu) {
    return graphics_pipeline(gpu, Program::rectangle, Program::uniform);
}

/// Submits a draw in the colour that the buffer holds at `offset`, and returns the new canvas.
ferry_texture paint(const Gpu& gpu, ferry_pipeline pipeline, ferry_buffer buffer, std::uint64_t offset = 0) {
    const ferry_texture canvas = make_canvas(gpu);
    Recorder(gpu).fill(canvas, pipeline, {.buffer = buffer, .offset = offset, .size = 16}).submit();
    return canvas;
}

void draws_see_fresh_data(Trial& trial) {
    const Gpu gpu(trial);
    const ferry_pipeline pipeline = paint_pipeline(gpu);
    for (const ferry_memory memory : memory_kinds) {
        const ferry_buffer buffer = gpu.zeros(16, memory, FERRY_USAGE_UNIFORM);
        for (const Color color : {red, green}) {
            const ferry_texture canvas = make_canvas(gpu);
            // The list takes its place in the order when it is submitted, not when it is recorded.
            Recorder list(gpu);
            list.fill(canvas, pipeline, {.buffer = buffer});
            gpu.write(buffer, 0, uniform_color(color));
            list.submit();
            expect_picture(gpu, canvas, plain(color), cat("a draw from ", memory_name(memory), " memory"));
        }
    }
}

void write_does_not_race_a_draw(Trial& trial) {
    Gpu gpu(trial);
    const ferry_pipeline pipeline = paint_pipeline(gpu);
    for (const ferry_memory memory : memory_kinds) {
        const ferry_buffer buffer = gpu.buffer(uniform_color(red), memory, FERRY_USAGE_UNIFORM);
        gpu.finish();
        const std::uint64_t waits = gpu.counters().cpu_waits;
        gpu.hold();
        const ferry_texture first = paint(gpu, pipeline, buffer);
        gpu.write(buffer, 0, uniform_color(green));
        const ferry_texture second = paint(gpu, pipeline, buffer);
        gpu.destroy(buffer);
        gpu.flush();
        gpu.buffer(uniform_color(blue), memory, FERRY_USAGE_UNIFORM);
        if (memory == memory_kinds.back()) EXPECT_OK(ferry_pipeline_destroy(gpu, pipeline));
        expect_equal(gpu.counters().cpu_waits - waits, 0, "CPU waits");
        gpu.release();
        expect_picture(gpu, first, plain(red), cat("the draw before the write to ", memory_name(memory), " memory"));
        expect_picture(gpu, second, plain(green), "the draw after it");
    }
}

void patches_between_draws(Trial& trial) {
    const Gpu gpu(trial);
    const ferry_pipeline pipeline = graphics_pipeline(gpu, Program::rectangle, Program::textured);
    const ferry_sampler sampler = nearest_sampler(gpu);
    // An odd number of texels to a pixel puts each sample in the middle of one.
    for (const std::uint32_t scale : {5U, 33U}) {
        const std::uint32_t side = canvas_side * scale;
        MirroredTexture texture(gpu, {.width = side, .height = side}, 1);
        const std::array canvases{make_canvas(gpu), make_canvas(gpu)};
        std::array<Bytes, 2> texels;
        for (const std::size_t draw : {0U, 1U}) {
            if (draw == 1) texture.write({side / 2, side / 2, 16, 16}, 2);
            texels.at(draw) = texture.expected(texture.whole());
            Recorder(gpu).fill(canvases.at(draw), pipeline, {.texture = texture.handle(), .sampler = sampler}).submit();
        }
        texture.destroy();
        for (const std::size_t draw : {0U, 1U}) {
            const Picture source = picture_of(texels.at(draw), side);
            const Picture reduced = [&](auto x, auto y) {
                return source(x * scale + scale / 2, y * scale + scale / 2);
            };
            expect_picture(gpu, canvases.at(draw), reduced,
                           draw == 0 ? "the draw before a patch" : "the draw after it");
        }
    }
}

void draws_from_the_arena(Trial& trial) {
    Gpu gpu(trial);
    const ferry_pipeline pipeline = paint_pipeline(gpu);
    const Frames arena(gpu, {.frames = 2});
    const ferry_buffer resident = gpu.zeros(16, FERRY_MEMORY_DEVICE, FERRY_USAGE_UNIFORM);
    std::vector<std::pair<ferry_texture, Color>> drawn;
    for (std::uint8_t frame = 0; frame < 5; ++frame) {
        const Color in_place{frame, 200, 0, 255};
        const Color copied{frame, 0, 200, 255};
        arena.begin();
        const ferry_allocation first = arena.push(uniform_color(copied));
        const ferry_allocation second = arena.push(uniform_color(in_place));
        gpu.copy(first.buffer, resident, first.offset, 0, 16);
        drawn.emplace_back(paint(gpu, pipeline, resident), copied);
        drawn.emplace_back(paint(gpu, pipeline, second.buffer, second.offset), in_place);
        arena.end();
    }
    for (const auto& [canvas, color] : drawn) expect_picture(gpu, canvas, plain(color), "a draw from the arena");
}

/// Runs `frame` a few times while an upload is held on the transfer queue and another thread waits for it.
void run_beside_held_upload(Gpu& gpu, std::uint64_t size, const std::function<void(Color)>& frame) {
    const Bytes data = noise(size, 1);
    frame(black);
    gpu.finish();
    gpu.hold(sim::Queues::transfer);
    const std::uint64_t earlier = gpu.simulator().counters().transfer_submits;
    ferry_buffer level{};
    Task loader(gpu, [&] {
        const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = size, .data = data.data()};
        ferry_fence fence{};
        EXPECT_OK(ferry_buffer_create(gpu, &desc, &level, &fence));
        gpu.wait(fence);
    });
    while (gpu.simulator().counters().transfer_submits == earlier ||
           !gpu.simulator().wait_for_waiters(1, std::chrono::milliseconds{1})) {
        if (loader.finished()) {
            loader.join();
            throw Skip("the upload did not use a transfer-only queue");
        }
        std::this_thread::yield();
    }
    for (const Color color : {red, green, blue, red}) frame(color);
    expect(!loader.finished(), "the upload is still held after the frames", "its fence is done");
    gpu.release();
    loader.join();
    gpu.expect_holds(level, data, "the upload");
}

void copies_pass_a_held_upload(Trial& trial) {
    Gpu gpu(trial, {.staging_limit = mib});
    const ferry_buffer constants = gpu.zeros(16);
    run_beside_held_upload(gpu, 4 * mib, [&](Color color) {
        gpu.write(constants, 0, uniform_color(color));
        gpu.expect_holds(gpu.snapshot(constants, 16), uniform_color(color), "a frame's copy");
    });
}

void draw_beside_held_upload(Trial& trial, std::uint64_t staging_limit, std::uint64_t size) {
    Gpu gpu(trial, {.staging_limit = staging_limit});
    const ferry_pipeline pipeline = paint_pipeline(gpu);
    const Frames arena(gpu, {.frames = 2});
    const ferry_texture canvas = make_canvas(gpu);
    const ferry_buffer constants = gpu.zeros(16, FERRY_MEMORY_DEVICE, FERRY_USAGE_UNIFORM);
    run_beside_held_upload(gpu, size, [&](Color color) {
        arena.begin();
        const ferry_allocation allocation = arena.push(uniform_color(color));
        gpu.copy(allocation.buffer, constants, allocation.offset, 0, 16);
        const ferry_fence drawn = Recorder(gpu).fill(canvas, pipeline, {.buffer = constants}).submit();
        arena.end();
        gpu.wait(drawn);
        expect_picture(gpu, canvas, plain(color), "a frame");
    });
}

void frames_pass_a_held_upload(Trial& trial) {
    draw_beside_held_upload(trial, mib, 4 * mib);
}

void frames_pass_a_held_256_mib(Trial& trial) {
    draw_beside_held_upload(trial, 0, 256 * mib);
}

void lists_record_on_any_thread(Trial& trial) {
    const Gpu gpu(trial);
    const ferry_pipeline pipeline = paint_pipeline(gpu);
    on_threads(3, [&](unsigned thread) {
        for (std::uint8_t round = 0; round < 4; ++round) {
            const Color color{static_cast<std::uint8_t>(thread), round, 99, 255};
            const ferry_buffer buffer = gpu.buffer(uniform_color(color), FERRY_MEMORY_DEVICE, FERRY_USAGE_UNIFORM);
            expect_picture(gpu, paint(gpu, pipeline, buffer), plain(color), cat("a draw of thread ", thread));
        }
    });
}

} // namespace

Checks render_ordering_checks() {
    const unsigned both = needs_render | needs_steering;
    return {
        {"upload/beside-held-upload", "U5", "copies do not wait for an upload that they do not use",
         copies_pass_a_held_upload, needs_simulator},
        {"render/fresh-data", "U1", "a draw sees each write before its submit", draws_see_fresh_data, needs_render},
        {"render/write-behind-draw", "U1", "a write neither races nor waits for an unfinished draw",
         write_does_not_race_a_draw, both},
        {"render/patch", "U1", "a texture is sampled, patched and sampled again", patches_between_draws, needs_render},
        {"render/arena", "F5", "draws see their frame's data, in place or copied", draws_from_the_arena, needs_render},
        {"render/beside-held-upload", "U5", "frames do not wait for an upload that they do not use",
         frames_pass_a_held_upload, needs_render | needs_simulator},
        {"render/beside-held-upload-large", "U5", "nor for one of 256 MiB", frames_pass_a_held_256_mib,
         needs_render | needs_simulator},
        {"render/threads", "A6", "lists are recorded and submitted on any thread", lists_record_on_any_thread,
         needs_render},
    };
}

} // namespace ferry::conformance
