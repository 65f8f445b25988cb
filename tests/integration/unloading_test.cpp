// Modules side by side, their release and their unloading (D1, D8).
#include <future>
#include <latch>
#include <optional>
#include <thread>

#include "harness/hooked.hpp"

namespace ferry::test {
namespace {

/// A thread that has used a plugin and lives on.
class LingeringUser {
public:
    explicit LingeringUser(const std::string& source)
        : thread_([this, source] {
              EXPECT_TRUE(works(Device(source)));
              used_.count_down();
              dismissed_.wait();
          }) {
        used_.wait();
    }
    ~LingeringUser() { dismissed_.count_down(); }

private:
    std::latch used_{1};
    std::latch dismissed_{1};
    std::jthread thread_;
};

TEST(Unloading, OurPluginsLeaveTheProcessThoughAThreadThatUsedThemLivesOn) {
    for (const std::string name : vulkan_backends) {
        const LingeringUser user(name);
        EXPECT_TRUE(is_mapped("/" + name + ".so")) << "release alone must not unload";
        const ferry_unload_report report = free_unused_modules();
        EXPECT_EQ(report.unloaded, 1U);
        EXPECT_EQ(report.still_mapped, 0U);
        EXPECT_FALSE(is_mapped("/" + name + ".so"));
    }
}

using StickyPlugin = testing::TestWithParam<std::string>;

TEST_P(StickyPlugin, IsReportedAsStillMappedAndLoadsAgain) {
    const std::string path = fixture("sticky/" + GetParam() + ".so");
    const LingeringUser user(path);
    Witness witness;
    witness.watch_process(FERRY_LOG_WARNING);
    const ferry_unload_report report = free_unused_modules();
    ASSERT_TRUE(is_mapped(path));
    EXPECT_EQ(report.unloaded, 0U);
    EXPECT_EQ(report.still_mapped, 1U);
    EXPECT_EQ(report.still_mapped_path, path);
    EXPECT_MENTIONS(witness.log(), {path});
    EXPECT_TRUE(works(Device(path)));
}

INSTANTIATE_TEST_SUITE_P(Each, StickyPlugin, testing::Values("unique-symbol", "tls-destructor"));

TEST(Unloading, AFactoryOrADeviceKeepsItsModule) {
    const Journal journal;
    std::optional<Factory> factory(fixture("v1/permissive.so"));
    EXPECT_EQ(free_unused_modules().in_use, 1U);
    std::optional<Device> device(*factory);
    factory.reset();
    EXPECT_EQ(free_unused_modules().in_use, 1U);
    EXPECT_TRUE(works(*device));
    device.reset();
    EXPECT_EQ(journal.count("permissive deinit"), 0);
    EXPECT_EQ(free_unused_modules().unloaded, 1U);
    EXPECT_EQ(journal.text(),
              "permissive loaded\npermissive init\npermissive create\npermissive destroy\npermissive deinit\n");
}

TEST(Unloading, ARunningCallKeepsItsDeviceAndModule) {
    const Journal journal;
    std::latch entered(1);
    std::latch resumed(1);
    std::function<void()> inside = [&] {
        entered.count_down();
        resumed.wait();
    };
    const ferry_device device = make_hooked_device(inside);
    auto call = std::async(std::launch::async, [&] {
        const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = 16};
        ferry_buffer buffer{};
        return ferry_buffer_create(device, &desc, &buffer, nullptr);
    });
    entered.wait();
    auto destruction = std::async(std::launch::async, ferry_device_destroy, device);
    ferry_device_info info{FERRY_INIT(ferry_device_info)};
    while (ferry_device_get_info(device, &info) == FERRY_OK) std::this_thread::yield();

    EXPECT_EQ(free_unused_modules().in_use, 1U);
    EXPECT_EQ(journal.count("permissive destroy"), 0);
    resumed.count_down();
    EXPECT_EQ(call.get(), FERRY_OK);
    EXPECT_EQ(destruction.get(), FERRY_OK);
    EXPECT_EQ(free_unused_modules().unloaded, 1U);
}

TEST(Unloading, TheSwitchKeepsModulesLoaded) {
    const std::string path = Factory(fixture("broken/good.so")).backend().path;
    ferry_keep_modules_loaded(1);
    EXPECT_EQ(free_unused_modules().in_use, 1U);
    EXPECT_TRUE(is_mapped(path));
    ferry_keep_modules_loaded(0);
    EXPECT_EQ(free_unused_modules().unloaded, 1U);
    EXPECT_FALSE(is_mapped(path));
}

TEST(Unloading, TheSwitchStartsFromTheEnvironment) {
    setenv("FERRY_KEEP_MODULES", "1", 1);
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    const auto modules_kept = [] {
        Factory(fixture("broken/good.so")).backend();
        return static_cast<int>(free_unused_modules().in_use);
    };
    EXPECT_EXIT(_exit(7 * modules_kept()), testing::ExitedWithCode(7), "");
}

TEST(Unloading, TwoVersionsOfOnePluginRunAtOnce) {
    const Device older(fixture("v1/permissive.so"));
    {
        const Device newer(fixture("v2/permissive.so"));
        EXPECT_EQ(older.backend().version, version_1);
        EXPECT_EQ(newer.backend().version, version_2);
        EXPECT_TRUE(works(older));
        EXPECT_TRUE(works(newer));
    }
    EXPECT_EQ(free_unused_modules().unloaded, 1U);
    EXPECT_FALSE(is_mapped(fixture("v2/permissive.so")));
    EXPECT_TRUE(works(older));
}

TEST(Unloading, AFileReplacedWhileInUseIsPickedUpAfterUnloading) {
    const TempFolder folder;
    const std::string path = folder.copy(fixture("v1/permissive.so"), "permissive.so");
    {
        const Device device(path);
        std::filesystem::rename(folder.copy(fixture("v2/permissive.so"), "update"), path);
        EXPECT_EQ(free_unused_modules().unloaded, 0U);
        EXPECT_TRUE(works(device));
        EXPECT_EQ(device.backend().version, version_1);
        EXPECT_TRUE(works(Device(path)));
    }
    EXPECT_EQ(free_unused_modules().still_mapped, 0U);
    const Device device(path);
    EXPECT_EQ(device.backend().version, version_2);
    EXPECT_TRUE(works(device));
}

// The users go on until modules really have been unloaded between their calls.
void race_unloading(const Fragments& sources, std::uint32_t least_unloads) {
    std::atomic<std::uint32_t> unloads{0};
    std::jthread unloader([&](const std::stop_token& stop) {
        while (!stop.stop_requested()) {
            const ferry_unload_report report = free_unused_modules();
            EXPECT_EQ(report.still_mapped, 0U);
            unloads += report.unloaded;
            std::this_thread::yield();
        }
    });
    std::vector<std::jthread> users;
    for (const std::string& source : sources) {
        users.emplace_back([&] {
            while (unloads < least_unloads && !testing::Test::HasFailure()) {
                EXPECT_TRUE(works(Device(source)));
                std::this_thread::yield();
            }
        });
    }
}

TEST(Unloading, RacesThreadsThatMakeFactoriesAndDevices) {
    const Journal journal;
    race_unloading({fixture("v1/permissive.so"), fixture("v1/permissive.so"), fixture("v2/permissive.so")}, 200);
    free_unused_modules();
    EXPECT_GE(journal.count("permissive init"), 200);
    EXPECT_EQ(journal.count("permissive init"), journal.count("permissive deinit"));
    EXPECT_EQ(journal.count("permissive create"), journal.count("permissive destroy"));
}

TEST(Unloading, RacesThreadsThatUseVulkan) {
    race_unloading({"discrete-path", "coherent-uma-path"}, 10);
}

} // namespace
} // namespace ferry::test
