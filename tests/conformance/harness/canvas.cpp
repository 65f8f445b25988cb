#include "harness/canvas.hpp"

#include <cstdlib>

#include "affine.comp.h"
#include "flat.frag.h"
#include "gradient.comp.h"
#include "layered.frag.h"
#include "mesh.vert.h"
#include "rectangle.vert.h"
#include "textured.frag.h"
#include "tiled.frag.h"
#include "two_targets.frag.h"
#include "uniform.frag.h"

namespace ferry::conformance {
namespace {

ferry_shader make_shader(const Gpu& gpu, Program program) {
    const ferry_shader_desc desc{FERRY_INIT(ferry_shader_desc), .code = spirv(program).data(),
                                 .size = spirv(program).size_bytes()};
    ferry_shader shader{};
    EXPECT_OK(ferry_shader_create(gpu, &desc, &shader));
    return shader;
}

std::string color_text(Color color) {
    return cat("(", int{color[0]}, ", ", int{color[1]}, ", ", int{color[2]}, ", ", int{color[3]}, ")");
}

} // namespace

std::span<const std::uint32_t> spirv(Program program) {
    const std::span<const std::uint32_t> programs[] = {rectangle_vert, mesh_vert,     flat_frag,    two_targets_frag,
                                                       uniform_frag,   textured_frag, layered_frag, tiled_frag,
                                                       affine_comp,    gradient_comp};
    return programs[static_cast<int>(program)];
}

ferry_pipeline graphics_pipeline(const Gpu& gpu, Program vertex, Program fragment, ferry_graphics_pipeline_desc desc) {
    const ferry_color_target rgba{FERRY_INIT(ferry_color_target)};
    desc.struct_size = sizeof desc;
    desc.vertex_shader = make_shader(gpu, vertex);
    desc.fragment_shader = make_shader(gpu, fragment);
    if (desc.colors == nullptr) {
        desc.color_count = 1;
        desc.colors = &rgba;
    }
    ferry_pipeline pipeline{};
    EXPECT_OK(ferry_graphics_pipeline_create(gpu, &desc, &pipeline));
    EXPECT_OK(ferry_shader_destroy(gpu, desc.vertex_shader));
    EXPECT_OK(ferry_shader_destroy(gpu, desc.fragment_shader));
    return pipeline;
}

ferry_pipeline mesh_pipeline(const Gpu& gpu, std::uint32_t samples) {
    const ferry_vertex_layout layouts[] = {
        {FERRY_INIT(ferry_vertex_layout)},
        {FERRY_INIT(ferry_vertex_layout), .stride = sizeof(Instance), .per_instance = 1}};
    const ferry_attribute attributes[] = {
        {FERRY_INIT(ferry_attribute), .location = 0, .slot = 0, .format = FERRY_FORMAT_RG32_FLOAT, .offset = 0},
        {FERRY_INIT(ferry_attribute), .location = 1, .slot = 1, .format = FERRY_FORMAT_RG32_FLOAT, .offset = 0},
        {FERRY_INIT(ferry_attribute), .location = 2, .slot = 1, .format = FERRY_FORMAT_RGBA8_UNORM, .offset = 8}};
    return graphics_pipeline(
        gpu, Program::mesh, Program::flat,
        {.layout_count = 2, .attribute_count = 3, .layouts = layouts, .attributes = attributes, .samples = samples});
}

ferry_pipeline compute_pipeline(const Gpu& gpu, Program program) {
    const ferry_compute_pipeline_desc desc{FERRY_INIT(ferry_compute_pipeline_desc),
                                           .shader = make_shader(gpu, program)};
    ferry_pipeline pipeline{};
    EXPECT_OK(ferry_compute_pipeline_create(gpu, &desc, &pipeline));
    return pipeline;
}

ferry_sampler nearest_sampler(const Gpu& gpu, ferry_wrap wrap) {
    const ferry_filter nearest = FERRY_FILTER_NEAREST;
    const ferry_sampler_desc desc{FERRY_INIT(ferry_sampler_desc),
                                  .min_filter = nearest,
                                  .mag_filter = nearest,
                                  .mip_filter = nearest,
                                  .wrap_u = wrap,
                                  .wrap_v = wrap,
                                  .wrap_w = wrap};
    ferry_sampler sampler{};
    EXPECT_OK(ferry_sampler_create(gpu, &desc, &sampler));
    return sampler;
}

ferry_texture make_canvas(const Gpu& gpu, ferry_format format, std::uint32_t samples) {
    const bool sampled = format == FERRY_FORMAT_RGBA8_UNORM && samples == 1;
    const ferry_texture_desc desc{FERRY_INIT(ferry_texture_desc),
                                  .usage = FERRY_USAGE_TARGET | (sampled ? std::uint32_t{FERRY_USAGE_SAMPLED} : 0),
                                  .format = format,
                                  .width = canvas_side,
                                  .height = canvas_side,
                                  .samples = samples,
                                  .name = "canvas"};
    ferry_texture texture{};
    EXPECT_OK(ferry_texture_create(gpu, &desc, &texture, nullptr));
    return texture;
}

Picture plain(Color color) {
    return [color](std::uint32_t, std::uint32_t) { return color; };
}

Picture picture_of(const Bytes& texels, std::uint32_t side) {
    return [&texels, side](std::uint32_t x, std::uint32_t y) {
        const std::uint8_t* texel = &texels.at((std::size_t{y} * side + x) * 4);
        return Color{texel[0], texel[1], texel[2], texel[3]};
    };
}

Bytes texels_of(const Picture& picture, std::uint32_t side) {
    std::vector<Color> colors;
    for (std::uint32_t at = 0; at < side * side; ++at) colors.push_back(picture(at % side, at / side));
    return bytes_of(colors);
}

Bytes uniform_color(Color color) {
    std::vector<float> channels;
    for (const std::uint8_t channel : color) channels.push_back(static_cast<float>(channel) / 255);
    return bytes_of(channels);
}

void expect_picture(const Gpu& gpu, ferry_texture texture, const Picture& wanted, const std::string& what,
                    int tolerance, std::uint32_t mip) {
    const std::uint32_t side = canvas_side >> mip;
    Bytes texels(std::size_t{side} * side * 4);
    const ferry_region region{FERRY_INIT(ferry_region), .mip = mip};
    expect_result(ferry_texture_read(gpu, texture, &region, texels.data(), texels.size()), FERRY_OK, "reading " + what);
    const Picture seen = picture_of(texels, side);
    for (std::uint32_t at = 0; at < side * side; ++at) {
        const Color actual = seen(at % side, at / side);
        const Color expected = wanted(at % side, at / side);
        for (std::size_t channel = 0; channel < 4; ++channel) {
            if (std::abs(actual[channel] - expected[channel]) <= tolerance) continue;
            throw Failure(cat(what, ": ", color_text(expected), " at x ", at % side, ", y ", at / side),
                          color_text(actual));
        }
    }
}

ferry_attachment cleared(ferry_texture texture) {
    return {FERRY_INIT(ferry_attachment), .load = FERRY_LOAD_CLEAR, .texture = texture, .clear_color = {0, 0, 0, 1},
            .clear_depth = 1};
}

Recorder::Recorder(const Gpu& gpu) : device_(gpu) {
    EXPECT_OK(ferry_commands_begin(gpu, "check", &commands_));
}

Recorder& Recorder::pass(const std::vector<ferry_attachment>& colors, const ferry_attachment* depth) {
    const ferry_pass_desc desc{FERRY_INIT(ferry_pass_desc), .color_count = static_cast<std::uint32_t>(colors.size()),
                               .colors = colors.data(), .depth = depth};
    ferry_cmd_begin_pass(device_, commands_, &desc);
    return *this;
}

Recorder& Recorder::end_pass() {
    ferry_cmd_end_pass(device_, commands_);
    return *this;
}

Recorder& Recorder::use(ferry_pipeline pipeline) {
    ferry_cmd_set_pipeline(device_, commands_, pipeline);
    return *this;
}

Recorder& Recorder::bind(ferry_binding binding) {
    binding.struct_size = sizeof binding;
    ferry_cmd_bind(device_, commands_, &binding);
    return *this;
}

Recorder& Recorder::draw(const Rectangle& rectangle) {
    std::vector<float> constants;
    for (const std::uint32_t edge : {rectangle.left, rectangle.top, rectangle.right, rectangle.bottom}) {
        constants.push_back(static_cast<float>(edge) / canvas_side);
    }
    for (const std::uint8_t channel : rectangle.color) constants.push_back(static_cast<float>(channel) / 255);
    constants.push_back(rectangle.depth);
    ferry_cmd_push_constants(device_, commands_, constants.data(),
                             static_cast<std::uint32_t>(constants.size() * sizeof(float)));
    ferry_cmd_draw(device_, commands_, 6, 1, 0, 0);
    return *this;
}

Recorder& Recorder::fill(ferry_texture canvas, ferry_pipeline pipeline, const ferry_binding& binding) {
    return pass({cleared(canvas)}).use(pipeline).bind(binding).draw().end_pass();
}

ferry_fence Recorder::submit() {
    ferry_fence fence{};
    expect_result(ferry_commands_submit(device_, commands_, &fence), FERRY_OK, "submitting a command list");
    return fence;
}

} // namespace ferry::conformance
