#pragma once

#include <cstddef>
#include <cstdint>
#include <ferry/ferry.hpp>
#include <span>
#include <vector>

#include "viewer/viewer.hpp"

namespace ferry::viewer {

/// Multisampled colour and depth, and the picture that they resolve to.
class RenderTarget {
public:
    RenderTarget() = default;
    RenderTarget(const Device& device, Size size);

    Size size() const { return size_; }
    const Texture& picture() const { return picture_; }

    /// Clears to the background.
    void begin_pass(const Commands& commands) const;
    /// The picture as RGBA, in sRGB.
    std::vector<std::byte> read() const;

private:
    Size size_;
    Texture color_;
    Texture depth_;
    Texture picture_;
};

enum class Layer {
    solid,       ///< Tests and writes depth.
    translucent, ///< Tests depth, and blends.
    overlay,     ///< Blends over everything.
};

/// Fills in the attachments and the depth and blend state, for a pipeline that draws into a RenderTarget.
Pipeline create_pipeline(const Device& device, Layer layer, ferry_graphics_pipeline_desc desc);

Shader create_shader(const Device& device, std::span<const std::uint32_t> code, const char* name);

} // namespace ferry::viewer
