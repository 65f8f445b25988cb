// Decodes BMP. stb misreads OS/2 palettes and the masks of some headers, and has no run-length decoder.
#pragma once

#include <span>

#include "files/image.hpp"

namespace ferry::cli {

/// `head` is the file's first 256 bytes, or all of a shorter one. Both throw ImageError.
ImageClaim read_bmp_claim(std::span<const std::byte> head);
Image decode_bmp(std::span<const std::byte> file);

} // namespace ferry::cli
