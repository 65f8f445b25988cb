// A sea of 10,000 cubes.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <glm/glm.hpp>
#include <glm/gtc/quaternion.hpp>

#include "cube.frag.h"
#include "cube.vert.h"
#include "viewer/render_target.hpp"
#include "viewer/scene.hpp"
#include "viewer/streamed_texture.hpp"

namespace ferry::viewer {
namespace {

constexpr std::uint32_t cube_count = 10'000;
constexpr std::uint32_t pattern_count = 8;
constexpr std::uint32_t cubes_per_pattern = cube_count / pattern_count;
constexpr std::uint32_t pattern_side = 256;

struct CubeVertex {
    glm::vec3 position;
    glm::vec3 normal;
    glm::vec2 uv;
};

/// The last row of an affine transform is known, which leaves room for a colour.
struct CubeTransform {
    std::array<glm::vec4, 3> rows;
    glm::vec4 color;
};
static_assert(sizeof(CubeTransform) * cube_count == 640'000);

struct CubeMesh {
    std::vector<CubeVertex> vertices;
    std::vector<std::uint16_t> indices;
};

CubeMesh cube_mesh() {
    CubeMesh mesh;
    for (int face = 0; face < 6; ++face) {
        glm::vec3 normal(0);
        glm::vec3 across(0);
        normal[face % 3] = face < 3 ? 1 : -1;
        across[(face + 1) % 3] = 1;
        const glm::vec3 up = glm::cross(normal, across);
        for (const int corner : {0, 1, 2, 0, 2, 3})
            mesh.indices.push_back(static_cast<std::uint16_t>(face * 4 + corner));
        for (const glm::vec2 uv : {glm::vec2(0, 0), glm::vec2(1, 0), glm::vec2(1, 1), glm::vec2(0, 1)}) {
            mesh.vertices.push_back({normal * 0.5F + across * (uv.x - 0.5F) + up * (uv.y - 0.5F), normal, uv});
        }
    }
    return mesh;
}

/// How far a point of a face, from -1 to 1, lies outside the pattern's mark.
float distance_to_mark(std::uint32_t pattern, glm::vec2 point) {
    const glm::vec2 folded = glm::abs(point);
    const float square = std::max(folded.x, folded.y);
    switch (pattern) {
        case 0: return std::abs(glm::length(point) - 0.42F) - 0.09F;
        case 1: return std::abs(square - 0.4F) - 0.08F;
        case 2: return std::max(std::min(folded.x, folded.y) - 0.1F, square - 0.52F);
        case 3: return glm::length(folded - 0.3F) - 0.16F;
        case 4: return std::max(std::abs(glm::fract(point.y * 2.5F + 0.5F) - 0.5F) / 2.5F - 0.08F, square - 0.52F);
        case 5: return (folded.x + folded.y - 0.55F) * 0.7F;
        case 6: return glm::length(point) - 0.32F;
        default: return std::max(std::abs(folded.x - folded.y) * 0.7F - 0.09F, square - 0.46F);
    }
}

cli::Image paint_pattern(std::uint32_t pattern) {
    const auto pixels = std::make_shared<std::vector<glm::u8vec4>>();
    pixels->reserve(std::size_t{pattern_side} * pattern_side);
    for (std::uint32_t y = 0; y < pattern_side; ++y) {
        for (std::uint32_t x = 0; x < pattern_side; ++x) {
            const glm::vec2 point = (glm::vec2(x, y) + 0.5F) * (2.0F / pattern_side) - 1.0F;
            const float rim = 0.86F - std::max(std::abs(point.x), std::abs(point.y));
            const float ink = glm::smoothstep(0.01F, -0.01F, std::min(rim, distance_to_mark(pattern, point)));
            pixels->emplace_back(glm::u8vec3(glm::vec3(glm::mix(196.0F, 255.0F, ink))), 255);
        }
    }
    return {{pattern_side, pattern_side}, std::shared_ptr<const void>(pixels, pixels->data())};
}

/// From the troughs, at -1, to the crests, at 1. In linear light.
glm::vec3 sea_color(float height) {
    static const std::array<glm::vec3, 6> stops{{{0.010F, 0.020F, 0.14F},
                                                 {0.010F, 0.100F, 0.42F},
                                                 {0.015F, 0.420F, 0.66F},
                                                 {0.080F, 0.820F, 0.78F},
                                                 {1.000F, 0.640F, 0.16F},
                                                 {1.000F, 0.180F, 0.06F}}};
    const float place = glm::clamp(height * 0.5F + 0.5F, 0.0F, 0.999F) * (stops.size() - 1);
    const auto stop = static_cast<std::size_t>(place);
    return glm::mix(stops[stop], stops[stop + 1], glm::fract(place));
}

float sea_height(glm::vec2 place, float phase) {
    const float swell = std::sin(glm::dot(place, glm::vec2(6.5F, 4.0F)) - phase * 2);
    const float cross_swell = std::sin(glm::dot(place, glm::vec2(-4.0F, 9.0F)) + phase);
    const float rings = std::cos(glm::length(place) * 15 - phase * 3);
    return 0.4F * swell + 0.24F * cross_swell + 0.36F * rings;
}

CubeTransform place_cube(std::uint32_t index, float phase) {
    // The seeds of a sunflower cover a disc evenly.
    constexpr double golden_angle = 2.399963229728653;
    const double angle = index * golden_angle;
    const float radius = std::sqrt((static_cast<float>(index) + 0.5F) / cube_count);
    const glm::vec2 place = radius * glm::vec2(std::cos(angle), std::sin(angle));

    constexpr float amplitude = 0.075F;
    constexpr float step = 0.01F;
    const float height = sea_height(place, phase);
    const glm::vec2 ahead(sea_height(place + glm::vec2(step, 0), phase), sea_height(place + glm::vec2(0, step), phase));
    const glm::vec2 slope = (ahead - height) * (amplitude / step);
    const glm::quat tilt(glm::vec3(0, 1, 0), glm::normalize(glm::vec3(-slope.x, 1, -slope.y)));
    const glm::quat turn = glm::angleAxis(std::atan2(place.x, place.y) + height, glm::vec3(0, 1, 0));
    const glm::mat3 rows = glm::transpose(glm::mat3_cast(tilt * turn)) * (0.0116F + 0.0016F * height);
    return {{glm::vec4(rows[0], place.x), glm::vec4(rows[1], height * amplitude), glm::vec4(rows[2], place.y)},
            glm::vec4(sea_color(height), 1)};
}

Pipeline create_cube_pipeline(const Device& device) {
    const Shader vertex = create_shader(device, cube_vert, "cube.vert");
    const Shader fragment = create_shader(device, cube_frag, "cube.frag");
    const std::array<ferry_vertex_layout, 2> layouts{{{}, {.per_instance = 1}}};
    const std::array<ferry_attribute, 7> attributes{{
        {.location = 0, .format = FERRY_FORMAT_RGB32_FLOAT, .offset = offsetof(CubeVertex, position)},
        {.location = 1, .format = FERRY_FORMAT_RGB32_FLOAT, .offset = offsetof(CubeVertex, normal)},
        {.location = 2, .format = FERRY_FORMAT_RG32_FLOAT, .offset = offsetof(CubeVertex, uv)},
        {.location = 3, .slot = 1, .format = FERRY_FORMAT_RGBA32_FLOAT, .offset = 0},
        {.location = 4, .slot = 1, .format = FERRY_FORMAT_RGBA32_FLOAT, .offset = 16},
        {.location = 5, .slot = 1, .format = FERRY_FORMAT_RGBA32_FLOAT, .offset = 32},
        {.location = 6, .slot = 1, .format = FERRY_FORMAT_RGBA32_FLOAT, .offset = offsetof(CubeTransform, color)},
    }};
    return create_pipeline(device, Layer::solid,
                           {.vertex_shader = vertex,
                            .fragment_shader = fragment,
                            .layout_count = layouts.size(),
                            .attribute_count = attributes.size(),
                            .layouts = layouts.data(),
                            .attributes = attributes.data(),
                            .cull = FERRY_CULL_BACK,
                            .name = "cubes"});
}

class CubeScene final : public Scene {
public:
    explicit CubeScene(const Device& device)
        : pipeline_(create_cube_pipeline(device)),
          sampler_(Sampler::create(device, {.wrap_u = FERRY_WRAP_CLAMP, .wrap_v = FERRY_WRAP_CLAMP})),
          stand_in_(create_stand_in(device)) {
        const CubeMesh mesh = cube_mesh();
        const auto create = [&](std::uint32_t usage, std::span<const std::byte> bytes, const char* name) {
            return Buffer::create(device, {.usage = usage, .size = bytes.size(), .data = bytes.data(), .name = name});
        };
        vertices_ = create(FERRY_USAGE_VERTEX, bytes_of(mesh.vertices), "cube vertices");
        indices_ = create(FERRY_USAGE_INDEX, bytes_of(mesh.indices), "cube indices");
        // A discrete GPU would fetch arena memory across the bus for every draw.
        if (device.adapter().uma == 0) {
            local_transforms_ = Buffer::create(
                device,
                {.usage = FERRY_USAGE_VERTEX, .size = sizeof(CubeTransform) * cube_count, .name = "transforms"});
        }
        for (std::uint32_t pattern = 0; pattern < pattern_count; ++pattern) {
            const cli::Image image = paint_pattern(pattern);
            patterns_[pattern] = {device, Texture::create(device, StreamedTexture::describe(image.shape, "pattern")),
                                  image};
        }
    }

    OrbitCamera::Pose first_pose() const override { return {.yaw = 0.5F, .pitch = 0.46F, .distance = 0.27F}; }

    void prepare(const Frame& frame) override {
        for (StreamedTexture& pattern : patterns_) pattern.prepare(frame.commands);

        // Every wave repeats after 2 pi, so wrapping the phase keeps its precision and shows no seam.
        const auto phase = static_cast<float>(std::fmod(frame.seconds * 0.45, glm::two_pi<double>()));
        const ferry_allocation transforms = frame.arena.allocate(sizeof(CubeTransform) * cube_count, "transforms");
        auto* next = static_cast<std::byte*>(transforms.data);
        for (std::uint32_t slot = 0; slot < cube_count; ++slot, next += sizeof(CubeTransform)) {
            // Slots are grouped by pattern, and neighbours in the sea take turns.
            const CubeTransform cube =
                place_cube(slot % cubes_per_pattern * pattern_count + slot / cubes_per_pattern, phase);
            std::memcpy(next, &cube, sizeof cube);
        }
        if (local_transforms_) {
            frame.commands.copy({.src_buffer = transforms.buffer,
                                 .src_offset = transforms.offset,
                                 .dst_buffer = local_transforms_,
                                 .size = transforms.size});
            frame.commands.set_vertex_buffer(1, local_transforms_);
        } else {
            frame.commands.set_vertex_buffer(1, transforms.buffer, transforms.offset);
        }
    }

    SceneFigures draw(const Frame& frame) override {
        SceneFigures figures{.copied_bytes = local_transforms_.size(), .textures = {.total = pattern_count}};
        frame.commands.set_pipeline(pipeline_);
        frame.commands.set_vertex_buffer(0, vertices_);
        frame.commands.set_index_buffer(indices_, 0, FERRY_INDEX_UINT16);
        for (const StreamedTexture& pattern : patterns_) {
            frame.commands.bind({.set = 1, .texture = pattern.or_else(stand_in_), .sampler = sampler_});
            frame.commands.draw_indexed(36, cubes_per_pattern, 0, 0, figures.draws++ * cubes_per_pattern);
            if (pattern.ready()) ++figures.textures.arrived;
        }
        return figures;
    }

private:
    Pipeline pipeline_;
    Sampler sampler_;
    Texture stand_in_;
    Buffer vertices_;
    Buffer indices_;
    Buffer local_transforms_; ///< None on UMA.
    std::array<StreamedTexture, pattern_count> patterns_;
};

} // namespace

std::unique_ptr<Scene> create_cube_scene(const Device& device) {
    return std::make_unique<CubeScene>(device);
}

} // namespace ferry::viewer
