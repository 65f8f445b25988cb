#pragma once

#include <ferry/ferry.hpp>
#include <memory>
#include <string>
#include <vector>

#include "viewer/camera.hpp"
#include "viewer/viewer.hpp"

namespace ferry::viewer {

struct Frame {
    const Commands& commands;
    const Arena& arena;
    const FrameConstants& constants; ///< Already bound, at set 0 and binding 0.
    double seconds;
};

class Scene {
public:
    Scene() = default;
    Scene(const Scene&) = delete;
    Scene& operator=(const Scene&) = delete;
    virtual ~Scene() = default;

    virtual OrbitCamera::Pose first_pose() const = 0;
    /// Waits until every resource has been created and every stream queued.
    virtual void finish_loading() {}
    /// Records what a frame needs before its pass. Throws if loading has failed.
    virtual void prepare(const Frame& frame) = 0;
    /// Records the draws.
    virtual SceneFigures draw(const Frame& frame) = 0;
    /// The parts found since the last call that cannot be shown.
    virtual std::vector<std::string> take_problems() { return {}; }
};

/// The device must outlive the scene.
std::unique_ptr<Scene> create_cube_scene(const Device& device);
std::unique_ptr<Scene> create_model_scene(const Device& device, const std::string& path);

} // namespace ferry::viewer
