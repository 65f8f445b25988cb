// Bounds-checked reading of glTF buffer views and accessors. Every failure throws ModelError.
#pragma once

#include <cstddef>
#include <cstdint>
#include <glm/vec4.hpp>
#include <span>
#include <vector>

#include "viewer/gltf_file.hpp"

namespace ferry::viewer {

std::span<const std::byte> view_bytes(const tinygltf::Model& document, int view);

/// An accessor whose every element is known to lie inside its buffer. Making one reads no element.
class Accessor {
public:
    /// `role` names it in messages. It must have from `fewest` to `most` components.
    Accessor(const tinygltf::Model& document, int index, const char* role, int fewest, int most);

    std::size_t count() const { return source_.count; }

    /// Components that the accessor lacks are taken from (0, 0, 0, 1).
    std::vector<glm::vec4> read_vectors() const;
    std::vector<std::uint32_t> read_indices() const;

private:
    struct Elements {
        const std::byte* first = nullptr; ///< Null if they are all zero.
        std::size_t count = 0;
        std::size_t stride = 0;

        const std::byte* operator[](std::size_t index) const { return first + index * stride; }
    };

    Elements locate(const tinygltf::Model& document, int view, std::size_t offset, std::size_t count,
                    std::size_t element_size, bool strided) const;
    std::size_t component_size(int type) const;
    void require_unsigned(int type) const;
    template <class Element, class Decode>
    std::vector<Element> read(Element zero, Decode decode) const;

    const tinygltf::Accessor& source_;
    std::string label_;
    int components_;
    Elements dense_;
    Elements sparse_indices_;
    Elements sparse_values_;
};

} // namespace ferry::viewer
