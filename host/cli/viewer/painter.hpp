#pragma once

#include <ferry/ferry.hpp>
#include <memory>

#include "viewer/hud.hpp"
#include "viewer/input.hpp"
#include "viewer/render_target.hpp"
#include "viewer/scene.hpp"
#include "viewer/stopwatch.hpp"

namespace ferry::viewer {

/// Draws one scene, frame after frame, into a picture.
class Painter {
public:
    Painter(const Device& device, const Options& options);

    const Summary& summary() const { return summary_; }
    const RenderTarget& target() const { return target_; }

    void steer(const Input& input);
    void advance(float seconds);
    /// Waits until all that a picture of this size shows has arrived.
    void finish_loading(Size size);
    /// The fence is the frame's.
    ferry_fence paint(Size size);

private:
    std::uint64_t take_uploaded_bytes();

    const Device& device_;
    std::unique_ptr<Scene> scene_;
    OrbitCamera camera_;
    Arena arena_;
    Hud hud_;
    RenderTarget target_;
    Stopwatch stopwatch_;
    double seconds_ = 0;
    bool streams_paused_ = false;
    std::uint64_t uploaded_bytes_ = 0;
    Summary summary_;
};

} // namespace ferry::viewer
