// zstd reads its own output, which would be very slow in write-combined memory.
#include <deque>
#include <gpu-sim/control.hpp>

#include "harness/faults.hpp"
#include "harness/loading.hpp"

namespace assets_test {
namespace {

/// gpu-sim sees only the first access to each page, and zstd's first is a write. So this takes a decoder's place, with
/// its flags, and reads every page of the output beforehand.
struct ReadingFirst {
    ferry_decoder inner{};
    ferry_decoder outer{};

    const ferry_decoder* around(const ferry_decoder& decoder) {
        inner = decoder;
        outer = {FERRY_INIT(ferry_decoder), .flags = decoder.flags, .decode = decode, .user = &inner};
        return &outer;
    }

    static ferry_result decode(void* user, const void* encoded, uint64_t encoded_size, void* decoded, uint64_t size) {
        for (uint64_t at = 0; at < size; at += 4096) {
            [[maybe_unused]] const uint8_t byte = static_cast<const volatile uint8_t*>(decoded)[at];
        }
        const auto& decoder = *static_cast<const ferry_decoder*>(user);
        return decoder.decode(decoder.user, encoded, encoded_size, decoded, size);
    }
};

void expect_no_uncached_read(const char* backend, const char* profile) {
    const Ktx2File texture{
        .width = 512, .height = 512, .scheme = 2, .mips = {compressible(1U << 20U), compressible(1U << 18U)}};
    const Bytes& plain = texture.mips[0];
    const Bytes encoded = zstd_of(plain);
    const TemporaryFile texture_file(texture.bytes());
    const TemporaryFile buffer_file(encoded);

    std::deque<ReadingFirst> readers;
    Faults faults;
    faults.before_stream = [&](ferry_stream_desc& desc) {
        desc.decoder = readers.emplace_back().around(*desc.decoder);
    };

    ferry::sim::activate(profile);
    const auto device = ferry::Device::create({.backend = backend});
    ferry::sim::deactivate();
    const auto gpu = ferry::sim::Device::last();
    const auto buffer = ferry::Buffer::create(device, {.size = plain.size(), .flags = FERRY_UNINITIALIZED});
    const ferry_decoder zstd = ferry::codec_decoder(FERRY_CODEC_ZSTD);
    const ferry_file range{FERRY_INIT(ferry_file), .path = buffer_file.path()};

    gpu.watch_uncached(true);
    const ferry::LoadedTexture loaded = ferry::load_texture(device, {.path = texture_file.path()});
    device.enqueue_stream(
        {.buffer = buffer, .size = encoded.size(), .file = &range, .decoder = &zstd, .decoded_size = plain.size()});
    device.wait_idle();
    gpu.watch_uncached(false);
    EXPECT_EQ(gpu.counters().uncached_reads, 0U);
    EXPECT_EQ(readers.size(), 3U);

    Bytes seen(plain.size());
    loaded.texture.read({}, std::as_writable_bytes(std::span(seen)));
    EXPECT_EQ(seen, plain);
    seen.assign(seen.size(), 0);
    buffer.read(0, std::as_writable_bytes(std::span(seen)));
    EXPECT_EQ(seen, plain);
    EXPECT_EQ(gpu.violations(), std::vector<std::string>());

    // The count is not zero for want of a watch: it rises when the decoder is given upload memory.
    const auto upload = ferry::Reservation::create(device, plain.size());
    gpu.watch_uncached(true);
    EXPECT_EQ(
        ReadingFirst::decode(&readers[0].inner, encoded.data(), encoded.size(), upload.bytes().data(), plain.size()),
        FERRY_OK);
    gpu.watch_uncached(false);
    EXPECT_GT(gpu.counters().uncached_reads, 0U);
}

TEST(Uncached, NoReadOnUmaPath) {
    expect_no_uncached_read("uma-path", "mali");
}

TEST(Uncached, NoReadOnDiscretePath) {
    expect_no_uncached_read("discrete-path", "discrete-small-bar");
}

} // namespace
} // namespace assets_test
