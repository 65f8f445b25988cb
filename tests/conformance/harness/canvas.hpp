// Small pictures, and the pipelines and command lists that draw them.
#pragma once

#include <span>

#include "harness/gpu.hpp"

namespace ferry::conformance {

using Color = std::array<std::uint8_t, 4>;
using Picture = std::function<Color(std::uint32_t x, std::uint32_t y)>;

inline constexpr Color black{0, 0, 0, 255};
inline constexpr Color red{255, 0, 0, 255};
inline constexpr Color green{0, 255, 0, 255};
inline constexpr Color blue{0, 0, 255, 255};
inline constexpr std::uint32_t canvas_side = 16;

/// The files of the folder `shaders`.
enum class Program { rectangle, mesh, flat, two_targets, uniform, textured, layered, tiled, affine, gradient };

std::span<const std::uint32_t> spirv(Program program);
/// `desc` may leave out its size, the shaders and, for one RGBA8 target, the colours.
ferry_pipeline graphics_pipeline(const Gpu& gpu, Program vertex, Program fragment,
                                 ferry_graphics_pipeline_desc desc = {});
/// What mesh.vert reads for each instance.
struct Instance {
    float x;
    float y;
    Color color;
};
ferry_pipeline mesh_pipeline(const Gpu& gpu, std::uint32_t samples = 1);
ferry_pipeline compute_pipeline(const Gpu& gpu, Program program);
ferry_sampler nearest_sampler(const Gpu& gpu, ferry_wrap wrap = FERRY_WRAP_CLAMP);
ferry_texture make_canvas(const Gpu& gpu, ferry_format format = FERRY_FORMAT_RGBA8_UNORM, std::uint32_t samples = 1);

Picture plain(Color color);
/// The picture that RGBA8 texels make. They must outlive it.
Picture picture_of(const Bytes& texels, std::uint32_t side);
Bytes texels_of(const Picture& picture, std::uint32_t side);
/// As the four floats of a shader.
Bytes uniform_color(Color color);
/// `tolerance` is for each channel of results that Vulkan lets a driver round either way.
void expect_picture(const Gpu& gpu, ferry_texture texture, const Picture& wanted, const std::string& what,
                    int tolerance = 0, std::uint32_t mip = 0);

/// In pixels of the canvas.
struct Rectangle {
    Color color = black;
    std::uint32_t left = 0;
    std::uint32_t top = 0;
    std::uint32_t right = canvas_side;
    std::uint32_t bottom = canvas_side;
    float depth = 0;

    bool covers(std::uint32_t x, std::uint32_t y) const { return x >= left && x < right && y >= top && y < bottom; }
};

/// Cleared to black, and its depth to 1.
ferry_attachment cleared(ferry_texture texture);

/// Records a command list. A command that fails spoils the list, so only the submit is checked.
class Recorder {
public:
    explicit Recorder(const Gpu& gpu);

    operator ferry_commands() const { return commands_; }
    Recorder& pass(const std::vector<ferry_attachment>& colors, const ferry_attachment* depth = nullptr);
    Recorder& end_pass();
    Recorder& use(ferry_pipeline pipeline);
    Recorder& bind(ferry_binding binding);
    Recorder& draw(const Rectangle& rectangle = {});
    /// One pass that fills `canvas` with what the pipeline makes of the binding.
    Recorder& fill(ferry_texture canvas, ferry_pipeline pipeline, const ferry_binding& binding);
    ferry_fence submit();

private:
    ferry_device device_;
    ferry_commands commands_{};
};

} // namespace ferry::conformance
