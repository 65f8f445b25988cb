// What the C++ wrapper adds to the C API: ownership, exceptions, sizes and spans. The viewer's tests cover drawing.

#include <gtest/gtest.h>

#include <array>
#include <cstring>
#include <ferry/ferry.hpp>
#include <gpu-sim/control.hpp>

#include "scale.comp.h"

namespace {

using Words = std::array<std::uint32_t, 4>;
constexpr Words counting{1, 2, 3, 4};

Words contents(const ferry::Buffer& buffer) {
    Words words{};
    buffer.read(0, std::as_writable_bytes(std::span(words)));
    return words;
}

template <class Call>
ferry::Error error_of(const Call& call) {
    try {
        call();
    } catch (const ferry::Error& error) {
        return error;
    }
    return {FERRY_OK, "nothing was thrown"};
}

class Wrapper : public testing::Test {
protected:
    ferry::Buffer counting_buffer(ferry_memory memory = FERRY_MEMORY_DEVICE) const {
        return ferry::Buffer::create(device, {.usage = FERRY_USAGE_STORAGE,
                                              .size = sizeof counting,
                                              .data = counting.data(),
                                              .name = "counting",
                                              .memory = memory});
    }

    ferry::Device device = ferry::Device::create();
};

TEST_F(Wrapper, AnErrorCarriesTheCodeAndTheMessage) {
    const ferry::Error error = error_of([&] { counting_buffer().write(1, ferry::bytes_of(counting)); });
    EXPECT_EQ(error.code(), FERRY_ERROR_INVALID_ARGUMENT);
    EXPECT_NE(std::strstr(error.what(), "counting"), nullptr) << error.what();
    EXPECT_EQ(error_of([] { ferry::Device().counters(); }).code(), FERRY_ERROR_INVALID_HANDLE);
}

TEST_F(Wrapper, OwnersMoveReleaseAndAdopt) {
    ferry::Buffer first = counting_buffer();
    ferry::Buffer second = counting_buffer();
    const ferry_buffer kept = first;
    second = std::move(first);
    EXPECT_EQ(second.handle().id, kept.id);
    EXPECT_EQ(device.counters().resources, 1U);
    {
        const ferry::Buffer adopted(device, second.release(), sizeof counting);
        EXPECT_FALSE(second);
        EXPECT_EQ(second.size(), 0U);
        EXPECT_EQ(contents(adopted), counting);
    }
    EXPECT_EQ(device.counters().resources, 0U);
}

TEST_F(Wrapper, ObjectsMayOutliveTheirDevice) {
    ferry::Buffer survivor;
    {
        const ferry::Buffer buffer = counting_buffer(FERRY_MEMORY_UPLOAD);
        const ferry::Mapping mapping = buffer.map(FERRY_MAP_WRITE);
        const auto texture = ferry::Texture::create(device, {.width = 4});
        const auto reservation = ferry::Reservation::create(device, 16);
        const auto arena = ferry::Arena::create(device);
        const auto commands = ferry::Commands::begin(device);
        device.reset();
        device = ferry::Device::create();
        survivor = counting_buffer();
        EXPECT_EQ(error_of([&] { contents(buffer); }).code(), FERRY_ERROR_INVALID_HANDLE);
    }
    EXPECT_EQ(contents(survivor), counting);
}

TEST_F(Wrapper, AMappingEndsWithItsScope) {
    const ferry::Buffer buffer = counting_buffer(FERRY_MEMORY_READBACK);
    {
        const ferry::Mapping mapping = buffer.map(FERRY_MAP_READ | FERRY_MAP_WRITE);
        ASSERT_EQ(mapping.bytes().size(), sizeof counting);
        mapping.bytes()[0] = std::byte{9};
    }
    EXPECT_EQ(contents(buffer), (Words{9, 2, 3, 4}));
}

TEST_F(Wrapper, AReservationIsCancelledUnlessCommitted) {
    constexpr std::uint64_t limit = 64U << 10U;
    device = ferry::Device::create({.staging_limit = limit});
    {
        const auto all = ferry::Reservation::create(device, limit);
        EXPECT_EQ(error_of([&] { ferry::Reservation::create(device, 16); }).code(), FERRY_WOULD_BLOCK);
    }
    auto reservation = ferry::Reservation::create(device, sizeof counting);
    std::memcpy(reservation.bytes().data(), counting.data(), sizeof counting);
    const auto buffer = ferry::Buffer::create(device, {.size = sizeof counting});
    EXPECT_THROW(reservation.commit(buffer, 1), ferry::Error);
    reservation.commit(buffer);
    EXPECT_TRUE(reservation.bytes().empty());
    EXPECT_EQ(contents(buffer), counting);
}

TEST_F(Wrapper, NestedDescriptorsNeedNoSize) {
    const std::array<ferry_buffer_desc, 2> buffers{{{.size = 4}, {.size = sizeof counting}}};
    const std::array<ferry_texture_desc, 1> textures{{{.width = 4, .height = 2}}};
    const auto batch = ferry::Batch::create(device, buffers, textures);
    const ferry_region second_row{.y = 1};
    device.enqueue_stream(
        {.texture = batch.textures.at(0), .region = &second_row, .data = counting.data(), .size = sizeof counting});
    device.copy({.src_texture = batch.textures.at(0), .src_region = &second_row, .dst_buffer = batch.buffers.at(1)});
    EXPECT_EQ(contents(batch.buffers.at(1)), counting);

    const auto factory = ferry::Factory::create();
    const std::array<ferry_feature, 2> features{{{.name = "first"}, {.name = "second"}}};
    factory.set_config({.feature_count = features.size(), .features = features.data()});
    EXPECT_EQ(factory.config().feature_count, 2U);
}

TEST_F(Wrapper, ListsComeBackWhole) {
    EXPECT_STREQ(ferry::list_adapters().at(0).backend, device.backend().name);
    const auto arena = ferry::Arena::create(device, {.flags = FERRY_ARENA_DIAGNOSTIC});
    ASSERT_TRUE(arena.begin());
    for (int tag = 0; tag < 20; ++tag) arena.push(ferry::bytes_of(counting), std::to_string(tag).c_str());
    EXPECT_EQ(arena.end().calls, 20U);
    ASSERT_EQ(arena.list_tags().size(), 20U);
    EXPECT_EQ(arena.list_tags().back().bytes, sizeof counting);
}

TEST_F(Wrapper, OnlyASubmittedListRuns) {
    const auto shader = ferry::Shader::create(device, {.code = scale_comp, .size = sizeof scale_comp});
    const auto pipeline = ferry::Pipeline::create_compute(device, {.shader = shader});
    device.load_pipeline_cache(device.save_pipeline_cache());
    const ferry::Buffer numbers = counting_buffer();
    for (const std::uint32_t factor : {5U, 3U}) {
        auto commands = ferry::Commands::begin(device);
        commands.set_pipeline(pipeline);
        commands.bind({.buffer = numbers});
        commands.push_constants(factor);
        commands.dispatch(counting.size());
        if (factor == 3) commands.submit();
    }
    EXPECT_EQ(contents(numbers), (Words{3, 6, 9, 12}));
}

TEST_F(Wrapper, ATimeoutIsNoError) {
    device.reset();
    ferry::sim::activate("discrete-small-bar", {.validation = true});
    device = ferry::Device::create();
    ferry::sim::deactivate();
    const ferry::sim::Hold hold(ferry::sim::Device::last());
    const ferry::Buffer source = counting_buffer();
    const ferry::Buffer result = counting_buffer(FERRY_MEMORY_READBACK);
    const ferry_fence copied = device.copy({.src_buffer = source, .dst_buffer = result});
    EXPECT_FALSE(device.poll(copied));
    EXPECT_FALSE(device.wait(copied, 1));
    EXPECT_FALSE(device.wait_idle(1));
    EXPECT_FALSE(result.map(FERRY_MAP_READ, 1));
    hold.release();
    EXPECT_TRUE(device.wait(copied));
    EXPECT_TRUE(result.map(FERRY_MAP_READ, 1));
}

TEST_F(Wrapper, TellsWhereResourcesLieAndWhichMipsHaveArrived) {
    const ferry::Buffer buffer = counting_buffer();
    const auto texture = ferry::Texture::create(
        device, {.width = 2, .height = 2, .mips = 2, .data = counting.data(), .data_size = sizeof counting});
    device.wait_idle();
    EXPECT_EQ(texture.arrived(), 0b01U);
    EXPECT_GE(texture.placement().size, sizeof counting);
    EXPECT_GE(device.heaps().at(buffer.placement().heap).live, buffer.placement().size);
    EXPECT_GE(buffer.placement().size, sizeof counting);
}

TEST_F(Wrapper, RangesReachTheList) {
    const auto pool = ferry::Buffer::create(device, {.usage = FERRY_USAGE_VERTEX | FERRY_USAGE_INDEX, .size = 64});
    const auto commands = ferry::Commands::begin(device);
    commands.set_vertex_range(0, pool, 32, 32);
    commands.set_index_range(pool, 32, 32, FERRY_INDEX_UINT16);
    EXPECT_THROW(commands.set_vertex_range(0, pool, 32, 33), ferry::Error);
    EXPECT_THROW(ferry::Commands::begin(device).set_index_range(pool, 32, 34, FERRY_INDEX_UINT16), ferry::Error);
}

} // namespace
