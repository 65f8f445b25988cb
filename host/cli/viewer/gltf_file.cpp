#include "viewer/gltf_file.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <nlohmann/json.hpp>
#include <span>
#include <string_view>

#include "files/input_file.hpp"
#include "viewer/gltf_resources.hpp"

namespace ferry::viewer {
namespace {

using nlohmann::json;

/// tinygltf recurses through `extras`.
constexpr int deepest_json = 128;

constexpr std::array<std::string_view, 6> supported_extensions{"KHR_materials_pbrSpecularGlossiness",
                                                               "KHR_materials_unlit",
                                                               "KHR_mesh_quantization",
                                                               "KHR_texture_basisu",
                                                               "KHR_texture_transform",
                                                               "MSFT_texture_dds"};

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
    {"textures/*/extensions/*/source", Type::index},
    {"buffers", Type::array},
    {"buffers/*", Type::object},
    {"buffers/*/byteLength", Type::size},
    {"buffers/*/uri", Type::string},
    {"images", Type::array},
    {"images/*", Type::object},
    {"images/*/bufferView", Type::index},
    {"images/*/uri", Type::string},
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

bool is_json_start(char letter) {
    return std::string_view("{ \t\r\n").find(letter) != std::string_view::npos;
}

/// JSON starts with two ASCII characters, so the zeros among its first bytes tell the encoding even without a mark.
void check_encoding(std::string_view text) {
    using namespace std::string_view_literals;
    std::string zeros;
    for (const char byte : text.substr(0, 4)) zeros += byte == '\0' ? '0' : 'x';
    const char* encoding = nullptr;
    if (text.starts_with("\xff\xfe\0\0"sv) || text.starts_with("\0\0\xfe\xff"sv) ||
        (zeros == "000x" && is_json_start(text[3])) || (zeros == "x000" && is_json_start(text[0]))) {
        encoding = "UTF-32";
    } else if (text.starts_with("\xff\xfe") || text.starts_with("\xfe\xff") ||
               (zeros == "0x0x" && is_json_start(text[1])) || (zeros == "x0x0" && is_json_start(text[0]))) {
        encoding = "UTF-16";
    }
    if (encoding != nullptr) refuse("its text is {}, and glTF must be UTF-8; save it as UTF-8", encoding);
}

/// glTF lets an integer be written as 1.0 or 1e2, which tinygltf would pass over.
void make_whole(json& value) {
    if (!value.is_number_float()) return;
    const auto number = value.get<double>();
    if (number != std::trunc(number) || std::abs(number) > INT32_MAX) return;
    value = number < 0 ? json(static_cast<std::int64_t>(number)) : json(static_cast<std::uint64_t>(number));
}

json parse_json(std::string_view text) {
    check_encoding(text);
    try {
        return json::parse(text, [](int depth, json::parse_event_t /*event*/, json& value) {
            if (depth > deepest_json) refuse("its JSON nests deeper than {} levels", deepest_json);
            make_whole(value);
            return true;
        });
    } catch (const json::exception& error) {
        const std::string_view message = error.what();
        if (message.find("ill-formed UTF-8") != std::string_view::npos) {
            refuse("its text is not UTF-8, as glTF must be; save it as UTF-8");
        }
        refuse("it is not glTF: {}", message.substr(message.find("] ") + 2, 200));
    }
}

void check_json(const json& root) {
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

struct Chunks {
    std::string_view text;
    std::string_view binary;
};

Chunks split_glb(std::string_view glb) {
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
    if (glb.substr(16, 4) != "JSON") refuse("its first chunk is not JSON");
    Chunks chunks{.text = glb.substr(20, json_end - 20)};
    if (json_end == length) return chunks;
    if (json_end + 8 + word(json_end) > length) refuse("its binary chunk runs past its end");
    if (glb.substr(json_end + 4).starts_with("BIN")) chunks.binary = glb.substr(json_end + 8, word(json_end));
    return chunks;
}

json take_array(json& root, const char* key) {
    json array = std::move(root[key]);
    root.erase(key);
    return array;
}

std::string one_line(std::string text) {
    text.erase(text.find_last_not_of("\n ") + 1);
    std::replace(text.begin(), text.end(), '\n', ' ');
    return text.substr(0, 400);
}

} // namespace

GltfFile parse_gltf(const std::string& path) {
    ModelFiles files(path);
    std::vector<std::byte> bytes;
    try {
        bytes = files.read_file(path);
    } catch (const cli::FileError& error) {
        refuse("{}", error.what());
    }
    if (bytes.empty()) refuse("it is empty");
    const std::string_view whole(reinterpret_cast<const char*>(bytes.data()), bytes.size());
    const Chunks chunks = whole.starts_with("glTF") ? split_glb(whole) : Chunks{.text = whole};
    json root = parse_json(chunks.text);
    check_json(root);

    // Without these two, tinygltf has no reason to open a file.
    const json buffers = take_array(root, "buffers");
    const json images = take_array(root, "images");
    const std::string text = root.dump();
    if (text.size() > UINT32_MAX) refuse("its JSON is too long");
    GltfFile file;
    std::string error;
    std::string warning;
    if (!tinygltf::TinyGLTF().LoadASCIIFromString(&file.document, &error, &warning, text.data(),
                                                  static_cast<unsigned>(text.size()), "")) {
        refuse("it is damaged: {}", one_line(error));
    }
    file.document.buffers = read_buffers(buffers, std::as_bytes(std::span(chunks.binary)), files);
    file.images = read_images(images, files);
    file.bytes_read = files.bytes_read();
    return file;
}

} // namespace ferry::viewer
