// Lays textures out on a flat sheet. Its y points down, and its units are its own.
#pragma once

#include <cstddef>
#include <cstdint>
#include <glm/vec2.hpp>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "viewer/texture_source.hpp"

namespace ferry::viewer {

struct Rectangle {
    glm::dvec2 corner{0}; ///< The top left one.
    glm::dvec2 size{0};
};

/// One layer, face or slice of a texture.
struct Tile {
    Rectangle place;
    std::size_t source = 0;
    std::uint32_t image = 0;
    std::optional<std::uint32_t> mip; ///< Without one, the tile's size on screen chooses.
};

struct Caption {
    Rectangle place;
    std::string text;
    bool wraps = false; ///< Otherwise a long line is cut off.
};

struct Sheet {
    glm::dvec2 size{0};
    std::vector<Tile> tiles;
    std::vector<Caption> captions;
};

/// Each layer, face or slice, with its smaller mips to its right. The sheet's shape comes near to the picture's.
Sheet lay_out_texture(const TextureSource& source, Size picture);

/// The first layer, face or slice of each texture, in rows of equal squares.
Sheet lay_out_folder(std::span<const TextureSource> sources, Size picture);

} // namespace ferry::viewer
