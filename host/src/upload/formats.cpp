#include "upload/formats.hpp"

#include <array>

#include "base/error.hpp"

namespace ferry::host {
namespace {

#define FERRY_FORMAT(name, width, height, bytes, channels, spirv)                           \
    FormatFacts {                                                                           \
        FERRY_FORMAT_##name, #name, (width), (height), (bytes), Channels::channels, (spirv) \
    }
// clang-format off
constexpr std::array kFormats{
    FERRY_FORMAT(R8_UNORM, 1, 1, 1, Float, 15),
    FERRY_FORMAT(R8_SNORM, 1, 1, 1, Float, 20),
    FERRY_FORMAT(R8_UINT, 1, 1, 1, Uint, 39),
    FERRY_FORMAT(R8_SINT, 1, 1, 1, Sint, 29),
    FERRY_FORMAT(RG8_UNORM, 1, 1, 2, Float, 13),
    FERRY_FORMAT(RG8_SNORM, 1, 1, 2, Float, 18),
    FERRY_FORMAT(RG8_UINT, 1, 1, 2, Uint, 37),
    FERRY_FORMAT(RG8_SINT, 1, 1, 2, Sint, 27),
    FERRY_FORMAT(RGBA8_UNORM, 1, 1, 4, Float, 4),
    FERRY_FORMAT(RGBA8_SNORM, 1, 1, 4, Float, 5),
    FERRY_FORMAT(RGBA8_UINT, 1, 1, 4, Uint, 32),
    FERRY_FORMAT(RGBA8_SINT, 1, 1, 4, Sint, 23),
    FERRY_FORMAT(RGBA8_SRGB, 1, 1, 4, Float, 0),
    FERRY_FORMAT(R16_UNORM, 1, 1, 2, Float, 14),
    FERRY_FORMAT(R16_SNORM, 1, 1, 2, Float, 19),
    FERRY_FORMAT(R16_UINT, 1, 1, 2, Uint, 38),
    FERRY_FORMAT(R16_SINT, 1, 1, 2, Sint, 28),
    FERRY_FORMAT(R16_FLOAT, 1, 1, 2, Float, 9),
    FERRY_FORMAT(RG16_UNORM, 1, 1, 4, Float, 12),
    FERRY_FORMAT(RG16_SNORM, 1, 1, 4, Float, 17),
    FERRY_FORMAT(RG16_UINT, 1, 1, 4, Uint, 36),
    FERRY_FORMAT(RG16_SINT, 1, 1, 4, Sint, 26),
    FERRY_FORMAT(RG16_FLOAT, 1, 1, 4, Float, 7),
    FERRY_FORMAT(RGBA16_UNORM, 1, 1, 8, Float, 10),
    FERRY_FORMAT(RGBA16_SNORM, 1, 1, 8, Float, 16),
    FERRY_FORMAT(RGBA16_UINT, 1, 1, 8, Uint, 31),
    FERRY_FORMAT(RGBA16_SINT, 1, 1, 8, Sint, 22),
    FERRY_FORMAT(RGBA16_FLOAT, 1, 1, 8, Float, 2),
    FERRY_FORMAT(R32_UINT, 1, 1, 4, Uint, 33),
    FERRY_FORMAT(R32_SINT, 1, 1, 4, Sint, 24),
    FERRY_FORMAT(R32_FLOAT, 1, 1, 4, Float, 3),
    FERRY_FORMAT(RG32_UINT, 1, 1, 8, Uint, 35),
    FERRY_FORMAT(RG32_SINT, 1, 1, 8, Sint, 25),
    FERRY_FORMAT(RG32_FLOAT, 1, 1, 8, Float, 6),
    FERRY_FORMAT(RGB32_UINT, 1, 1, 12, Uint, 0),
    FERRY_FORMAT(RGB32_SINT, 1, 1, 12, Sint, 0),
    FERRY_FORMAT(RGB32_FLOAT, 1, 1, 12, Float, 0),
    FERRY_FORMAT(RGBA32_UINT, 1, 1, 16, Uint, 30),
    FERRY_FORMAT(RGBA32_SINT, 1, 1, 16, Sint, 21),
    FERRY_FORMAT(RGBA32_FLOAT, 1, 1, 16, Float, 1),
    FERRY_FORMAT(BGRA8_UNORM, 1, 1, 4, Float, 0),
    FERRY_FORMAT(BGRA8_SRGB, 1, 1, 4, Float, 0),
    FERRY_FORMAT(RGB10A2_UNORM, 1, 1, 4, Float, 11),
    FERRY_FORMAT(RG11B10_FLOAT, 1, 1, 4, Float, 8),
    FERRY_FORMAT(RGB9E5_FLOAT, 1, 1, 4, Float, 0),
    FERRY_FORMAT(D16_UNORM, 1, 1, 2, Depth, 0),
    FERRY_FORMAT(D32_FLOAT, 1, 1, 4, Depth, 0),
    FERRY_FORMAT(D24_UNORM_S8_UINT, 1, 1, 4, DepthStencil, 0),
    FERRY_FORMAT(D32_FLOAT_S8_UINT, 1, 1, 4, DepthStencil, 0),
    FERRY_FORMAT(BC1_UNORM, 4, 4, 8, Float, 0),
    FERRY_FORMAT(BC1_SRGB, 4, 4, 8, Float, 0),
    FERRY_FORMAT(BC2_UNORM, 4, 4, 16, Float, 0),
    FERRY_FORMAT(BC2_SRGB, 4, 4, 16, Float, 0),
    FERRY_FORMAT(BC3_UNORM, 4, 4, 16, Float, 0),
    FERRY_FORMAT(BC3_SRGB, 4, 4, 16, Float, 0),
    FERRY_FORMAT(BC4_UNORM, 4, 4, 8, Float, 0),
    FERRY_FORMAT(BC4_SNORM, 4, 4, 8, Float, 0),
    FERRY_FORMAT(BC5_UNORM, 4, 4, 16, Float, 0),
    FERRY_FORMAT(BC5_SNORM, 4, 4, 16, Float, 0),
    FERRY_FORMAT(BC6H_UFLOAT, 4, 4, 16, Float, 0),
    FERRY_FORMAT(BC6H_SFLOAT, 4, 4, 16, Float, 0),
    FERRY_FORMAT(BC7_UNORM, 4, 4, 16, Float, 0),
    FERRY_FORMAT(BC7_SRGB, 4, 4, 16, Float, 0),
    FERRY_FORMAT(ETC2_RGB8_UNORM, 4, 4, 8, Float, 0),
    FERRY_FORMAT(ETC2_RGB8_SRGB, 4, 4, 8, Float, 0),
    FERRY_FORMAT(ETC2_RGB8A1_UNORM, 4, 4, 8, Float, 0),
    FERRY_FORMAT(ETC2_RGB8A1_SRGB, 4, 4, 8, Float, 0),
    FERRY_FORMAT(ETC2_RGBA8_UNORM, 4, 4, 16, Float, 0),
    FERRY_FORMAT(ETC2_RGBA8_SRGB, 4, 4, 16, Float, 0),
    FERRY_FORMAT(EAC_R11_UNORM, 4, 4, 8, Float, 0),
    FERRY_FORMAT(EAC_R11_SNORM, 4, 4, 8, Float, 0),
    FERRY_FORMAT(EAC_RG11_UNORM, 4, 4, 16, Float, 0),
    FERRY_FORMAT(EAC_RG11_SNORM, 4, 4, 16, Float, 0),
    FERRY_FORMAT(ASTC_4X4_UNORM, 4, 4, 16, Float, 0),
    FERRY_FORMAT(ASTC_4X4_SRGB, 4, 4, 16, Float, 0),
    FERRY_FORMAT(ASTC_5X4_UNORM, 5, 4, 16, Float, 0),
    FERRY_FORMAT(ASTC_5X4_SRGB, 5, 4, 16, Float, 0),
    FERRY_FORMAT(ASTC_5X5_UNORM, 5, 5, 16, Float, 0),
    FERRY_FORMAT(ASTC_5X5_SRGB, 5, 5, 16, Float, 0),
    FERRY_FORMAT(ASTC_6X5_UNORM, 6, 5, 16, Float, 0),
    FERRY_FORMAT(ASTC_6X5_SRGB, 6, 5, 16, Float, 0),
    FERRY_FORMAT(ASTC_6X6_UNORM, 6, 6, 16, Float, 0),
    FERRY_FORMAT(ASTC_6X6_SRGB, 6, 6, 16, Float, 0),
    FERRY_FORMAT(ASTC_8X5_UNORM, 8, 5, 16, Float, 0),
    FERRY_FORMAT(ASTC_8X5_SRGB, 8, 5, 16, Float, 0),
    FERRY_FORMAT(ASTC_8X6_UNORM, 8, 6, 16, Float, 0),
    FERRY_FORMAT(ASTC_8X6_SRGB, 8, 6, 16, Float, 0),
    FERRY_FORMAT(ASTC_8X8_UNORM, 8, 8, 16, Float, 0),
    FERRY_FORMAT(ASTC_8X8_SRGB, 8, 8, 16, Float, 0),
    FERRY_FORMAT(ASTC_10X5_UNORM, 10, 5, 16, Float, 0),
    FERRY_FORMAT(ASTC_10X5_SRGB, 10, 5, 16, Float, 0),
    FERRY_FORMAT(ASTC_10X6_UNORM, 10, 6, 16, Float, 0),
    FERRY_FORMAT(ASTC_10X6_SRGB, 10, 6, 16, Float, 0),
    FERRY_FORMAT(ASTC_10X8_UNORM, 10, 8, 16, Float, 0),
    FERRY_FORMAT(ASTC_10X8_SRGB, 10, 8, 16, Float, 0),
    FERRY_FORMAT(ASTC_10X10_UNORM, 10, 10, 16, Float, 0),
    FERRY_FORMAT(ASTC_10X10_SRGB, 10, 10, 16, Float, 0),
    FERRY_FORMAT(ASTC_12X10_UNORM, 12, 10, 16, Float, 0),
    FERRY_FORMAT(ASTC_12X10_SRGB, 12, 10, 16, Float, 0),
    FERRY_FORMAT(ASTC_12X12_UNORM, 12, 12, 16, Float, 0),
    FERRY_FORMAT(ASTC_12X12_SRGB, 12, 12, 16, Float, 0),
    FERRY_FORMAT(R5G6B5_UNORM, 1, 1, 2, Float, 0),
    FERRY_FORMAT(B5G6R5_UNORM, 1, 1, 2, Float, 0),
    FERRY_FORMAT(R4G4B4A4_UNORM, 1, 1, 2, Float, 0),
    FERRY_FORMAT(B4G4R4A4_UNORM, 1, 1, 2, Float, 0),
    FERRY_FORMAT(R5G5B5A1_UNORM, 1, 1, 2, Float, 0),
    FERRY_FORMAT(B5G5R5A1_UNORM, 1, 1, 2, Float, 0),
    FERRY_FORMAT(A1R5G5B5_UNORM, 1, 1, 2, Float, 0),
};
// clang-format on
#undef FERRY_FORMAT

constexpr bool numbered_in_order() {
    for (size_t index = 0; index < kFormats.size(); ++index) {
        if (kFormats[index].id != index + 1) return false;
    }
    return true;
}
static_assert(numbered_in_order());

} // namespace

uint32_t format_count() {
    return kFormats.size();
}

void check_format(ferry_format id) {
    if (id == FERRY_FORMAT_NONE || id > kFormats.size())
        invalid("{} is not a format; they are numbered from 1 to {}", id, kFormats.size());
}

const FormatFacts& facts_of(ferry_format id) {
    check_format(id);
    return kFormats[id - 1];
}

ferry_format_info static_format_info(ferry_format id) {
    const FormatFacts& facts = facts_of(id);
    return {FERRY_INIT(ferry_format_info), .block_width = facts.block_width, .block_height = facts.block_height,
            .block_bytes = facts.block_bytes, .name = facts.name};
}

} // namespace ferry::host
