// Turns a glTF document into a Model. It first plans every block, so that a file which claims too much is refused
// before any is decoded.

#include <algorithm>
#include <array>
#include <cmath>
#include <glm/ext/matrix_transform.hpp>
#include <glm/gtc/quaternion.hpp>
#include <glm/gtc/type_ptr.hpp>
#include <limits>
#include <map>
#include <numeric>
#include <tuple>

#include "files/text.hpp"
#include "viewer/gltf_accessor.hpp"
#include "viewer/gltf_material.hpp"

namespace ferry::viewer {
namespace {

constexpr std::size_t most_instances = 1'000'000;
constexpr std::uint64_t most_drawn_indices = std::uint64_t{1} << 30U;

/// An accessor without a view, or one that many primitives share, costs more than the file holds. Real models grow a
/// few times when they are decoded.
std::uint64_t decoded_limit(std::uint64_t bytes_read) {
    return std::min((std::uint64_t{64} << 20U) + 64 * bytes_read, std::uint64_t{4} << 30U);
}

template <class Vector>
bool is_finite(const Vector& vector) {
    return !glm::any(glm::isnan(vector)) && !glm::any(glm::isinf(vector));
}

struct Bounds {
    glm::dvec3 low{std::numeric_limits<double>::infinity()};
    glm::dvec3 high{-std::numeric_limits<double>::infinity()};

    void add(const glm::dvec3& point) {
        low = glm::min(low, point);
        high = glm::max(high, point);
    }
    glm::dvec3 center() const { return (low + high) / 2.0; }
    glm::dvec3 corner(unsigned index) const {
        return {(index & 1U) != 0 ? high.x : low.x, (index & 2U) != 0 ? high.y : low.y,
                (index & 4U) != 0 ? high.z : low.z};
    }
};

glm::dmat4 local_transform(const tinygltf::Node& node, int index) {
    const auto has = [&](const std::vector<double>& numbers, std::size_t count, const char* name) {
        if (!numbers.empty() && numbers.size() != count) {
            refuse("node {}: {} has {} numbers, not {}", index, name, numbers.size(), count);
        }
        return !numbers.empty();
    };
    if (has(node.matrix, 16, "matrix")) return glm::make_mat4(node.matrix.data());
    glm::dmat4 transform(1);
    if (has(node.translation, 3, "translation"))
        transform = glm::translate(transform, glm::make_vec3(node.translation.data()));
    if (has(node.rotation, 4, "rotation")) {
        const std::vector<double>& xyzw = node.rotation;
        transform *= glm::mat4_cast(glm::normalize(glm::dquat(xyzw[3], xyzw[0], xyzw[1], xyzw[2])));
    }
    if (has(node.scale, 3, "scale")) transform = glm::scale(transform, glm::make_vec3(node.scale.data()));
    return transform;
}

/// Those of the default scene; in a file without scenes, the nodes that have no parent.
std::vector<int> root_nodes(const tinygltf::Model& document) {
    if (!document.scenes.empty() || document.defaultScene >= 0) {
        return item_at(document.scenes, std::max(document.defaultScene, 0), "scene").nodes;
    }
    std::vector<int> roots(document.nodes.size());
    std::iota(roots.begin(), roots.end(), 0);
    for (const tinygltf::Node& node : document.nodes) {
        for (const int child : node.children) {
            item_at(document.nodes, child, "node");
            roots[static_cast<std::size_t>(child)] = -1;
        }
    }
    std::erase(roots, -1);
    return roots;
}

struct Shape {
    ferry_topology topology;
    std::size_t fewest_indices;
};

/// By glTF's mode. Loops become strips, and fans become lists.
constexpr std::array<Shape, 7> shapes{{{FERRY_TOPOLOGY_POINTS, 1},
                                       {FERRY_TOPOLOGY_LINES, 2},
                                       {FERRY_TOPOLOGY_LINE_STRIP, 2},
                                       {FERRY_TOPOLOGY_LINE_STRIP, 2},
                                       {FERRY_TOPOLOGY_TRIANGLES, 3},
                                       {FERRY_TOPOLOGY_TRIANGLE_STRIP, 3},
                                       {FERRY_TOPOLOGY_TRIANGLES, 3}}};

std::vector<std::uint32_t> convert_mode(std::vector<std::uint32_t> indices, int mode) {
    if (mode == TINYGLTF_MODE_LINE_LOOP) indices.push_back(indices.front());
    if (mode != TINYGLTF_MODE_TRIANGLE_FAN) return indices;
    std::vector<std::uint32_t> list;
    list.reserve(indices.size() * 3);
    for (std::size_t i = 2; i < indices.size(); ++i) list.insert(list.end(), {indices[i - 1], indices[i], indices[0]});
    return list;
}

/// Accessor indices, negative where there is none.
struct VertexSource {
    int position, normal, uv, color;

    bool operator<(const VertexSource& other) const {
        return std::tie(position, normal, uv, color) < std::tie(other.position, other.normal, other.uv, other.color);
    }
};

struct IndexSource {
    int accessor; ///< Negative to draw the vertices in order.
    int mode;
};

class ModelBuilder {
public:
    explicit ModelBuilder(const GltfFile& file)
        : document_(file.document), images_(file.images), limit_(decoded_limit(file.bytes_read)) {}

    Model build() && {
        walk_nodes();
        std::vector<Bounds> bounds(model_.blocks.size());
        for (const auto& planned : vertex_blocks_) {
            std::vector<Vertex>& vertices = model_.blocks[planned.second].vertices = decode_vertices(planned.first);
            for (const Vertex& vertex : vertices) bounds[planned.second].add(vertex.position);
        }
        for (std::size_t i = 0; i < index_sources_.size(); ++i) {
            Primitive& primitive = model_.layout.primitives[i];
            std::vector<std::uint32_t>& indices = model_.blocks[primitive.indices].indices;
            indices = decode_indices(index_sources_[i], model_.blocks[primitive.vertices].vertices.size());
            primitive.index_count = static_cast<std::uint32_t>(indices.size());
            primitive.center = bounds[primitive.vertices].center();
        }
        fit_to_unit_sphere(bounds);
        model_.layout.texture_count = model_.textures.size();
        return std::move(model_);
    }

private:
    void walk_nodes() {
        std::vector<std::pair<int, glm::dmat4>> pending;
        const auto push = [&](const std::vector<int>& nodes, const glm::dmat4& parent) {
            for (auto node = nodes.rbegin(); node != nodes.rend(); ++node) pending.emplace_back(*node, parent);
        };
        push(root_nodes(document_), glm::dmat4(1));
        std::vector<bool> visited(document_.nodes.size());
        while (!pending.empty()) {
            const auto [index, parent] = pending.back();
            pending.pop_back();
            const tinygltf::Node& node = item_at(document_.nodes, index, "node");
            if (visited[static_cast<std::size_t>(index)])
                refuse("node {} is its own ancestor, or has two parents", index);
            visited[static_cast<std::size_t>(index)] = true;
            const glm::dmat4 world = parent * local_transform(node, index);
            if (node.mesh >= 0) add_instances(node.mesh, world);
            push(node.children, world);
        }
    }

    void add_instances(int mesh, const glm::dmat4& world) {
        const auto [planned, is_new] = mesh_primitives_.try_emplace(mesh);
        if (is_new) {
            for (const tinygltf::Primitive& source : item_at(document_.meshes, mesh, "mesh").primitives) {
                if (plan_primitive(source)) planned->second.push_back(model_.layout.primitives.size() - 1);
            }
        }
        for (const std::size_t primitive : planned->second) {
            drawn_indices_ += model_.layout.primitives[primitive].index_count;
            if (worlds_.size() == most_instances) refuse("it needs over {} draws", most_instances);
            if (drawn_indices_ > most_drawn_indices) refuse("it draws over {} vertices", most_drawn_indices);
            model_.layout.instances.push_back({.primitive = primitive});
            worlds_.push_back(world);
        }
    }

    /// False if it draws nothing.
    bool plan_primitive(const tinygltf::Primitive& source) {
        const auto attribute = [&](const std::string& name) {
            const auto found = source.attributes.find(name);
            return found == source.attributes.end() ? -1 : found->second;
        };
        if (attribute("POSITION") < 0) return false;
        if (static_cast<std::size_t>(source.mode) >= shapes.size())
            refuse("a primitive has the unknown mode {}", source.mode);
        const Shape& shape = shapes[static_cast<std::size_t>(source.mode)];
        const std::size_t vertex_count = Accessor(document_, attribute("POSITION"), "POSITION", 3, 3).count();
        const std::size_t index_count =
            source.indices < 0 ? vertex_count : Accessor(document_, source.indices, "indices", 1, 1).count();
        if (index_count < shape.fewest_indices) return false;

        Material material = read_material(document_, source.material);
        if (material.texture) material.texture = plan_texture(*material.texture);
        const VertexSource vertices{attribute("POSITION"), attribute("NORMAL"),
                                    material.texture ? attribute(fmt::format("TEXCOORD_{}", material.uv_set)) : -1,
                                    attribute("COLOR_0")};
        const auto [block, is_new] = vertex_blocks_.try_emplace(vertices, model_.blocks.size());
        if (is_new) {
            spend(vertex_count * sizeof(Vertex));
            model_.blocks.emplace_back();
        }
        spend(index_count * sizeof(std::uint32_t) * (source.mode == TINYGLTF_MODE_TRIANGLE_FAN ? 3 : 1));
        index_sources_.push_back({source.indices, source.mode});
        model_.layout.primitives.push_back({.vertices = block->second,
                                            .indices = model_.blocks.size(),
                                            .index_count = static_cast<std::uint32_t>(index_count),
                                            .topology = shape.topology,
                                            .material = material});
        model_.blocks.emplace_back();
        return true;
    }

    /// Textures that differ only in their samplers share a slot.
    std::size_t plan_texture(std::size_t index) {
        const tinygltf::Texture& texture = document_.textures[index];
        const std::vector<int> images = texture_images(texture);
        const auto [planned, is_new] = texture_slots_.try_emplace(images, model_.textures.size());
        if (!is_new) return planned->second;
        TextureSources& sources = model_.textures.emplace_back();
        for (const int image : images) sources.push_back(plan_image(image));
        if (sources.empty()) {
            sources.push_back(
                {.label = fmt::format("texture {}", index),
                 .failure = fmt::format("it has no source but the extension {:.200}, which names no image",
                                        texture.extensions.begin()->first)});
        }
        return planned->second;
    }

    EncodedImage plan_image(int index) {
        const GltfImage& source = item_at(images_, index, "image");
        EncodedImage image = source.encoded;
        if (source.view >= 0) {
            const std::span<const std::byte> bytes = view_bytes(document_, source.view);
            spend(bytes.size());
            image.bytes = std::make_shared<std::vector<std::byte>>(bytes.begin(), bytes.end());
        } else if (image.bytes) {
            spend(image.bytes->size());
        }
        return image;
    }

    void spend(std::uint64_t bytes) {
        spent_ += bytes;
        if (spent_ <= limit_) return;
        refuse("it claims at least {} of data, and the limit for a model of its size is {}", cli::byte_size(spent_),
               cli::byte_size(limit_));
    }

    std::vector<Vertex> decode_vertices(const VertexSource& source) const {
        std::vector<Vertex> vertices(Accessor(document_, source.position, "POSITION", 3, 3).count());
        const auto fill = [&](int index, const char* role, int fewest, int most, const auto& assign) {
            if (index < 0) return;
            const Accessor accessor(document_, index, role, fewest, most);
            if (accessor.count() != vertices.size()) {
                refuse("accessor {} ({}) has {} elements for {} vertices", index, role, accessor.count(),
                       vertices.size());
            }
            auto vertex = vertices.begin();
            for (const glm::vec4& value : accessor.read_vectors()) assign(*vertex++, value);
        };
        fill(source.position, "POSITION", 3, 3, [&](Vertex& vertex, const glm::vec4& value) {
            if (!is_finite(value)) refuse("accessor {} (POSITION) holds a NaN or an infinity", source.position);
            vertex.position = value;
        });
        // A bad value in any other attribute spoils only the look of its vertex, which keeps the default.
        fill(source.normal, "NORMAL", 3, 3, [](Vertex& vertex, const glm::vec4& value) {
            const glm::vec3 normal = glm::normalize(glm::vec3(value));
            if (is_finite(normal)) vertex.normal = normal;
        });
        fill(source.uv, "TEXCOORD", 2, 2, [](Vertex& vertex, const glm::vec4& value) {
            if (is_finite(value)) vertex.uv = value;
        });
        fill(source.color, "COLOR_0", 3, 4, [](Vertex& vertex, const glm::vec4& value) {
            if (is_finite(value)) vertex.color = glm::clamp(value, 0.0F, 1.0F);
        });
        return vertices;
    }

    std::vector<std::uint32_t> decode_indices(const IndexSource& source, std::size_t vertex_count) const {
        std::vector<std::uint32_t> indices;
        if (source.accessor < 0) {
            indices.resize(vertex_count);
            std::iota(indices.begin(), indices.end(), 0U);
        } else {
            indices = Accessor(document_, source.accessor, "indices", 1, 1).read_indices();
            const std::uint32_t highest = *std::max_element(indices.begin(), indices.end());
            if (highest >= vertex_count) {
                refuse("accessor {} (indices) holds the index {}, but there are {} vertices", source.accessor, highest,
                       vertex_count);
            }
        }
        return convert_mode(std::move(indices), source.mode);
    }

    /// In double precision, so that a model far from its origin keeps its detail.
    void fit_to_unit_sphere(const std::vector<Bounds>& block_bounds) {
        std::vector<Instance>& instances = model_.layout.instances;
        Bounds whole;
        for (std::size_t i = 0; i < instances.size(); ++i) {
            const Bounds& local = block_bounds[model_.layout.primitives[instances[i].primitive].vertices];
            for (unsigned corner = 0; corner < 8; ++corner) whole.add(worlds_[i] * glm::dvec4(local.corner(corner), 1));
        }
        const double radius = glm::length(whole.high - whole.low) / 2;
        const glm::dmat4 fit =
            glm::translate(glm::scale(glm::dmat4(1), glm::dvec3(radius > 0 ? 1 / radius : 1)), -whole.center());
        for (std::size_t i = 0; i < instances.size(); ++i) {
            instances[i].transform = fit * worlds_[i];
            instances[i].mirrored = glm::determinant(glm::dmat3(worlds_[i])) < 0;
            for (int column = 0; column < 4; ++column) {
                if (!std::isfinite(radius) || !is_finite(instances[i].transform[column])) {
                    refuse("its node transforms are too large or too small to compute with");
                }
            }
        }
    }

    const tinygltf::Model& document_;
    const std::vector<GltfImage>& images_;
    std::uint64_t limit_;
    std::uint64_t spent_ = 0;
    std::uint64_t drawn_indices_ = 0;
    Model model_;
    std::vector<glm::dmat4> worlds_;         ///< By instance.
    std::vector<IndexSource> index_sources_; ///< By primitive.
    std::map<VertexSource, std::size_t> vertex_blocks_;
    std::map<int, std::vector<std::size_t>> mesh_primitives_;
    std::map<std::vector<int>, std::size_t> texture_slots_;
};

} // namespace

Model read_gltf_model(const std::string& path) {
    const GltfFile file = parse_gltf(path);
    return ModelBuilder(file).build();
}

} // namespace ferry::viewer
