// Drawing with one part of a resource while another is being filled.
#include "checks/catalogue.hpp"
#include "harness/canvas.hpp"
#include "harness/stream_log.hpp"
#include "harness/texture.hpp"

namespace ferry::conformance {
namespace {

/// One region of a geometry pool: a square over the canvas, its indices, its instance and a uniform colour.
struct Region {
    static constexpr std::uint64_t size = 512 * kib;
    static constexpr std::uint64_t positions = 0;
    static constexpr std::uint64_t indices = 1 * kib;
    static constexpr std::uint64_t instance = 2 * kib;
    static constexpr std::uint64_t uniform = 4 * kib;

    static Bytes filled(Color color) {
        Bytes bytes(size);
        overwrite(bytes, positions, bytes_of(std::vector<float>{0, 0, 16, 0, 0, 16, 16, 16}));
        overwrite(bytes, indices, bytes_of(std::vector<std::uint16_t>{0, 1, 2, 1, 3, 2}));
        overwrite(bytes, instance, bytes_of(std::vector<Instance>{{0, 0, color}}));
        overwrite(bytes, uniform, uniform_color(color));
        return bytes;
    }
};

/// A frame that reads one region of a pool in every way, and some mips of a texture.
class PoolScene {
public:
    explicit PoolScene(const Gpu& gpu)
        : gpu_(gpu),
          mesh_(mesh_pipeline(gpu)),
          uniform_(graphics_pipeline(gpu, Program::rectangle, Program::uniform)),
          textured_(graphics_pipeline(gpu, Program::rectangle, Program::textured)),
          sampler_(nearest_sampler(gpu)),
          canvases_{make_canvas(gpu), make_canvas(gpu), make_canvas(gpu)} {}

    void expect_frame(ferry_buffer pool, std::uint64_t start, Color color, ferry_binding mips, const Picture& picture,
                      const std::string& what) const {
        Recorder list(gpu_);
        list.pass({cleared(canvases_[0])}).use(mesh_);
        ferry_cmd_set_vertex_range(gpu_, list, 0, pool, start + Region::positions, kib);
        ferry_cmd_set_vertex_range(gpu_, list, 1, pool, start + Region::instance, kib);
        ferry_cmd_set_index_range(gpu_, list, pool, start + Region::indices, kib, FERRY_INDEX_UINT16);
        ferry_cmd_draw_indexed(gpu_, list, 6, 1, 0, 0, 0);
        list.end_pass().fill(canvases_[1], uniform_, {.buffer = pool, .offset = start + Region::uniform, .size = 16});
        mips.sampler = sampler_;
        gpu_.wait(list.fill(canvases_[2], textured_, mips).submit());
        expect_picture(gpu_, canvases_[0], plain(color), "the mesh of " + what);
        expect_picture(gpu_, canvases_[1], plain(color), "the uniform of " + what);
        expect_picture(gpu_, canvases_[2], picture, "the texture of " + what);
    }

private:
    const Gpu& gpu_;
    ferry_pipeline mesh_;
    ferry_pipeline uniform_;
    ferry_pipeline textured_;
    ferry_sampler sampler_;
    std::array<ferry_texture, 3> canvases_;
};

void frames_pass_held_streams(Trial& trial) {
    constexpr std::uint32_t side = 512;
    constexpr std::uint32_t canvas_mip = 5;
    StreamLog log;
    Gpu gpu(trial);
    const PoolScene scene(gpu);
    const ferry_buffer pool =
        gpu.zeros(3 * Region::size, FERRY_MEMORY_DEVICE, FERRY_USAGE_VERTEX | FERRY_USAGE_INDEX | FERRY_USAGE_UNIFORM);
    gpu.write(pool, Region::size, Region::filled(green));
    const MirroredTexture texture(gpu, {.width = side, .height = side, .mips = 10, .usage = FERRY_USAGE_SAMPLED}, 1);
    const Bytes small_texels = texture.expected(texture.whole(canvas_mip));
    const Bytes new_texels = noise(small_texels.size(), 2);
    const Picture new_picture = picture_of(new_texels, canvas_side);
    const Bytes large_texels = texels_of(
        [&](std::uint32_t x, std::uint32_t y) { return new_picture(x >> canvas_mip, y >> canvas_mip); }, side);
    const auto expect_old_frames = [&](const std::string& when) {
        for (int frame = 0; frame < 3; ++frame) {
            scene.expect_frame(pool, Region::size, green, {.mip = 1, .texture = texture.handle()},
                               picture_of(small_texels, canvas_side), "a frame " + when);
        }
    };
    gpu.finish();

    gpu.hold(sim::Queues::transfer);
    EXPECT_OK(ferry_stream_set_budget(gpu, 0));
    log.enqueue(gpu, {.texture = texture.handle()}, large_texels);
    log.enqueue(gpu, {.buffer = pool}, Region::filled(red));
    log.enqueue(gpu, {.buffer = pool, .offset = 2 * Region::size}, Region::filled(blue));
    const std::uint64_t before = gpu.bytes_uploaded();
    expect_old_frames("beside queued streams");
    expect_equal(gpu.bytes_uploaded() - before, 0, "bytes that the frames pulled forward");

    const std::uint64_t total = large_texels.size() + 2 * Region::size;
    EXPECT_OK(ferry_stream_set_budget(gpu, total));
    expect_eventually(
        trial.subject, [&] { return gpu.bytes_uploaded() - before >= total; }, "the streams hand over all their bytes");
    gpu.flush();
    expect_old_frames("beside streams on the held transfer queue");

    gpu.release();
    const ferry_binding largest{.texture = texture.handle(), .mips = 1};
    scene.expect_frame(pool, 0, red, largest, new_picture, "a frame with the first region");
    scene.expect_frame(pool, 2 * Region::size, blue, largest, new_picture, "a frame with the last region");
    for (const StreamLog::Ending& ending : log.endings(trial.subject, 3)) {
        expect_result(ending.result, FERRY_OK, "a stream");
    }
}

void bindings_show_their_part(Trial& trial) {
    StreamLog log;
    const Gpu gpu(trial);
    const ferry_pipeline layered = graphics_pipeline(gpu, Program::rectangle, Program::layered);
    const ferry_texture canvas = make_canvas(gpu);
    const Shape shape{.width = 32,
                      .height = 32,
                      .slices = 3,
                      .mips = 3,
                      .type = FERRY_TEXTURE_2D_ARRAY,
                      .usage = FERRY_USAGE_SAMPLED};
    const MirroredTexture texture(gpu, shape, 1);
    EXPECT_OK(ferry_stream_set_budget(gpu, 0));
    for (const Box& box : {texture.whole(0), Box{.width = 16, .height = 16, .mip = 1}, texture.whole(2)}) {
        const ferry_region region = texture.region(box);
        log.enqueue(gpu, {.texture = texture.handle(), .region = &region}, noise(texture.size(box), 2));
    }
    const std::uint64_t uploaded = gpu.bytes_uploaded();
    for (const std::uint32_t layer : {1U, 2U}) {
        const ferry_binding part{
            .mip = 1, .texture = texture.handle(), .sampler = nearest_sampler(gpu), .mips = 1, .layer = layer};
        Recorder(gpu).fill(canvas, layered, part).submit();
        const Bytes texels = texture.expected({.width = 16, .height = 16, .mip = 1, .slice = layer});
        expect_picture(gpu, canvas, picture_of(texels, canvas_side), cat("the first layer of a binding from ", layer));
    }
    expect_equal(gpu.bytes_uploaded(), uploaded, "bytes uploaded after drawing with other mips and layers");
}

void passes_draw_one_mip_from_another(Trial& trial) {
    const Gpu gpu(trial);
    const ferry_pipeline flat = graphics_pipeline(gpu, Program::rectangle, Program::flat);
    const ferry_pipeline textured = graphics_pipeline(gpu, Program::rectangle, Program::textured);
    const Shape shape{
        .width = canvas_side, .height = canvas_side, .mips = 4, .usage = FERRY_USAGE_SAMPLED | FERRY_USAGE_TARGET};
    const ferry_texture chain = MirroredTexture(gpu, shape, 0).handle();
    Recorder list(gpu);
    list.pass({cleared(chain)}).use(flat).draw({.color = red, .right = canvas_side / 2}).end_pass();
    for (std::uint32_t mip = 1; mip < shape.mips; ++mip) {
        ferry_attachment target = cleared(chain);
        target.mip = mip;
        const ferry_binding above{.mip = mip - 1, .texture = chain, .sampler = nearest_sampler(gpu), .mips = 1};
        list.pass({target}).use(textured).bind(above).draw().end_pass();
    }
    list.submit();
    for (std::uint32_t mip = 0; mip < shape.mips; ++mip) {
        const Picture halves = [mip](std::uint32_t x, std::uint32_t) {
            return x << mip < canvas_side / 2 ? red : black;
        };
        expect_picture(gpu, chain, halves, cat("mip ", mip, " of a chain drawn in one list"), 0, mip);
    }
}

} // namespace

Checks render_part_checks() {
    return {
        {"render/stream-beside-draw", "O1", "frames finish while other parts of their resources stream in",
         frames_pass_held_streams, needs_render | needs_parts | needs_steering},
        {"render/bound-part", "O2", "a shader sees the mips and layers that its binding names",
         bindings_show_their_part, needs_render | needs_parts},
        {"render/mip-chain", "O2", "a pass draws to one mip while it samples another", passes_draw_one_mip_from_another,
         needs_render | needs_parts},
    };
}

} // namespace ferry::conformance
