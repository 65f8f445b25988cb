// The course of a load: its order, its one callback, and the ways that it can end.
#include <chrono>
#include <thread>

#include "harness/faults.hpp"
#include "harness/loading.hpp"

namespace assets_test {
namespace {

class Load : public Loading {
protected:
    // The members below must outlive the streams.
    void TearDown() override { device.reset(); }

    ferry::LoadedTexture start_paused(const ferry_texture_file& source) {
        device.set_stream_budget(0);
        return ferry::load_texture(device, source, ending.watch());
    }

    void expect_end(ferry_result result) {
        device.set_stream_budget(UINT64_MAX);
        ending.wait(device);
        EXPECT_EQ(ending.calls, 1);
        EXPECT_EQ(ending.result, result) << ending.message;
    }

    Ktx2File chain{.width = 4, .height = 4, .mips = {noise(64), noise(16, 2), noise(4, 3)}};
    Bytes file = chain.bytes();
    Ending ending;
};

TEST_F(Load, TheSmallestMipArrivesFirst) {
    const ferry::LoadedTexture loaded = start_paused(in_memory(file));
    EXPECT_EQ(loaded.texture.arrived(), 0U);
    device.set_stream_budget(4);
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(30);
    while (loaded.texture.arrived() == 0 && std::chrono::steady_clock::now() < deadline)
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    EXPECT_EQ(loaded.texture.arrived(), 0b100U);
    expect_end(FERRY_OK);
}

TEST_F(Load, TheLargestMipsCanBeLeftOut) {
    const ferry::LoadedTexture half = load(file, {.priority = INT32_MAX, .skip_mips = 1});
    EXPECT_EQ(half.info.width, 2U);
    EXPECT_EQ(mips_of(half), (std::vector{chain.mips[1], chain.mips[2]}));
    EXPECT_EQ(joined(mips_of(load(file, {.skip_mips = UINT32_MAX}))), chain.mips[2]);
}

TEST_F(Load, DestroyingTheTextureCancels) {
    start_paused(in_memory(file));
    expect_end(FERRY_CANCELLED);
    EXPECT_EQ(device.counters().resources, 0U);
}

TEST_F(Load, DestroyingTheDeviceCancels) {
    const ferry::LoadedTexture loaded = start_paused(in_memory(file));
    device.reset();
    EXPECT_EQ(ending.calls, 1);
    EXPECT_EQ(ending.result, FERRY_CANCELLED);
}

TEST_F(Load, AFileThatShrinksFailsItsLargestMip) {
    const TemporaryFile on_disk(file);
    // Streams may read ahead of their budget, so the file shrinks before they are queued.
    Faults faults;
    faults.before_stream = [&](ferry_stream_desc&) { std::filesystem::resize_file(on_disk.path(), file.size() - 1); };
    const ferry::LoadedTexture loaded = start_paused({.path = on_disk.path()});
    expect_end(FERRY_ERROR_BAD_DATA);
    EXPECT_TRUE(mentions(ending.message, on_disk.path()));
    EXPECT_EQ(loaded.texture.arrived(), 0b110U);
}

TEST_F(Load, TheFirstFailureOutlastsLaterSuccesses) {
    chain.scheme = 2;
    file = chain.bytes();
    file = patched(file, 80 + 3 * 24 + 44, 0); // The smallest mip follows the index and the descriptor.
    const ferry::LoadedTexture loaded = start_paused(in_memory(file));
    expect_end(FERRY_ERROR_BAD_DATA);
    EXPECT_TRUE(mentions(ending.message, "zstd"));
    EXPECT_EQ(loaded.texture.arrived(), 0b011U);
}

TEST_F(Load, AFailureIsTheLoadsAloneAlsoWhenItIsPulled) {
    chain.scheme = 2;
    const Bytes broken = patched(chain.bytes(), 80 + 3 * 24 + 44, 0);
    const ferry::LoadedTexture failing = start_paused(in_memory(broken));
    const ferry::LoadedTexture sound = ferry::load_texture(device, in_memory(file));
    EXPECT_EQ(ferry_device_wait_idle(device, FERRY_FOREVER), FERRY_OK) << ferry_last_error();
    EXPECT_EQ(sound.texture.arrived(), 0b111U);
    expect_end(FERRY_ERROR_BAD_DATA);
}

TEST_F(Load, AnErrorLeavesNoTextureAndNoCallback) {
    Faults faults;
    faults.streams_left = 0;
    const auto start = [&] { start_paused(in_memory(file)); };
    EXPECT_TRUE(fails(FERRY_ERROR_OUT_OF_MEMORY, "no room for a stream", start));
    faults.lacking_formats = {FERRY_FORMAT_RGBA8_UNORM};
    EXPECT_TRUE(fails(FERRY_ERROR_UNSUPPORTED, "RGBA8_UNORM, which the adapter lacks", start));
    EXPECT_TRUE(fails(FERRY_ERROR_INVALID_ARGUMENT, "flags", [&] { load(file, {.flags = FERRY_BORROW}); }));
    device.wait_idle();
    EXPECT_EQ(ending.calls, 0);
    EXPECT_EQ(device.counters().resources, 0U);
}

TEST_F(Load, AnErrorBehindQueuedStreamsGoesToTheCallback) {
    Faults faults;
    faults.streams_left = 1;
    const ferry::LoadedTexture loaded = start_paused(in_memory(file));
    expect_end(FERRY_ERROR_OUT_OF_MEMORY);
    EXPECT_TRUE(mentions(ending.message, "no room for a stream"));
}

TEST_F(Load, StructuresMayBeShorterOrLonger) {
    ferry_texture_file_info info{.struct_size = offsetof(ferry_texture_file_info, height), .height = 99};
    struct {
        ferry_texture_file known;
        uint64_t later = 0;
    } longer{in_memory(file)};
    longer.known.struct_size = sizeof longer;
    EXPECT_EQ(ferry_texture_file_inspect(&longer.known, &info), FERRY_OK);
    EXPECT_EQ(info.width, 4U);
    EXPECT_EQ(info.height, 99U);
    longer.later = 1;
    EXPECT_EQ(ferry_texture_file_inspect(&longer.known, &info), FERRY_ERROR_UNSUPPORTED);
    EXPECT_EQ(ferry_texture_file_inspect(nullptr, &info), FERRY_ERROR_INVALID_ARGUMENT);
    EXPECT_EQ(ferry_texture_load(device, nullptr, nullptr, nullptr), FERRY_ERROR_INVALID_ARGUMENT);
}

} // namespace
} // namespace assets_test
