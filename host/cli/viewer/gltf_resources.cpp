#include "viewer/gltf_resources.hpp"

#include "files/input_file.hpp"
#include "files/text.hpp"
#include "files/uri.hpp"

namespace ferry::viewer {
namespace {

/// For a model with the files that it names.
constexpr std::uint64_t most_file_bytes = INT32_MAX;

std::string_view text_field(const nlohmann::json& object, const char* key) {
    if (!object.contains(key) || !object[key].is_string()) return {};
    return object[key].get_ref<const std::string&>();
}

/// Such as "image 2 (wood.png)".
std::string resource_label(const char* kind, std::size_t index, const nlohmann::json& object) {
    std::string_view name = text_field(object, "uri");
    if (name.empty() || cli::is_data_uri(name)) name = text_field(object, "name");
    return name.empty() ? fmt::format("{} {}", kind, index)
                        : fmt::format("{} {} ({})", kind, index, name.substr(0, 200));
}

} // namespace

std::vector<std::byte> ModelFiles::read_file(const std::filesystem::path& path) {
    const cli::InputFile file(path);
    if (file.size() > most_file_bytes - bytes_read_) {
        throw cli::FileError("the model's files are over the limit of " + cli::byte_size(most_file_bytes));
    }
    bytes_read_ += file.size();
    return file.read(0, file.size());
}

std::vector<std::byte> ModelFiles::read_uri(std::string_view uri) {
    return cli::is_data_uri(uri) ? cli::decode_data_uri(uri) : read_file(cli::find_uri_file(uri, folder_));
}

std::vector<tinygltf::Buffer> read_buffers(const nlohmann::json& buffers, std::span<const std::byte> chunk,
                                           ModelFiles& files) {
    std::vector<tinygltf::Buffer> result;
    for (const nlohmann::json& buffer : buffers) {
        const std::string label = resource_label("buffer", result.size(), buffer);
        if (!buffer.contains("byteLength")) refuse("{} has no byteLength", label);
        std::vector<std::byte> named;
        std::span<const std::byte> bytes;
        if (const std::string_view uri = text_field(buffer, "uri"); !uri.empty()) {
            try {
                named = files.read_uri(uri);
            } catch (const cli::FileError& error) {
                refuse("{} cannot be read: {}", label, error.what());
            }
            bytes = named;
        } else {
            bytes = std::exchange(chunk, {}); // It serves one buffer, so that a small file cannot fill memory.
            if (bytes.empty()) refuse("{} has no uri, and there is no binary chunk for it", label);
        }
        const auto length = buffer["byteLength"].get<std::uint64_t>();
        if (length > bytes.size()) refuse("{} claims {} bytes and has {}", label, length, bytes.size());
        const auto* first = reinterpret_cast<const unsigned char*>(bytes.data());
        result.emplace_back().data.assign(first, first + length);
    }
    return result;
}

std::vector<GltfImage> read_images(const nlohmann::json& images, ModelFiles& files) {
    std::vector<GltfImage> result;
    for (const nlohmann::json& source : images) {
        GltfImage image{.view = source.value("bufferView", -1),
                        .encoded = {.label = resource_label("image", result.size(), source)}};
        try {
            if (image.view < 0) {
                image.encoded.bytes =
                    std::make_shared<std::vector<std::byte>>(files.read_uri(text_field(source, "uri")));
            }
        } catch (const cli::FileError& error) {
            image.encoded.failure = error.what();
        }
        result.push_back(std::move(image));
    }
    return result;
}

} // namespace ferry::viewer
