// Finding and loading plugins (D9, A3), sound and broken.
#include <dlfcn.h>

#include <map>

#include "harness/surroundings.hpp"

extern "C" FERRY_API const char* clashing_function() {
    return "the application";
}

namespace ferry::test {
namespace {

void search_in(const std::string& folders) {
    setenv("FERRY_PLUGIN_PATH", folders.c_str(), 1);
}

ferry_result try_load(const char* backend, const char* path = nullptr) {
    ferry_backend_info info{FERRY_INIT(ferry_backend_info)};
    return ferry_query_backend(backend, path, &info);
}

std::vector<ferry_backend_info> listed_backends() {
    std::uint32_t count = 0;
    must(ferry_list_backends(nullptr, &count));
    std::vector<ferry_backend_info> backends(count, {FERRY_INIT(ferry_backend_info)});
    must(ferry_list_backends(backends.data(), &count));
    return backends;
}

TEST(Discovery, FindsTheThreeBackendsBesideTheLibrary) {
    for (const std::string name : vulkan_backends) {
        const ferry_backend_info info = Factory(name).backend();
        EXPECT_EQ(info.name, name);
        EXPECT_TRUE(std::filesystem::equivalent(info.path, FERRY_PLUGIN_FOLDER "/" + name + ".so"));
        EXPECT_TRUE(info.independent_devices);
    }
}

TEST(Discovery, TakesTheSearchPathInOrder) {
    search_in("/no/such/folder:" + fixture("v2") + ":" + fixture("v1"));
    EXPECT_EQ(Factory("permissive").backend().version, version_2);
    EXPECT_EQ(Factory("other-shared-only").backend().version, version_1);
}

TEST(Discovery, AnExplicitFolderOrFileComesFirst) {
    search_in(fixture("v2"));
    for (const std::string& path : {fixture("v1"), fixture("v1/permissive.so")}) {
        const Factory factory({FERRY_INIT(ferry_factory_desc), .backend = "permissive", .path = path.c_str()});
        EXPECT_EQ(factory.backend().version, version_1);
    }
}

TEST(Discovery, TheSearchPathComesBeforeTheLibrarysFolder) {
    const TempFolder folder;
    const std::string copy = folder.copy(FERRY_PLUGIN_FOLDER "/uma-path.so", "uma-path.so");
    search_in(folder.path());
    EXPECT_EQ(Factory("uma-path").backend().path, copy);
}

TEST(Discovery, APathMayBeRelativeAndOutlastsAChangeOfFolder) {
    std::filesystem::current_path(fixture("v2"));
    const Factory factory({FERRY_INIT(ferry_factory_desc), .path = "permissive.so"});
    std::filesystem::current_path(fixture("v1"));
    EXPECT_EQ(Device(factory).backend().version, version_2);
    EXPECT_EQ(Factory({FERRY_INIT(ferry_factory_desc), .path = "permissive.so"}).backend().version, version_1);
}

TEST(Discovery, NeverLooksInTheWorkingDirectory) {
    const Journal journal;
    std::filesystem::current_path(fixture("v1"));
    EXPECT_GIVES(try_load("permissive"), FERRY_ERROR_NOT_FOUND, {"permissive", "FERRY_PLUGIN_PATH"});
    // To a shell, an empty entry means the working directory.
    for (const char* folders : {"", ":", "/no/such/folder::"}) {
        search_in(folders);
        EXPECT_GIVES(try_load("permissive"), FERRY_ERROR_NOT_FOUND);
    }
    EXPECT_EQ(journal.text(), "");
}

TEST(Discovery, ANameIsNotAPath) {
    const Journal journal;
    search_in(fixture("v2"));
    for (const std::string& name : {std::string("../v1/permissive"), std::string("./permissive"),
                                    fixture("v1") + "/permissive", fixture("v1/permissive.so")}) {
        EXPECT_GIVES(try_load(name.c_str()), FERRY_ERROR_INVALID_ARGUMENT, {name});
    }
    EXPECT_EQ(journal.text(), "");
}

TEST(Discovery, ALeastVersionPassesOverOlderFiles) {
    search_in(fixture("v1") + ":" + fixture("v2"));
    EXPECT_EQ(Factory("permissive", {FERRY_INIT(ferry_config)}, 0, version_2).backend().version, version_2);
    const ferry_factory_desc too_new{FERRY_INIT(ferry_factory_desc), .backend = "permissive",
                                     .min_version = FERRY_MAKE_VERSION(3U, 1U, 4U)};
    ferry_factory factory{};
    EXPECT_GIVES(ferry_factory_create(&too_new, &factory), any_error, {"permissive", "3.1.4", ".0.0"});
}

TEST(Discovery, ListingRunsNothingAndLoadingByNameRunsOnlyThatPlugin) {
    const Journal journal;
    search_in(fixture("broken"));
    std::map<std::string, std::string> paths;
    for (const ferry_backend_info& each : listed_backends()) paths[each.name] = each.path;
    for (const std::string name : {"good", "text-file", "truncated", "no-entry", "aborting", "hanging"}) {
        EXPECT_EQ(paths[name], fixture("broken/" + name + ".so"));
    }
    EXPECT_EQ(journal.text(), "");
    EXPECT_TRUE(works(Device("good")));
    EXPECT_EQ(journal.text(), "good loaded\ngood init\n");
}

TEST(Discovery, ABrokenFileHidesNoGoodOneOfItsName) {
    const TempFolder folder;
    const std::string broken = folder.write("good.so", "not a library");
    search_in(folder.path() + ":" + fixture("broken"));
    Witness witness;
    witness.watch_process(FERRY_LOG_WARNING);
    EXPECT_EQ(Factory("good").backend().path, fixture("broken/good.so"));
    EXPECT_MENTIONS(witness.log(), {broken});
}

TEST(Discovery, AutoReportsBrokenFilesAndRanksThirdPartyPlugins) {
    const TempFolder folder;
    const Fragments broken{"text-file.so", "truncated.so", "no-entry.so", "failing-init.so"};
    for (const std::string& name : broken) folder.copy(fixture("broken/" + name), name);
    folder.copy(fixture("broken/good.so"), "good.so");
    search_in(folder.path());
    Witness witness;
    witness.watch_process(FERRY_LOG_WARNING);

    std::vector<ferry_adapter_info> adapters(4, {FERRY_INIT(ferry_adapter_info)});
    auto count = static_cast<std::uint32_t>(adapters.size());
    ASSERT_OK(ferry_list_adapters("auto", nullptr, adapters.data(), &count));
    ASSERT_EQ(count, 2U);
    EXPECT_MENTIONS(std::string(adapters[0].backend) + " " + adapters[1].backend, {"good", "coherent-uma-path"});
    EXPECT_MENTIONS(witness.log(), broken);
    for (std::uint32_t index = 0; index < count; ++index) {
        const Device by_index(ferry_device_desc{FERRY_INIT(ferry_device_desc), .adapter = index});
        const Device by_uuid({FERRY_INIT(ferry_device_desc), .adapter_uuid = adapters[index].uuid});
        EXPECT_STREQ(by_index.backend().name, adapters[index].backend);
        EXPECT_STREQ(by_uuid.backend().name, adapters[index].backend);
    }
}

TEST(Discovery, AFileCutShortAnywhereIsRefusedOrWorks) {
    const TempFolder folder;
    const std::string whole = read_text(fixture("broken/good.so"));
    int refused = 0;
    for (std::size_t size = 0; size < whole.size(); size += size < 256 ? 13 : whole.size() / 50) {
        const std::string path = folder.write(std::to_string(size) + "/good.so", whole.substr(0, size));
        const ferry_result result = try_load(nullptr, path.c_str());
        if (result == FERRY_OK) {
            EXPECT_TRUE(works(Device(path)));
        } else {
            EXPECT_GIVES(result, FERRY_ERROR_BAD_PLUGIN, {path});
            ++refused;
        }
    }
    EXPECT_GT(refused, 20);
}

struct Refusal {
    const char* file;
    const char* reason;
};

std::ostream& operator<<(std::ostream& stream, const Refusal& refusal) {
    return stream << refusal.file;
}

using BadPlugin = testing::TestWithParam<Refusal>;

TEST_P(BadPlugin, IsRefusedWithTheReasonAndUnmapped) {
    const Journal journal;
    const std::string path = fixture(GetParam().file);
    EXPECT_GIVES(try_load(nullptr, path.c_str()), FERRY_ERROR_BAD_PLUGIN, {path, GetParam().reason});
    free_unused_modules();
    EXPECT_FALSE(is_mapped(path));
    EXPECT_EQ(journal.count("failing-init deinit"), 0);
}

INSTANTIATE_TEST_SUITE_P(
    Each, BadPlugin,
    testing::Values(Refusal{"broken/text-file.so", "not a shared library"},
                    Refusal{"broken/truncated.so", "is truncated"}, Refusal{"broken/no-entry.so", "ferry_plugin_entry"},
                    Refusal{"broken/failing-init.so", "the licence server is down"},
                    Refusal{"drift/too-short.so", "device_lose"}, Refusal{"drift/null-slot.so", "device_destroy"},
                    Refusal{"drift/null-upload-slot.so", "buffer_write"}, Refusal{"drift/no-fence.so", "fence/1"},
                    Refusal{"drift/other-major.so", "2.0.0"}));

TEST(Drift, ShorterAndLongerTablesWork) {
    for (const char* file : {"drift/shorter.so", "drift/longer.so"}) {
        const Bytes data = noise(mib);
        const Device device(fixture(file));
        const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = data.size(), .data = data.data(),
                                     .flags = FERRY_IMPORT};
        ferry_buffer imported{};
        ASSERT_OK(ferry_buffer_create(device, &desc, &imported, nullptr));
        EXPECT_TRUE(holds(device, imported, data));
        EXPECT_OK(ferry_device_trim(device));
        EXPECT_TRUE(works(device));
    }
    EXPECT_EQ(free_unused_modules().unloaded, 2U);
}

TEST(Drift, AMissingOptionalInterfaceIsRefusedByName) {
    const Device device(fixture("broken/good.so"));
    EXPECT_EQ(device.info().interfaces, FERRY_INTERFACE_PROBE);
    ferry_commands commands{};
    EXPECT_GIVES(ferry_commands_begin(device, nullptr, &commands), FERRY_ERROR_UNSUPPORTED, {"render", "good"});
    ferry_vulkan_device vulkan{FERRY_INIT(ferry_vulkan_device)};
    EXPECT_GIVES(ferry_vulkan_get_device(device, &vulkan), FERRY_ERROR_UNSUPPORTED, {"vulkan", "good"});
}

TEST(SymbolClash, EachCallsItsOwnInEitherOrder) {
    ASSERT_EQ(dlsym(RTLD_DEFAULT, "clashing_function"), reinterpret_cast<void*>(clashing_function));
    search_in(fixture("clash"));
    for (const Fragments& order : {Fragments{"clash-a", "clash-b"}, Fragments{"clash-b", "clash-a"}}) {
        for (const std::string& name : order) EXPECT_EQ(Factory(name).backend().description, name);
        EXPECT_STREQ(clashing_function(), "the application");
        EXPECT_EQ(free_unused_modules().unloaded, 2U);
    }
}

} // namespace
} // namespace ferry::test
