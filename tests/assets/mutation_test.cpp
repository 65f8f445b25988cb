// Damages sound files at random. Under a sanitizer, this finds reads past a file's end and sums that overflow.
// For a longer search, run it with --gtest_shuffle --gtest_repeat=N, which gives each round a seed of its own.
#include <random>

#include "harness/loading.hpp"

namespace assets_test {
namespace {

std::vector<Bytes> sound_files() {
    const Metadata metadata{{"KTXorientation", "ru"}, {"KTXswizzle", "bgr1"}};
    const std::vector<Bytes> mips{compressible(384), noise(96), noise(24)};
    return {
        Ktx2File{.width = 4, .height = 4, .faces = 6, .metadata = metadata, .mips = mips}.bytes(),
        Ktx2File{.width = 4, .height = 4, .layers = 6, .scheme = 2, .mips = mips}.bytes(),
        Ktx2File{.vk_format = 23, .width = 3, .depth = 2, .scheme = 3, .mips = {noise(18), noise(3)}}.bytes(),
        Ktx2File{.vk_format = 0, .color_model = 166, .mips = {noise(16)}}.bytes(),
        Ktx2File{.vk_format = 0, .scheme = 1, .color_model = 163, .mips = {noise(5)}}.bytes(),
        Ktx1File{.width = 4, .height = 4, .faces = 6, .metadata = metadata, .mips = mips}.bytes(),
        Ktx1File{.big_endian = true,
                 .type = 0x8363,
                 .format = 0x1907,
                 .width = 3,
                 .height = 2,
                 .mips = {noise(16), noise(4)}}
            .bytes(),
        Ktx1File{.type = 0, .internal_format = 0x83F0, .width = 8, .layers = 2, .mips = {noise(32), noise(16)}}.bytes(),
        DdsFile{.width = 4, .height = 4, .mips = 3, .dx10 = {28, 3, 4, 1, 0}, .texels = joined(mips)}.bytes(),
        DdsFile{.width = 8, .height = 8, .mips = 2, .code = four_cc("DXT5"), .texels = noise(80)}.bytes(),
        DdsFile{.width = 3,
                .depth = 2,
                .pixel_flags = 0x40,
                .bits_and_masks = {24, 0xFF0000, 0xFF00, 0xFF},
                .texels = noise(18)}
            .bytes(),
    };
}

Bytes mutated(Bytes file, std::mt19937& random) {
    constexpr uint32_t kEdges[] = {0,     1,     2,     3,          4,          6,          17,        255,
                                   16384, 65536, 65537, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFC, 0xFFFFFFFF};
    for (auto changes = 1 + random() % 3; changes > 0 && file.size() >= 16; --changes) {
        const size_t word = random() % (std::min<size_t>(file.size(), 200) / 4) * 4;
        switch (random() % 8) {
            case 0: file.resize(1 + random() % file.size()); break;
            case 1:
            case 2: file[random() % file.size()] ^= static_cast<uint8_t>(1U << random() % 8); break;
            case 3:
            case 4: file = patched(file, word, static_cast<uint32_t>(random() % 200)); break;
            default: file = patched(file, word, kEdges[random() % std::size(kEdges)]);
        }
    }
    return {file.begin(), file.end()}; // With no spare capacity, in which a read past the end would go unseen.
}

using Mutation = Loading;

TEST_F(Mutation, EveryFileIsRefusedOrEndsOnce) {
    const int seed = GTEST_FLAG_GET(shuffle) ? testing::UnitTest::GetInstance()->random_seed() : 1;
    std::mt19937 random(static_cast<uint32_t>(seed));
    int refusals = 0;
    int loads = 0;
    for (const Bytes& sound : sound_files()) {
        ASSERT_NO_THROW(ferry::inspect_texture_file(in_memory(sound)));
        for (int round = 0; round < 1500; ++round) {
            const Bytes file = mutated(sound, random);
            Ending ending;
            try {
                ferry::inspect_texture_file(in_memory(file));
                if (round % 8 != 0) continue; // A load takes far longer.
                const ferry::LoadedTexture loaded = ferry::load_texture(device, in_memory(file), ending.watch());
                ending.wait(device);
                ++loads;
                ASSERT_EQ(ending.calls, 1);
                ASSERT_TRUE(ending.result == FERRY_OK || ending.result == FERRY_ERROR_BAD_DATA) << ending.message;
            } catch (const ferry::Error& error) {
                ++refusals;
                ASSERT_TRUE(error.code() == FERRY_ERROR_BAD_DATA || error.code() == FERRY_ERROR_UNSUPPORTED)
                    << error.what();
            }
        }
    }
    EXPECT_GT(refusals, 5000);
    EXPECT_GT(loads, 300);
    EXPECT_EQ(device.counters().resources, 0U);
}

} // namespace
} // namespace assets_test
