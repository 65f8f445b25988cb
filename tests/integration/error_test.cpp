// Handles that say what is wrong with them (A4), and the one error channel (A5).
#include <thread>

#include "harness/surroundings.hpp"

namespace ferry::test {
namespace {

ferry_result touch(ferry_device device, ferry_buffer buffer) {
    return ferry_buffer_write(device, buffer, 0, "x", 1, 0, nullptr);
}

/// Everything that a session with a few mistakes in it writes to standard output and standard error.
std::string output_of_a_session() {
    testing::internal::CaptureStdout();
    testing::internal::CaptureStderr();
    {
        try_device({FERRY_INIT(ferry_device_desc), .backend = "no-such-backend"});
        const Device device({FERRY_INIT(ferry_device_desc)});
        make_buffer(device, noise(8), "left behind");
        touch(device, {123});
        ferry_device_lose(device, "drill");
    }
    free_unused_modules();
    return testing::internal::GetCapturedStdout() + testing::internal::GetCapturedStderr();
}

TEST(Handle, AStaleOneStaysStaleWhenItsPlaceIsReused) {
    const Device device(fixture("broken/good.so"));
    const ferry_buffer stale = make_buffer(device, noise(8));
    ASSERT_OK(ferry_buffer_destroy(device, stale));
    // More often than a generation of 20 bits could count.
    const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = 8, .flags = FERRY_UNINITIALIZED};
    for (int reuse = 0; reuse < 1'100'000; ++reuse) {
        ferry_buffer successor{};
        ASSERT_EQ(ferry_buffer_create(device, &desc, &successor, nullptr), FERRY_OK);
        ASSERT_NE(successor.id, stale.id) << "after " << reuse << " reuses";
        ASSERT_EQ(ferry_buffer_destroy(device, successor), FERRY_OK);
    }
    const ferry_buffer live = make_buffer(device, noise(8));
    EXPECT_GIVES(touch(device, stale), FERRY_ERROR_INVALID_HANDLE, {"buffer", "destroyed"});
    EXPECT_GIVES(ferry_buffer_destroy(device, stale), FERRY_ERROR_INVALID_HANDLE);
    EXPECT_TRUE(holds(device, live, noise(8)));
}

TEST(Handle, OneFromAnotherDeviceSaysSo) {
    const Device here("discrete-path");
    const Device there("discrete-path");
    ferry_fence fence{};
    const ferry_buffer own = make_buffer(here, noise(8));
    const ferry_buffer foreign = make_buffer(there, noise(8), nullptr, &fence);
    EXPECT_GIVES(touch(here, foreign), FERRY_ERROR_INVALID_HANDLE, {"another device"});
    EXPECT_GIVES(ferry_fence_poll(here, fence), FERRY_ERROR_INVALID_HANDLE, {"another device"});
    EXPECT_TRUE(holds(here, own, noise(8)));
}

TEST(Handle, OneFromADestroyedDeviceFitsNoSuccessor) {
    const Factory factory(fixture("broken/good.so"));
    const ferry_buffer orphan = make_buffer(Device(factory), noise(8));
    for (int i = 0; i < 300; ++i) {
        const Device successor(factory);
        make_buffer(successor, noise(8));
        ASSERT_TRUE(gives(touch(successor, orphan), FERRY_ERROR_INVALID_HANDLE));
    }
}

TEST(Handle, OneOfAnotherKindSaysSo) {
    const Device device("uma-path");
    make_buffer(device, noise(8));
    EXPECT_GIVES(touch(device, {make_texture(device, 1).id}), FERRY_ERROR_INVALID_HANDLE, {"buffer", "texture"});
}

TEST(Message, NamesTheObjectAndTheValues) {
    const Device device("uma-path");
    const Bytes data(4352);
    const ferry_buffer buffer = make_buffer(device, data, "terrain");
    EXPECT_GIVES(ferry_buffer_write(device, buffer, 4096, data.data(), 512, 0, nullptr), FERRY_ERROR_INVALID_ARGUMENT,
                 {"terrain", "4096", "512", "4352"});
    const ferry_texture texture = make_texture(device, 20, "albedo");
    EXPECT_GIVES(ferry_texture_write(device, texture, nullptr, data.data(), 1599, 0, nullptr),
                 FERRY_ERROR_INVALID_ARGUMENT, {"albedo", "1599", "1600"});
    const ferry_region region{FERRY_INIT(ferry_region), .x = 13, .width = 9};
    EXPECT_GIVES(ferry_texture_write(device, texture, &region, data.data(), data.size(), 0, nullptr),
                 FERRY_ERROR_INVALID_ARGUMENT, {"albedo", "13", "9", "20"});
}

TEST(Message, NamesTheRemedy) {
    const Device device(ferry_device_desc{FERRY_INIT(ferry_device_desc), .staging_limit = mib});
    void* data = nullptr;
    EXPECT_GIVES(ferry_buffer_map(device, make_buffer(device, noise(8), "mesh"), FERRY_MAP_READ, 0, &data), any_error,
                 {"mesh", "FERRY_MEMORY_READBACK"});
    ferry_reservation reservation{};
    EXPECT_GIVES(ferry_reservation_create(device, mib + 1, 0, &reservation, &data), FERRY_ERROR_INVALID_ARGUMENT,
                 {"1048577", "1048576", "staging"});
    EXPECT_GIVES(try_device({FERRY_INIT(ferry_device_desc), .backend = "uma-pat"}), FERRY_ERROR_NOT_FOUND,
                 {"uma-pat", "discrete-path"});
}

TEST(Message, BlamesTheDriverNotTheLimitWhenStagingCannotGrow) {
    sim::activate("discrete-small-bar");
    const Device device("discrete-path");
    const Bytes data(mib);
    const ferry_buffer buffer = make_buffer(device, data);
    ASSERT_OK(ferry_device_wait_idle(device, patience));
    ASSERT_OK(ferry_device_trim(device));
    ferry_reservation reservation{};
    void* space = nullptr;
    ASSERT_OK(ferry_reservation_create(device, 16 * mib, 0, &reservation, &space));
    sim::Device::last().fail_allocation(1, sim::Repeat::from_then_on);
    EXPECT_GIVES(ferry_buffer_write(device, buffer, 0, data.data(), mib, 0, nullptr), FERRY_ERROR_OUT_OF_MEMORY,
                 {"driver"});
    sim::Device::last().stop_failing();
    EXPECT_OK(ferry_buffer_write(device, buffer, 0, data.data(), mib, 0, nullptr));
}

TEST(Message, SaysWhatToInstallWithoutADriver) {
    setenv("VK_ICD_FILENAMES", "/no/such/driver.json", 1);
    EXPECT_GIVES(try_device({FERRY_INIT(ferry_device_desc)}), any_error, {"mesa-vulkan-drivers"});
}

TEST(Message, BelongsToItsThread) {
    const Device device("uma-path");
    const ferry_buffer mine = make_buffer(device, noise(8), "mine");
    const ferry_buffer theirs = make_buffer(device, noise(8), "theirs");
    const ferry_result result = ferry_buffer_write(device, mine, 8, "x", 1, 0, nullptr);
    std::thread([&] {
        EXPECT_STREQ(ferry_last_error(), "");
        EXPECT_GIVES(ferry_buffer_write(device, theirs, 8, "x", 1, 0, nullptr), any_error, {"theirs"});
    }).join();
    EXPECT_GIVES(result, any_error, {"mine"});
}

TEST(Message, NamesStayText) {
    const std::string name = R"({} {0:>99999} }{ %s%n%99999d "quoted" <b>& \n ünï)";
    Witness witness;
    const Device device(witness.watch(Factory("uma-path"), FERRY_LOG_DEBUG));
    EXPECT_GIVES(ferry_buffer_write(device, make_buffer(device, noise(8), name.c_str()), 8, "x", 1, 0, nullptr),
                 any_error, {name});
    const ferry_arena_desc desc{FERRY_INIT(ferry_arena_desc), .flags = FERRY_ARENA_DIAGNOSTIC};
    ferry_arena arena{};
    ferry_allocation allocation{FERRY_INIT(ferry_allocation)};
    ASSERT_OK(ferry_arena_create(device, &desc, &arena));
    ASSERT_OK(ferry_arena_begin(device, arena, patience));
    const std::size_t before = witness.log().size();
    ASSERT_OK(ferry_arena_allocate(device, arena, 8, 0, name.c_str(), &allocation));
    EXPECT_MENTIONS(witness.log().substr(before), {name});
}

TEST(Message, NamesHaveAStatedLimit) {
    const Device device("uma-path");
    const std::string longest(255, 'n');
    EXPECT_GIVES(ferry_buffer_write(device, make_buffer(device, noise(8), longest.c_str()), 8, "x", 1, 0, nullptr),
                 any_error, {longest});
    const std::string too_long = longest + "n";
    const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = 8, .name = too_long.c_str()};
    ferry_buffer buffer{};
    EXPECT_GIVES(ferry_buffer_create(device, &desc, &buffer, nullptr), FERRY_ERROR_INVALID_ARGUMENT, {"255"});
}

TEST(Log, NothingIsPrintedUntilItIsSwitchedOn) {
    const TempFolder folder;
    folder.write("broken.so", "text");
    setenv("FERRY_PLUGIN_PATH", folder.path().c_str(), 1);
    EXPECT_EQ(output_of_a_session(), "");
    ASSERT_OK(ferry_set_log(FERRY_LOG_INFO, nullptr, nullptr));
    EXPECT_MENTIONS(output_of_a_session(), {"broken.so", "llvmpipe", "coherent-uma-path", "UMA", "drill"});
    ASSERT_OK(ferry_set_log(FERRY_LOG_OFF, nullptr, nullptr));
    EXPECT_EQ(output_of_a_session(), "");
}

TEST(Log, StartsAtTheLevelThatTheEnvironmentNames) {
    setenv("FERRY_LOG", "info", 1);
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    EXPECT_EXIT(_exit(try_device({FERRY_INIT(ferry_device_desc)})), testing::ExitedWithCode(0), "coherent-uma-path");
}

TEST(Log, ACallbackTakesThePlaceOfStandardErrorAndObeysTheLevel) {
    Witness witness;
    witness.watch_process(FERRY_LOG_WARNING);
    ASSERT_OK(try_device({FERRY_INIT(ferry_device_desc)}));
    EXPECT_EQ(witness.log(), "");
    witness.watch_process(FERRY_LOG_INFO);
    EXPECT_EQ(output_of_a_session(), "");
    EXPECT_MENTIONS(witness.log(), {"llvmpipe"});
}

TEST(Log, ADevicesCallbackTakesThePlaceOfTheProcesss) {
    Witness process;
    Witness own;
    process.watch_process(FERRY_LOG_WARNING);
    const Device device(own.watch(Factory("uma-path"), FERRY_LOG_INFO));
    ASSERT_OK(ferry_device_lose(device, "drill"));
    EXPECT_MENTIONS(own.log(), {"llvmpipe", "uma-path", "drill"});
    EXPECT_EQ(process.log(), "");
}

} // namespace
} // namespace ferry::test
