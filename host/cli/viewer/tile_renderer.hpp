#pragma once

#include <ferry/ferry.hpp>
#include <map>

#include "viewer/resident_textures.hpp"
#include "viewer/sheet.hpp"

namespace ferry::viewer {

/// The mip that a tile shows when it is so many pixels wide, with a fraction if it blends two.
double level_of_detail(const TextureSource& source, const Tile& tile, const Rectangle& pixels);

/// Draws a sheet's tiles, inside the pass.
class TileRenderer {
public:
    enum class Blank { waiting, unusable };

    explicit TileRenderer(const Device& device);

    void draw(const Commands& commands, Size picture, const Rectangle& pixels, const Tile& tile,
              const TextureSource& source, const ArrivedMips& mips);
    void draw_blank(const Commands& commands, Size picture, const Rectangle& pixels, Blank why) const;

private:
    const Pipeline& pipeline(ferry_texture_type type);

    const Device& device_;
    bool binds_parts_;
    Shader vertex_shader_;
    Pipeline blank_pipeline_;
    std::map<ferry_texture_type, Pipeline> pipelines_; ///< Made when needed: not every adapter has cube arrays.
    Sampler smooth_;
    Sampler sharp_;
};

} // namespace ferry::viewer
