// Finds what a model means by a URI, as exporters really write them.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string_view>
#include <vector>

namespace ferry::cli {

bool is_data_uri(std::string_view uri);

/// Whatever media type it names, or none: the bytes tell what they are. Throws FileError.
std::vector<std::byte> decode_data_uri(std::string_view uri);

/// The file that exists under the URI's proper reading, or else under a sloppy one: unescaped, with backslashes, with
/// "+" for a space, or in the wrong letter case. Throws FileError, which names a near miss if there is one.
std::filesystem::path find_uri_file(std::string_view uri, const std::filesystem::path& folder);

} // namespace ferry::cli
