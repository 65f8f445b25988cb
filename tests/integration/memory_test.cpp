// Memory over hours of play: levels come and go, and nobody trims.
#include <sched.h>

#include <deque>
#include <future>
#include <thread>

#include "harness/surroundings.hpp"

namespace ferry::test {
namespace {

constexpr std::uint64_t card_size = 512 * mib;

/// Video memory that the CPU can also write and cache, so that every backend takes the card and likes that heap best.
constexpr const char* card_profile = R"({
    "type": "discrete",
    "heaps": [{"size": 536870912, "device_local": true}, {"size": 4294967296, "device_local": false}],
    "memory_types": [
        {"heap": 0, "flags": ["device-local"]},
        {"heap": 0, "flags": ["device-local", "host-visible", "host-coherent", "host-cached"]},
        {"heap": 1, "flags": ["host-visible", "host-coherent", "host-cached"]}],
    "queues": [{"flags": ["graphics", "compute", "transfer"]}, {"flags": ["transfer"]}]})";

struct Level {
    std::vector<ferry_buffer> buffers;
    std::vector<ferry_texture> textures;
};

class Card : public testing::TestWithParam<const char*> {
protected:
    Card() {
        sim::activate(folder_.write("card.json", card_profile),
                      {.latency = std::chrono::milliseconds{2}, .garbage = false});
        device_.emplace(std::string(GetParam()));
        device = *device_;
        result_ = blank_buffer(4);
        constants_ = make_buffer(device, noise(4));
    }

    ferry_buffer blank_buffer(std::uint64_t size, std::uint32_t flags = 0) const {
        const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = size, .flags = flags | FERRY_UNINITIALIZED};
        ferry_buffer buffer{};
        must(ferry_buffer_create(device, &desc, &buffer, nullptr));
        return buffer;
    }

    ferry_texture blank_texture(std::uint32_t width, std::uint32_t height, std::uint32_t usage = 0) const {
        const ferry_texture_desc desc{FERRY_INIT(ferry_texture_desc), .usage = usage, .width = width, .height = height,
                                      .flags = FERRY_UNINITIALIZED};
        ferry_texture texture{};
        must(ferry_texture_create(device, &desc, &texture, nullptr));
        return texture;
    }

    /// Uniform buffers, meshes and textures, from 256 bytes to `largest`. Each gets a little data, which keeps the test
    /// quick and still makes the GPU use it.
    Level load(model::Dice& dice, std::uint64_t size, std::uint64_t largest = 32 * mib) const {
        const Bytes data = noise(256);
        const ferry_region corner{FERRY_INIT(ferry_region), .width = 8, .height = 8};
        Level level;
        for (std::uint64_t left = size; left >= mib;) {
            const std::uint64_t wanted = std::max<std::uint64_t>(256, dice.size(std::min(left, largest)));
            if (wanted < 16 * kib || dice.one_in(2)) {
                level.buffers.push_back(blank_buffer(wanted));
                must(ferry_buffer_write(device, level.buffers.back(), 0, data.data(), 256, 0, nullptr));
            } else {
                const std::uint32_t width = 1U << (std::bit_width(wanted / 4) / 2);
                level.textures.push_back(blank_texture(width, static_cast<std::uint32_t>(wanted / 4 / width)));
                must(ferry_texture_write(device, level.textures.back(), &corner, data.data(), 256, 0, nullptr));
            }
            left -= wanted;
        }
        return level;
    }

    void drop(const Level& level) const {
        for (const ferry_buffer buffer : level.buffers) must(ferry_buffer_destroy(device, buffer));
        for (const ferry_texture texture : level.textures) must(ferry_texture_destroy(device, texture));
    }

    /// Reads from all of the level. Two frames stay in flight.
    void frame(const Level& level = {}) {
        if (in_flight_.size() == 2) {
            must(ferry_fence_wait(device, in_flight_.front(), patience));
            in_flight_.pop_front();
        }
        const ferry_region texel{FERRY_INIT(ferry_region), .width = 1, .height = 1};
        ferry_commands list{};
        must(ferry_commands_begin(device, "frame", &list));
        const auto read = [&](ferry_copy_desc copy) {
            copy.struct_size = sizeof copy;
            copy.dst_buffer = result_;
            must(ferry_cmd_copy(device, list, &copy));
        };
        read({.src_buffer = constants_});
        for (const ferry_buffer buffer : level.buffers) read({.src_buffer = buffer, .size = 4});
        for (const ferry_texture texture : level.textures) read({.src_texture = texture, .src_region = &texel});
        must(ferry_commands_submit(device, list, &in_flight_.emplace_back()));
    }

    /// Returns what is held afterwards.
    std::uint64_t run_arena(ferry_arena arena, int frames, int allocations, std::uint64_t size) const {
        for (int count = 0; count < frames; ++count) {
            ferry_allocation allocation{FERRY_INIT(ferry_allocation)};
            must(ferry_arena_begin(device, arena, patience));
            for (int call = 0; call < allocations; ++call) {
                must(ferry_arena_allocate(device, arena, size, 0, nullptr, &allocation));
            }
            must(ferry_arena_end(device, arena, nullptr));
        }
        return held();
    }

    std::uint64_t spilled() const {
        std::array<ferry_heap_info, 2> heaps{{{FERRY_INIT(ferry_heap_info)}, {FERRY_INIT(ferry_heap_info)}}};
        std::uint32_t count = 2;
        must(ferry_device_list_heaps(device, heaps.data(), &count));
        return heaps[0].spilled + heaps[1].spilled;
    }

    /// These two are the driver's figures, and not Ferry's own.
    static std::uint64_t in_video_memory() { return sim::Device::last().counters().heap_bytes[0]; }
    static std::uint64_t held() { return in_video_memory() + sim::Device::last().counters().heap_bytes[1]; }

    ferry_device device{};

private:
    TempFolder folder_;
    std::optional<Device> device_;
    ferry_buffer result_{};
    ferry_buffer constants_{};
    std::deque<ferry_fence> in_flight_;
};

TEST_P(Card, AHundredLevelsLoadAndLeaveNothingBehind) {
    model::Dice dice(1);
    for (int round = 0; round < 100; ++round) {
        const Level level = load(dice, card_size * 3 / 4, dice.pick(std::array{mib, 4 * mib, 32 * mib, 128 * mib}));
        ASSERT_EQ(spilled(), 0U) << "level " << round;
        ASSERT_GE(in_video_memory(), card_size * 3 / 4 - 2 * mib) << "level " << round;
        for (int count = 0; count < 3; ++count) frame(level);
        drop(level);
    }
    for (int count = 0; count < 300; ++count) frame();
    EXPECT_LT(held(), 32 * mib);
}

TEST_P(Card, ALevelWaitsForTheFramesOfTheLastRatherThanSpill) {
    model::Dice dice(2);
    const Level first = load(dice, card_size * 3 / 4);
    must(ferry_device_wait_idle(device, patience));
    const sim::Hold hold(sim::Device::last(), sim::Queues::graphics);
    frame(first);
    drop(first);
    auto loader = std::async(std::launch::async, [&] { load(dice, card_size * 3 / 4); });
    EXPECT_TRUE(sim::Device::last().wait_for_waiters(1));
    hold.release();
    loader.get();
    EXPECT_EQ(spilled(), 0U);
    EXPECT_LT(held() - in_video_memory(), 32 * mib);
}

TEST_P(Card, ALevelDoesNotScatterOverTheBlocksOfTheLast) {
    Level drawn;
    Level unseen;
    for (int index = 0; index < 360; ++index) (index % 16 == 0 ? unseen : drawn).buffers.push_back(blank_buffer(mib));
    const sim::Hold hold(sim::Device::last(), sim::Queues::graphics);
    frame(drawn);
    drop(drawn);
    drop(unseen);
    for (int index = 0; index < 24; ++index) blank_buffer(mib);
    hold.release();
    for (int index = 0; index < 3; ++index) blank_buffer(120 * mib);
    EXPECT_EQ(spilled(), 0U);
}

TEST_P(Card, SmallBuffersOfAnOldLevelMakeRoomForTextures) {
    Level meshes;
    for (int mesh = 0; mesh < 3000; ++mesh) {
        meshes.buffers.push_back(blank_buffer(128 * kib));
        meshes.buffers.push_back(blank_buffer(4 * kib));
    }
    drop(meshes);
    for (int texture = 0; texture < 120; ++texture) blank_texture(1024, 1024);
    EXPECT_EQ(spilled(), 0U);
    EXPECT_GE(in_video_memory(), 480 * mib);
}

TEST_P(Card, ChurnThatNeverWaitsReusesMemory) {
    const sim::Hold hold(sim::Device::last());
    auto churn = std::async(std::launch::async, [&] {
        for (int count = 0; count < 200; ++count) {
            must(ferry_texture_destroy(device, make_texture(device, 1024)));
            if (spilled() != 0) return false;
        }
        return true;
    });
    EXPECT_TRUE(sim::Device::last().wait_for_waiters(1));
    hold.release();
    EXPECT_TRUE(churn.get()) << "a texture spilled, with none alive";
}

TEST_P(Card, AResizedWindowKeepsAFewTargetsAtMost) {
    constexpr std::uint64_t largest = std::uint64_t{3840} * 2160 * 4;
    ferry_texture target{};
    std::uint64_t peak = 0;
    for (std::uint32_t step = 1; step <= 120; ++step) {
        must(ferry_texture_destroy(device, target));
        target = blank_texture(2560 + 1280 * step / 120, 1440 + 6 * step, FERRY_USAGE_TARGET);
        must(ferry_device_wait_idle(device, patience));
        peak = std::max(peak, held());
    }
    EXPECT_LT(peak, 5 * largest);
    for (int count = 0; count < 300; ++count) frame();
    EXPECT_LT(held(), 2 * largest);
}

TEST_P(Card, AnArenaForgetsOneHeavyFrame) {
    ferry_arena arena{};
    must(ferry_arena_create(device, nullptr, &arena));
    const std::uint64_t before = run_arena(arena, 10, 1, kib);
    EXPECT_GE(run_arena(arena, 1, 1600, 64 * kib), 100 * mib);
    EXPECT_LE(run_arena(arena, 300, 1, kib), before + 8 * mib);
}

TEST_P(Card, RecordersGoAfterAPeakOfLists) {
    for (int count = 0; count < 10; ++count) frame();
    const std::uint64_t before = sim::Device::last().counters().live_objects;
    const ferry_buffer buffer = blank_buffer(8);
    const ferry_copy_desc copy{FERRY_INIT(ferry_copy_desc), .src_buffer = buffer, .dst_buffer = buffer, .dst_offset = 4,
                               .size = 4};
    {
        const sim::Hold hold(sim::Device::last());
        for (int count = 0; count < 200; ++count) {
            ferry_commands list{};
            must(ferry_commands_begin(device, nullptr, &list));
            must(ferry_cmd_copy(device, list, &copy));
            must(ferry_commands_submit(device, list, nullptr));
        }
    }
    EXPECT_GE(sim::Device::last().counters().live_objects, before + 100);
    must(ferry_device_wait_idle(device, patience));
    for (int count = 0; count < 300; ++count) frame();
    EXPECT_LE(sim::Device::last().counters().live_objects, before + 8);
}

TEST_P(Card, OneHeavyFrameEnlargesOneRegionAndAnIdleArenaGivesWay) {
    ferry_arena arena{};
    must(ferry_arena_create(device, nullptr, &arena));
    const std::uint64_t peak = run_arena(arena, 1, 800, 64 * kib);
    EXPECT_LE(run_arena(arena, 10, 1, kib), peak + 64 * mib);
    EXPECT_GE(run_arena(arena, 6, 800, 64 * kib), 150 * mib);
    must(ferry_device_trim(device));
    EXPECT_LT(held(), 16 * mib);
    EXPECT_GE(run_arena(arena, 6, 800, 64 * kib), 150 * mib);

    sim::Device::last().limit_heap(1, mib, mib);
    blank_buffer(480 * mib);
    run_arena(arena, 3, 1, kib);
}

TEST_P(Card, ThreadsThatOverflowAnArenaTogetherAddOneLargePage) {
    const ferry_arena_desc desc{FERRY_INIT(ferry_arena_desc), .frames = 1, .capacity = 64 * mib};
    ferry_arena arena{};
    const auto allocate = [&](std::uint64_t size) {
        ferry_allocation allocation{FERRY_INIT(ferry_allocation)};
        return ferry_arena_allocate(device, arena, size, 0, nullptr, &allocation);
    };
    must(ferry_arena_create(device, &desc, &arena));
    must(ferry_arena_begin(device, arena, patience));
    must(allocate(desc.capacity));
    const std::uint64_t before = held();
    sim::Device::last().stall(sim::Operation::allocation);
    auto leader = std::async(std::launch::async, allocate, 256);
    EXPECT_TRUE(sim::Device::last().wait_for_waiters(1));
    auto follower = std::async(std::launch::async, allocate, 256);
    while (follower.wait_for(std::chrono::seconds{0}) != std::future_status::ready &&
           sim::Device::last().counters().waiting_threads < 2) {
        std::this_thread::yield();
    }
    sim::Device::last().stop_stalling();
    EXPECT_EQ(leader.get(), FERRY_OK);
    EXPECT_EQ(follower.get(), FERRY_OK);
    EXPECT_LT(held() - before, desc.capacity + 16 * mib);
}

/// Fills a video heap of 16 MiB with buffers of one size, until one spills.
class FullCard : public Card {
protected:
    FullCard() { sim::Device::last().limit_heap(0, 16 * mib, 16 * mib); }

    bool has_spilled(ferry_buffer buffer) const {
        ferry_placement placement{FERRY_INIT(ferry_placement)};
        must(ferry_buffer_get_placement(device, buffer, &placement));
        return placement.spilled != 0;
    }

    /// Returns every second one.
    Level fill(std::uint64_t size, std::uint32_t flags = 0) const {
        Level half;
        for (bool second = false;; second = !second) {
            const ferry_buffer buffer = blank_buffer(size, flags);
            if (has_spilled(buffer)) return half;
            if (second) half.buffers.push_back(buffer);
        }
    }
};

TEST_P(FullCard, ATinyBufferWaitsForRetiringCells) {
    const Level half = fill(4 * kib);
    const sim::Hold hold(sim::Device::last());
    frame(half);
    drop(half);
    auto creator = std::async(std::launch::async, [&] { return blank_buffer(4 * kib); });
    EXPECT_TRUE(sim::Device::last().wait_for_waiters(1));
    hold.release();
    EXPECT_FALSE(has_spilled(creator.get()));
}

TEST_P(FullCard, FreeCellsServeEveryCore) {
    cpu_set_t allowed;
    ASSERT_EQ(sched_getaffinity(0, sizeof allowed, &allowed), 0);
    bool filled = false;
    for (std::size_t core = 0; core < CPU_SETSIZE; ++core) {
        if (!CPU_ISSET(core, &allowed)) continue;
        cpu_set_t one;
        CPU_ZERO(&one);
        CPU_SET(core, &one);
        ASSERT_EQ(sched_setaffinity(0, sizeof one, &one), 0);
        if (!std::exchange(filled, true)) drop(fill(4 * kib));
        EXPECT_FALSE(has_spilled(blank_buffer(4 * kib))) << "on core " << core;
    }
}

TEST_P(FullCard, ASpilledSlabTakesNoBufferOnceThereIsRoom) {
    fill(4 * kib);
    sim::Device::last().limit_heap(0, 0, 0);
    EXPECT_FALSE(has_spilled(blank_buffer(4 * kib)));
}

TEST_P(FullCard, HolesAmongResourcesOfHighPriorityServeOthers) {
    drop(fill(128 * kib, FERRY_HIGH_PRIORITY));
    for (int count = 0; count < 40; ++count) ASSERT_FALSE(has_spilled(blank_buffer(128 * kib)));
}

INSTANTIATE_TEST_SUITE_P(Each, FullCard, testing::ValuesIn(vulkan_backends));
INSTANTIATE_TEST_SUITE_P(Each, Card, testing::ValuesIn(vulkan_backends));

} // namespace
} // namespace ferry::test
