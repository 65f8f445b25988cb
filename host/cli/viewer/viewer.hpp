// The viewer behind `ferry view`.
#pragma once

#include <cstdint>
#include <ferry/ferry.hpp>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace ferry::viewer {

struct Size {
    std::uint32_t width = 0;
    std::uint32_t height = 0;

    bool empty() const { return width == 0 || height == 0; }
    bool operator==(const Size&) const = default;
};

enum class Subject { cubes, model, texture, folder };

inline constexpr std::uint64_t least_texture_budget = std::uint64_t{64} << 10U;

struct Options {
    Subject subject = Subject::cubes;
    std::string path;
    std::vector<std::filesystem::path> folder_files; ///< Those that are not textures are passed over.
    std::optional<std::uint64_t> budget;             ///< For a texture or a folder. The default comes from the adapter.
    std::string output;                              ///< Empty for a window.
    std::uint32_t frames = 0;                        ///< Zero is one frame with an output, and no limit in a window.
    Size size{1280, 720};
    bool hud = false;
    bool no_vsync = false;
    bool simulated = false; ///< The HUD says so.
};

struct StreamProgress {
    std::uint32_t arrived = 0;
    std::uint32_t total = 0;
};

/// Of a texture or a folder.
struct StreamingFigures {
    std::uint64_t budget = 0;
    std::uint64_t texture_bytes = 0;
    std::uint64_t retiring_bytes = 0;
    std::uint64_t peak_bytes = 0; ///< The most that those two came to when a load began.
    std::uint32_t queued_mips = 0;
    std::uint64_t queued_bytes = 0;
    std::uint32_t on_screen = 0;   ///< Textures, as are the next two.
    std::uint32_t arrived = 0;     ///< On screen, with all the mips that they are going to get.
    std::uint32_t over_budget = 0; ///< On screen, without room for all the mips that they need.
};

/// Of one frame.
struct SceneFigures {
    std::uint32_t draws = 0;
    std::uint64_t copied_bytes = 0; ///< Copied from the arena to device-local memory, rather than bound in place.
    StreamProgress textures;
    std::uint64_t uploaded_bytes = 0; ///< Since the frame before.
    bool streams_paused = false;
    std::optional<StreamingFigures> streaming;
};

/// The figures are those of the last frame.
struct Summary {
    std::uint64_t frames = 0;
    Size size;
    bool hud = false;
    ferry_arena_metrics arena{};
    SceneFigures scene;
    std::vector<std::string>
        problems; ///< Textures, or parts of the model, that could not be shown. They have been printed.
};

/// Throws std::exception with a message for the user.
Summary run(const Device& device, const Options& options);

} // namespace ferry::viewer
