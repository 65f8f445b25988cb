// Streams images and meshes into the engine's own resources, and says what may be drawn.
#pragma once

#include <array>
#include <atomic>

#include "allocator.hpp"
#include "scene.hpp"

class World {
public:
    World(const Device& device, Allocator& allocator);
    ~World();

    // Call this once a frame, after the last frame was declared. The draws use only what has arrived.
    std::vector<Draw> update();
    // Tells whether the last update found that everything had arrived.
    bool loaded() const { return loaded_; }

private:
    struct Texture {
        Owned<VkImage> image;
        std::array<Owned<VkImageView>, mip_count> views; // View n has mip n and all the smaller ones.
        ferry_texture handle{};
    };

    struct Region {
        enum class State { free, loading, arrived, shown };
        std::atomic<State> state = State::free; // Ferry's streaming thread makes the step to `arrived`.
        uint32_t mesh = 0;
        std::vector<Vertex> vertices;
    };

    void create_pool(Allocator& allocator);
    void stream_texture(Allocator& allocator, uint32_t tile);
    void stream_mesh(Region& region);
    uint32_t first_arrived_mip(const Texture& texture) const;
    VkDeviceSize offset_of(const Region& region) const;

    const Device& device_;
    std::array<Texture, tile_count> textures_;
    Buffer pool_{};
    VkDeviceAddress pool_address_ = 0;
    ferry_buffer pool_handle_{};
    std::array<Region, tile_count + 1> regions_; // The spare one loads while the others are drawn.
    std::array<Region*, tile_count> shown_{};
    uint32_t next_mesh_ = 0;
    bool loaded_ = false;
};
