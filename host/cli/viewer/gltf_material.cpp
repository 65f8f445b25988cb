#include "viewer/gltf_material.hpp"

#include <cmath>

namespace ferry::viewer {
namespace {

using tinygltf::Value;

/// A null value if there is none.
const Value& member(const Value& object, const char* key) {
    static const Value none;
    return object.Has(key) ? object.Get(key) : none;
}

double number_or(const Value& value, double fallback) {
    return value.IsNumber() ? value.GetNumberAsDouble() : fallback;
}

int index_or(const Value& value, int fallback) {
    return value.IsInt() ? value.GetNumberAsInt() : fallback;
}

template <class Vector>
Vector vector_or(const Value& array, Vector fallback) {
    if (array.ArrayLen() != static_cast<std::size_t>(Vector::length())) return fallback;
    for (int i = 0; i < Vector::length(); ++i) fallback[i] = static_cast<float>(number_or(array.Get(i), fallback[i]));
    return fallback;
}

ferry_wrap wrap_mode(int mode) {
    if (mode == TINYGLTF_TEXTURE_WRAP_CLAMP_TO_EDGE) return FERRY_WRAP_CLAMP;
    return mode == TINYGLTF_TEXTURE_WRAP_MIRRORED_REPEAT ? FERRY_WRAP_MIRROR : FERRY_WRAP_REPEAT;
}

ferry_filter filter_mode(int mode) {
    const bool nearest = mode == TINYGLTF_TEXTURE_FILTER_NEAREST ||
                         mode == TINYGLTF_TEXTURE_FILTER_NEAREST_MIPMAP_NEAREST ||
                         mode == TINYGLTF_TEXTURE_FILTER_NEAREST_MIPMAP_LINEAR;
    return nearest ? FERRY_FILTER_NEAREST : FERRY_FILTER_LINEAR;
}

void apply_texture(Material& material, const tinygltf::Model& document, int index, int uv_set, const Value& transform) {
    if (index < 0) return;
    const tinygltf::Texture& texture = item_at(document.textures, index, "texture");
    if (texture.source < 0 && texture.extensions.empty()) return; // glTF leaves its image to the application.
    material.texture = index;
    if (texture.sampler >= 0) {
        const tinygltf::Sampler& sampler = item_at(document.samplers, texture.sampler, "sampler");
        material.sampler = {.min_filter = filter_mode(sampler.minFilter),
                            .mag_filter = filter_mode(sampler.magFilter),
                            .wrap_u = wrap_mode(sampler.wrapS),
                            .wrap_v = wrap_mode(sampler.wrapT)};
        const bool unmipped =
            sampler.minFilter == TINYGLTF_TEXTURE_FILTER_NEAREST || sampler.minFilter == TINYGLTF_TEXTURE_FILTER_LINEAR;
        material.sampler.mips = unmipped ? 1 : 0;
    }
    material.uv_set = index_or(member(transform, "texCoord"), uv_set);
    const glm::vec2 offset = vector_or(member(transform, "offset"), glm::vec2(0));
    const glm::vec2 scale = vector_or(member(transform, "scale"), glm::vec2(1));
    const double angle = number_or(member(transform, "rotation"), 0);
    material.u_row = {std::cos(angle) * scale.x, std::sin(angle) * scale.y, offset.x};
    material.v_row = {-std::sin(angle) * scale.x, std::cos(angle) * scale.y, offset.y};
}

} // namespace

std::vector<int> texture_images(const tinygltf::Texture& texture) {
    std::vector<int> images;
    if (texture.source >= 0) images.push_back(texture.source);
    for (const auto& [name, extension] : texture.extensions) {
        const int image = index_or(member(extension, "source"), -1);
        if (image < 0) continue;
        // The others name formats that the viewer lacks, such as WebP. They come last, to be named if nothing works.
        const bool supported = name == "MSFT_texture_dds" || name == "KHR_texture_basisu";
        images.insert(supported ? images.begin() : images.end(), image);
    }
    return images;
}

Material read_material(const tinygltf::Model& document, int index) {
    Material material;
    if (index < 0) return material;
    const tinygltf::Material& source = item_at(document.materials, index, "material");
    material.double_sided = source.doubleSided;
    material.unlit = source.extensions.contains("KHR_materials_unlit");
    if (source.alphaMode == "BLEND") material.alpha = Material::Alpha::blend;
    if (source.alphaMode == "MASK") {
        material.alpha = Material::Alpha::mask;
        material.alpha_cutoff = static_cast<float>(source.alphaCutoff);
    }

    constexpr const char* transform = "KHR_texture_transform";
    if (const auto gloss = source.extensions.find("KHR_materials_pbrSpecularGlossiness");
        gloss != source.extensions.end()) {
        material.base_color = vector_or(member(gloss->second, "diffuseFactor"), glm::vec4(1));
        const Value& texture = member(gloss->second, "diffuseTexture");
        apply_texture(material, document, index_or(member(texture, "index"), -1),
                      index_or(member(texture, "texCoord"), 0), member(member(texture, "extensions"), transform));
        return material;
    }
    const std::vector<double>& factor = source.pbrMetallicRoughness.baseColorFactor;
    if (factor.size() != 4) refuse("material {}: baseColorFactor has {} numbers, not 4", index, factor.size());
    material.base_color = {factor[0], factor[1], factor[2], factor[3]};
    const tinygltf::TextureInfo& texture = source.pbrMetallicRoughness.baseColorTexture;
    apply_texture(material, document, texture.index, texture.texCoord, member(Value(texture.extensions), transform));
    return material;
}

} // namespace ferry::viewer
