#pragma once

#include <glm/vec2.hpp>
#include <optional>

#include "viewer/input.hpp"
#include "viewer/sheet.hpp"

namespace ferry::viewer {

/// Pans and zooms over a sheet. It starts with the whole sheet in the picture.
class SheetCamera {
public:
    SheetCamera(glm::dvec2 sheet, Size picture);

    void resize(Size picture) { picture_ = {picture.width, picture.height}; }
    void steer(const Input& input);

    /// In pixels, or nothing if it lies outside the picture.
    std::optional<Rectangle> project(const Rectangle& place) const;

private:
    /// Pixels for each of the sheet's units.
    double scale() const;

    glm::dvec2 sheet_;
    glm::dvec2 picture_;
    glm::dvec2 center_;
    double zoom_ = 1;
};

} // namespace ferry::viewer
