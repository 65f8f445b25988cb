// Decodes TGA. stb ignores an origin on the right, and misreads a palette that does not start at zero.
#pragma once

#include <optional>
#include <span>

#include "files/image.hpp"

namespace ferry::cli {

/// TGA has no signature, so this gives nothing unless the header makes sense. Both throw ImageError.
std::optional<ImageClaim> read_tga_claim(std::span<const std::byte> head);
Image decode_tga(std::span<const std::byte> file);

} // namespace ferry::cli
