#pragma once

#include <ferry/ferry.hpp>
#include <memory>
#include <vector>

#include "viewer/hud_renderer.hpp"
#include "viewer/viewer.hpp"

struct ImGuiContext;

namespace ferry::viewer {

/// The panel of figures. It takes no input. Dear ImGui's context is global, so there is one at a time.
class Hud {
public:
    Hud(const Device& device, bool simulated);

    /// Call for every frame, shown or not, so that the graph has a history when it appears.
    void record_frame_time(float seconds);
    /// Inside the pass. `arena` is the scene's last ended frame.
    void draw(const Commands& commands, Size size, const ferry_arena_metrics& arena, const SceneFigures& scene);
    /// After the frame's commands are submitted.
    void end_frame() { renderer_.end_frame(); }

private:
    void lay_out(Size size, const ferry_arena_metrics& arena, const SceneFigures& scene) const;

    const Device& device_;
    ferry_adapter_info adapter_;
    bool simulated_;
    std::unique_ptr<ImGuiContext, void (*)(ImGuiContext*)> context_;
    HudRenderer renderer_;
    std::vector<float> milliseconds_;
    bool measured_ = false;
};

} // namespace ferry::viewer
