// OpenGL's formats, by which KTX 1 names its own.
#pragma once

#include "formats/encoding.hpp"

namespace ferry::assets {

/// `format` and `type` say how the bytes lie, so an internal format may be sized or not. Compressed data has no type.
struct GlFormat {
    uint32_t type;
    uint32_t format;
    uint32_t internal_format;
    uint32_t base_internal_format;
};

struct GlEncoding {
    Encoding encoding;
    uint32_t word_bytes; ///< The unit that byte order applies to.
};

GlEncoding encoding_of_opengl(const GlFormat& gl);

} // namespace ferry::assets
