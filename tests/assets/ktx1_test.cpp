// KTX 1 files.
#include "harness/loading.hpp"

namespace assets_test {
namespace {

using Ktx1 = Loading;

TEST_F(Ktx1, EveryTypeInEitherByteOrder) {
    const std::pair<ferry_texture_type, Ktx1File> cases[] = {
        {FERRY_TEXTURE_2D, {.width = 5, .height = 3, .mips = {noise(60), noise(8, 2), noise(4, 3)}}},
        {FERRY_TEXTURE_2D_ARRAY, {.width = 2, .height = 0, .layers = 3, .mips = {noise(24), noise(12, 2)}}},
        {FERRY_TEXTURE_CUBE, {.width = 2, .height = 2, .faces = 6, .mips = {noise(96), noise(24, 2)}}},
        // Bytes are not swapped, whatever glTypeSize says.
        {FERRY_TEXTURE_CUBE_ARRAY, {.type_size = 4, .layers = 2, .faces = 6, .mips = {noise(48)}}},
        {FERRY_TEXTURE_3D, {.width = 2, .height = 2, .depth = 4, .mips = {noise(64), noise(8, 2), noise(4, 3)}}},
    };
    for (auto [type, file] : cases) {
        for (const bool big_endian : {false, true}) {
            file.big_endian = big_endian;
            file.metadata = {{"writer", "x"}, {"KTXorientation", "S=r,T=d,R=i"}};
            const ferry::LoadedTexture loaded = load(file.bytes());
            EXPECT_EQ(loaded.info.type, type);
            EXPECT_EQ(mips_of(loaded), file.mips) << "type " << type << ", big-endian " << big_endian;
        }
    }
}

TEST_F(Ktx1, BigEndianWordsAreSwapped) {
    const Ktx1File shorts{.big_endian = true,
                          .type = 0x8363,
                          .type_size = 2,
                          .format = 0x1907,
                          .internal_format = 0x8D62,
                          .height = 2,
                          .mips = {{1, 2, 0, 0, 3, 4, 0, 0}, {5, 6, 0, 0}}};
    EXPECT_EQ(mips_of(load(shorts.bytes())), (std::vector<Bytes>{{2, 1, 4, 3}, {6, 5}}));
    const Ktx1File floats{.big_endian = true,
                          .type = 0x1406,
                          .type_size = 4,
                          .format = 0x1903,
                          .internal_format = 0x822E,
                          .mips = {{0x3E, 0x4C, 0xCC, 0xCD}}}; // 0.2
    EXPECT_EQ(sampled(floats.bytes()), (Color{51, 0, 0, 255}));
}

TEST_F(Ktx1, RowsArePaddedOrTight) {
    Ktx1File file{.format = 0x1907,
                  .internal_format = 0x8C41,
                  .width = 2,
                  .height = 2,
                  .metadata = {{"KTXorientation", "S=r,T=u"}}};
    const std::vector<Bytes> expected{{7, 8, 9, 255, 10, 11, 12, 255, 1, 2, 3, 255, 4, 5, 6, 255}, {13, 14, 15, 255}};
    file.mips = {{1, 2, 3, 4, 5, 6, 0, 0, 7, 8, 9, 10, 11, 12, 0, 0}, {13, 14, 15, 0}};
    EXPECT_EQ(mips_of(load(file.bytes())), expected);
    file.mips = {{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}, {13, 14, 15}};
    EXPECT_EQ(mips_of(load(file.bytes())), expected);
    EXPECT_EQ(load(file.bytes()).info.format, FERRY_FORMAT_RGBA8_SRGB);
}

TEST_F(Ktx1, TheFacesOfACubeArePadded) {
    const Ktx1File file{.format = 0x1903,
                        .internal_format = 0x8229,
                        .width = 3,
                        .height = 3,
                        .faces = 6,
                        .mips = {noise(54), noise(6, 2)}};
    EXPECT_EQ(mips_of(load(file.bytes())), file.mips);
}

TEST_F(Ktx1, UnsizedFormatsGiveTheirColours) {
    const auto color = [&](uint32_t format, uint32_t type, const Bytes& texel) {
        return sampled(Ktx1File{.type = type, .format = format, .internal_format = format, .mips = {texel}}.bytes());
    };
    EXPECT_EQ(color(0x1909, 0x1401, {9, 0, 0, 0}), (Color{9, 9, 9, 255}));         // LUMINANCE
    EXPECT_EQ(color(0x1906, 0x1401, {9, 0, 0, 0}), (Color{0, 0, 0, 9}));           // ALPHA
    EXPECT_EQ(color(0x190A, 0x1401, {9, 7, 0, 0}), (Color{9, 9, 9, 7}));           // LUMINANCE_ALPHA
    EXPECT_EQ(color(0x80E0, 0x1401, {1, 2, 3, 0}), (Color{3, 2, 1, 255}));         // BGR
    EXPECT_EQ(color(0x1907, 0x8363, {0, 0xF8, 0, 0}), (Color{255, 0, 0, 255}));    // RGB, 5_6_5
    EXPECT_EQ(color(0x1908, 0x8033, {0x34, 0x12, 0, 0}), (Color{17, 34, 51, 68})); // RGBA, 4_4_4_4
    EXPECT_EQ(color(0x1908, 0x8365, {0x34, 0x12, 0, 0}), (Color{68, 51, 34, 17})); // RGBA, 4_4_4_4_REV
    EXPECT_EQ(color(0x1908, 0x8366, {0x1F, 0x80, 0, 0}), (Color{255, 0, 0, 255})); // RGBA, 1_5_5_5_REV
    EXPECT_EQ(color(0x80E1, 0x8035, {1, 2, 3, 4}), (Color{2, 3, 4, 1}));           // BGRA, 8_8_8_8
}

TEST(Ktx1Header, NamesCompressedFormats) {
    const auto file = [](uint32_t internal_format, size_t block_bytes) {
        return Ktx1File{.type = 0, .format = 0, .internal_format = internal_format, .mips = {noise(block_bytes)}}
            .bytes();
    };
    const auto format = [](const Bytes& bytes) { return ferry::inspect_texture_file(in_memory(bytes)).format; };
    EXPECT_EQ(format(file(0x9275, 8)), FERRY_FORMAT_ETC2_RGB8_SRGB);
    EXPECT_EQ(format(file(0x9273, 16)), FERRY_FORMAT_EAC_RG11_SNORM);
    EXPECT_EQ(format(file(0x8E8F, 16)), FERRY_FORMAT_BC6H_UFLOAT);
    EXPECT_EQ(format(file(0x93B7, 16)), FERRY_FORMAT_ASTC_8X8_UNORM);
    EXPECT_EQ(format(file(0x93DD, 16)), FERRY_FORMAT_ASTC_12X12_SRGB);
    EXPECT_TRUE(refused(file(0x8C01, 32), FERRY_ERROR_UNSUPPORTED, "PVRTC"));
}

} // namespace
} // namespace assets_test
