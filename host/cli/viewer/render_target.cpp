#include "viewer/render_target.hpp"

#include "viewer/camera.hpp"

namespace ferry::viewer {
namespace {

// Vulkan requires these two formats, and four samples, of every adapter, except that it allows a 24-bit depth format in
// place of this one. Ferry names the format if an adapter takes that way out.
constexpr ferry_format color_format = FERRY_FORMAT_RGBA8_SRGB;
constexpr ferry_format depth_format = FERRY_FORMAT_D32_FLOAT;
constexpr std::uint32_t sample_count = 4;

} // namespace

RenderTarget::RenderTarget(const Device& device, Size size) : size_(size) {
    const auto create = [&](std::uint32_t usage, ferry_format format, std::uint32_t samples, const char* name) {
        return Texture::create(device, {.usage = FERRY_USAGE_TARGET | usage,
                                        .format = format,
                                        .width = size.width,
                                        .height = size.height,
                                        .samples = samples,
                                        .name = name,
                                        .flags = FERRY_UNINITIALIZED});
    };
    color_ = create(0, color_format, sample_count, "colour samples");
    depth_ = create(0, depth_format, sample_count, "depth samples");
    picture_ = create(FERRY_USAGE_SAMPLED, color_format, 1, "picture");
}

void RenderTarget::begin_pass(const Commands& commands) const {
    const ferry_attachment color{.load = FERRY_LOAD_CLEAR,
                                 .texture = color_,
                                 .resolve = picture_,
                                 .store = FERRY_STORE_DISCARD,
                                 .clear_color = {background_color.r, background_color.g, background_color.b, 1}};
    const ferry_attachment depth{
        .load = FERRY_LOAD_CLEAR, .texture = depth_, .store = FERRY_STORE_DISCARD, .clear_depth = 1};
    commands.begin_pass({.color_count = 1, .colors = &color, .depth = &depth});
}

std::vector<std::byte> RenderTarget::read() const {
    std::vector<std::byte> pixels(std::size_t{size_.width} * size_.height * 4);
    picture_.read({}, pixels);
    return pixels;
}

Pipeline create_pipeline(const Device& device, Layer layer, ferry_graphics_pipeline_desc desc) {
    ferry_color_target color{.format = color_format};
    if (layer != Layer::solid) {
        color.src_color = FERRY_BLEND_SRC_ALPHA;
        color.dst_color = FERRY_BLEND_ONE_MINUS_SRC_ALPHA;
        color.src_alpha = FERRY_BLEND_ZERO;
        color.dst_alpha = FERRY_BLEND_ONE;
    }
    desc.samples = sample_count;
    desc.color_count = 1;
    desc.colors = &color;
    desc.depth_format = depth_format;
    desc.depth_compare = layer == Layer::overlay ? FERRY_COMPARE_NONE : FERRY_COMPARE_LESS_EQUAL;
    desc.depth_write = layer == Layer::solid ? 1 : 0;
    return Pipeline::create_graphics(device, desc);
}

Shader create_shader(const Device& device, std::span<const std::uint32_t> code, const char* name) {
    return Shader::create(device, {.code = code.data(), .size = code.size_bytes(), .name = name});
}

} // namespace ferry::viewer
