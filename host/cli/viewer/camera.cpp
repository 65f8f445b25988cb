#include "viewer/camera.hpp"

#include <algorithm>
#include <cmath>
#include <glm/ext/matrix_clip_space.hpp>
#include <glm/ext/matrix_transform.hpp>

namespace ferry::viewer {

void OrbitCamera::advance(float seconds) {
    constexpr float radians_per_second = 0.15F;
    if (circling_) pose_.yaw = std::fmod(pose_.yaw + seconds * radians_per_second, glm::two_pi<float>());
}

void OrbitCamera::drag(glm::vec2 pixels) {
    if (pixels == glm::vec2(0)) return;
    constexpr float radians_per_pixel = 0.006F;
    constexpr float steepest = 1.55F; // Short of the pole, where "up" means nothing.
    circling_ = false;
    pose_.yaw -= pixels.x * radians_per_pixel;
    pose_.pitch = std::clamp(pose_.pitch + pixels.y * radians_per_pixel, -steepest, steepest);
}

void OrbitCamera::zoom(float steps) {
    pose_.distance = std::clamp(pose_.distance * std::pow(0.9F, steps), 0.02F, 10.0F);
}

FrameConstants OrbitCamera::constants(Size size) const {
    const float vertical_field = glm::radians(40.0F);
    const float aspect = static_cast<float>(size.width) / static_cast<float>(size.height);
    const float narrowest_half_field = std::atan(std::tan(vertical_field / 2) * std::min(aspect, 1.0F));
    const float distance = pose_.distance / std::sin(narrowest_half_field);
    const glm::vec3 eye = distance * glm::vec3(std::cos(pose_.pitch) * std::sin(pose_.yaw), std::sin(pose_.pitch),
                                               std::cos(pose_.pitch) * std::cos(pose_.yaw));
    const glm::mat4 view = glm::lookAt(eye, glm::vec3(0), glm::vec3(0, 1, 0));
    const float nearest = std::max(distance - 1.5F, distance / 50);
    glm::mat4 projection = glm::perspective(vertical_field, aspect, nearest, distance + 1.5F);
    projection[1][1] = -projection[1][1]; // Ferry's y points down.
    return {.view = view,
            .projection = projection,
            .view_projection = projection * view,
            .eye = {eye, 1},
            .background = background_color,
            .sun = {glm::normalize(glm::vec3(-0.4F, 0.8F, 0.45F)), 0},
            .headlight = {glm::normalize(glm::vec3(-1, 2, 3)), 0}};
}

} // namespace ferry::viewer
