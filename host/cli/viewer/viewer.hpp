// The viewer behind `ferry view`.
#pragma once

#include <cstdint>
#include <ferry/ferry.hpp>
#include <string>
#include <vector>

namespace ferry::viewer {

struct Size {
    std::uint32_t width = 0;
    std::uint32_t height = 0;

    bool empty() const { return width == 0 || height == 0; }
    bool operator==(const Size&) const = default;
};

struct Options {
    std::string model;        ///< Empty for the cubes.
    std::string output;       ///< Empty for a window.
    std::uint32_t frames = 0; ///< Zero is one frame with an output, and no limit in a window.
    Size size{1280, 720};
    bool hud = false;
    bool no_vsync = false;
    bool simulated = false; ///< The HUD says so.
};

struct StreamProgress {
    std::uint32_t arrived = 0;
    std::uint32_t total = 0;
};

/// Of one frame.
struct SceneFigures {
    std::uint32_t draws = 0;
    std::uint64_t copied_bytes = 0; ///< Copied from the arena to device-local memory, rather than bound in place.
    StreamProgress textures;
};

/// The figures are those of the last frame.
struct Summary {
    std::uint64_t frames = 0;
    Size size;
    bool hud = false;
    ferry_arena_metrics arena{};
    SceneFigures scene;
    std::vector<std::string> problems; ///< Parts of the model that could not be shown. They have been printed.
};

/// Throws std::exception with a message for the user.
Summary run(const Device& device, const Options& options);

} // namespace ferry::viewer
