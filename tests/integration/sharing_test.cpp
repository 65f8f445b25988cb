// Independent devices, the shared device and the global configuration (D3 to D6).
#include <optional>

#include "harness/surroundings.hpp"

namespace ferry::test {
namespace {

constexpr ferry_config plain{FERRY_INIT(ferry_config)};
constexpr ferry_config validated{FERRY_INIT(ferry_config), .validation = 1};
constexpr ferry_config with_markers{FERRY_INIT(ferry_config), .breadcrumbs = FERRY_BREADCRUMBS_MARKERS};
constexpr ferry_device_desc shared_device{FERRY_INIT(ferry_device_desc), .shared = 1};

constexpr std::uint32_t allow_existing = FERRY_FACTORY_ALLOW_EXISTING;
constexpr std::uint32_t allow_both = FERRY_FACTORY_ALLOW_EXISTING | FERRY_FACTORY_ALLOW_INCOMPATIBLE;
constexpr std::uint32_t never_share = FERRY_FACTORY_NEVER_SHARE;

ferry_config global_config() {
    const Factory factory(fixture("v1/permissive.so"));
    must(ferry_factory_load_global(factory));
    return factory.config();
}

enum class Present { nothing, compatible, incompatible };
enum class Outcome { new_shared, new_independent, existing, already_exists, unsupported };

struct Cell {
    const char* plugin;
    std::uint32_t flags;
    Present present;
    Outcome outcome;
};

std::ostream& operator<<(std::ostream& stream, const Cell& cell) {
    constexpr std::array names{"nothing", "compatible", "incompatible"};
    return stream << cell.plugin << ",flags-" << cell.flags << "," << names.at(static_cast<std::size_t>(cell.present));
}

std::vector<Cell> flag_table() {
    std::vector<Cell> cells;
    const auto row = [&](const char* plugin, std::uint32_t flags, Outcome none, Outcome fitting, Outcome clashing) {
        cells.push_back({plugin, flags, Present::nothing, none});
        cells.push_back({plugin, flags, Present::compatible, fitting});
        cells.push_back({plugin, flags, Present::incompatible, clashing});
    };
    row("shared-only", 0, Outcome::new_shared, Outcome::already_exists, Outcome::already_exists);
    row("shared-only", allow_existing, Outcome::new_shared, Outcome::existing, Outcome::already_exists);
    row("shared-only", allow_both, Outcome::new_shared, Outcome::existing, Outcome::existing);
    row("shared-only", never_share, Outcome::unsupported, Outcome::already_exists, Outcome::already_exists);
    row("shared-only", never_share | allow_existing, Outcome::unsupported, Outcome::existing, Outcome::already_exists);
    row("shared-only", never_share | allow_both, Outcome::unsupported, Outcome::existing, Outcome::existing);
    row("permissive", 0, Outcome::new_independent, Outcome::new_independent, Outcome::new_independent);
    row("permissive", allow_existing, Outcome::new_independent, Outcome::existing, Outcome::new_independent);
    row("permissive", allow_both, Outcome::new_independent, Outcome::existing, Outcome::existing);
    row("permissive", never_share, Outcome::new_independent, Outcome::new_independent, Outcome::new_independent);
    return cells;
}

using FlagTable = testing::TestWithParam<Cell>;

TEST_P(FlagTable, Holds) {
    const Journal journal;
    const Cell cell = GetParam();
    const std::string name = cell.plugin;
    const std::string path = fixture("v1/" + name + ".so");
    std::optional<Device> existing;
    if (cell.present != Present::nothing) {
        must(ferry_factory_apply_global(Factory(path, cell.present == Present::compatible ? with_markers : plain)));
        existing.emplace(shared_device);
    }
    const ferry_breadcrumbs global_before = global_config().breadcrumbs;
    const Factory factory(path, with_markers, cell.flags);

    if (cell.outcome == Outcome::already_exists || cell.outcome == Outcome::unsupported) {
        EXPECT_GIVES(factory.try_device(),
                     cell.outcome == Outcome::unsupported ? FERRY_ERROR_UNSUPPORTED : FERRY_ERROR_ALREADY_EXISTS,
                     {"FERRY_FACTORY_"});
        EXPECT_EQ(journal.count(name + " create") - journal.count(name + " destroy"), existing ? 1 : 0);
        EXPECT_EQ(global_config().breadcrumbs, global_before);
    } else {
        const Device device(factory);
        const bool same = cell.outcome == Outcome::existing;
        EXPECT_TRUE(works(device));
        EXPECT_EQ(device.info().shared != 0, cell.outcome != Outcome::new_independent);
        EXPECT_EQ(existing && existing->info().identity == device.info().identity, same);
        EXPECT_EQ(journal.count(name + " create"), existing && !same ? 2 : 1);
        EXPECT_EQ(device.config().breadcrumbs, same ? global_before : with_markers.breadcrumbs);
        EXPECT_EQ(global_config().breadcrumbs,
                  cell.outcome == Outcome::new_shared ? with_markers.breadcrumbs : global_before);
        if (cell.outcome == Outcome::new_shared) {
            EXPECT_EQ(Device(shared_device).info().identity, device.info().identity);
        }
    }
    EXPECT_TRUE(!existing || works(*existing));
}

INSTANTIATE_TEST_SUITE_P(Each, FlagTable, testing::ValuesIn(flag_table()));

TEST(FactoryFlags, AllowIncompatibleNeedsAllowExisting) {
    const ferry_factory_desc desc{FERRY_INIT(ferry_factory_desc), .flags = FERRY_FACTORY_ALLOW_INCOMPATIBLE};
    ferry_factory factory{};
    EXPECT_GIVES(ferry_factory_create(&desc, &factory), FERRY_ERROR_INVALID_ARGUMENT, {"ALLOW_EXISTING"});
}

TEST(FactoryFlags, DifferencesAreLoggedOnlyWithValidation) {
    const std::string path = fixture("v1/shared-only.so");
    const Device existing(path);
    Witness witness;
    witness.watch_process(FERRY_LOG_WARNING);
    ferry_config asked = with_markers;
    EXPECT_OK(Factory(path, asked, allow_both).try_device());
    EXPECT_EQ(witness.log(), "");
    asked.validation = 1;
    EXPECT_OK(Factory(path, asked, allow_both).try_device());
    EXPECT_MENTIONS(witness.log(), {"validation", "breadcrumbs"});
}

/// What a factory that allows a compatible device gets, beside a shared device with the other configuration.
ferry_result ask_beside(const ferry_config& existing, const ferry_config& asked) {
    const Device device(Factory(fixture("v1/shared-only.so"), existing));
    const ferry_result result = Factory(fixture("v1/shared-only.so"), asked, allow_existing).try_device();
    EXPECT_TRUE(result == FERRY_OK || result == FERRY_ERROR_ALREADY_EXISTS) << ferry_result_name(result);
    return result;
}

TEST(Compatibility, ValidationSettingsMustMatchExactly) {
    for (const auto setting :
         {&ferry_config::validation, &ferry_config::gpu_validation, &ferry_config::shader_instrumentation}) {
        ferry_config off = validated;
        ferry_config on = validated;
        off.*setting = 0;
        on.*setting = 1;
        EXPECT_EQ(ask_beside(on, on), FERRY_OK);
        EXPECT_EQ(ask_beside(off, off), FERRY_OK);
        EXPECT_NE(ask_beside(on, off), FERRY_OK);
        EXPECT_NE(ask_beside(off, on), FERRY_OK);
    }
}

TEST(Compatibility, AnyValueButZeroIsOn) {
    EXPECT_EQ(ask_beside(validated, {FERRY_INIT(ferry_config), .validation = 2}), FERRY_OK);
}

TEST(Compatibility, BreadcrumbsAndFaultReportingAreAtLeastAsAsked) {
    for (const auto& [setting, highest] :
         {std::pair{&ferry_config::breadcrumbs, 2U}, std::pair{&ferry_config::fault_reporting, 1U}}) {
        ferry_config existing = plain;
        ferry_config asked = plain;
        for (existing.*setting = 0; existing.*setting <= highest; ++(existing.*setting)) {
            for (asked.*setting = 0; asked.*setting <= highest; ++(asked.*setting)) {
                EXPECT_EQ(ask_beside(existing, asked) == FERRY_OK, existing.*setting >= asked.*setting);
            }
        }
    }
}

TEST(Compatibility, EveryFeatureAskedForMustBeOn) {
    const std::array<ferry_feature, 3> all{{{FERRY_INIT(ferry_feature), .name = "a"},
                                            {FERRY_INIT(ferry_feature), .name = "b"},
                                            {FERRY_INIT(ferry_feature), .name = "c"}}};
    const auto some = [&](std::size_t first, std::uint32_t count) {
        return ferry_config{FERRY_INIT(ferry_config), .feature_count = count, .features = &all.at(first)};
    };
    EXPECT_EQ(ask_beside(some(0, 2), plain), FERRY_OK);
    EXPECT_EQ(ask_beside(some(0, 2), some(1, 1)), FERRY_OK);
    EXPECT_NE(ask_beside(some(0, 2), some(1, 2)), FERRY_OK);
    EXPECT_NE(ask_beside(plain, some(0, 1)), FERRY_OK);
}

TEST(Compatibility, DebugNamesDoNotMatter) {
    const ferry_config named{FERRY_INIT(ferry_config), .debug_names = 1};
    EXPECT_EQ(ask_beside(plain, named), FERRY_OK);
    EXPECT_EQ(ask_beside(named, plain), FERRY_OK);
}

TEST(Compatibility, AnOlderModuleServesOnlyThoseWhoAskForNoMore) {
    const Device existing(fixture("v1/shared-only.so"));
    const std::string newer = fixture("v2/shared-only.so");
    EXPECT_EQ(Device(Factory(newer, plain, allow_existing, version_1)).backend().version, version_1);
    EXPECT_GIVES(Factory(newer, plain, allow_existing, version_2).try_device(), FERRY_ERROR_ALREADY_EXISTS, {"1.0.0"});
}

TEST(Compatibility, ANewerModuleServes) {
    const Device existing(fixture("v2/shared-only.so"));
    const Factory older(fixture("v1/shared-only.so"), plain, allow_existing, version_1);
    EXPECT_EQ(Device(older).backend().version, version_2);
}

TEST(Compatibility, AnotherBackendDoesNotServe) {
    const Device existing(fixture("v1/other-shared-only.so"));
    EXPECT_GIVES(Factory(fixture("v1/shared-only.so"), plain, allow_existing).try_device(), FERRY_ERROR_ALREADY_EXISTS,
                 {"other-shared-only"});
}

TEST(SharedDevice, IsOneDeviceThatLivesUntilItsLastRelease) {
    const Journal journal;
    must(ferry_factory_apply_global(Factory(fixture("v1/permissive.so"), with_markers)));
    std::optional<Device> first(shared_device);
    std::optional<Device> second(shared_device);
    EXPECT_EQ(first->info().identity, second->info().identity);
    EXPECT_EQ(first->config().breadcrumbs, FERRY_BREADCRUMBS_MARKERS);
    const ferry_buffer buffer = make_buffer(*first, noise(64));
    const ferry_device released = *first;
    first.reset();
    EXPECT_GIVES(ferry_device_destroy(released), FERRY_ERROR_INVALID_HANDLE);
    EXPECT_TRUE(holds(*second, buffer, noise(64)));
    EXPECT_EQ(journal.count("permissive destroy"), 0);
    second.reset();
    EXPECT_EQ(journal.count("permissive create"), 1);
    EXPECT_EQ(journal.count("permissive destroy"), 1);
    EXPECT_EQ(free_unused_modules().unloaded, 1U) << "the global configuration must not keep a module loaded";
}

TEST(SharedDevice, EachAdapterHasItsOwn) {
    setenv("FERRY_PLUGIN_PATH", fixture("v1").c_str(), 1);
    const ferry_device_desc on_host{FERRY_INIT(ferry_device_desc), .backend = "permissive", .shared = 1};
    const ferry_device_desc on_vulkan{FERRY_INIT(ferry_device_desc), .backend = "uma-path", .shared = 1};
    const Device first(on_host);
    const Device second(on_vulkan);
    EXPECT_NE(first.info().identity, second.info().identity);
    EXPECT_EQ(Device(on_host).info().identity, first.info().identity);
    EXPECT_EQ(Device(on_vulkan).info().identity, second.info().identity);
}

TEST(SharedDevice, ALostOneIsReplacedWhileItIsStillHeld) {
    const Factory factory(fixture("v1/shared-only.so"));
    std::optional<Device> lost(factory);
    ASSERT_OK(ferry_device_lose(*lost, "test"));
    const Device replacement(factory);
    lost.reset();
    EXPECT_TRUE(works(replacement));
    EXPECT_EQ(Device(shared_device).info().identity, replacement.info().identity);
}

TEST(GlobalState, AFactoryStartsFromDefaultsAndCanLoadIt) {
    const std::uint32_t answer = 42;
    const ferry_feature feature{FERRY_INIT(ferry_feature), .data_size = sizeof answer, .name = "x", .data = &answer};
    const std::string path = fixture("v1/permissive.so");
    ASSERT_OK(ferry_factory_apply_global(
        Factory(path, {FERRY_INIT(ferry_config), .debug_names = 1, .feature_count = 1, .features = &feature})));
    const Factory factory({FERRY_INIT(ferry_factory_desc), .path = path.c_str()});
    EXPECT_FALSE(factory.config().debug_names);
    ASSERT_OK(ferry_factory_load_global(factory));
    EXPECT_TRUE(factory.config().debug_names);
    ASSERT_EQ(factory.config().feature_count, 1U);
    EXPECT_EQ(std::memcmp(factory.config().features->data, &answer, sizeof answer), 0);
}

TEST(GlobalState, ApplyingAChangeLosesSharedDevicesAndNoOthers) {
    const Factory factory(fixture("v1/permissive.so"));
    must(ferry_factory_apply_global(factory));
    std::array<Witness, 3> witnesses;
    const Device independent(witnesses[0].watch(factory));
    const Device shared(witnesses[1].watch(shared_device));
    const Device also_shared(witnesses[2].watch(shared_device));
    ASSERT_OK(ferry_factory_apply_global(factory));
    EXPECT_TRUE(works(shared)) << "nothing changed";

    ASSERT_OK(ferry_factory_set_config(factory, &with_markers));
    EXPECT_TRUE(works(shared)) << "nothing was applied";
    ASSERT_OK(ferry_factory_apply_global(factory));
    EXPECT_GIVES(ferry_device_flush(shared, nullptr), FERRY_ERROR_DEVICE_LOST, {"global"});
    EXPECT_GIVES(ferry_device_flush(also_shared, nullptr), FERRY_ERROR_DEVICE_LOST);
    EXPECT_EQ(witnesses[1].losses().size(), 1U);
    EXPECT_EQ(witnesses[2].losses().size(), 1U);

    EXPECT_TRUE(works(independent));
    EXPECT_EQ(independent.config().breadcrumbs, FERRY_BREADCRUMBS_OFF);
    EXPECT_TRUE(witnesses[0].losses().empty());
    const Device successor(shared_device);
    EXPECT_TRUE(works(successor));
    EXPECT_EQ(successor.config().breadcrumbs, FERRY_BREADCRUMBS_MARKERS);
}

TEST(GlobalState, TheVersionCanRiseButNotFall) {
    const Factory older(fixture("v1/permissive.so"), with_markers);
    ASSERT_OK(ferry_factory_apply_global(older));
    ASSERT_OK(ferry_factory_apply_global(Factory(fixture("v2/permissive.so"))));
    EXPECT_GIVES(ferry_factory_apply_global(older), any_error, {"1.0.0", "2.0.0"});
    EXPECT_EQ(global_config().breadcrumbs, FERRY_BREADCRUMBS_OFF);
    EXPECT_EQ(Device(shared_device).backend().version, version_2);
}

TEST(GlobalState, ApplyingIsRefusedWhileAnotherModuleHasASharedDevice) {
    const Factory newer(fixture("v2/shared-only.so"), with_markers);
    {
        const Device shared(fixture("v1/shared-only.so"));
        EXPECT_GIVES(ferry_factory_apply_global(newer), any_error, {"shared device"});
        EXPECT_GIVES(ferry_factory_apply_global(Factory(fixture("v1/permissive.so"))), any_error, {"shared device"});
        EXPECT_TRUE(works(shared));
        EXPECT_EQ(global_config().breadcrumbs, FERRY_BREADCRUMBS_OFF);
    }
    const Device independent(fixture("v1/permissive.so"));
    EXPECT_OK(ferry_factory_apply_global(newer));
}

} // namespace
} // namespace ferry::test
