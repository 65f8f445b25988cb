// Reads the buffers and images that a glTF file names. tinygltf would garble some URIs, take only a few kinds of data
// URI, block on a FIFO and read without limit.
#pragma once

#include <cstdint>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <span>
#include <vector>

#include "viewer/gltf_file.hpp"

namespace ferry::viewer {

/// Counts a model's files against their limit. Throws cli::FileError.
class ModelFiles {
public:
    explicit ModelFiles(const std::filesystem::path& model) : folder_(std::filesystem::absolute(model).parent_path()) {}

    std::vector<std::byte> read_file(const std::filesystem::path& path);
    std::vector<std::byte> read_uri(std::string_view uri);
    std::uint64_t bytes_read() const { return bytes_read_; }

private:
    std::filesystem::path folder_;
    std::uint64_t bytes_read_ = 0;
};

/// `buffers` and `images` are the arrays of those names, with their fields' types checked. `chunk` is a GLB's binary
/// one. A buffer that cannot be read throws ModelError, and an image that cannot be read says why.
std::vector<tinygltf::Buffer> read_buffers(const nlohmann::json& buffers, std::span<const std::byte> chunk,
                                           ModelFiles& files);
std::vector<GltfImage> read_images(const nlohmann::json& images, ModelFiles& files);

} // namespace ferry::viewer
