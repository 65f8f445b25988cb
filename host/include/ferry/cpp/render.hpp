// Shaders, samplers, pipelines, command lists and swapchains. Part of <ferry/ferry.hpp>.
#pragma once

#include <ferry/commands.h>
#include <ferry/present.h>

#include <ferry/cpp/core.hpp>

namespace ferry {

class Shader : public detail::Owner<ferry_shader, ferry_shader_destroy> {
public:
    Shader() = default;
    Shader(ferry_device device, ferry_shader adopted) noexcept : Owner(device, adopted) {}
    static Shader create(ferry_device device, ferry_shader_desc desc) {
        desc = detail::sized(desc);
        return {device, detail::output<ferry_shader>(ferry_shader_create, device, &desc)};
    }
};

class Sampler : public detail::Owner<ferry_sampler, ferry_sampler_destroy> {
public:
    Sampler() = default;
    Sampler(ferry_device device, ferry_sampler adopted) noexcept : Owner(device, adopted) {}
    static Sampler create(ferry_device device, ferry_sampler_desc desc = {}) {
        desc = detail::sized(desc);
        return {device, detail::output<ferry_sampler>(ferry_sampler_create, device, &desc)};
    }
};

class Pipeline : public detail::Owner<ferry_pipeline, ferry_pipeline_destroy> {
public:
    Pipeline() = default;
    Pipeline(ferry_device device, ferry_pipeline adopted) noexcept : Owner(device, adopted) {}
    static Pipeline create_graphics(ferry_device device, ferry_graphics_pipeline_desc desc) {
        desc = detail::sized(desc);
        const detail::Nested layouts(desc.layouts, desc.layout_count);
        const detail::Nested attributes(desc.attributes, desc.attribute_count);
        const detail::Nested colors(desc.colors, desc.color_count);
        const detail::Nested stencil(desc.stencil);
        const detail::Nested stencil_back(desc.stencil_back);
        return {device, detail::output<ferry_pipeline>(ferry_graphics_pipeline_create, device, &desc)};
    }
    static Pipeline create_compute(ferry_device device, ferry_compute_pipeline_desc desc) {
        desc = detail::sized(desc);
        return {device, detail::output<ferry_pipeline>(ferry_compute_pipeline_create, device, &desc)};
    }
};

/// A command list. It is discarded unless it is submitted.
class Commands : public detail::Owner<ferry_commands, ferry_commands_discard> {
public:
    Commands() = default;
    Commands(ferry_device device, ferry_commands adopted) noexcept : Owner(device, adopted) {}
    static Commands begin(ferry_device device, const char* name = nullptr) {
        return {device, detail::output<ferry_commands>(ferry_commands_begin, device, name)};
    }
    ferry_fence submit() { return detail::output<ferry_fence>(ferry_commands_submit, parent(), release()); }

    void begin_pass(ferry_pass_desc desc) const {
        desc = detail::sized(desc);
        const detail::Nested colors(desc.colors, desc.color_count);
        const detail::Nested depth(desc.depth);
        record(ferry_cmd_begin_pass, &desc);
    }
    void end_pass() const { record(ferry_cmd_end_pass); }

    void set_pipeline(ferry_pipeline pipeline) const { record(ferry_cmd_set_pipeline, pipeline); }
    void bind(ferry_binding binding) const {
        binding = detail::sized(binding);
        record(ferry_cmd_bind, &binding);
    }
    void set_vertex_buffer(std::uint32_t slot, ferry_buffer buffer, std::uint64_t offset = 0) const {
        record(ferry_cmd_set_vertex_buffer, slot, buffer, offset);
    }
    void set_vertex_range(std::uint32_t slot, ferry_buffer buffer, std::uint64_t offset, std::uint64_t size) const {
        record(ferry_cmd_set_vertex_range, slot, buffer, offset, size);
    }
    void set_index_range(ferry_buffer buffer, std::uint64_t offset, std::uint64_t size, ferry_index_type type) const {
        record(ferry_cmd_set_index_range, buffer, offset, size, type);
    }
    void set_index_buffer(ferry_buffer buffer, std::uint64_t offset, ferry_index_type type) const {
        record(ferry_cmd_set_index_buffer, buffer, offset, type);
    }
    template <class Constants>
    void push_constants(const Constants& constants) const {
        static_assert(std::is_trivially_copyable_v<Constants> && sizeof(Constants) <= FERRY_MAX_PUSH_CONSTANTS);
        static_assert(
            !std::is_pointer_v<Constants> && !requires { typename Constants::element_type; },
            "Pass the constants themselves, not a pointer or a span");
        record(ferry_cmd_push_constants, &constants, static_cast<std::uint32_t>(sizeof(Constants)));
    }
    void set_stencil_reference(std::uint32_t value) const { record(ferry_cmd_set_stencil_reference, value); }
    void push_label(const char* label) const { record(ferry_cmd_push_label, label); }
    void pop_label() const { record(ferry_cmd_pop_label); }

    void set_viewport(float x, float y, float width, float height) const {
        record(ferry_cmd_set_viewport, x, y, width, height);
    }
    void set_scissor(std::uint32_t x, std::uint32_t y, std::uint32_t width, std::uint32_t height) const {
        record(ferry_cmd_set_scissor, x, y, width, height);
    }
    void draw(std::uint32_t vertex_count, std::uint32_t instance_count = 1, std::uint32_t first_vertex = 0,
              std::uint32_t first_instance = 0) const {
        record(ferry_cmd_draw, vertex_count, instance_count, first_vertex, first_instance);
    }
    void draw_indexed(std::uint32_t index_count, std::uint32_t instance_count = 1, std::uint32_t first_index = 0,
                      std::int32_t vertex_offset = 0, std::uint32_t first_instance = 0) const {
        record(ferry_cmd_draw_indexed, index_count, instance_count, first_index, vertex_offset, first_instance);
    }
    void draw_indirect(ferry_buffer buffer, std::uint64_t offset = 0, std::uint32_t count = 1) const {
        record(ferry_cmd_draw_indirect, buffer, offset, count);
    }
    void draw_indexed_indirect(ferry_buffer buffer, std::uint64_t offset = 0, std::uint32_t count = 1) const {
        record(ferry_cmd_draw_indexed_indirect, buffer, offset, count);
    }

    void dispatch(std::uint32_t x, std::uint32_t y = 1, std::uint32_t z = 1) const {
        record(ferry_cmd_dispatch, x, y, z);
    }
    void dispatch_indirect(ferry_buffer buffer, std::uint64_t offset = 0) const {
        record(ferry_cmd_dispatch_indirect, buffer, offset);
    }
    void copy(ferry_copy_desc desc) const {
        desc = detail::sized(desc);
        const detail::Nested source(desc.src_region);
        const detail::Nested destination(desc.dst_region);
        record(ferry_cmd_copy, &desc);
    }
    void generate_mips(ferry_texture texture) const { record(ferry_cmd_generate_mips, texture); }

private:
    template <class Function, class... Arguments>
    void record(Function function, Arguments... arguments) const {
        check(function(parent(), handle(), arguments...));
    }
};

class Swapchain : public detail::Owner<ferry_swapchain, ferry_swapchain_destroy> {
public:
    Swapchain() = default;
    Swapchain(ferry_device device, ferry_swapchain adopted) noexcept : Owner(device, adopted) {}
    static Swapchain create(ferry_device device, ferry_swapchain_desc desc) {
        desc = detail::sized(desc);
        return {device, detail::output<ferry_swapchain>(ferry_swapchain_create, device, &desc)};
    }

    void configure(std::uint32_t width, std::uint32_t height, bool no_vsync = false) const {
        check(ferry_swapchain_configure(parent(), handle(), width, height, no_vsync ? 1U : 0U));
    }
    ferry_fence present(ferry_texture texture) const {
        return detail::output<ferry_fence>(ferry_present, parent(), handle(), texture);
    }
};

} // namespace ferry
