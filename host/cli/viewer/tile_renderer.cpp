#include "viewer/tile_renderer.hpp"

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <glm/vec4.hpp>
#include <string_view>

#include "tile.vert.h"
#include "tile_2d.frag.h"
#include "tile_2d_array.frag.h"
#include "tile_3d.frag.h"
#include "tile_blank.frag.h"
#include "tile_cube.frag.h"
#include "tile_cube_array.frag.h"
#include "viewer/render_target.hpp"

namespace ferry::viewer {
namespace {

/// What a sampled value stands for. The numbers are those of shaders/tile_texels.glsl.
enum class Encoding : std::uint32_t { light = 0, display = 1, signed_display = 2 };

/// The block `Tile` of shaders/tile.glsl.
struct TileConstants {
    glm::vec4 corners;
    glm::vec4 uv_corners;
    glm::vec4 blank_color;
    float image;
    float lod;
    Encoding encoding;
};

Encoding encoding_of(std::string_view format) {
    if (format.ends_with("SNORM")) return Encoding::signed_display;
    return format.ends_with("UNORM") ? Encoding::display : Encoding::light;
}

/// Cuts the tile to the picture here, since floats are too coarse for a tile that is zoomed far past it.
TileConstants place_tile(Size picture, const Rectangle& pixels) {
    const glm::dvec2 size(picture.width, picture.height);
    const glm::dvec2 from = glm::max(pixels.corner, glm::dvec2(0));
    const glm::dvec2 to = glm::min(pixels.corner + pixels.size, size);
    return {.corners = glm::vec4(from / size * 2.0 - 1.0, to / size * 2.0 - 1.0),
            .uv_corners = glm::vec4((from - pixels.corner) / pixels.size, (to - pixels.corner) / pixels.size)};
}

std::span<const std::uint32_t> fragment_code(ferry_texture_type type) {
    switch (type) {
        case FERRY_TEXTURE_2D_ARRAY: return tile_2d_array_frag;
        case FERRY_TEXTURE_CUBE: return tile_cube_frag;
        case FERRY_TEXTURE_CUBE_ARRAY: return tile_cube_array_frag;
        case FERRY_TEXTURE_3D: return tile_3d_frag;
        default: return tile_2d_frag;
    }
}

Pipeline create_tile_pipeline(const Device& device, const Shader& vertex, std::span<const std::uint32_t> code) {
    const Shader fragment = create_shader(device, code, "tile.frag");
    return create_pipeline(device, Layer::overlay,
                           {.topology = FERRY_TOPOLOGY_TRIANGLE_STRIP,
                            .vertex_shader = vertex,
                            .fragment_shader = fragment,
                            .name = "tile"});
}

Sampler create_tile_sampler(const Device& device, ferry_filter filter) {
    return Sampler::create(device, {.min_filter = filter,
                                    .mag_filter = filter,
                                    .mip_filter = filter,
                                    .wrap_u = FERRY_WRAP_CLAMP,
                                    .wrap_v = FERRY_WRAP_CLAMP,
                                    .wrap_w = FERRY_WRAP_CLAMP});
}

} // namespace

double level_of_detail(const TextureSource& source, const Tile& tile, const Rectangle& pixels) {
    if (tile.mip) return *tile.mip;
    return std::clamp(std::log2(source.info.width / pixels.size.x), 0.0, source.info.mips - 1.0);
}

TileRenderer::TileRenderer(const Device& device)
    : device_(device),
      binds_parts_((device.info().interfaces & FERRY_INTERFACE_PARTS) != 0),
      vertex_shader_(create_shader(device, tile_vert, "tile.vert")),
      blank_pipeline_(create_tile_pipeline(device, vertex_shader_, tile_blank_frag)),
      smooth_(create_tile_sampler(device, FERRY_FILTER_LINEAR)),
      sharp_(create_tile_sampler(device, FERRY_FILTER_NEAREST)) {}

void TileRenderer::draw(const Commands& commands, Size picture, const Rectangle& pixels, const Tile& tile,
                        const TextureSource& source, const ArrivedMips& mips) {
    const double wanted = level_of_detail(source, tile, pixels);
    const double lod = std::max<double>(wanted, mips.first);
    const auto mip = static_cast<std::uint32_t>(lod);
    // Larger mips stay out of the binding, so the picture is the same whether they are there or not.
    const std::uint32_t bound = binds_parts_ ? mip : mips.version;
    const ferry_format_info format = query_format(source.info.format, device_);
    const bool shows_texels = mips.first <= wanted && pixels.size.x >= 2.0 * source.size(mip).width;

    TileConstants constants = place_tile(picture, pixels);
    glm::vec4& uv = constants.uv_corners;
    if (source.info.mirrored != 0) uv = {1 - uv.x, uv.y, 1 - uv.z, uv.w};
    if (source.info.bottom_up != 0) uv = {uv.x, 1 - uv.y, uv.z, 1 - uv.w};
    constants.image = static_cast<float>(tile.image);
    if (source.info.type == FERRY_TEXTURE_3D) {
        constants.image = (constants.image + 0.5F) / static_cast<float>(source.images(tile.mip.value_or(0)));
    }
    constants.lod = static_cast<float>(lod - bound);
    constants.encoding = encoding_of(format.name);

    commands.set_pipeline(pipeline(source.info.type));
    commands.bind({.set = 1,
                   .mip = bound - mips.version,
                   .texture = mips.texture,
                   .sampler = shows_texels || format.filterable == 0 ? sharp_ : smooth_});
    commands.push_constants(constants);
    commands.draw(4);
}

void TileRenderer::draw_blank(const Commands& commands, Size picture, const Rectangle& pixels, Blank why) const {
    TileConstants constants = place_tile(picture, pixels);
    constants.blank_color =
        why == Blank::waiting ? glm::vec4(0.02F, 0.03F, 0.05F, 1) : glm::vec4(0.1F, 0.01F, 0.01F, 1);
    commands.set_pipeline(blank_pipeline_);
    commands.push_constants(constants);
    commands.draw(4);
}

const Pipeline& TileRenderer::pipeline(ferry_texture_type type) {
    Pipeline& cached = pipelines_[type];
    if (!cached) cached = create_tile_pipeline(device_, vertex_shader_, fragment_code(type));
    return cached;
}

} // namespace ferry::viewer
