#include "scene.hpp"

// No two texels of the scene are equal, so data in the wrong place shows.
static uint32_t texel(uint32_t image, uint32_t mip, uint32_t x, uint32_t y) {
    const uint32_t red = (x << mip) / 4;
    const uint32_t green = (y << mip) / 4;
    const uint32_t blue = image * 64 + mip * 4;
    const uint32_t alpha = 128 + x % 4 * 4 + y % 4;
    return red | green << 8 | blue << 16 | alpha << 24;
}

static uint32_t tint(uint32_t mesh, uint32_t column, uint32_t row) {
    return mesh | column << 16 | row << 24;
}

std::vector<uint32_t> load_mip(uint32_t image, uint32_t mip) {
    const uint32_t side = image_side >> mip;
    std::vector<uint32_t> texels(size_t{side} * side);
    for (uint32_t i = 0; i < texels.size(); ++i) texels[i] = texel(image, mip, i % side, i / side);
    return texels;
}

std::vector<Vertex> load_mesh(uint32_t mesh) {
    std::vector<Vertex> vertices;
    for (uint32_t cell = 0; cell < cells_across * cells_across; ++cell) {
        const uint32_t column = cell % cells_across;
        const uint32_t row = cell / cells_across;
        for (const uint32_t corner : {0U, 1U, 2U, 2U, 1U, 3U}) {
            vertices.push_back({column + corner % 2, row + corner / 2, tint(mesh, column, row)});
        }
    }
    return vertices;
}

// This does what the two shaders do.
std::vector<uint32_t> expected_pixels(const std::vector<Draw>& draws, uint32_t frame) {
    std::vector<uint32_t> pixels(size_t{target_side} * target_side);
    for (const Draw& draw : draws) {
        const uint32_t corner = (draw.tile / tiles_across * target_side + draw.tile % tiles_across) * tile_side;
        for (uint32_t y = 0; y < tile_side; ++y) {
            const uint32_t mip = draw.first_mip + y / 8 % (mip_count - draw.first_mip);
            const uint32_t v = (y * 8 + frame * 11) % image_side >> mip;
            for (uint32_t x = 0; x < tile_side; ++x) {
                const uint32_t u = (x * 8 + frame) % image_side >> mip;
                pixels[corner + y * target_side + x] =
                    texel(draw.tile, mip, u, v) ^ tint(draw.mesh, x / cell_side, y / cell_side);
            }
        }
    }
    return pixels;
}
