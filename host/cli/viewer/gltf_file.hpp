// Parses a glTF 2.0 file with tinygltf, after checking what tinygltf would trust or pass over in silence.
#pragma once

#include <fmt/core.h>
#include <tiny_gltf.h>

#include <cstdint>
#include <string>
#include <vector>

#include "viewer/model.hpp"

namespace ferry::viewer {

struct GltfImage {
    int view = -1;        ///< The buffer view that holds it, which has not been checked.
    EncodedImage encoded; ///< Without a view: the file or the data URI as it is.
};

struct GltfFile {
    tinygltf::Model document; ///< Without its images.
    std::vector<GltfImage> images;
    std::uint64_t bytes_read = 0;
};

/// Throws ModelError.
GltfFile parse_gltf(const std::string& path);

template <class... Arguments>
[[noreturn]] void refuse(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    throw ModelError(fmt::format(format, std::forward<Arguments>(arguments)...));
}

/// Follows an index that came from the file.
template <class Item>
const Item& item_at(const std::vector<Item>& items, int index, const char* kind) {
    if (index < 0 || static_cast<std::size_t>(index) >= items.size()) {
        refuse("it refers to {} {}, but has {}", kind, index, items.size());
    }
    return items[static_cast<std::size_t>(index)];
}

} // namespace ferry::viewer
