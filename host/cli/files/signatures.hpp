// Knows kinds of pictures by their first bytes, and by their names.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string_view>

namespace ferry::cli {

/// This many bytes of a file are enough for the functions below, and hold any BMP or TGA header.
inline constexpr std::size_t head_bytes = 256;

/// KTX2, KTX or DDS.
bool is_texture_file(std::string_view head);

/// The name of a well-known picture format that the command cannot decode, such as "WebP".
std::optional<std::string_view> foreign_picture_format(std::string_view head);

/// Whether the extension is that of any picture or texture format, decoded or not.
bool has_picture_extension(const std::filesystem::path& path);

} // namespace ferry::cli
