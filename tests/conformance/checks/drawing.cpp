// Each feature of the `render` interface, against pixel values worked out here.
#include "checks/catalogue.hpp"
#include "harness/application.hpp"
#include "harness/canvas.hpp"
#include "harness/texture.hpp"

namespace ferry::conformance {
namespace {

template <typename Value>
ferry_buffer buffer_of(const Gpu& gpu, std::uint32_t usage, const std::vector<Value>& values) {
    return gpu.buffer(bytes_of(values), FERRY_MEMORY_DEVICE, usage);
}

void set_mesh(const Gpu& gpu, ferry_commands list, const std::vector<float>& positions,
              const std::vector<Instance>& instances) {
    ferry_cmd_set_vertex_buffer(gpu, list, 0, buffer_of(gpu, FERRY_USAGE_VERTEX, positions), 0);
    ferry_cmd_set_vertex_buffer(gpu, list, 1, buffer_of(gpu, FERRY_USAGE_VERTEX, instances), 0);
}

void draws_a_triangle(Trial& trial) {
    const Gpu gpu(trial);
    const ferry_texture canvas = make_canvas(gpu);
    Recorder list(gpu);
    ferry_cmd_push_label(gpu, list, "triangle");
    // The long edge passes through no pixel's centre.
    set_mesh(gpu, list, {0, 0, 12.5F, 0, 0, 12.5F}, {{2, 1, red}});
    list.pass({cleared(canvas)}).use(mesh_pipeline(gpu));
    ferry_cmd_draw(gpu, list, 3, 1, 0, 0);
    list.end_pass();
    ferry_cmd_pop_label(gpu, list);
    list.submit();
    expect_picture(
        gpu, canvas, [](auto x, auto y) { return x >= 2 && y >= 1 && x + y < 15 ? red : black; }, "a triangle");
}

void draw_in_every_way(const Gpu& gpu) {
    const ferry_texture canvas = make_canvas(gpu);
    const auto cell_color = [](std::uint32_t cell) { return Color{static_cast<std::uint8_t>(cell * 15), 9, 200, 255}; };
    std::vector<Instance> cells;
    for (std::uint32_t cell = 0; cell < 16; ++cell) {
        const std::uint32_t row = cell / 4;
        cells.push_back({static_cast<float>(cell % 4 * 4), static_cast<float>(row * 4), cell_color(cell)});
    }
    const ferry_buffer instances = buffer_of(gpu, FERRY_USAGE_VERTEX, cells);
    // Each row of cells is drawn another way. The square starts at vertex 1, and its indices at index 2.
    Recorder list(gpu);
    set_mesh(gpu, list, {99, 99, 0, 0, 3, 0, 0, 3, 3, 0, 3, 3, 0, 3}, cells);
    list.pass({cleared(canvas)}).use(mesh_pipeline(gpu));
    ferry_cmd_draw(gpu, list, 6, 4, 1, 0);
    const auto narrow = buffer_of<std::uint16_t>(gpu, FERRY_USAGE_INDEX, {0, 0, 0, 1, 2, 1, 4, 2});
    ferry_cmd_set_index_buffer(gpu, list, narrow, 0, FERRY_INDEX_UINT16);
    ferry_cmd_draw_indexed(gpu, list, 6, 4, 2, 1, 4);
    const auto halves = buffer_of<ferry_draw_args>(gpu, FERRY_USAGE_INDIRECT, {{}, {3, 4, 1, 0}, {3, 4, 4, 0}});
    ferry_cmd_set_vertex_buffer(gpu, list, 1, instances, 8 * sizeof(Instance));
    ferry_cmd_draw_indirect(gpu, list, halves, sizeof(ferry_draw_args), 2);
    const auto wide = buffer_of<std::uint32_t>(gpu, FERRY_USAGE_INDEX, {0, 0, 0, 1, 2, 1, 4, 2});
    const auto whole = buffer_of<ferry_draw_indexed_args>(gpu, FERRY_USAGE_INDIRECT, {{6, 4, 1, 1, 0}});
    ferry_cmd_set_index_buffer(gpu, list, wide, 4, FERRY_INDEX_UINT32);
    ferry_cmd_set_vertex_buffer(gpu, list, 1, instances, 12 * sizeof(Instance));
    ferry_cmd_draw_indexed_indirect(gpu, list, whole, 0, 1);
    list.end_pass().submit();
    const Picture grid = [&](auto x, auto y) { return x % 4 < 3 && y % 4 < 3 ? cell_color(y / 4 * 4 + x / 4) : black; };
    expect_picture(gpu, canvas, grid, "rows drawn instanced, indexed, indirect and indexed indirect");
}

void draws_indexed_instanced_and_indirect(Trial& trial) {
    draw_in_every_way(Gpu(trial));
}

void draws_without_multi_draw(Trial& trial) {
    const Gpu owner(trial);
    const ApplicationDevice device(trial, owner);
    const Gpu gpu(trial, {.adopt = &device.vulkan()});
    if ((gpu.info().interfaces & FERRY_INTERFACE_RENDER) == 0) throw Skip("the adopted device has no render interface");
    draw_in_every_way(gpu);
}

void samples_textures(Trial& trial) {
    const Gpu gpu(trial);
    const MirroredTexture texture(gpu, {.width = 8, .height = 8}, 1);
    const Bytes texels = texture.expected(texture.whole());
    const Picture source = picture_of(texels, 8);
    const ferry_texture enlarged = make_canvas(gpu);
    const ferry_texture mirrored = make_canvas(gpu);
    Recorder(gpu)
        .fill(enlarged, graphics_pipeline(gpu, Program::rectangle, Program::textured),
              {.texture = texture.handle(), .sampler = nearest_sampler(gpu)})
        .bind({.set = 1, .binding = 3, .texture = texture.handle()})
        .fill(mirrored, graphics_pipeline(gpu, Program::rectangle, Program::tiled),
              {.set = 3, .binding = 7, .sampler = nearest_sampler(gpu, FERRY_WRAP_MIRROR)})
        .submit();
    expect_picture(
        gpu, enlarged, [&](auto x, auto y) { return source(x / 2, y / 2); }, "a textured quad");
    const Picture reflected = [&](auto x, auto y) { return source(std::min(x, 15 - x), std::min(y, 15 - y)); };
    expect_picture(gpu, mirrored, reflected, "a texture under a separate, mirroring sampler");
}

void tests_depth(Trial& trial) {
    const Gpu gpu(trial);
    const ferry_texture canvas = make_canvas(gpu);
    ferry_attachment depth = cleared(make_canvas(gpu, FERRY_FORMAT_D16_UNORM));
    const ferry_pipeline pipeline = graphics_pipeline(
        gpu, Program::rectangle, Program::flat,
        {.depth_format = FERRY_FORMAT_D16_UNORM, .depth_compare = FERRY_COMPARE_LESS, .depth_write = 1});
    const Rectangle middle{red, 2, 2, 10, 10, 0.5F};
    const Rectangle behind{green, 6, 6, 14, 14, 0.75F};
    const Rectangle in_front{blue, 0, 7, 16, 9, 0.25F};
    ferry_attachment color = cleared(canvas);
    Recorder(gpu).pass({color}, &depth).use(pipeline).draw(middle).end_pass().submit();
    color.load = depth.load = FERRY_LOAD_KEEP;
    Recorder(gpu).pass({color}, &depth).use(pipeline).draw(in_front).draw(behind).end_pass().submit();
    const Picture nearest = [&](auto x, auto y) {
        for (const Rectangle& rectangle : {in_front, middle, behind}) {
            if (rectangle.covers(x, y)) return rectangle.color;
        }
        return black;
    };
    expect_picture(gpu, canvas, nearest, "three depths, over two passes");
}

void tests_stencil(Trial& trial) {
    const Gpu gpu(trial);
    // Vulkan promises one of the two.
    const ferry_format format = supports(gpu, FERRY_FORMAT_D24_UNORM_S8_UINT, FERRY_USAGE_TARGET)
                                    ? FERRY_FORMAT_D24_UNORM_S8_UINT
                                    : FERRY_FORMAT_D32_FLOAT_S8_UINT;
    const ferry_texture canvas = make_canvas(gpu);
    ferry_attachment stencil = cleared(make_canvas(gpu, format));
    stencil.clear_stencil = 5;
    const ferry_stencil_desc count_up{FERRY_INIT(ferry_stencil_desc), .compare = FERRY_COMPARE_EQUAL,
                                      .on_pass = FERRY_STENCIL_INCREMENT};
    const Rectangle first{red, 1, 3, 9, 12};
    const Rectangle second{green, 5, 0, 16, 7};
    Recorder list(gpu);
    list.pass({cleared(canvas)}, &stencil)
        .use(graphics_pipeline(gpu, Program::rectangle, Program::flat, {.depth_format = format, .stencil = &count_up}));
    ferry_cmd_set_stencil_reference(gpu, list, 5);
    list.draw(first);
    ferry_cmd_set_stencil_reference(gpu, list, 6);
    list.draw(second).end_pass().submit();
    const Picture masked = [&](auto x, auto y) {
        return !first.covers(x, y) ? black : second.covers(x, y) ? green : red;
    };
    expect_picture(gpu, canvas, masked, "a rectangle drawn through another's stencil");

    const ferry_stencil_desc never{FERRY_INIT(ferry_stencil_desc), .compare = FERRY_COMPARE_NEVER};
    const ferry_stencil_desc always{FERRY_INIT(ferry_stencil_desc), .compare = FERRY_COMPARE_ALWAYS};
    Recorder(gpu)
        .pass({cleared(canvas)}, &stencil)
        .use(graphics_pipeline(gpu, Program::rectangle, Program::flat,
                               {.clockwise = 1, .depth_format = format, .stencil = &always, .stencil_back = &never}))
        .draw({red, 0, 0, 8, 16})
        .draw({green, 16, 0, 8, 16})
        .end_pass()
        .submit();
    expect_picture(
        gpu, canvas, [](auto x, auto) { return x < 8 ? red : black; }, "a front face and a back face");
}

void blends_into_two_targets(Trial& trial) {
    const Gpu gpu(trial);
    const ferry_color_target targets[] = {
        {FERRY_INIT(ferry_color_target), .src_color = FERRY_BLEND_SRC_ALPHA,
         .dst_color = FERRY_BLEND_ONE_MINUS_SRC_ALPHA, .src_alpha = FERRY_BLEND_ZERO, .dst_alpha = FERRY_BLEND_ONE},
        {FERRY_INIT(ferry_color_target), .format = FERRY_FORMAT_BGRA8_UNORM, .masked_channels = 2}};
    std::vector attachments{cleared(make_canvas(gpu)), cleared(make_canvas(gpu, FERRY_FORMAT_BGRA8_UNORM))};
    attachments[0].clear_color[2] = 1;
    Recorder(gpu)
        .pass(attachments)
        .use(graphics_pipeline(gpu, Program::rectangle, Program::two_targets, {.color_count = 2, .colors = targets}))
        .draw({{250, 100, 20, 51}})
        .end_pass()
        .submit();
    // A fifth of the source and four fifths of blue.
    expect_picture(gpu, attachments[0].texture, plain({50, 20, 208, 255}), "the blended target", 1);
    // The shader writes (51, 20, 100, 250); green is masked, and the format swaps red and blue.
    expect_picture(gpu, attachments[1].texture, plain({100, 0, 51, 250}), "the masked BGRA target");
}

void culls_and_clips(Trial& trial) {
    const Gpu gpu(trial);
    const ferry_texture canvas = make_canvas(gpu);
    Recorder list(gpu);
    list.pass({cleared(canvas)});
    for (const ferry_bool clockwise : {1U, 0U}) {
        const std::uint32_t top = clockwise != 0 ? 0 : 8;
        list.use(graphics_pipeline(gpu, Program::rectangle, Program::flat,
                                   {.cull = FERRY_CULL_BACK, .clockwise = clockwise}));
        // Swapping left and right turns the winding.
        list.draw({red, 0, top, 8, top + 8}).draw({green, 16, top, 8, top + 8});
    }
    ferry_cmd_set_viewport(gpu, list, 8, 0, 8, 4);
    ferry_cmd_set_scissor(gpu, list, 0, 2, 12, 14);
    list.draw({blue, 16, 0, 0, 16}).end_pass().submit();
    const Picture kept = [](auto x, auto y) {
        if (Rectangle{blue, 8, 2, 12, 4}.covers(x, y)) return blue;
        return x < 8 && y < 8 ? red : x >= 8 && y >= 8 ? green : black;
    };
    expect_picture(gpu, canvas, kept, "front faces, and a draw within viewport and scissor");
}

void resolves_samples(Trial& trial) {
    const Gpu gpu(trial);
    ferry_attachment target = cleared(make_canvas(gpu, FERRY_FORMAT_RGBA8_UNORM, 4));
    target.resolve = make_canvas(gpu);
    target.store = FERRY_STORE_DISCARD;
    Recorder list(gpu);
    // An upright edge through the middle of column 8 has two of the four standard sample positions on each side.
    set_mesh(gpu, list, {8.5F, -16, 8.5F, 32, -24, 8}, {{0, 0, {200, 100, 0, 255}}});
    list.pass({target}).use(mesh_pipeline(gpu, 4));
    ferry_cmd_draw(gpu, list, 3, 1, 0, 0);
    list.end_pass().submit();
    const Picture edge = [](auto x, auto) {
        return x < 8 ? Color{200, 100, 0, 255} : x == 8 ? Color{100, 50, 0, 255} : black;
    };
    expect_picture(gpu, target.resolve, edge, "a resolved edge", 1);
}

void generates_mips(Trial& trial) {
    const Gpu gpu(trial);
    // The mean of a ramp over a block is its value at the block's centre.
    const auto ramp = [](std::uint32_t mip) -> Picture {
        return [mip](auto x, auto y) {
            const auto level = [mip](std::uint32_t at) {
                return static_cast<std::uint8_t>(((2 * at + 1) * 8 << mip) - 8);
            };
            return Color{level(x), level(y), 77, 255};
        };
    };
    const Bytes texels = texels_of(ramp(0), canvas_side);
    const ferry_texture_desc desc{FERRY_INIT(ferry_texture_desc), .width = canvas_side,  .height = canvas_side,
                                  .mips = FERRY_ALL_MIPS,         .data = texels.data(), .data_size = texels.size()};
    ferry_texture texture{};
    EXPECT_OK(ferry_texture_create(gpu, &desc, &texture, nullptr));
    Recorder list(gpu);
    ferry_cmd_generate_mips(gpu, list, texture);
    list.submit();
    for (std::uint32_t mip = 0; mip < 5; ++mip) expect_picture(gpu, texture, ramp(mip), cat("mip ", mip), 2, mip);
}

void computes(Trial& trial) {
    const Gpu gpu(trial);
    std::vector<std::uint32_t> values(64);
    for (std::uint32_t index = 0; index < 64; ++index) values[index] = index * index;
    const ferry_buffer first = buffer_of(gpu, FERRY_USAGE_STORAGE, values);
    const ferry_buffer second = gpu.zeros(256, FERRY_MEMORY_DEVICE, FERRY_USAGE_STORAGE);
    const ferry_buffer groups = gpu.zeros(sizeof(ferry_dispatch_args), FERRY_MEMORY_DEVICE, FERRY_USAGE_INDIRECT);
    const ferry_copy_desc set_groups{FERRY_INIT(ferry_copy_desc),
                                     .src_buffer = buffer_of<ferry_dispatch_args>(gpu, 0, {{3, 1, 1}}),
                                     .dst_buffer = groups};
    const std::uint32_t terms[2][2] = {{3, 1}, {5, 2}};
    Recorder list(gpu);
    list.use(compute_pipeline(gpu, Program::affine)).bind({.buffer = first}).bind({.binding = 1, .buffer = second});
    ferry_cmd_push_constants(gpu, list, terms[0], sizeof terms[0]);
    ferry_cmd_dispatch(gpu, list, 4, 1, 1);
    ferry_cmd_copy(gpu, list, &set_groups);
    list.bind({.buffer = second}).bind({.binding = 1, .buffer = first});
    ferry_cmd_push_constants(gpu, list, terms[1], sizeof terms[1]);
    ferry_cmd_dispatch_indirect(gpu, list, groups, 0);
    list.submit();
    for (std::uint32_t index = 0; index < 48; ++index) values[index] = (values[index] * 3 + 1) * 5 + 2;
    gpu.expect_holds(first, bytes_of(values), "the result of two chained dispatches");
}

void stores_then_samples(Trial& trial) {
    const Gpu gpu(trial);
    const MirroredTexture stored(gpu, {.width = 16, .height = 16, .usage = FERRY_USAGE_STORAGE | FERRY_USAGE_SAMPLED},
                                 0);
    const ferry_texture first = make_canvas(gpu);
    const ferry_texture second = make_canvas(gpu);
    const ferry_pipeline textured = graphics_pipeline(gpu, Program::rectangle, Program::textured);
    const ferry_sampler sampler = nearest_sampler(gpu);
    Recorder list(gpu);
    list.use(compute_pipeline(gpu, Program::gradient)).bind({.texture = stored.handle()});
    ferry_cmd_dispatch(gpu, list, 2, 2, 1);
    list.fill(first, textured, {.texture = stored.handle(), .sampler = sampler})
        .fill(second, textured, {.texture = first, .sampler = sampler})
        .submit();
    const Picture gradient = [](auto x, auto y) {
        return Color{static_cast<std::uint8_t>(x * 16), static_cast<std::uint8_t>(y * 16), 51, 255};
    };
    expect_picture(gpu, stored.handle(), gradient, "a storage texture");
    expect_picture(gpu, second, gradient, "the storage texture, sampled into a target that was sampled in turn");
}

} // namespace

Checks drawing_checks() {
    return {
        {"render/triangle", "R1", "a triangle covers the right pixels", draws_a_triangle, needs_render},
        {"render/draw-calls", "R1", "instanced, indexed and indirect draws", draws_indexed_instanced_and_indirect,
         needs_render},
        {"render/adopted", "R1", "the same on an adopted device without multiDrawIndirect", draws_without_multi_draw,
         needs_render | needs_vulkan | needs_two_devices},
        {"render/textures", "R1", "textures and samplers, combined and separate", samples_textures, needs_render},
        {"render/depth", "R1", "the nearest surface wins, across passes", tests_depth, needs_render},
        {"render/stencil", "R1", "the stencil masks a draw", tests_stencil, needs_render},
        {"render/blend-targets", "R1", "two targets blend and mask apart", blends_into_two_targets, needs_render},
        {"render/cull-clip", "R1", "culling, viewport and scissor", culls_and_clips, needs_render},
        {"render/multisample", "R1", "four samples resolve to their mean", resolves_samples, needs_render},
        {"render/mips", "R1", "each generated mip is the mean of the one above", generates_mips, needs_render},
        {"render/compute", "R1", "dispatches see each other's results", computes, needs_render},
        {"render/storage-texture", "R1", "what one command stores or draws, the next samples", stores_then_samples,
         needs_render},
    };
}

} // namespace ferry::conformance
