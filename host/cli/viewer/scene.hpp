#pragma once

#include <ferry/ferry.hpp>
#include <memory>
#include <string>
#include <vector>

#include "viewer/camera.hpp"
#include "viewer/input.hpp"
#include "viewer/sheet.hpp"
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

    virtual OrbitCamera::Pose first_pose() const { return {}; }
    virtual std::uint64_t stream_bytes_per_frame() const { return std::uint64_t{1} << 20U; }
    /// These two are for a scene with a camera of its own.
    virtual void steer(const Input& /*input*/) {}
    virtual void resize(Size /*picture*/) {}
    /// Waits until every resource has been created and every stream queued.
    virtual void finish_loading() {}
    /// Records what a frame needs before its pass. Throws if loading has failed.
    virtual void prepare(const Frame& frame) = 0;
    /// Records the draws.
    virtual SceneFigures draw(const Frame& frame) = 0;
    /// Text to draw over the scene, placed in pixels.
    virtual std::vector<Caption> captions() const { return {}; }
    /// The parts found since the last call that cannot be shown.
    virtual std::vector<std::string> take_problems() { return {}; }
};

/// The device must outlive the scene.
std::unique_ptr<Scene> create_cube_scene(const Device& device);
std::unique_ptr<Scene> create_model_scene(const Device& device, const std::string& path);
/// For a texture or a folder.
std::unique_ptr<Scene> create_sheet_scene(const Device& device, const Options& options);

} // namespace ferry::viewer
