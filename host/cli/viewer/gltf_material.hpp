#pragma once

#include "viewer/gltf_file.hpp"
#include "viewer/model.hpp"

namespace ferry::viewer {

/// A negative index gives the default material. Material::image is an index into the document's images, and is in
/// range. Throws ModelError.
Material read_material(const tinygltf::Model& document, int index);

} // namespace ferry::viewer
