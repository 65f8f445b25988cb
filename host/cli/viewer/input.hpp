#pragma once

#include <glm/vec2.hpp>
#include <optional>

namespace ferry::viewer {

/// What the user did since the last poll.
struct Input {
    glm::vec2 drag{0}; ///< In pixels.
    float scroll = 0;
    std::optional<glm::vec2> pointer; ///< The pixel that was scrolled over. Keys zoom without one.
    bool show_all = false;
    bool toggle_streams = false;
    bool toggle_hud = false;
    bool toggle_vsync = false;
    bool quit = false;
};

} // namespace ferry::viewer
