#pragma once

#include <glm/mat4x4.hpp>
#include <glm/vec2.hpp>

#include "viewer/viewer.hpp"

namespace ferry::viewer {

/// The block `Frame` of shaders/frame.glsl.
struct FrameConstants {
    glm::mat4 view;
    glm::mat4 projection;
    glm::mat4 view_projection;
    glm::vec4 eye;
    glm::vec4 background;
    glm::vec4 sun;
    glm::vec4 headlight;
};
static_assert(sizeof(FrameConstants) == 256);

/// In linear light.
inline const glm::vec4 background_color{0.006F, 0.010F, 0.022F, 1.0F};

/// Looks at the origin, around which a scene fills the unit sphere. It circles by itself until it is dragged.
class OrbitCamera {
public:
    struct Pose {
        float yaw = 0;      ///< Radians about +Y, from +Z.
        float pitch = 0;    ///< Radians above the horizon.
        float distance = 1; ///< At 1 the unit sphere just fits the picture.
    };

    explicit OrbitCamera(Pose pose) : pose_(pose) {}

    void advance(float seconds);
    void drag(glm::vec2 pixels);
    void zoom(float steps);
    FrameConstants constants(Size size) const;

private:
    Pose pose_;
    bool circling_ = true;
};

} // namespace ferry::viewer
