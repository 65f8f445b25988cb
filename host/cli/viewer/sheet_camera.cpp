#include "viewer/sheet_camera.hpp"

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>

namespace ferry::viewer {

SheetCamera::SheetCamera(glm::dvec2 sheet, Size picture)
    : sheet_(sheet), picture_(picture.width, picture.height), center_(sheet / 2.0) {}

void SheetCamera::steer(const Input& input) {
    if (input.show_all) {
        center_ = sheet_ / 2.0;
        zoom_ = 1;
    }
    constexpr double zoom_per_step = 1.25;
    const glm::dvec2 pivot = input.pointer ? glm::dvec2(*input.pointer) - picture_ / 2.0 : glm::dvec2(0);
    const glm::dvec2 under_pivot = center_ + (pivot - glm::dvec2(input.drag)) / scale();
    zoom_ = std::clamp(zoom_ * std::pow(zoom_per_step, static_cast<double>(input.scroll)), 0.25, 65536.0);
    // The sheet cannot be lost from sight.
    center_ = glm::clamp(under_pivot - pivot / scale(), glm::dvec2(0), sheet_);
}

std::optional<Rectangle> SheetCamera::project(const Rectangle& place) const {
    const Rectangle pixels{(place.corner - center_) * scale() + picture_ / 2.0, place.size * scale()};
    const glm::dvec2 end = pixels.corner + pixels.size;
    const bool inside = end.x > 0 && end.y > 0 && pixels.corner.x < picture_.x && pixels.corner.y < picture_.y;
    return inside ? std::optional(pixels) : std::nullopt;
}

double SheetCamera::scale() const {
    constexpr double inside_the_margin = 0.95;
    return zoom_ * inside_the_margin * std::min(picture_.x / sheet_.x, picture_.y / sheet_.y);
}

} // namespace ferry::viewer
