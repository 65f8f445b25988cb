// KTX2 files, and Basis Universal within them.
#include <cstring>

#include "harness/faults.hpp"
#include "harness/loading.hpp"

namespace assets_test {
namespace {

using Ktx2 = Loading;

TEST_F(Ktx2, EveryTypeWithEveryScheme) {
    const std::pair<ferry_texture_type, Ktx2File> cases[] = {
        {FERRY_TEXTURE_2D, {.width = 5, .height = 3, .mips = {noise(60), noise(8, 2), noise(4, 3)}}},
        {FERRY_TEXTURE_2D, {.width = 4, .height = 0, .mips = {noise(16), noise(8, 2)}}},
        {FERRY_TEXTURE_2D_ARRAY, {.width = 2, .height = 2, .layers = 7, .mips = {noise(112), noise(28, 2)}}},
        {FERRY_TEXTURE_CUBE, {.width = 2, .height = 2, .faces = 6, .mips = {noise(96), noise(24, 2)}}},
        {FERRY_TEXTURE_CUBE_ARRAY, {.layers = 2, .faces = 6, .mips = {noise(48)}}},
        {FERRY_TEXTURE_3D, {.width = 2, .height = 2, .depth = 7, .mips = {noise(112), noise(12, 2), noise(4, 3)}}},
    };
    for (auto [type, file] : cases) {
        for (const uint32_t scheme : {0U, 2U, 3U}) {
            file.scheme = scheme;
            const ferry::LoadedTexture loaded = load(file.bytes());
            EXPECT_EQ(loaded.info.type, type);
            EXPECT_STREQ(loaded.info.container, "KTX2");
            EXPECT_EQ(mips_of(loaded), file.mips) << "type " << type << ", scheme " << scheme;
        }
    }
}

TEST_F(Ktx2, ALevelCountOfZeroIsOneMip) {
    const Ktx2File file{.width = 2, .height = 2, .mips = {noise(16)}};
    EXPECT_EQ(mips_of(load(patched(file.bytes(), 40, 0))), file.mips);
}

TEST_F(Ktx2, ThreeByteTexelsAreWidenedAndTurnedOver) {
    Ktx2File file{.vk_format = 29,
                  .height = 2,
                  .layers = 2,
                  .metadata = {{"KTXorientation", "ru"}},
                  .mips = {{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}, {13, 14, 15, 16, 17, 18}}};
    for (const uint32_t scheme : {0U, 2U}) {
        file.scheme = scheme;
        const ferry::LoadedTexture loaded = load(file.bytes());
        EXPECT_EQ(loaded.info.format, FERRY_FORMAT_RGBA8_SRGB);
        EXPECT_FALSE(loaded.info.bottom_up);
        EXPECT_EQ(mips_of(loaded), (std::vector<Bytes>{{4, 5, 6, 255, 1, 2, 3, 255, 10, 11, 12, 255, 7, 8, 9, 255},
                                                       {13, 14, 15, 255, 16, 17, 18, 255}}));
    }
}

TEST_F(Ktx2, BlocksKeepTheirOrientationAndSaySo) {
    const Ktx2File file{.vk_format = 145,
                        .width = 4,
                        .height = 8,
                        .transfer = 2,
                        .metadata = {{"KTXorientation", "lu"}},
                        .mips = {noise(32)}};
    const ferry::LoadedTexture loaded = load(file.bytes());
    EXPECT_EQ(loaded.info.format, FERRY_FORMAT_BC7_SRGB) << "the descriptor gives the colour space";
    EXPECT_TRUE(loaded.info.bottom_up);
    EXPECT_TRUE(loaded.info.mirrored);
    EXPECT_EQ(mips_of(loaded), file.mips);
}

TEST_F(Ktx2, TheSwizzleAppliesAfterTheFormat) {
    EXPECT_EQ(sampled(Ktx2File{.vk_format = 16, .metadata = {{"KTXswizzle", "rrrg"}}, .mips = {{10, 20}}}.bytes()),
              (Color{10, 10, 10, 20}));
    // A4R4G4B4, whose channels hold 1, 2, 3 and 4 fifteenths.
    EXPECT_EQ(
        sampled(
            Ktx2File{.vk_format = 1000340000, .metadata = {{"KTXswizzle", "a0r1"}}, .mips = {{0x34, 0x12}}}.bytes()),
        (Color{17, 0, 34, 255}));
}

TEST_F(Ktx2, Bc1WithoutAlphaIsOpaque) {
    const Bytes transparent{0, 0, 255, 255, 255, 255, 255, 255};
    EXPECT_EQ(sampled(Ktx2File{.vk_format = 131, .mips = {transparent}}.bytes()), (Color{0, 0, 0, 255}));
    EXPECT_EQ(sampled(Ktx2File{.vk_format = 133, .mips = {transparent}}.bytes()), (Color{0, 0, 0, 0}));
}

TEST_F(Ktx2, ATwinStandsInForASixteenBitFormat) {
    Faults faults;
    faults.lacking_formats = {FERRY_FORMAT_R4G4B4A4_UNORM, FERRY_FORMAT_B5G6R5_UNORM};
    const Bytes b5g6r5 = Ktx2File{.vk_format = 5, .mips = {{0x1F, 0}}}.bytes();
    EXPECT_EQ(load(b5g6r5).info.format, FERRY_FORMAT_R5G6B5_UNORM);
    EXPECT_EQ(sampled(b5g6r5), (Color{255, 0, 0, 255}));
    EXPECT_EQ(sampled(Ktx2File{.vk_format = 1000340000, .mips = {{0x34, 0x12}}}.bytes()), (Color{34, 51, 68, 17}));
    faults.lacking_formats.insert(FERRY_FORMAT_R5G6B5_UNORM);
    EXPECT_TRUE(fails(FERRY_ERROR_UNSUPPORTED, "B5G6R5_UNORM, which the adapter lacks", [&] { load(b5g6r5); }));
}

/// Fills each mip with its number in the file, plus one.
struct FakeTranscoder {
    Bytes file;
    ferry_format answer = FERRY_FORMAT_RGBA8_UNORM;
    bool broken = false;
    bool srgb = false;
    bool has_alpha = false;
    ferry_transcoder table{.choose = choose, .transcode = transcode, .user = this};

    static ferry_format choose(void* user, const ferry_texture_file_info* info, ferry_bool is_srgb, ferry_bool alpha) {
        auto& self = *static_cast<FakeTranscoder*>(user);
        EXPECT_EQ(info->width, 4U);
        self.srgb = is_srgb != 0;
        self.has_alpha = alpha != 0;
        return self.answer;
    }

    static ferry_result transcode(void* user, const void* whole, uint64_t whole_size, uint32_t mip, ferry_format format,
                                  void* texels, uint64_t size) {
        const auto& self = *static_cast<const FakeTranscoder*>(user);
        const auto* first = static_cast<const uint8_t*>(whole);
        EXPECT_EQ(Bytes(first, first + whole_size), self.file);
        EXPECT_EQ(format, self.answer);
        std::memset(texels, static_cast<int>(mip + 1), size);
        if (self.broken) ferry_set_last_error("a bad codebook");
        return self.broken ? FERRY_ERROR_BAD_DATA : FERRY_OK;
    }
};

class Basis : public Loading {
protected:
    Bytes uastc = Ktx2File{.vk_format = 0,
                           .width = 4,
                           .height = 4,
                           .scheme = 2,
                           .color_model = 166,
                           .mips = {noise(16), noise(16), noise(16)}}
                      .bytes();
    Bytes etc1s = Ktx2File{
        .vk_format = 0,
        .width = 4,
        .height = 4,
        .scheme = 1,
        .color_model = 163,
        .transfer = 2,
        .sample_channels = {0, 15},
        .mips = {
            noise(3)}}.bytes();
};

TEST_F(Basis, IsRefusedByNameWithoutATranscoder) {
    EXPECT_EQ(ferry::inspect_texture_file(in_memory(uastc)).format, FERRY_FORMAT_NONE);
    EXPECT_TRUE(fails(FERRY_ERROR_UNSUPPORTED, "Basis Universal (UASTC)", [&] { load(uastc); }));
    EXPECT_TRUE(fails(FERRY_ERROR_UNSUPPORTED, "Basis Universal (ETC1S)", [&] { load(etc1s); }));
}

TEST_F(Basis, GoesToTheTranscoder) {
    FakeTranscoder fake{uastc};
    EXPECT_EQ(mips_of(load(uastc, {.skip_mips = 1, .transcoder = &fake.table})),
              (std::vector{Bytes(16, 2), Bytes(4, 3)}));
    EXPECT_FALSE(fake.srgb || fake.has_alpha);
    fake.file = etc1s;
    fake.answer = FERRY_FORMAT_BC3_SRGB;
    EXPECT_EQ(joined(mips_of(load(etc1s, {.transcoder = &fake.table}))), Bytes(16, 1));
    EXPECT_TRUE(fake.srgb && fake.has_alpha);
}

TEST_F(Basis, TheTranscoderMayRefuseOrFail) {
    FakeTranscoder fake{.file = uastc, .broken = true};
    Ending ending;
    const auto loaded = ferry::load_texture(device, in_memory(uastc), ending.watch({.transcoder = &fake.table}));
    ending.wait(device);
    EXPECT_EQ(ending.calls, 1);
    EXPECT_EQ(ending.result, FERRY_ERROR_BAD_DATA);
    EXPECT_TRUE(mentions(ending.message, "a bad codebook"));
    fake.answer = FERRY_FORMAT_NONE;
    EXPECT_TRUE(
        fails(FERRY_ERROR_UNSUPPORTED, "transcoder refused", [&] { load(uastc, {.transcoder = &fake.table}); }));
}

// These need an adapter with ASTC and ETC2.
using Mobile = Loading;

TEST_F(Mobile, AnAstcArray) {
    const Ktx2File file{
        .vk_format = 166, .width = 16, .height = 16, .layers = 2, .mips = {noise(288), noise(128, 2), noise(32, 3)}};
    const ferry::LoadedTexture loaded = load(file.bytes());
    EXPECT_EQ(loaded.info.format, FERRY_FORMAT_ASTC_6X6_SRGB);
    EXPECT_EQ(mips_of(loaded), file.mips);
}

// SwiftShader gives a compute shader zeros for any compressed texture, so this compares the blocks.
TEST_F(Mobile, Etc1IsEtc2) {
    const Ktx1File file{
        .type = 0, .format = 0, .internal_format = 0x8D64, .width = 5, .mips = {noise(16), noise(8, 2)}};
    const ferry::LoadedTexture loaded = load(file.bytes());
    EXPECT_EQ(loaded.info.format, FERRY_FORMAT_ETC2_RGB8_UNORM);
    EXPECT_EQ(mips_of(loaded), file.mips);
}

} // namespace
} // namespace assets_test
