// Files that must be refused from their headers alone.
#include <sys/stat.h>
#include <unistd.h>

#include "harness/loading.hpp"

namespace assets_test {
namespace {

constexpr ferry_result kBad = FERRY_ERROR_BAD_DATA;
constexpr ferry_result kUnsupported = FERRY_ERROR_UNSUPPORTED;

class Damage : public testing::Test {
protected:
    Bytes ktx2 =
        Ktx2File{.width = 2, .height = 2, .metadata = {{"KTXswizzle", "rgba"}}, .mips = {noise(16), noise(4)}}.bytes();
    Bytes ktx1 = Ktx1File{.width = 2, .height = 2, .metadata = {{"a", "b"}}, .mips = {noise(16), noise(4)}}.bytes();
    Bytes dds = DdsFile{.width = 2, .height = 2, .mips = 2, .dx10 = {28, 3, 0, 1, 0}, .texels = noise(20)}.bytes();
};

TEST_F(Damage, EveryTruncationIsNoticed) {
    for (Bytes file : {ktx2, ktx1, dds}) {
        for (file.pop_back(); file.size() >= 12; file.pop_back())
            EXPECT_TRUE(refused(file, kBad, "past the file's end"));
    }
}

TEST_F(Damage, Ktx2Headers) {
    EXPECT_TRUE(refused(patched(ktx2, 20, 0), kBad, "its width is 0"));
    EXPECT_TRUE(refused(patched(ktx2, 24, UINT32_MAX), kBad, "its height is 4294967295; the limit is 65536"));
    EXPECT_TRUE(refused(patched(ktx2, 36, 5), kBad, "5 faces"));
    EXPECT_TRUE(refused(patched(ktx2, 40, 3), kBad, "3 mips"));
    EXPECT_TRUE(refused(patched(ktx2, 60, UINT32_MAX), kBad, "its metadata has 4294967295 bytes"));
    EXPECT_TRUE(
        refused(patched(patched(ktx2, 80, UINT32_MAX), 84, UINT32_MAX), kBad, "mip 0: offset 18446744073709551615"));
    EXPECT_TRUE(refused(patched(ktx2, 88, 12), kBad, "mip 0 has 12 bytes of texels, but its size needs 16"));
    EXPECT_TRUE(refused(patched(ktx2, 44, 1), kBad, "BasisLZ"));
    EXPECT_TRUE(refused(patched(ktx2, 44, 9), kUnsupported, "scheme is 9"));
    EXPECT_TRUE(refused(patched(ktx2, 12, 1000054000), kUnsupported, "PVRTC"));
    EXPECT_TRUE(refused(patched(patched(ktx2, 28, 2), 32, 2), kUnsupported, "array of 3D"));
    EXPECT_TRUE(
        refused(Ktx2File{.metadata = {{"KTXswizzle", "rgbx"}}, .mips = {noise(4)}}.bytes(), kBad, "KTXswizzle"));
}

TEST_F(Damage, DecompressionBombs) {
    const auto claiming = [](uint32_t side) {
        const Bytes file = Ktx2File{.width = side, .height = side, .scheme = 2, .mips = {Bytes(64)}}.bytes();
        const uint64_t size = uint64_t{side} * side * 4;
        return patched(patched(file, 96, static_cast<uint32_t>(size)), 100, static_cast<uint32_t>(size >> 32U));
    };
    EXPECT_TRUE(refused(claiming(16384), kBad, "cannot be its 1073741824 bytes"));
    EXPECT_TRUE(refused(claiming(65536), kUnsupported, "the limit is 1073741824"));
    for (const uint32_t scheme : {2U, 3U}) {
        const Bytes black =
            Ktx2File{.width = 1024, .height = 1024, .scheme = scheme, .mips = {Bytes(4U << 20U)}}.bytes();
        EXPECT_NO_THROW(ferry::inspect_texture_file(in_memory(black))) << "one colour is no bomb";
    }
}

TEST_F(Damage, Ktx1Headers) {
    EXPECT_TRUE(refused(patched(ktx1, 12, 7), kBad, "neither byte order"));
    EXPECT_TRUE(refused(patched(ktx1, 64, 99), kBad, "an entry of its metadata has 99 bytes"));
    EXPECT_TRUE(refused(patched(ktx1, 72, 8), kBad, "mip 0 has an imageSize of 8"));
    EXPECT_TRUE(refused(patched(ktx1, 16, 0x1234), kUnsupported, "glType 0x1234"));
}

TEST_F(Damage, DdsHeaders) {
    EXPECT_TRUE(refused(patched(dds, 4, 0), kBad, "124"));
    EXPECT_TRUE(refused(patched(dds, 132, 1), kBad, "resourceDimension is 1"));
    // Six times this many cubes are two faces, in 32 bits.
    EXPECT_TRUE(refused(patched(patched(dds, 136, 4), 140, 0x2AAAAAAB), kBad, "layers is 4294967298"));
    EXPECT_TRUE(refused(patched(patched(dds, 136, 4), 12, 1), kBad, "not squares"));
    EXPECT_TRUE(refused(patched(dds, 128, 103), kUnsupported, "YUV (DXGI_FORMAT 103)"));
    EXPECT_TRUE(refused(patched(dds, 84, four_cc("UYVY")), kUnsupported, "FourCC UYVY"));
    EXPECT_TRUE(
        refused(DdsFile{.code = 114, .caps2 = 0x600, .texels = noise(4)}.bytes(), kUnsupported, "1 of its 6 faces"));
}

TEST_F(Damage, WhatIsNoTextureFile) {
    const auto inspect = [](const char* path) { return [path] { ferry::inspect_texture_file({.path = path}); }; };
    const TemporaryFile file({});
    EXPECT_TRUE(fails(kUnsupported, "not a KTX2, KTX or DDS file", inspect(file.path())));
    unlink(file.path());
    EXPECT_TRUE(fails(FERRY_ERROR_NOT_FOUND, file.path(), inspect(file.path())));
    ASSERT_EQ(mkfifo(file.path(), 0600), 0);
    EXPECT_TRUE(fails(kUnsupported, "not a regular file", inspect(file.path())));
    EXPECT_TRUE(fails(FERRY_ERROR_INVALID_ARGUMENT, "both path and data are NULL", inspect(nullptr)));
}

} // namespace
} // namespace assets_test
