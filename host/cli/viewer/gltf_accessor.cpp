#include "viewer/gltf_accessor.hpp"

#include <algorithm>
#include <cstring>
#include <limits>

namespace ferry::viewer {
namespace {

template <class Number>
Number load(const std::byte* bytes) {
    Number value;
    std::memcpy(&value, bytes, sizeof value);
    return value;
}

template <class Integer>
float load_integer(const std::byte* bytes, bool normalized) {
    const auto value = static_cast<float>(load<Integer>(bytes));
    return normalized ? std::max(value / static_cast<float>(std::numeric_limits<Integer>::max()), -1.0F) : value;
}

float load_component(const std::byte* bytes, int type, bool normalized) {
    switch (type) {
        case TINYGLTF_COMPONENT_TYPE_BYTE: return load_integer<std::int8_t>(bytes, normalized);
        case TINYGLTF_COMPONENT_TYPE_UNSIGNED_BYTE: return load_integer<std::uint8_t>(bytes, normalized);
        case TINYGLTF_COMPONENT_TYPE_SHORT: return load_integer<std::int16_t>(bytes, normalized);
        case TINYGLTF_COMPONENT_TYPE_UNSIGNED_SHORT: return load_integer<std::uint16_t>(bytes, normalized);
        case TINYGLTF_COMPONENT_TYPE_UNSIGNED_INT: return load_integer<std::uint32_t>(bytes, normalized);
        default: return load<float>(bytes);
    }
}

std::uint32_t load_index(const std::byte* bytes, int type) {
    if (type == TINYGLTF_COMPONENT_TYPE_UNSIGNED_BYTE) return load<std::uint8_t>(bytes);
    return type == TINYGLTF_COMPONENT_TYPE_UNSIGNED_SHORT ? load<std::uint16_t>(bytes) : load<std::uint32_t>(bytes);
}

} // namespace

std::span<const std::byte> view_bytes(const tinygltf::Model& document, int view) {
    const tinygltf::BufferView& range = item_at(document.bufferViews, view, "buffer view");
    const auto buffer = std::as_bytes(std::span(item_at(document.buffers, range.buffer, "buffer").data));
    if (range.byteOffset > buffer.size() || range.byteLength > buffer.size() - range.byteOffset) {
        refuse("buffer view {}: offset {} + length {} is past the end of its buffer ({} bytes)", view, range.byteOffset,
               range.byteLength, buffer.size());
    }
    return buffer.subspan(range.byteOffset, range.byteLength);
}

Accessor::Accessor(const tinygltf::Model& document, int index, const char* role, int fewest, int most)
    : source_(item_at(document.accessors, index, "accessor")),
      label_(fmt::format("accessor {} ({})", index, role)),
      components_(tinygltf::GetNumComponentsInType(static_cast<std::uint32_t>(source_.type))) {
    if (components_ < fewest || components_ > most || source_.type == TINYGLTF_TYPE_MAT2) {
        refuse("{} has the wrong type for that use", label_);
    }
    if (source_.count > UINT32_MAX) refuse("{} claims {} elements", label_, source_.count);
    const std::size_t element_size = component_size(source_.componentType) * static_cast<std::size_t>(components_);
    if (source_.bufferView >= 0) {
        dense_ = locate(document, source_.bufferView, source_.byteOffset, source_.count, element_size, true);
    }
    if (!source_.sparse.isSparse) return;
    const auto& sparse = source_.sparse;
    const auto replaced = static_cast<std::size_t>(sparse.count);
    require_unsigned(sparse.indices.componentType);
    sparse_indices_ = locate(document, sparse.indices.bufferView, static_cast<std::size_t>(sparse.indices.byteOffset),
                             replaced, component_size(sparse.indices.componentType), false);
    sparse_values_ = locate(document, sparse.values.bufferView, static_cast<std::size_t>(sparse.values.byteOffset),
                            replaced, element_size, false);
}

Accessor::Elements Accessor::locate(const tinygltf::Model& document, int view, std::size_t offset, std::size_t count,
                                    std::size_t element_size, bool strided) const {
    const std::span<const std::byte> bytes = view_bytes(document, view);
    const std::size_t declared = strided ? item_at(document.bufferViews, view, "buffer view").byteStride : 0;
    const std::size_t stride = declared == 0 ? element_size : declared;
    if (stride < element_size)
        refuse("{}: elements of {} bytes overlap at a stride of {}", label_, element_size, stride);
    if (count == 0) return {};
    if (offset > bytes.size() || element_size > bytes.size() - offset ||
        count - 1 > (bytes.size() - offset - element_size) / stride) {
        refuse("{}: {} elements from offset {} run past the end of buffer view {} ({} bytes)", label_, count, offset,
               view, bytes.size());
    }
    return {bytes.data() + offset, count, stride};
}

std::size_t Accessor::component_size(int type) const {
    switch (type) {
        case TINYGLTF_COMPONENT_TYPE_BYTE:
        case TINYGLTF_COMPONENT_TYPE_UNSIGNED_BYTE: return 1;
        case TINYGLTF_COMPONENT_TYPE_SHORT:
        case TINYGLTF_COMPONENT_TYPE_UNSIGNED_SHORT: return 2;
        case TINYGLTF_COMPONENT_TYPE_UNSIGNED_INT:
        case TINYGLTF_COMPONENT_TYPE_FLOAT: return 4;
        default: refuse("{} has the unknown component type {}", label_, type);
    }
}

void Accessor::require_unsigned(int type) const {
    if (type != TINYGLTF_COMPONENT_TYPE_UNSIGNED_BYTE && type != TINYGLTF_COMPONENT_TYPE_UNSIGNED_SHORT &&
        type != TINYGLTF_COMPONENT_TYPE_UNSIGNED_INT) {
        refuse("{} has indices of component type {}, which is not an unsigned integer", label_, type);
    }
}

template <class Element, class Decode>
std::vector<Element> Accessor::read(Element zero, Decode decode) const {
    std::vector<Element> elements(count(), zero);
    for (std::size_t i = 0; i < dense_.count; ++i) elements[i] = decode(dense_[i]);
    for (std::size_t i = 0; i < sparse_indices_.count; ++i) {
        const std::uint32_t target = load_index(sparse_indices_[i], source_.sparse.indices.componentType);
        if (target >= count()) refuse("{}: sparse index {} is past its {} elements", label_, target, count());
        elements[target] = decode(sparse_values_[i]);
    }
    return elements;
}

std::vector<glm::vec4> Accessor::read_vectors() const {
    const std::size_t step = component_size(source_.componentType);
    const glm::vec4 zero(0, 0, 0, components_ < 4 ? 1 : 0);
    return read(zero, [&](const std::byte* bytes) {
        glm::vec4 vector = zero;
        for (int i = 0; i < components_; ++i, bytes += step) {
            vector[i] = load_component(bytes, source_.componentType, source_.normalized);
        }
        return vector;
    });
}

std::vector<std::uint32_t> Accessor::read_indices() const {
    require_unsigned(source_.componentType);
    return read(std::uint32_t{0}, [&](const std::byte* bytes) { return load_index(bytes, source_.componentType); });
}

} // namespace ferry::viewer
