// Streams and parts, where the host decides: priorities, cancelling, and plugins that know nothing of parts.
#include <atomic>
#include <condition_variable>
#include <future>
#include <thread>

#include "fetch.comp.h"
#include "harness/surroundings.hpp"

namespace ferry::test {
namespace {

/// A device whose streams wait for a budget, and the order in which they end.
struct Parts : testing::Test {
    Parts() { must(ferry_stream_set_budget(device, 0)); }

    ferry_stream enqueue(ferry_stream_desc desc) {
        desc.struct_size = sizeof desc;
        desc.data = data.data();
        desc.user = this;
        desc.on_done = [](void* user, ferry_stream stream, ferry_result /*result*/) {
            Parts& test = *static_cast<Parts*>(user);
            const std::scoped_lock lock(test.mutex);
            test.ended.push_back(stream.id);
            test.changed.notify_all();
        };
        ferry_stream stream{};
        must(ferry_stream_enqueue(device, &desc, &stream));
        return stream;
    }

    /// Gives one frame's budget, and returns the stream that ends next.
    std::uint64_t next_to_end(std::uint64_t budget) {
        std::unique_lock lock(mutex);
        const std::size_t before = ended.size();
        lock.unlock();
        must(ferry_stream_set_budget(device, budget));
        lock.lock();
        changed.wait_for(lock, std::chrono::nanoseconds{patience}, [&] { return ended.size() > before; });
        return ended.at(before);
    }

    std::uint32_t arrived(ferry_texture texture) const {
        std::uint32_t mips = 0;
        must(ferry_texture_get_arrived(device, texture, 0, 0, &mips));
        return mips;
    }

    const Bytes data = noise(64 * kib);
    std::mutex mutex;
    std::condition_variable changed;
    std::vector<std::uint64_t> ended;
    const Device device{std::string("discrete-path")};
};

TEST_F(Parts, AnUrgentRangePassesOthersOfItsBufferButNotThoseItOverlaps) {
    const ferry_buffer pool = make_buffer(device, Bytes(3 * kib));
    const ferry_stream apart = enqueue({.buffer = pool, .size = kib});
    const ferry_stream beneath = enqueue({.priority = -5, .buffer = pool, .offset = kib, .size = kib});
    const ferry_stream urgent = enqueue({.priority = 5, .buffer = pool, .offset = 2 * kib - 1, .size = kib});
    EXPECT_EQ(next_to_end(kib), beneath.id);
    EXPECT_EQ(next_to_end(kib), urgent.id);
    EXPECT_EQ(next_to_end(kib), apart.id);
}

TEST_F(Parts, AWritePullsTheStreamsBeneathTheOneThatItOverlaps) {
    Bytes expected(3 * kib);
    const ferry_buffer pool = make_buffer(device, expected);
    enqueue({.buffer = pool, .size = 2 * kib});
    enqueue({.buffer = pool, .offset = kib, .size = 2 * kib});
    const Bytes last = noise(4, 2);
    must(ferry_buffer_write(device, pool, 3 * kib - 4, last.data(), 4, 0, nullptr));
    std::copy_n(data.begin(), 2 * kib, expected.begin());
    std::copy_n(data.begin(), 2 * kib, expected.begin() + kib);
    std::copy_n(last.begin(), 4, expected.end() - 4);
    EXPECT_TRUE(holds(device, pool, expected));
}

TEST_F(Parts, AMipWhoseStreamWasCancelledHasNotArrivedUntilItIsFilled) {
    const ferry_texture texture = make_texture(device, 128);
    const ferry_stream stream = enqueue({.texture = texture, .size = data.size()});
    const std::uint64_t staged = device.counters().bytes_staged;
    must(ferry_stream_set_budget(device, data.size() / 2));
    while (device.counters().bytes_staged == staged) std::this_thread::yield();
    must(ferry_stream_cancel(device, stream));
    must(ferry_device_wait_idle(device, patience));
    EXPECT_EQ(arrived(texture), 0U);
    enqueue({.texture = texture, .size = data.size()});
    must(ferry_device_wait_idle(device, patience));
    EXPECT_EQ(arrived(texture), 1U);
}

TEST_F(Parts, AStreamThatIsCancelledBeforeItBeginsLeavesItsMipArrived) {
    const ferry_texture texture = make_texture(device, 128);
    must(ferry_texture_write(device, texture, nullptr, data.data(), data.size(), 0, nullptr));
    must(ferry_device_wait_idle(device, patience));
    const ferry_stream stream = enqueue({.texture = texture, .size = data.size()});
    EXPECT_EQ(arrived(texture), 0U);
    must(ferry_stream_cancel(device, stream));
    EXPECT_EQ(arrived(texture), 1U);
}

TEST_F(Parts, AWriteAfterAStreamWinsWhileAnotherThreadStreamsNearby) {
    const ferry_buffer pool = make_buffer(device, Bytes(mib));
    std::atomic<std::uint32_t> began{0};
    constexpr std::uint32_t rounds = 3000;
    auto rival = std::async(std::launch::async, [&] {
        for (std::uint32_t seen = 0; seen < rounds; seen = began) {
            began.wait(seen);
            enqueue({.buffer = pool, .offset = 4 * kib, .size = 4});
        }
    });
    std::uint32_t lost = 0;
    for (std::uint32_t round = 1; round <= rounds; ++round) {
        std::uint32_t found = 0;
        EXPECT_OK(ferry_buffer_write(device, pool, 64, &round, 4, 0, nullptr));
        began = round;
        began.notify_one();
        enqueue({.buffer = pool, .size = 4});
        EXPECT_OK(ferry_buffer_write(device, pool, 0, &round, 4, 0, nullptr));
        EXPECT_OK(ferry_buffer_read(device, pool, 0, &found, 4));
        lost += found != round;
        // With no stream left, the next round's first write takes the shortcut again.
        EXPECT_OK(ferry_buffer_read(device, pool, 4 * kib, &found, 4));
    }
    rival.get();
    EXPECT_EQ(lost, 0U);
}

/// Has a shader fetch from its level 0 of a texture whose mip 0 is white and whose mip 1 is black.
ferry_result fetch_first_texel(ferry_device device, ferry_binding picture, float& red) {
    const Bytes white(16, 255);
    const ferry_texture_desc texture{
        FERRY_INIT(ferry_texture_desc), .usage = FERRY_USAGE_SAMPLED, .width = 2, .height = 2, .mips = 2,
        .data = white.data(),           .data_size = white.size()};
    const ferry_sampler_desc sampler{FERRY_INIT(ferry_sampler_desc)};
    const ferry_buffer_desc buffer{FERRY_INIT(ferry_buffer_desc), .usage = FERRY_USAGE_STORAGE, .size = 16};
    ferry_binding result{FERRY_INIT(ferry_binding), .binding = 1};
    ferry_commands list{};
    must(ferry_texture_create(device, &texture, &picture.texture, nullptr));
    must(ferry_sampler_create(device, &sampler, &picture.sampler));
    must(ferry_buffer_create(device, &buffer, &result.buffer, nullptr));
    must(ferry_commands_begin(device, nullptr, &list));
    must(ferry_cmd_set_pipeline(device, list, make_compute_pipeline(device, fetch_comp)));
    must(ferry_cmd_bind(device, list, &picture));
    must(ferry_cmd_bind(device, list, &result));
    if (const ferry_result drawn = ferry_cmd_dispatch(device, list, 1, 1, 1); drawn != FERRY_OK) return drawn;
    must(ferry_commands_submit(device, list, nullptr));
    return ferry_buffer_read(device, result.buffer, 0, &red, sizeof red);
}

TEST(PluginWithoutParts, RefusesWhatItCannotDoByName) {
    const Device device{std::string(FERRY_PLAIN_PLUGIN)};
    std::uint32_t count = 0;
    EXPECT_GIVES(ferry_device_list_heaps(device, nullptr, &count), FERRY_ERROR_UNSUPPORTED, {"memory", "interface"});

    const ferry_buffer_desc ranked{FERRY_INIT(ferry_buffer_desc), .size = 4, .flags = FERRY_LOW_PRIORITY};
    ferry_buffer buffer{};
    EXPECT_GIVES(ferry_buffer_create(device, &ranked, &buffer, nullptr), FERRY_ERROR_UNSUPPORTED,
                 {"priority", "memory"});

    float red = 0;
    EXPECT_GIVES(fetch_first_texel(device, {FERRY_INIT(ferry_binding), .mips = 1}, red), FERRY_ERROR_UNSUPPORTED,
                 {"mips or layers", "parts"});
}

TEST(Binding, ShowsItsFirstMipToAFetchAsLevelZero) {
    const Device device{std::string("auto")};
    float red = 0;
    EXPECT_OK(fetch_first_texel(device, {FERRY_INIT(ferry_binding)}, red));
    EXPECT_EQ(red, 1.0F);
    EXPECT_OK(fetch_first_texel(device, {FERRY_INIT(ferry_binding), .mip = 1}, red));
    EXPECT_EQ(red, 0.0F);
}

} // namespace
} // namespace ferry::test
