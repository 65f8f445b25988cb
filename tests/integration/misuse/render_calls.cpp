// render.h and commands.h
#include <cmath>

#include "misuse/arguments.hpp"
#include "point.vert.h"
#include "store.comp.h"
#include "white.frag.h"

namespace ferry::test {
namespace {

constexpr std::uint64_t bound_size = Arguments::buffer_size;

ferry_shader shader(Arguments& a, std::span<const std::uint32_t> code, Zero zero = Zero::is_wrong) {
    return a.handle<ferry_shader>([code](ferry_device device) { return make_shader(device, code); },
                                  ferry_shader_destroy, zero);
}

ferry_sampler sampler(Arguments& a) {
    const auto make = [](ferry_device device) {
        ferry_sampler made{};
        must(ferry_sampler_create(device, nullptr, &made));
        return made;
    };
    return a.handle<ferry_sampler>(make, ferry_sampler_destroy, Zero::is_allowed);
}

ferry_pipeline make_point_pipeline(ferry_device device) {
    const ferry_attribute position{FERRY_INIT(ferry_attribute), .format = FERRY_FORMAT_RG32_FLOAT};
    const ferry_color_target color{FERRY_INIT(ferry_color_target)};
    const ferry_graphics_pipeline_desc desc{FERRY_INIT(ferry_graphics_pipeline_desc),
                                            .vertex_shader = make_shader(device, point_vert),
                                            .fragment_shader = make_shader(device, white_frag),
                                            .attribute_count = 1,
                                            .attributes = &position,
                                            .color_count = 1,
                                            .colors = &color};
    ferry_pipeline made{};
    must(ferry_graphics_pipeline_create(device, &desc, &made));
    return made;
}

ferry_pipeline pipeline(Arguments& a, Zero zero) {
    return a.handle<ferry_pipeline>(make_point_pipeline, ferry_pipeline_destroy, zero);
}

enum class State { fresh, ready_to_draw, ready_to_dispatch };

ferry_commands make_commands(ferry_device device, State state) {
    ferry_commands made{};
    must(ferry_commands_begin(device, nullptr, &made));
    const ferry_buffer buffer = make_buffer(device, Bytes(bound_size));
    if (state == State::ready_to_draw) {
        const ferry_attachment color{FERRY_INIT(ferry_attachment),
                                     .texture = make_texture(device, 16, nullptr, FERRY_USAGE_TARGET)};
        const ferry_pass_desc pass{FERRY_INIT(ferry_pass_desc), .color_count = 1, .colors = &color};
        must(ferry_cmd_begin_pass(device, made, &pass));
        must(ferry_cmd_set_pipeline(device, made, make_point_pipeline(device)));
        must(ferry_cmd_set_vertex_buffer(device, made, 0, buffer, 0));
        must(ferry_cmd_set_index_buffer(device, made, buffer, 0, FERRY_INDEX_UINT32));
    } else if (state == State::ready_to_dispatch) {
        const ferry_binding binding{FERRY_INIT(ferry_binding), .buffer = buffer};
        must(ferry_cmd_push_label(device, made, "work"));
        must(ferry_cmd_set_pipeline(device, made, make_compute_pipeline(device, store_comp)));
        must(ferry_cmd_bind(device, made, &binding));
        must(ferry_cmd_push_constants(device, made, Bytes(4).data(), 4));
    }
    return made;
}

ferry_commands list(Arguments& a, State state = State::fresh, Zero zero = Zero::is_wrong) {
    return a.handle<ferry_commands>([state](ferry_device device) { return make_commands(device, state); },
                                    ferry_commands_discard, zero);
}

ferry_commands drawing(Arguments& a) {
    return list(a, a.value(State::ready_to_draw, {State::fresh, State::ready_to_dispatch}));
}

ferry_commands computing(Arguments& a) {
    return list(a, a.value(State::ready_to_dispatch, {State::fresh, State::ready_to_draw}));
}

ferry_commands outside_a_pass(Arguments& a) {
    return list(a, a.value(State::fresh, {State::ready_to_draw}));
}

const ferry_graphics_pipeline_desc* any_graphics_desc(Arguments& a) {
    constexpr std::uint32_t no_format = FERRY_FORMAT_A1R5G5B5_UNORM + 1;
    constexpr std::uint32_t far = 1U << 20U;
    return a.sized(ferry_graphics_pipeline_desc{
        .topology = a.u32(0, 5),
        .vertex_shader = a.value(false, {true}) ? make_shader(a.own(), white_frag) : shader(a, point_vert),
        .fragment_shader = shader(a, white_frag, Zero::is_allowed),
        .layout_count = a.u32(1, FERRY_MAX_VERTEX_BUFFERS + 1),
        .attribute_count = a.u32(1, FERRY_MAX_ATTRIBUTES + 1),
        .layouts = a.sized(ferry_vertex_layout{.stride = a.u32(8, far)}),
        .attributes = a.sized(ferry_attribute{.location = a.u32(0, 1),
                                              .slot = a.u32(0, FERRY_MAX_VERTEX_BUFFERS),
                                              .format = a.u32(FERRY_FORMAT_RG32_FLOAT, no_format),
                                              .offset = a.u32(0, far)}),
        .cull = a.u32(0, 3),
        .samples = a.value<std::uint32_t>(1, {3, 128, UINT32_MAX}),
        .color_count = a.u32(1, FERRY_MAX_COLOR_TARGETS + 1),
        .colors = a.sized(ferry_color_target{.format = a.u32(0, no_format),
                                             .src_color = a.u32(0, 11),
                                             .dst_color = a.u32(0, 11),
                                             .color_op = a.u32(0, 5),
                                             .src_alpha = a.u32(0, 11),
                                             .dst_alpha = a.u32(0, 11),
                                             .alpha_op = a.u32(0, 5),
                                             .masked_channels = a.flags(0, 15)}),
        .depth_format = a.value<ferry_format>(FERRY_FORMAT_D32_FLOAT_S8_UINT, {FERRY_FORMAT_R8_UNORM, no_format}),
        .depth_compare = a.u32(0, 9),
        .stencil = a.sized(ferry_stencil_desc{.compare = a.u32(FERRY_COMPARE_ALWAYS, 9),
                                              .on_pass = a.u32(0, 8),
                                              .on_fail = a.u32(0, 8),
                                              .on_depth_fail = a.u32(0, 8)},
                           Zero::is_allowed),
        .name = a.name()});
}

const ferry_pass_desc* any_pass_desc(Arguments& a) {
    const ferry_attachment color{
        .load = a.u32(0, 3), .texture = a.texture(), .mip = a.u32(0, 1), .layer = a.u32(0, 1), .store = a.u32(0, 2)};
    return a.sized(ferry_pass_desc{.color_count = a.u32(1, FERRY_MAX_COLOR_TARGETS + 1), .colors = a.sized(color)});
}

ferry_result load_cache(Arguments& a) {
    Bytes cache(mib);
    std::uint64_t size = cache.size();
    must(ferry_pipeline_cache_save(a.own(), cache.data(), &size));
    return ferry_pipeline_cache_load(a.device(), a.required(cache.data()),
                                     a.value<std::uint64_t>(size, {0, 3, size - 1, size + 1}));
}

std::uint64_t indirect_offset(Arguments& a) {
    return a.value<std::uint64_t>(0, {2, bound_size - 8, UINT64_MAX - 3});
}

} // namespace

std::vector<Call> render_calls() {
    constexpr Zero optional = Zero::is_allowed;
    return {
        FERRY_CALL(
            ferry_shader_create, a.device(),
            a.sized(ferry_shader_desc{
                .code = a.value<const void*>(store_comp, {nullptr, a.keep(noise(sizeof store_comp))->data()}),
                .size = a.value<std::uint64_t>(sizeof store_comp, {0, 20, sizeof store_comp - 1, UINT64_MAX - 3}),
                .entry = a.value<const char*>(nullptr, {"absent"}),
                .name = a.name()}),
            a.out<ferry_shader>()),
        FERRY_CALL(ferry_sampler_create, a.device(),
                   a.sized(ferry_sampler_desc{.min_filter = a.u32(0, 2),
                                              .mag_filter = a.u32(0, 2),
                                              .mip_filter = a.u32(0, 2),
                                              .wrap_u = a.u32(0, 3),
                                              .wrap_v = a.u32(0, 3),
                                              .wrap_w = a.u32(0, 3),
                                              .compare = a.u32(0, 9),
                                              .anisotropy = a.u32(0, 17),
                                              .name = a.name()},
                           optional),
                   a.out<ferry_sampler>()),
        FERRY_CALL(ferry_graphics_pipeline_create, a.device(), any_graphics_desc(a), a.out<ferry_pipeline>()),
        FERRY_CALL(ferry_compute_pipeline_create, a.device(),
                   a.sized(ferry_compute_pipeline_desc{
                       .shader = a.value(false, {true}) ? make_shader(a.own(), point_vert) : shader(a, store_comp),
                       .name = a.name()}),
                   a.out<ferry_pipeline>()),
        FERRY_CALL(ferry_shader_destroy, a.device(), shader(a, store_comp, optional)),
        FERRY_CALL(ferry_sampler_destroy, a.device(), sampler(a)),
        FERRY_CALL(ferry_pipeline_destroy, a.device(), pipeline(a, optional)),
        FERRY_CALL(ferry_pipeline_cache_save, a.device(), a.keep(Bytes(mib))->data(),
                   a.out(a.value<std::uint64_t>(mib, {0, 3}))),
        {"ferry_pipeline_cache_load", load_cache},

        FERRY_CALL(ferry_commands_begin, a.device(), a.name(), a.out<ferry_commands>()),
        FERRY_CALL(ferry_commands_submit, a.device(), outside_a_pass(a), nullptr),
        FERRY_CALL(ferry_commands_discard, a.device(), list(a, State::fresh, optional)),
        FERRY_CALL(ferry_cmd_begin_pass, a.device(), outside_a_pass(a), any_pass_desc(a)),
        FERRY_CALL(ferry_cmd_end_pass, a.device(), drawing(a)),
        FERRY_CALL(ferry_cmd_set_pipeline, a.device(), list(a), pipeline(a, Zero::is_wrong)),
        FERRY_CALL(ferry_cmd_bind, a.device(), list(a),
                   a.sized(ferry_binding{.set = a.u32(0, FERRY_MAX_SETS),
                                         .binding = a.u32(0, FERRY_MAX_BINDINGS),
                                         .buffer = a.buffer(),
                                         .offset = a.u64(256, bound_size),
                                         .size = a.u64(64, bound_size - 255)})),
        FERRY_CALL(ferry_cmd_bind, a.device(), list(a),
                   a.sized(ferry_binding{.mip = a.u32(0, 1),
                                         .texture = a.texture(optional),
                                         .sampler = sampler(a),
                                         .mips = a.u32(1, 2),
                                         .layer = a.u32(0, 1),
                                         .layers = a.u32(1, 2)})),
        FERRY_CALL(ferry_cmd_set_vertex_buffer, a.device(), list(a), a.u32(0, FERRY_MAX_VERTEX_BUFFERS), a.buffer(),
                   a.u64(0, bound_size + 1)),
        FERRY_CALL(ferry_cmd_set_index_buffer, a.device(), list(a), a.buffer(),
                   a.value<std::uint64_t>(0, {1, bound_size + 4, UINT64_MAX - 3}), a.u32(0, 2)),
        FERRY_CALL(ferry_cmd_set_vertex_range, a.device(), list(a), a.u32(0, FERRY_MAX_VERTEX_BUFFERS), a.buffer(),
                   a.u64(256, bound_size - 63), a.u64(64, bound_size - 255)),
        FERRY_CALL(ferry_cmd_set_index_range, a.device(), list(a), a.buffer(),
                   a.value<std::uint64_t>(256, {1, bound_size - 60, UINT64_MAX - 3}), a.u64(64, bound_size - 255),
                   a.u32(0, 2)),
        FERRY_CALL(ferry_cmd_push_constants, a.device(), list(a), a.data(), a.u32(4, FERRY_MAX_PUSH_CONSTANTS + 1)),
        FERRY_CALL(ferry_cmd_set_stencil_reference, a.device(), list(a), 1),
        FERRY_CALL(ferry_cmd_push_label, a.device(), list(a), a.name()),
        FERRY_CALL(ferry_cmd_pop_label, a.device(), list(a, a.value(State::ready_to_dispatch, {State::fresh}))),
        FERRY_CALL(ferry_cmd_set_viewport, a.device(), drawing(a), a.value(0.F, {NAN, 1e30F}),
                   a.value(0.F, {NAN, -1e30F}), a.value(4.F, {NAN, 0.F, -1.F, INFINITY}),
                   a.value(4.F, {NAN, INFINITY})),
        FERRY_CALL(ferry_cmd_set_scissor, a.device(), drawing(a), 1, 1, 4, 4),
        FERRY_CALL(ferry_cmd_draw, a.device(), drawing(a), a.u32(3, bound_size / 8), 1, a.u32(1, bound_size / 8 - 2),
                   0),
        FERRY_CALL(ferry_cmd_draw_indexed, a.device(), drawing(a), a.u32(3, bound_size / 4), 1,
                   a.u32(1, bound_size / 4 - 2), 0, 0),
        FERRY_CALL(ferry_cmd_draw_indirect, a.device(), drawing(a), a.buffer(), indirect_offset(a),
                   a.u32(1, bound_size / sizeof(ferry_draw_args) + 1)),
        FERRY_CALL(ferry_cmd_draw_indexed_indirect, a.device(), drawing(a), a.buffer(), indirect_offset(a),
                   a.u32(1, bound_size / sizeof(ferry_draw_indexed_args) + 1)),
        FERRY_CALL(ferry_cmd_dispatch, a.device(), computing(a), a.u32(1, 65536), a.u32(1, 65536), a.u32(1, 65536)),
        FERRY_CALL(ferry_cmd_dispatch_indirect, a.device(), computing(a), a.buffer(), indirect_offset(a)),
        FERRY_CALL(ferry_cmd_copy, a.device(), outside_a_pass(a), buffer_copy(a)),
        FERRY_CALL(ferry_cmd_generate_mips, a.device(), outside_a_pass(a), a.texture()),
    };
}

} // namespace ferry::test
