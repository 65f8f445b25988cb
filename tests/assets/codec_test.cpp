// The decoders, called as a stream calls them.
#include <lz4.h>
#include <lz4frame.h>

#include <thread>

#include "harness/loading.hpp"

namespace assets_test {
namespace {

Bytes encode(ferry_codec codec, const Bytes& plain) {
    if (codec == FERRY_CODEC_ZSTD) return zstd_of(plain);
    if (codec == FERRY_CODEC_ZLIB) return zlib_of(plain);
    Bytes bytes(2 * plain.size() + 100);
    if (codec == FERRY_CODEC_LZ4) {
        bytes.resize(LZ4F_compressFrame(bytes.data(), bytes.size(), plain.data(), plain.size(), nullptr));
    } else {
        bytes.resize(static_cast<size_t>(
            LZ4_compress_default(reinterpret_cast<const char*>(plain.data()), reinterpret_cast<char*>(bytes.data()),
                                 static_cast<int>(plain.size()), static_cast<int>(bytes.size()))));
    }
    return bytes;
}

Bytes decode(ferry_codec codec, const Bytes& encoded, size_t size) {
    const ferry_decoder decoder = ferry::codec_decoder(codec);
    Bytes plain(size);
    ferry::check(decoder.decode(decoder.user, encoded.data(), encoded.size(), plain.data(), plain.size()));
    return plain;
}

class Codec : public testing::TestWithParam<ferry_codec> {
protected:
    Bytes plain = compressible(200'000);
    Bytes encoded = encode(GetParam(), plain);
};

TEST_P(Codec, DecodesOnManyThreads) {
    EXPECT_EQ(ferry::codec_decoder(GetParam()).flags, 0U);
    std::array<std::jthread, 4> threads;
    for (std::jthread& thread : threads) {
        thread = std::jthread([&] {
            for (int round = 0; round < 10; ++round) EXPECT_EQ(decode(GetParam(), encoded, plain.size()), plain);
        });
    }
}

TEST_P(Codec, RefusesAnyOtherSizeAndThenRecovers) {
    const auto refuses = [&](const Bytes& input, size_t size, const char* part) {
        EXPECT_TRUE(fails(FERRY_ERROR_BAD_DATA, part, [&] { decode(GetParam(), input, size); }));
        EXPECT_EQ(decode(GetParam(), encoded, plain.size()), plain);
    };
    refuses(encoded, 200'001, "decodes to 200000 bytes, and 200001 were expected");
    refuses(encoded, 199'999, "more than the 199999 bytes");
    refuses(encoded, 1000, "more than the 1000 bytes");
    refuses({encoded.begin(), encoded.end() - 1}, plain.size(), "");
    refuses({encoded.begin(), encoded.begin() + 100}, plain.size(), "");
    refuses(joined({encoded, {1, 2, 3}}), plain.size(), "");
    refuses(noise(500), plain.size(), "");
}

INSTANTIATE_TEST_SUITE_P(Each, Codec,
                         testing::Values(FERRY_CODEC_ZSTD, FERRY_CODEC_LZ4, FERRY_CODEC_LZ4_BLOCK, FERRY_CODEC_ZLIB));

TEST(Codecs, FramesFollowOneAnother) {
    const Bytes first = compressible(70'000);
    const Bytes second = noise(300);
    for (const ferry_codec codec : {FERRY_CODEC_ZSTD, FERRY_CODEC_LZ4, FERRY_CODEC_ZLIB})
        EXPECT_EQ(decode(codec, joined({encode(codec, first), encode(codec, second)}), 70'300),
                  joined({first, second}));
}

TEST(Codecs, ZlibTakesAGzipHeader) {
    const Bytes gzip = joined(
        {{0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 3}, {1, 1, 0, 0xFE, 0xFF, 'a'}, {0x43, 0xBE, 0xB7, 0xE8, 1, 0, 0, 0}});
    EXPECT_EQ(decode(FERRY_CODEC_ZLIB, gzip, 1), Bytes{'a'});
}

TEST(Codecs, AnUnknownOneIsAnError) {
    EXPECT_TRUE(fails(FERRY_ERROR_INVALID_ARGUMENT, "5 is not a codec", [] { ferry::codec_decoder(5); }));
}

} // namespace
} // namespace assets_test
