#include "viewer/texture_source.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <string_view>

#include "files/input_file.hpp"
#include "files/signatures.hpp"
#include "files/text.hpp"
#include "files/texture_load.hpp"

namespace ferry::viewer {

Size TextureSource::size(std::uint32_t mip) const {
    return {std::max(info.width >> mip, 1U), std::max(info.height >> mip, 1U)};
}

std::uint32_t TextureSource::images(std::uint32_t mip) const {
    return std::max(info.type == FERRY_TEXTURE_3D ? info.depth >> mip : info.layers, 1U);
}

std::uint64_t TextureSource::bytes(std::uint32_t mip) const {
    const ferry_format_info format = query_format(info.format);
    const auto blocks = [](std::uint64_t texels, std::uint32_t block) { return (texels + block - 1) / block; };
    return blocks(size(mip).width, format.block_width) * blocks(size(mip).height, format.block_height) *
           format.block_bytes * images(mip);
}

std::string TextureSource::description() const {
    std::string text = fmt::format("{}x{}", info.width, info.height);
    if (info.type == FERRY_TEXTURE_3D) text += fmt::format("x{}", info.depth);
    if (info.format != FERRY_FORMAT_NONE) text += fmt::format(" {}", query_format(info.format).name);
    if (info.type == FERRY_TEXTURE_CUBE || info.type == FERRY_TEXTURE_CUBE_ARRAY) {
        text += fmt::format(", {} faces", info.layers);
    } else if (info.layers > 1) {
        text += fmt::format(", {} layers", info.layers);
    }
    if (info.mips > 1) text += fmt::format(", {} mips", info.mips);
    return text;
}

std::string TextureSource::reason() const {
    const std::size_t colon = problem.find(": ", problem.find(path.native()) + path.native().size());
    return colon == std::string::npos ? problem : problem.substr(colon + 2);
}

void TextureSource::refuse(const std::string& cause) {
    problem = cause.find(path.native()) != std::string::npos ? cause : path.native() + ": " + cause;
}

bool claims_to_be_texture(const std::filesystem::path& path) {
    const std::string extension = cli::lower_case(path.extension().native());
    if (extension == ".ktx2" || extension == ".ktx" || extension == ".dds") return true;
    try {
        const cli::InputFile file(path);
        std::string head(std::min<std::uint64_t>(file.size(), cli::head_bytes), '\0');
        file.read_into(0, std::as_writable_bytes(std::span(head)));
        return cli::is_texture_file(head);
    } catch (const cli::FileError&) {
        return false;
    }
}

TextureSource inspect_texture(const std::filesystem::path& path) {
    TextureSource source{.path = path, .info = {FERRY_INIT(ferry_texture_file_info)}};
    const ferry_texture_file file{FERRY_INIT(ferry_texture_file), .path = path.c_str()};
    if (ferry_texture_file_inspect(&file, &source.info) != FERRY_OK) {
        source.refuse(ferry_last_error());
    } else if (source.info.format == FERRY_FORMAT_NONE) {
        source.refuse(cli::no_transcoder);
    } else {
        const std::string_view name = query_format(source.info.format).name;
        if (name.ends_with("INT") && !name.starts_with('D')) {
            source.refuse(fmt::format("{} holds integers rather than colours, which the viewer does not show", name));
        }
    }
    return source;
}

} // namespace ferry::viewer
