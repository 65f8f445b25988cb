// A model as the viewer draws it. Every index in it is in range, and every position is finite.
#pragma once

#include <ferry/render.h>

#include <cstddef>
#include <cstdint>
#include <glm/glm.hpp>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace ferry::viewer {

/// The message says what is wrong, and leaves naming the file to the caller.
class ModelError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

struct Vertex {
    glm::vec3 position{0};
    glm::vec3 normal{0}; ///< A unit vector, or zero if the file has no usable one.
    glm::vec2 uv{0};
    glm::vec4 color{1};
};

struct Material {
    enum class Alpha { opaque, mask, blend };

    glm::vec4 base_color{1};
    std::optional<std::size_t> texture;
    ferry_sampler_desc sampler{};
    int uv_set = 0;
    glm::vec3 u_row{1, 0, 0}; ///< With `v_row`, the transform of (u, v, 1).
    glm::vec3 v_row{0, 1, 0};
    Alpha alpha = Alpha::opaque;
    float alpha_cutoff = 0;
    bool double_sided = false;
    bool unlit = false;
};

struct Primitive {
    std::size_t vertices = 0; ///< This and the next index Model::blocks.
    std::size_t indices = 0;
    std::uint32_t index_count = 0;
    ferry_topology topology = FERRY_TOPOLOGY_TRIANGLES;
    Material material;
    glm::vec3 center{0};
};

struct Instance {
    std::size_t primitive = 0;
    glm::mat4 transform{1}; ///< Into a space where the whole model fills the unit sphere.
    bool mirrored = false;
};

/// The contents of one buffer: vertices, or 32-bit indices.
struct Block {
    std::vector<Vertex> vertices;
    std::vector<std::uint32_t> indices;
};

struct EncodedImage {
    std::string label; ///< For messages.
    std::shared_ptr<const std::vector<std::byte>> bytes;
    std::string failure; ///< Why there are no bytes, if there are none.
};

/// The images that can stand for one texture, the best first. Never empty.
using TextureSources = std::vector<EncodedImage>;

struct Layout {
    std::vector<Primitive> primitives;
    std::vector<Instance> instances;
    std::size_t texture_count = 0;
};

struct Model {
    Layout layout;
    std::vector<Block> blocks;
    std::vector<TextureSources> textures; ///< Those that a material uses.
};

/// Reads a .gltf or .glb file. Throws ModelError.
Model read_gltf_model(const std::string& path);

} // namespace ferry::viewer
