#include "formats/opengl.hpp"

#include "base/error.hpp"

namespace ferry::assets {
namespace {

constexpr uint32_t kGlRgb = 0x1907;
constexpr uint32_t kGlRgba = 0x1908;
constexpr uint32_t kGlBgr = 0x80E0;
constexpr uint32_t kGlBgra = 0x80E1;
constexpr uint32_t kGlDepth = 0x1902;
constexpr uint32_t kGlIntensity = 0x8049;

constexpr FormatRun kCompressedGlFormats[] = {
    {0x83F0, 0x83F0, {FERRY_FORMAT_BC1_UNORM, "rgb1"}},
    {0x83F1, 0x83F1, {FERRY_FORMAT_BC1_UNORM}},
    {0x83F2, 0x83F2, {FERRY_FORMAT_BC2_UNORM}},
    {0x83F3, 0x83F3, {FERRY_FORMAT_BC3_UNORM}},
    {0x8C4C, 0x8C4C, {FERRY_FORMAT_BC1_SRGB, "rgb1"}},
    {0x8C4D, 0x8C4D, {FERRY_FORMAT_BC1_SRGB}},
    {0x8C4E, 0x8C4E, {FERRY_FORMAT_BC2_SRGB}},
    {0x8C4F, 0x8C4F, {FERRY_FORMAT_BC3_SRGB}},
    {0x8C70, 0x8C71, {FERRY_FORMAT_BC4_UNORM, "rrr1"}}, // LATC1
    {0x8C72, 0x8C73, {FERRY_FORMAT_BC5_UNORM, "rrrg"}}, // LATC2
    {0x8DBB, 0x8DBE, {FERRY_FORMAT_BC4_UNORM}},         // RGTC
    {0x8E8C, 0x8E8D, {FERRY_FORMAT_BC7_UNORM}},
    {0x8E8E, 0x8E8E, {FERRY_FORMAT_BC6H_SFLOAT}},
    {0x8E8F, 0x8E8F, {FERRY_FORMAT_BC6H_UFLOAT}},
    {0x8D64, 0x8D64, {FERRY_FORMAT_ETC2_RGB8_UNORM}}, // ETC1 is a subset of it.
    {0x9270, 0x9273, {FERRY_FORMAT_EAC_R11_UNORM}},
    {0x9274, 0x9279, {FERRY_FORMAT_ETC2_RGB8_UNORM}},
};

constexpr LackingRun kLackingGlFormats[] = {
    {0x8054, 0x8054, "RGB16"},
    {0x8815, 0x8815, "RGB32F"},
    {0x881B, 0x881B, "RGB16F"},
    {0x86B0, 0x86B1, "FXT1"},
    {0x87EE, 0x87EE, "ATC"},
    {0x88F0, 0x88F0, "DEPTH24_STENCIL8"},
    {0x8A54, 0x8A57, "PVRTC"},
    {0x8B90, 0x8B99, "paletted"},
    {0x8C00, 0x8C03, "PVRTC"},
    {0x8C92, 0x8C93, "ATC"},
    {0x8CAD, 0x8CAD, "DEPTH32F_STENCIL8"},
    {0x9137, 0x9138, "PVRTC2"},
    {0x93C0, 0x93C9, "ASTC with 3D blocks"},
    {0x93E0, 0x93E9, "ASTC with 3D blocks"},
    {0x93F0, 0x93F1, "PVRTC2"},
};

/// A format and a type that name the whole texel together.
struct GlPacking {
    uint32_t format;
    uint32_t type;
    uint32_t word_bytes;
    Encoding encoding;
};

constexpr GlPacking kGlPackings[] = {
    {kGlRgb, 0x1401, 1, {FERRY_FORMAT_RGBA8_UNORM, "rgba", FERRY_DATA_RGB}}, // UNSIGNED_BYTE
    {kGlBgr, 0x1401, 1, {FERRY_FORMAT_RGBA8_UNORM, "rgba", FERRY_DATA_BGR}},
    {kGlBgra, 0x1401, 1, {FERRY_FORMAT_BGRA8_UNORM}},
    {kGlRgb, 0x8363, 2, {FERRY_FORMAT_R5G6B5_UNORM}},    // 5_6_5
    {kGlRgb, 0x8364, 2, {FERRY_FORMAT_B5G6R5_UNORM}},    // 5_6_5_REV
    {kGlRgba, 0x8033, 2, {FERRY_FORMAT_R4G4B4A4_UNORM}}, // 4_4_4_4
    {kGlBgra, 0x8033, 2, {FERRY_FORMAT_B4G4R4A4_UNORM}},
    {kGlRgba, 0x8365, 2, {FERRY_FORMAT_R4G4B4A4_UNORM, "abgr"}}, // 4_4_4_4_REV
    {kGlBgra, 0x8365, 2, {FERRY_FORMAT_R4G4B4A4_UNORM, "gbar"}},
    {kGlRgba, 0x8034, 2, {FERRY_FORMAT_R5G5B5A1_UNORM}}, // 5_5_5_1
    {kGlBgra, 0x8034, 2, {FERRY_FORMAT_B5G5R5A1_UNORM}},
    {kGlRgba, 0x8366, 2, {FERRY_FORMAT_A1R5G5B5_UNORM, "bgra"}}, // 1_5_5_5_REV
    {kGlBgra, 0x8366, 2, {FERRY_FORMAT_A1R5G5B5_UNORM}},
    {kGlRgba, 0x8035, 4, {FERRY_FORMAT_RGBA8_UNORM, "abgr"}}, // 8_8_8_8
    {kGlBgra, 0x8035, 4, {FERRY_FORMAT_RGBA8_UNORM, "gbar"}},
    {kGlRgba, 0x8367, 4, {FERRY_FORMAT_RGBA8_UNORM}}, // 8_8_8_8_REV
    {kGlBgra, 0x8367, 4, {FERRY_FORMAT_BGRA8_UNORM}},
    {kGlRgba, 0x8368, 4, {FERRY_FORMAT_RGB10A2_UNORM}}, // 2_10_10_10_REV
    {kGlBgra, 0x8368, 4, {FERRY_FORMAT_RGB10A2_UNORM, "bgra"}},
    {kGlRgb, 0x8C3B, 4, {FERRY_FORMAT_RG11B10_FLOAT}}, // 10F_11F_11F_REV
    {kGlRgb, 0x8C3E, 4, {FERRY_FORMAT_RGB9E5_FLOAT}},  // 5_9_9_9_REV
    {kGlDepth, 0x1403, 2, {FERRY_FORMAT_D16_UNORM}},   // UNSIGNED_SHORT
    {kGlDepth, 0x1406, 4, {FERRY_FORMAT_D32_FLOAT}},   // FLOAT
};

/// A format whose channels each have a word of their own.
struct GlChannels {
    uint32_t format;
    uint32_t count;
    bool integer;
    Swizzle swizzle;
};

constexpr GlChannels kGlChannels[] = {
    {0x1903, 1, false},         // RED
    {0x1906, 1, false, "000r"}, // ALPHA
    {0x1909, 1, false, "rrr1"}, // LUMINANCE
    {kGlIntensity, 1, false, "rrrr"},
    {0x8227, 2, false},         // RG
    {0x190A, 2, false, "rrrg"}, // LUMINANCE_ALPHA
    {kGlRgba, 4, false},
    {kGlBgra, 4, false, "bgra"},
    {0x8D94, 1, true},         // RED_INTEGER
    {0x8228, 2, true},         // RG_INTEGER
    {0x8D99, 4, true},         // RGBA_INTEGER
    {0x8D9B, 4, true, "bgra"}, // BGRA_INTEGER
};

/// The type of such a word.
struct GlWord {
    uint32_t type;
    uint32_t bytes;
    bool integer;
    std::array<ferry_format, 3> formats; ///< For one, two and four channels.
};

constexpr GlWord kGlWords[] = {
    {0x1400, 1, false, {FERRY_FORMAT_R8_SNORM, FERRY_FORMAT_RG8_SNORM, FERRY_FORMAT_RGBA8_SNORM}},
    {0x1400, 1, true, {FERRY_FORMAT_R8_SINT, FERRY_FORMAT_RG8_SINT, FERRY_FORMAT_RGBA8_SINT}},
    {0x1401, 1, false, {FERRY_FORMAT_R8_UNORM, FERRY_FORMAT_RG8_UNORM, FERRY_FORMAT_RGBA8_UNORM}},
    {0x1401, 1, true, {FERRY_FORMAT_R8_UINT, FERRY_FORMAT_RG8_UINT, FERRY_FORMAT_RGBA8_UINT}},
    {0x1402, 2, false, {FERRY_FORMAT_R16_SNORM, FERRY_FORMAT_RG16_SNORM, FERRY_FORMAT_RGBA16_SNORM}},
    {0x1402, 2, true, {FERRY_FORMAT_R16_SINT, FERRY_FORMAT_RG16_SINT, FERRY_FORMAT_RGBA16_SINT}},
    {0x1403, 2, false, {FERRY_FORMAT_R16_UNORM, FERRY_FORMAT_RG16_UNORM, FERRY_FORMAT_RGBA16_UNORM}},
    {0x1403, 2, true, {FERRY_FORMAT_R16_UINT, FERRY_FORMAT_RG16_UINT, FERRY_FORMAT_RGBA16_UINT}},
    {0x1404, 4, true, {FERRY_FORMAT_R32_SINT, FERRY_FORMAT_RG32_SINT, FERRY_FORMAT_RGBA32_SINT}},
    {0x1405, 4, true, {FERRY_FORMAT_R32_UINT, FERRY_FORMAT_RG32_UINT, FERRY_FORMAT_RGBA32_UINT}},
    {0x1406, 4, false, {FERRY_FORMAT_R32_FLOAT, FERRY_FORMAT_RG32_FLOAT, FERRY_FORMAT_RGBA32_FLOAT}},
    {0x140B, 2, false, {FERRY_FORMAT_R16_FLOAT, FERRY_FORMAT_RG16_FLOAT, FERRY_FORMAT_RGBA16_FLOAT}},
    {0x8D61, 2, false, {FERRY_FORMAT_R16_FLOAT, FERRY_FORMAT_RG16_FLOAT, FERRY_FORMAT_RGBA16_FLOAT}},
};

std::optional<GlEncoding> find_uncompressed(const GlFormat& gl) {
    for (const GlPacking& packing : kGlPackings) {
        if (packing.format == gl.format && packing.type == gl.type) return {{packing.encoding, packing.word_bytes}};
    }
    for (const GlChannels& channels : kGlChannels) {
        for (const GlWord& word : kGlWords) {
            if (channels.format == gl.format && word.type == gl.type && word.integer == channels.integer)
                return {{{word.formats[channels.count / 2], channels.swizzle}, word.bytes}};
        }
    }
    return std::nullopt;
}

// From SRGB to SLUMINANCE8, then SR8 and SRG8.
bool is_gl_srgb(uint32_t internal_format) {
    return (internal_format >= 0x8C40 && internal_format <= 0x8C47) || internal_format == 0x8FBD ||
           internal_format == 0x8FBE;
}

// OpenGL has all the linear block sizes and then all the sRGB ones, where Ferry alternates.
std::optional<Encoding> find_astc(uint32_t internal_format) {
    constexpr uint32_t kBlockSizes = 14;
    if (const uint32_t size = internal_format - 0x93B0; size < kBlockSizes)
        return {{FERRY_FORMAT_ASTC_4X4_UNORM + 2 * size}};
    if (const uint32_t size = internal_format - 0x93D0; size < kBlockSizes)
        return {{FERRY_FORMAT_ASTC_4X4_SRGB + 2 * size}};
    return std::nullopt;
}

} // namespace

GlEncoding encoding_of_opengl(const GlFormat& gl) {
    std::string label = fmt::format("glInternalFormat {:#06x}", gl.internal_format);
    if (gl.type == 0) {
        if (const std::optional<Encoding> astc = find_astc(gl.internal_format)) return {*astc, 1};
        return {look_up_format(gl.internal_format, kCompressedGlFormats, kLackingGlFormats, label), 1};
    }

    label += fmt::format(", glFormat {:#06x}, glType {:#06x}", gl.format, gl.type);
    const std::optional<GlEncoding> found = find_uncompressed(gl);
    if (!found) return {look_up_format(gl.internal_format, {}, kLackingGlFormats, label), 1};
    Encoding encoding = found->encoding;
    if (is_gl_srgb(gl.internal_format)) {
        encoding.format = srgb_form(encoding.format);
        if (encoding.format == FERRY_FORMAT_NONE)
            unsupported("its format is sRGB without three 8-bit colours ({}), which Ferry lacks", label);
        // The adapter would convert the stored alpha, and not the colour that lies in alpha's place.
        if (encoding.swizzle.channels()[3] == FERRY_SWIZZLE_R)
            unsupported("its format is sRGB with alpha in the first byte ({}), which Ferry lacks", label);
    }
    if (gl.base_internal_format == kGlIntensity) encoding.swizzle = encoding.swizzle.then("rrrr");
    if (gl.base_internal_format == kGlRgb && (gl.format == kGlRgba || gl.format == kGlBgra))
        encoding.swizzle = encoding.swizzle.then("rgb1");
    return {encoding, found->word_bytes};
}

} // namespace ferry::assets
