#include "viewer/gltf_file.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <span>
#include <string_view>

#include "files/input_file.hpp"
#include "files/text.hpp"

namespace ferry::viewer {
namespace {

using nlohmann::json;

/// For a model with the files that it names. tinygltf counts an image's bytes in an int.
constexpr std::uint64_t most_file_bytes = INT32_MAX;
/// tinygltf recurses through `extras`.
constexpr int deepest_json = 128;

constexpr std::array<std::string_view, 4> supported_extensions{
    "KHR_materials_pbrSpecularGlossiness", "KHR_materials_unlit", "KHR_mesh_quantization", "KHR_texture_transform"};

enum class Type { array, object, index, size, number, string, boolean };

struct Field {
    std::string_view path; ///< "*" is every element.
    Type type;
};

/// What the viewer reads. Given another type, tinygltf would use a default, or cut a number down to 32 bits.
constexpr Field checked_fields[] = {
    {"scene", Type::index},
    {"scenes", Type::array},
    {"scenes/*/nodes", Type::array},
    {"scenes/*/nodes/*", Type::index},
    {"nodes", Type::array},
    {"nodes/*/mesh", Type::index},
    {"nodes/*/children", Type::array},
    {"nodes/*/children/*", Type::index},
    {"nodes/*/matrix/*", Type::number},
    {"nodes/*/translation/*", Type::number},
    {"nodes/*/rotation/*", Type::number},
    {"nodes/*/scale/*", Type::number},
    {"meshes/*/primitives", Type::array},
    {"meshes/*/primitives/*", Type::object},
    {"meshes/*/primitives/*/attributes", Type::object},
    {"meshes/*/primitives/*/attributes/*", Type::index},
    {"meshes/*/primitives/*/indices", Type::index},
    {"meshes/*/primitives/*/material", Type::index},
    {"meshes/*/primitives/*/mode", Type::index},
    {"accessors/*/bufferView", Type::index},
    {"accessors/*/byteOffset", Type::size},
    {"accessors/*/normalized", Type::boolean},
    {"accessors/*/sparse/count", Type::index},
    {"accessors/*/sparse/*/bufferView", Type::index},
    {"accessors/*/sparse/*/byteOffset", Type::index},
    {"bufferViews/*/buffer", Type::index},
    {"bufferViews/*/byteOffset", Type::size},
    {"bufferViews/*/byteStride", Type::size},
    {"materials/*/alphaMode", Type::string},
    {"materials/*/alphaCutoff", Type::number},
    {"materials/*/doubleSided", Type::boolean},
    {"materials/*/pbrMetallicRoughness", Type::object},
    {"materials/*/pbrMetallicRoughness/baseColorFactor", Type::array},
    {"materials/*/pbrMetallicRoughness/baseColorFactor/*", Type::number},
    {"materials/*/pbrMetallicRoughness/baseColorTexture", Type::object},
    {"materials/*/pbrMetallicRoughness/baseColorTexture/index", Type::index},
    {"materials/*/pbrMetallicRoughness/baseColorTexture/texCoord", Type::index},
    {"textures/*/source", Type::index},
    {"textures/*/sampler", Type::index},
    {"images/*/bufferView", Type::index},
    {"extensionsRequired", Type::array},
    {"extensionsRequired/*", Type::string},
};

/// Null if the value has the type.
const char* expected_instead(const json& value, Type type) {
    switch (type) {
        case Type::array: return value.is_array() ? nullptr : "an array";
        case Type::object: return value.is_object() ? nullptr : "an object";
        case Type::number: return value.is_number() ? nullptr : "a number";
        case Type::string: return value.is_string() ? nullptr : "a string";
        case Type::boolean: return value.is_boolean() ? nullptr : "true or false";
        case Type::size: return value.is_number_unsigned() ? nullptr : "a whole number from 0";
        case Type::index: break;
    }
    const bool fits = value.is_number_unsigned() && value.get<std::uint64_t>() <= INT32_MAX;
    return fits ? nullptr : "a whole number from 0 to 2147483647";
}

void check_field(const json& value, std::string_view rest, Type type, const std::string& where) {
    if (rest.empty()) {
        if (const char* expected = expected_instead(value, type)) refuse("{} must be {}", where, expected);
        return;
    }
    const std::string key(rest.substr(0, rest.find('/')));
    rest.remove_prefix(std::min(rest.size(), key.size() + 1));
    if (key != "*") {
        if (value.contains(key)) check_field(value[key], rest, type, where + "/" + key);
    } else if (value.is_structured()) {
        for (const auto& element : value.items()) check_field(element.value(), rest, type, where + "/" + element.key());
    }
}

void check_version(std::string_view version) {
    if (version.starts_with('1') || version.starts_with('0')) refuse("it is glTF 1.0; the viewer reads glTF 2.0");
    if (version != "2" && !version.starts_with("2.")) refuse("it is glTF {}; the viewer reads glTF 2.0", version);
}

void check_json(std::string_view text) {
    json root;
    try {
        root = json::parse(text, [](int depth, json::parse_event_t /*event*/, json& /*value*/) {
            if (depth > deepest_json) refuse("its JSON nests deeper than {} levels", deepest_json);
            return true;
        });
    } catch (const json::exception& error) {
        const std::string_view message = error.what();
        refuse("it is not glTF: {}", message.substr(message.find("] ") + 2, 200));
    }
    const json::json_pointer version("/asset/version");
    if (!root.is_object() || !root.contains(version)) refuse("it is not glTF 2.0: it has no asset.version");
    check_version(root[version].is_string() ? root[version].get<std::string>() : root[version].dump());
    for (const Field& field : checked_fields) check_field(root, field.path, field.type, "");
    for (const std::string& name : root.value("extensionsRequired", std::vector<std::string>())) {
        if (std::find(supported_extensions.begin(), supported_extensions.end(), name) == supported_extensions.end()) {
            refuse("it requires the extension {}, which the viewer does not support", name);
        }
    }
    for (const json& mesh : root.value("meshes", json::array())) {
        if (!mesh.contains("primitives")) continue;
        for (const json& primitive : mesh["primitives"]) {
            if (!primitive.contains("attributes")) refuse("a primitive has no attributes");
        }
    }
}

/// Checks the container, whose last chunk tinygltf lets run 8 bytes past the end.
std::string_view json_chunk(std::string_view glb) {
    const auto word = [&](std::size_t offset) {
        if (glb.size() < offset + 4) refuse("it ends too soon, after {} bytes", glb.size());
        std::uint32_t value = 0;
        std::memcpy(&value, glb.data() + offset, sizeof value);
        return std::size_t{value};
    };
    check_version(std::to_string(word(4)));
    const std::size_t length = word(8);
    if (length > glb.size()) refuse("it ends too soon: it claims {} bytes and has {}", length, glb.size());
    const std::size_t json_end = 20 + word(12);
    if (json_end > length) refuse("its JSON chunk runs past its end");
    if (json_end < length && json_end + 8 + word(json_end) > length) refuse("its binary chunk runs past its end");
    return glb.substr(20, json_end - 20);
}

std::vector<unsigned char> read_counted(const std::string& path, std::uint64_t& bytes_read) {
    const cli::InputFile file(path);
    if (file.size() > most_file_bytes - bytes_read) {
        throw cli::FileError("the model's files are over the limit of " + cli::byte_size(most_file_bytes));
    }
    bytes_read += file.size();
    std::vector<unsigned char> bytes(file.size());
    file.read_into(0, std::as_writable_bytes(std::span(bytes)));
    return bytes;
}

/// tinygltf's own would block on a FIFO, read without limit, and fall back on the working directory.
tinygltf::FsCallbacks file_callbacks(std::uint64_t& bytes_read) {
    return {.FileExists =
                [](const std::string& path, void* /*user*/) {
                    std::error_code ignored;
                    return path.starts_with('/') && std::filesystem::exists(path, ignored);
                },
            .ExpandFilePath = [](const std::string& path, void* /*user*/) { return path; },
            .ReadWholeFile =
                [](std::vector<unsigned char>* bytes, std::string* error, const std::string& path, void* user) {
                    try {
                        *bytes = read_counted(path, *static_cast<std::uint64_t*>(user));
                        return true;
                    } catch (const cli::FileError& failure) {
                        *error = failure.what();
                        return false;
                    }
                },
            .user_data = &bytes_read};
}

bool keep_encoded(tinygltf::Image* image, int /*index*/, std::string* /*error*/, std::string* /*warning*/,
                  int /*width*/, int /*height*/, const unsigned char* bytes, int size, void* /*user*/) {
    // For an image in a buffer view, nothing has checked `bytes` and `size` yet.
    if (image->bufferView < 0) image->image.assign(bytes, bytes + size);
    return true;
}

std::string one_line(std::string text) {
    text.erase(text.find_last_not_of("\n ") + 1);
    std::replace(text.begin(), text.end(), '\n', ' ');
    return text.substr(0, 400); // It may quote a whole data URI.
}

} // namespace

GltfFile parse_gltf(const std::string& path) {
    GltfFile file;
    std::vector<unsigned char> bytes;
    try {
        bytes = read_counted(path, file.bytes_read);
    } catch (const cli::FileError& error) {
        refuse("{}", error.what());
    }
    if (bytes.empty()) refuse("it is empty");
    const std::string_view text(reinterpret_cast<const char*>(bytes.data()), bytes.size());
    const bool binary = text.starts_with("glTF");
    check_json(binary ? json_chunk(text) : text);

    tinygltf::TinyGLTF parser;
    parser.SetFsCallbacks(file_callbacks(file.bytes_read));
    parser.SetImageLoader(keep_encoded, nullptr);
    const std::string folder = std::filesystem::absolute(path).parent_path();
    const auto size = static_cast<unsigned>(bytes.size());
    std::string error;
    std::string warning;
    try {
        if (binary ? parser.LoadBinaryFromMemory(&file.document, &error, &warning, bytes.data(), size, folder)
                   : parser.LoadASCIIFromString(&file.document, &error, &warning, text.data(), size, folder)) {
            return file;
        }
    } catch (const std::out_of_range&) {
        error = "a buffer or an image is empty";
    }
    refuse("it is damaged: {}", one_line(error));
}

} // namespace ferry::viewer
