#pragma once

#include <ferry/ferry.hpp>

struct ImDrawData;
struct ImFontAtlas;

namespace ferry::viewer {

/// Draws Dear ImGui's lists through Ferry, from an arena of its own so that the scene's figures are the scene's alone.
class HudRenderer {
public:
    HudRenderer(const Device& device, ImFontAtlas& fonts);

    /// Inside the pass, at most once a frame.
    void draw(const Commands& commands, const ImDrawData& data);
    /// After the frame's commands are submitted.
    void end_frame();

private:
    Arena arena_;
    Pipeline pipeline_;
    Sampler sampler_;
    Texture font_;
    bool in_frame_ = false;
};

} // namespace ferry::viewer
