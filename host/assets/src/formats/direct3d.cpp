#include "formats/direct3d.hpp"

#include <algorithm>
#include <bit>

#include "base/error.hpp"

namespace ferry::assets {
namespace {

// DXGI names the channels of a word from its lowest bits up. Typeless formats have no meaning of their own, but those
// of 8-bit colours and of compressed blocks are read as their usual type.
constexpr FormatRun kDxgiFormats[] = {
    {2, 2, {FERRY_FORMAT_RGBA32_FLOAT}},
    {3, 3, {FERRY_FORMAT_RGBA32_UINT}},
    {4, 4, {FERRY_FORMAT_RGBA32_SINT}},
    {10, 10, {FERRY_FORMAT_RGBA16_FLOAT}},
    {11, 11, {FERRY_FORMAT_RGBA16_UNORM}},
    {12, 12, {FERRY_FORMAT_RGBA16_UINT}},
    {13, 13, {FERRY_FORMAT_RGBA16_SNORM}},
    {14, 14, {FERRY_FORMAT_RGBA16_SINT}},
    {16, 16, {FERRY_FORMAT_RG32_FLOAT}},
    {17, 17, {FERRY_FORMAT_RG32_UINT}},
    {18, 18, {FERRY_FORMAT_RG32_SINT}},
    {24, 24, {FERRY_FORMAT_RGB10A2_UNORM}},
    {26, 26, {FERRY_FORMAT_RG11B10_FLOAT}},
    {27, 27, {FERRY_FORMAT_RGBA8_UNORM}},
    {28, 28, {FERRY_FORMAT_RGBA8_UNORM}},
    {29, 29, {FERRY_FORMAT_RGBA8_SRGB}},
    {30, 30, {FERRY_FORMAT_RGBA8_UINT}},
    {31, 31, {FERRY_FORMAT_RGBA8_SNORM}},
    {32, 32, {FERRY_FORMAT_RGBA8_SINT}},
    {34, 34, {FERRY_FORMAT_RG16_FLOAT}},
    {35, 35, {FERRY_FORMAT_RG16_UNORM}},
    {36, 36, {FERRY_FORMAT_RG16_UINT}},
    {37, 37, {FERRY_FORMAT_RG16_SNORM}},
    {38, 38, {FERRY_FORMAT_RG16_SINT}},
    {40, 40, {FERRY_FORMAT_D32_FLOAT}},
    {41, 41, {FERRY_FORMAT_R32_FLOAT}},
    {42, 42, {FERRY_FORMAT_R32_UINT}},
    {43, 43, {FERRY_FORMAT_R32_SINT}},
    {49, 49, {FERRY_FORMAT_RG8_UNORM}},
    {50, 50, {FERRY_FORMAT_RG8_UINT}},
    {51, 51, {FERRY_FORMAT_RG8_SNORM}},
    {52, 52, {FERRY_FORMAT_RG8_SINT}},
    {54, 54, {FERRY_FORMAT_R16_FLOAT}},
    {55, 55, {FERRY_FORMAT_D16_UNORM}},
    {56, 56, {FERRY_FORMAT_R16_UNORM}},
    {57, 57, {FERRY_FORMAT_R16_UINT}},
    {58, 58, {FERRY_FORMAT_R16_SNORM}},
    {59, 59, {FERRY_FORMAT_R16_SINT}},
    {61, 61, {FERRY_FORMAT_R8_UNORM}},
    {62, 62, {FERRY_FORMAT_R8_UINT}},
    {63, 63, {FERRY_FORMAT_R8_SNORM}},
    {64, 64, {FERRY_FORMAT_R8_SINT}},
    {65, 65, {FERRY_FORMAT_R8_UNORM, "000r"}},
    {67, 67, {FERRY_FORMAT_RGB9E5_FLOAT}},
    {70, 70, {FERRY_FORMAT_BC1_UNORM}},
    {71, 72, {FERRY_FORMAT_BC1_UNORM}},
    {73, 73, {FERRY_FORMAT_BC2_UNORM}},
    {74, 75, {FERRY_FORMAT_BC2_UNORM}},
    {76, 76, {FERRY_FORMAT_BC3_UNORM}},
    {77, 78, {FERRY_FORMAT_BC3_UNORM}},
    {79, 79, {FERRY_FORMAT_BC4_UNORM}},
    {80, 81, {FERRY_FORMAT_BC4_UNORM}},
    {82, 82, {FERRY_FORMAT_BC5_UNORM}},
    {83, 84, {FERRY_FORMAT_BC5_UNORM}},
    {85, 85, {FERRY_FORMAT_R5G6B5_UNORM}},
    {86, 86, {FERRY_FORMAT_A1R5G5B5_UNORM}},
    {87, 87, {FERRY_FORMAT_BGRA8_UNORM}},
    {88, 88, {FERRY_FORMAT_BGRA8_UNORM, "rgb1"}},
    {90, 91, {FERRY_FORMAT_BGRA8_UNORM}},
    {92, 93, {FERRY_FORMAT_BGRA8_UNORM, "rgb1"}},
    {94, 94, {FERRY_FORMAT_BC6H_UFLOAT}},
    {95, 96, {FERRY_FORMAT_BC6H_UFLOAT}},
    {97, 97, {FERRY_FORMAT_BC7_UNORM}},
    {98, 99, {FERRY_FORMAT_BC7_UNORM}},
    {115, 115, {FERRY_FORMAT_R4G4B4A4_UNORM, "gbar"}},
    {191, 191, {FERRY_FORMAT_R4G4B4A4_UNORM}},
};

constexpr LackingRun kLackingDxgiFormats[] = {
    {5, 8, "R32G32B32"},
    {19, 22, "depth with stencil"},
    {25, 25, "R10G10B10A2_UINT"},
    {44, 47, "depth with stencil"},
    {66, 66, "R1_UNORM"},
    {68, 69, "subsampled RGB"},
    {100, 110, "YUV"},
    {111, 114, "paletted"},
};

// The D3DFORMAT numbers that masks cannot describe.
constexpr FormatRun kNumberedFourCcs[] = {
    {36, 36, {FERRY_FORMAT_RGBA16_UNORM}},   {110, 110, {FERRY_FORMAT_RGBA16_SNORM}},
    {111, 111, {FERRY_FORMAT_R16_FLOAT}},    {112, 112, {FERRY_FORMAT_RG16_FLOAT}},
    {113, 113, {FERRY_FORMAT_RGBA16_FLOAT}}, {114, 114, {FERRY_FORMAT_R32_FLOAT}},
    {115, 115, {FERRY_FORMAT_RG32_FLOAT}},   {116, 116, {FERRY_FORMAT_RGBA32_FLOAT}},
};

// DXT2 and DXT4 differ from the next only in that their colours are premultiplied.
constexpr std::pair<std::string_view, ferry_format> kNamedFourCcs[] = {
    {"DXT1", FERRY_FORMAT_BC1_UNORM}, {"DXT2", FERRY_FORMAT_BC2_UNORM}, {"DXT3", FERRY_FORMAT_BC2_UNORM},
    {"DXT4", FERRY_FORMAT_BC3_UNORM}, {"DXT5", FERRY_FORMAT_BC3_UNORM}, {"ATI1", FERRY_FORMAT_BC4_UNORM},
    {"BC4U", FERRY_FORMAT_BC4_UNORM}, {"BC4S", FERRY_FORMAT_BC4_SNORM}, {"ATI2", FERRY_FORMAT_BC5_UNORM},
    {"BC5U", FERRY_FORMAT_BC5_UNORM}, {"BC5S", FERRY_FORMAT_BC5_SNORM},
};

struct MaskedFormat {
    ChannelMasks masks;
    Encoding encoding;
};

constexpr MaskedFormat kMaskedFormats[] = {
    {{MaskKind::Color, 32, 0xFF, 0xFF00, 0xFF0000, 0xFF000000}, {FERRY_FORMAT_RGBA8_UNORM}},
    {{MaskKind::Color, 32, 0xFF, 0xFF00, 0xFF0000, 0}, {FERRY_FORMAT_RGBA8_UNORM, "rgb1"}},
    {{MaskKind::Color, 32, 0xFF0000, 0xFF00, 0xFF, 0xFF000000}, {FERRY_FORMAT_BGRA8_UNORM}},
    {{MaskKind::Color, 32, 0xFF0000, 0xFF00, 0xFF, 0}, {FERRY_FORMAT_BGRA8_UNORM, "rgb1"}},
    {{MaskKind::Color, 32, 0xFF000000, 0xFF0000, 0xFF00, 0xFF}, {FERRY_FORMAT_RGBA8_UNORM, "abgr"}},
    {{MaskKind::Color, 32, 0x3FF, 0xFFC00, 0x3FF00000, 0xC0000000}, {FERRY_FORMAT_RGB10A2_UNORM}},
    {{MaskKind::Color, 32, 0x3FF00000, 0xFFC00, 0x3FF, 0xC0000000}, {FERRY_FORMAT_RGB10A2_UNORM, "bgra"}},
    {{MaskKind::Color, 32, 0xFFFF, 0xFFFF0000, 0, 0}, {FERRY_FORMAT_RG16_UNORM}},
    {{MaskKind::Color, 24, 0xFF, 0xFF00, 0xFF0000, 0}, {FERRY_FORMAT_RGBA8_UNORM, "rgba", FERRY_DATA_RGB}},
    {{MaskKind::Color, 24, 0xFF0000, 0xFF00, 0xFF, 0}, {FERRY_FORMAT_RGBA8_UNORM, "rgba", FERRY_DATA_BGR}},
    {{MaskKind::Color, 16, 0xF800, 0x7E0, 0x1F, 0}, {FERRY_FORMAT_R5G6B5_UNORM}},
    {{MaskKind::Color, 16, 0x1F, 0x7E0, 0xF800, 0}, {FERRY_FORMAT_B5G6R5_UNORM}},
    {{MaskKind::Color, 16, 0x7C00, 0x3E0, 0x1F, 0x8000}, {FERRY_FORMAT_A1R5G5B5_UNORM}},
    {{MaskKind::Color, 16, 0x7C00, 0x3E0, 0x1F, 0}, {FERRY_FORMAT_A1R5G5B5_UNORM, "rgb1"}},
    {{MaskKind::Color, 16, 0xF800, 0x7C0, 0x3E, 0x1}, {FERRY_FORMAT_R5G5B5A1_UNORM}},
    {{MaskKind::Color, 16, 0xF00, 0xF0, 0xF, 0xF000}, {FERRY_FORMAT_R4G4B4A4_UNORM, "gbar"}},
    {{MaskKind::Color, 16, 0xF00, 0xF0, 0xF, 0}, {FERRY_FORMAT_R4G4B4A4_UNORM, "gba1"}},
    {{MaskKind::Color, 16, 0xF000, 0xF00, 0xF0, 0xF}, {FERRY_FORMAT_R4G4B4A4_UNORM}},
    {{MaskKind::Color, 16, 0xFF, 0xFF00, 0, 0}, {FERRY_FORMAT_RG8_UNORM}},
    {{MaskKind::Color, 16, 0xFFFF, 0, 0, 0}, {FERRY_FORMAT_R16_UNORM}},
    {{MaskKind::Color, 8, 0xFF, 0, 0, 0}, {FERRY_FORMAT_R8_UNORM}},
    {{MaskKind::Color, 8, 0, 0, 0, 0xFF}, {FERRY_FORMAT_R8_UNORM, "000r"}},
    {{MaskKind::Luminance, 8, 0xFF, 0, 0, 0}, {FERRY_FORMAT_R8_UNORM, "rrr1"}},
    {{MaskKind::Luminance, 16, 0xFFFF, 0, 0, 0}, {FERRY_FORMAT_R16_UNORM, "rrr1"}},
    {{MaskKind::Luminance, 16, 0xFF, 0, 0, 0xFF00}, {FERRY_FORMAT_RG8_UNORM, "rrrg"}},
    // Some writers give the same format 8 bits, and NVIDIA's first texture tools call it RGB.
    {{MaskKind::Luminance, 8, 0xFF, 0, 0, 0xFF00}, {FERRY_FORMAT_RG8_UNORM, "rrrg"}},
    {{MaskKind::Color, 16, 0xFF, 0, 0, 0xFF00}, {FERRY_FORMAT_RG8_UNORM, "rrrg"}},
    {{MaskKind::Signed, 16, 0xFF, 0xFF00, 0, 0}, {FERRY_FORMAT_RG8_SNORM}},
    {{MaskKind::Signed, 32, 0xFF, 0xFF00, 0xFF0000, 0xFF000000}, {FERRY_FORMAT_RGBA8_SNORM}},
    {{MaskKind::Signed, 32, 0xFFFF, 0xFFFF0000, 0, 0}, {FERRY_FORMAT_RG16_SNORM}},
};

} // namespace

Encoding encoding_of_dxgi(uint32_t dxgi_format) {
    return look_up_format(dxgi_format, kDxgiFormats, kLackingDxgiFormats, fmt::format("DXGI_FORMAT {}", dxgi_format));
}

Encoding encoding_of_four_cc(uint32_t four_cc) {
    const auto letters = std::bit_cast<std::array<char, 4>>(four_cc);
    const std::string_view name(letters.data(), letters.size());
    for (const auto& [known, format] : kNamedFourCcs) {
        if (name == known) return {format};
    }
    if (name == "PTC2" || name == "PTC4") unsupported("its format is PVRTC (FourCC {}), which Ferry lacks", name);
    if (std::all_of(name.begin(), name.end(), [](char letter) { return letter >= ' ' && letter <= '~'; }))
        unsupported("its format is FourCC {}, which Ferry lacks", name);
    return look_up_format(four_cc, kNumberedFourCcs, {}, fmt::format("D3DFORMAT {}", four_cc));
}

Encoding encoding_of_masks(const ChannelMasks& masks) {
    for (const MaskedFormat& known : kMaskedFormats) {
        if (known.masks == masks) return known.encoding;
    }
    unsupported(
        "its format has {} bits with the masks red {:#x}, green {:#x}, blue {:#x} and alpha {:#x}, which Ferry lacks",
        masks.bits, masks.red, masks.green, masks.blue, masks.alpha);
}

} // namespace ferry::assets
