#pragma once

#include "viewer/gltf_file.hpp"
#include "viewer/model.hpp"

namespace ferry::viewer {

/// A negative index gives the default material. Material::texture is an index into the document's textures, and is in
/// range. Throws ModelError.
Material read_material(const tinygltf::Model& document, int index);

/// The indices of a texture's images, the best first. They have not been checked.
std::vector<int> texture_images(const tinygltf::Texture& texture);

} // namespace ferry::viewer
