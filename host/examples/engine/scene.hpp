// What the engine shows: a square of tiles, each with a mesh and an image. Formulas stand in for files, so that the CPU
// can work out every pixel of a frame.
#pragma once

#include <vulkan/vulkan.h>

#include <vector>

constexpr VkFormat color_format = VK_FORMAT_R8G8B8A8_UINT; // Integers leave no rounding to allow for.
constexpr uint32_t tiles_across = 2;
constexpr uint32_t tile_count = tiles_across * tiles_across;
constexpr uint32_t tile_side = 128; // tile.frag repeats this and `mip_count`.
constexpr uint32_t target_side = tiles_across * tile_side;
constexpr uint32_t mip_count = 11;
constexpr uint32_t image_side = 1U << (mip_count - 1);
constexpr uint32_t cell_side = 2; // A mesh is a grid of square cells, each of two triangles.
constexpr uint32_t cells_across = tile_side / cell_side;
constexpr uint32_t mesh_vertices = cells_across * cells_across * 6;

struct Vertex {
    uint32_t x, y, tint;
};

struct Draw {
    uint32_t tile;
    uint32_t mesh;
    VkDeviceAddress vertices;
    uint32_t first_mip;
    VkImageView view; // It starts at `first_mip`.
};

std::vector<uint32_t> load_mip(uint32_t image, uint32_t mip);
std::vector<Vertex> load_mesh(uint32_t mesh);
std::vector<uint32_t> expected_pixels(const std::vector<Draw>& draws, uint32_t frame);
