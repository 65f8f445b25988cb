// DDS files.
#include "harness/loading.hpp"

namespace assets_test {
namespace {

using Dds = Loading;

TEST_F(Dds, EachLayerLiesWithAllItsMips) {
    const std::vector<Bytes> parts{noise(16, 1), noise(4, 2), noise(16, 3), noise(4, 4)};
    const Bytes file =
        DdsFile{.width = 2, .height = 2, .mips = 2, .dx10 = {28, 3, 0, 2, 0}, .texels = joined(parts)}.bytes();
    const ferry::LoadedTexture loaded = load(file);
    EXPECT_EQ(loaded.info.type, FERRY_TEXTURE_2D_ARRAY);
    EXPECT_EQ(mips_of(loaded), (std::vector{joined({parts[0], parts[2]}), joined({parts[1], parts[3]})}));
    EXPECT_EQ(joined(mips_of(load(file, {.skip_mips = 1}))), joined({parts[1], parts[3]}));
}

TEST_F(Dds, EveryTypeInEitherHeader) {
    constexpr uint32_t kR32Float = 114;
    const std::pair<ferry_texture_type, DdsFile> cases[] = {
        {FERRY_TEXTURE_2D, {.width = 3, .height = 0, .dx10 = {28, 2, 0, 1, 0}, .texels = noise(12)}},
        {FERRY_TEXTURE_CUBE, {.code = kR32Float, .caps2 = 0xFE00, .texels = noise(24)}},
        {FERRY_TEXTURE_CUBE, {.dx10 = {28, 3, 4, 1, 0}, .texels = noise(24)}},
        {FERRY_TEXTURE_CUBE_ARRAY, {.caps2 = 0xFE00, .dx10 = {28, 3, 0, 2, 0}, .texels = noise(48)}},
        {FERRY_TEXTURE_3D,
         {.width = 2, .depth = 4, .mips = 3, .code = kR32Float, .caps2 = 0x200000, .texels = noise(44)}},
        {FERRY_TEXTURE_3D, {.depth = 3, .dx10 = {28, 4, 0, 1, 0}, .texels = noise(12)}},
    };
    for (const auto& [type, file] : cases) {
        const ferry::LoadedTexture loaded = load(file.bytes());
        EXPECT_EQ(loaded.info.type, type);
        EXPECT_EQ(joined(mips_of(loaded)), file.texels) << "type " << type;
    }
}

TEST_F(Dds, BlocksRoundUp) {
    const std::pair<ferry_format, DdsFile> cases[] = {
        {FERRY_FORMAT_BC1_UNORM, {.width = 10, .height = 6, .mips = 4, .code = four_cc("DXT1"), .texels = noise(80)}},
        {FERRY_FORMAT_BC4_UNORM, {.width = 4, .height = 5, .code = four_cc("ATI1"), .texels = noise(16)}},
        {FERRY_FORMAT_BC3_SRGB, {.width = 4, .height = 4, .mips = 3, .dx10 = {78, 3, 0, 1, 0}, .texels = noise(48)}},
    };
    for (const auto& [format, file] : cases) {
        const ferry::LoadedTexture loaded = load(file.bytes());
        EXPECT_EQ(loaded.info.format, format);
        EXPECT_EQ(joined(mips_of(loaded)), file.texels);
    }
}

// The FourCC of these files says DX10, and their flags say that it does not count.
TEST_F(Dds, MasksGiveTheirColours) {
    const auto color = [&](uint32_t flags, const std::array<uint32_t, 5>& masks, const Bytes& texel) {
        return sampled(DdsFile{.pixel_flags = flags, .bits_and_masks = masks, .texels = texel}.bytes());
    };
    EXPECT_EQ(color(0x20000, {8, 0xFF}, {9}), (Color{9, 9, 9, 255}));
    EXPECT_EQ(color(0x20001, {16, 0xFF, 0, 0, 0xFF00}, {9, 7}), (Color{9, 9, 9, 7}));
    EXPECT_EQ(color(0x20001, {8, 0xFF, 0, 0, 0xFF00}, {9, 7}), (Color{9, 9, 9, 7}));
    EXPECT_EQ(color(0x41, {16, 0xFF, 0, 0, 0xFF00}, {9, 7}), (Color{9, 9, 9, 7}));
    EXPECT_EQ(color(0x2, {8, 0, 0, 0, 0xFF}, {9}), (Color{0, 0, 0, 9}));
    EXPECT_EQ(color(0x40, {24, 0xFF0000, 0xFF00, 0xFF}, {1, 2, 3}), (Color{3, 2, 1, 255}));
    EXPECT_EQ(color(0x41, {32, 0xFF0000, 0xFF00, 0xFF, 0xFF000000}, {1, 2, 3, 4}), (Color{3, 2, 1, 4}));
    EXPECT_EQ(color(0x40, {32, 0xFF0000, 0xFF00, 0xFF, 0xFF000000}, {1, 2, 3, 4}), (Color{3, 2, 1, 255}));
    EXPECT_EQ(color(0x40, {16, 0xF800, 0x7E0, 0x1F}, {0x1F, 0}), (Color{0, 0, 255, 255}));
    EXPECT_EQ(color(0x40, {16, 0x7C00, 0x3E0, 0x1F}, {0, 0x7C}), (Color{255, 0, 0, 255}));
    EXPECT_EQ(color(0x41, {16, 0xF00, 0xF0, 0xF, 0xF000}, {0x34, 0x12}), (Color{34, 51, 68, 17}));
}

// X8L8V8U8 has the masks of X8B8G8R8, but two of its channels are signed.
TEST_F(Dds, ABumpMapWithLuminanceIsNotTakenForColours) {
    const DdsFile file{.pixel_flags = 0x40000, .bits_and_masks = {32, 0xFF, 0xFF00, 0xFF0000}, .texels = noise(4)};
    EXPECT_TRUE(fails(FERRY_ERROR_UNSUPPORTED, "bump map", [&] { load(file.bytes()); }));
}

TEST_F(Dds, DxgiNamesChannelsFromTheLowestBits) {
    const auto color = [&](uint32_t format, const Bytes& texel) {
        return sampled(DdsFile{.dx10 = {format, 3, 0, 1, 0}, .texels = texel}.bytes());
    };
    EXPECT_EQ(color(85, {0x1F, 0}), (Color{0, 0, 255, 255}));     // B5G6R5
    EXPECT_EQ(color(86, {0, 0x7C}), (Color{255, 0, 0, 0}));       // B5G5R5A1
    EXPECT_EQ(color(115, {0x34, 0x12}), (Color{34, 51, 68, 17})); // B4G4R4A4
    EXPECT_EQ(color(88, {1, 2, 3, 4}), (Color{3, 2, 1, 255}));    // B8G8R8X8
    EXPECT_EQ(color(24, {0xFF, 3, 0, 0}), (Color{255, 0, 0, 0})); // R10G10B10A2
}

} // namespace
} // namespace assets_test
