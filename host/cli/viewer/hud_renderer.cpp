#include "viewer/hud_renderer.hpp"

#include <imgui.h>

#include <algorithm>
#include <array>

#include "hud.frag.h"
#include "hud.vert.h"
#include "viewer/render_target.hpp"

namespace ferry::viewer {
namespace {

template <class Item>
std::span<const std::byte> list_bytes(const ImVector<Item>& list) {
    return std::as_bytes(std::span(list.begin(), list.end()));
}

} // namespace

HudRenderer::HudRenderer(const Device& device, ImFontAtlas& fonts)
    : arena_(Arena::create(device, {.capacity = 256U << 10U, .name = "HUD"})), sampler_(Sampler::create(device)) {
    const Shader vertex = create_shader(device, hud_vert, "hud.vert");
    const Shader fragment = create_shader(device, hud_frag, "hud.frag");
    const std::array<ferry_attribute, 3> attributes{{
        {.location = 0, .format = FERRY_FORMAT_RG32_FLOAT, .offset = offsetof(ImDrawVert, pos)},
        {.location = 1, .format = FERRY_FORMAT_RG32_FLOAT, .offset = offsetof(ImDrawVert, uv)},
        {.location = 2, .format = FERRY_FORMAT_RGBA8_UNORM, .offset = offsetof(ImDrawVert, col)},
    }};
    pipeline_ = create_pipeline(device, Layer::overlay,
                                {.vertex_shader = vertex,
                                 .fragment_shader = fragment,
                                 .attribute_count = attributes.size(),
                                 .attributes = attributes.data(),
                                 .name = "HUD"});

    unsigned char* coverage = nullptr;
    int width = 0;
    int height = 0;
    fonts.GetTexDataAsAlpha8(&coverage, &width, &height);
    const Size size{static_cast<std::uint32_t>(width), static_cast<std::uint32_t>(height)};
    font_ = Texture::create(device, {.format = FERRY_FORMAT_R8_UNORM,
                                     .width = size.width,
                                     .height = size.height,
                                     .data = coverage,
                                     .data_size = std::uint64_t{size.width} * size.height,
                                     .name = "HUD font"});
}

void HudRenderer::draw(const Commands& commands, const ImDrawData& data) {
    in_frame_ = arena_.begin();
    commands.set_pipeline(pipeline_);
    commands.push_constants(std::array{data.DisplaySize.x, data.DisplaySize.y});
    commands.bind({.set = 1, .texture = font_, .sampler = sampler_});
    const auto pixel = [](float value, float limit) {
        return static_cast<std::uint32_t>(std::clamp(value, 0.0F, limit));
    };
    for (const ImDrawList* list : std::span(data.CmdLists, static_cast<std::size_t>(data.CmdListsCount))) {
        if (list->IdxBuffer.empty()) continue;
        const ferry_allocation vertices = arena_.push(list_bytes(list->VtxBuffer), "HUD vertices");
        const ferry_allocation indices = arena_.push(list_bytes(list->IdxBuffer), "HUD indices");
        commands.set_vertex_buffer(0, vertices.buffer, vertices.offset);
        commands.set_index_buffer(indices.buffer, indices.offset,
                                  sizeof(ImDrawIdx) == 2 ? FERRY_INDEX_UINT16 : FERRY_INDEX_UINT32);
        for (const ImDrawCmd& command : list->CmdBuffer) {
            const std::uint32_t left = pixel(command.ClipRect.x, data.DisplaySize.x);
            const std::uint32_t top = pixel(command.ClipRect.y, data.DisplaySize.y);
            const std::uint32_t right = pixel(command.ClipRect.z, data.DisplaySize.x);
            const std::uint32_t bottom = pixel(command.ClipRect.w, data.DisplaySize.y);
            if (right <= left || bottom <= top || command.ElemCount == 0) continue;
            commands.set_scissor(left, top, right - left, bottom - top);
            commands.draw_indexed(command.ElemCount, 1, command.IdxOffset,
                                  static_cast<std::int32_t>(command.VtxOffset));
        }
    }
}

void HudRenderer::end_frame() {
    if (std::exchange(in_frame_, false)) arena_.end();
}

} // namespace ferry::viewer
