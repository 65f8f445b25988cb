#pragma once

#include <ferry/ferry.hpp>
#include <memory>
#include <span>
#include <vector>

#include "viewer/hud_renderer.hpp"
#include "viewer/sheet.hpp"
#include "viewer/viewer.hpp"

struct ImGuiContext;

namespace ferry::viewer {

/// The panel of figures, and a scene's captions. It takes no input. Dear ImGui's context is global, so there is one at
/// a time.
class Hud {
public:
    Hud(const Device& device, bool simulated);

    /// Call for every frame, shown or not, so that the graph has a history when it appears.
    void record_frame_time(float seconds);
    /// Inside the pass. The panel is drawn if the summary says so; its `arena` is the scene's last ended frame.
    void draw(const Commands& commands, const Summary& summary, std::span<const Caption> captions);
    /// After the frame's commands are submitted.
    void end_frame() { renderer_.end_frame(); }

private:
    void lay_out(const Summary& summary, std::span<const Caption> captions) const;
    void lay_out_panel(const ferry_arena_metrics& arena, const SceneFigures& scene) const;

    const Device& device_;
    ferry_adapter_info adapter_;
    bool simulated_;
    std::unique_ptr<ImGuiContext, void (*)(ImGuiContext*)> context_;
    HudRenderer renderer_;
    std::vector<float> milliseconds_;
    bool measured_ = false;
};

} // namespace ferry::viewer
