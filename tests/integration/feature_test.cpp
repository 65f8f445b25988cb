// Which of the adapter's features a device asks for, and what it does without them.
#include "harness/surroundings.hpp"

namespace ferry::test {
namespace {

void simulate_with(const TempFolder& folder, const std::string& members) {
    sim::activate(folder.write("adapter.json", "{" + members + R"(, "type": "integrated",
        "heaps": [{"size": 1000000000, "device_local": true}], "queues": [{"flags": ["graphics", "compute"]}],
        "memory_types": [{"heap": 0, "flags": ["device-local", "host-visible", "host-coherent"]}]})"),
                  {.validation = true});
}

bool has_enabled(const std::string& feature) {
    const Fragments enabled = sim::Device::last().features();
    return std::count(enabled.begin(), enabled.end(), feature) != 0;
}

ferry_result try_comparing_sampler(ferry_device device) {
    const ferry_sampler_desc desc{FERRY_INIT(ferry_sampler_desc), .compare = FERRY_COMPARE_LESS};
    ferry_sampler sampler{};
    return ferry_sampler_create(device, &desc, &sampler);
}

TEST(Features, RobustAccessIsOnUnlessTheApplicationDeclines) {
    sim::activate("mali");
    for (const ferry_bool unchecked : {0U, 1U}) {
        const Device device(Factory("uma-path", {FERRY_INIT(ferry_config), .unchecked_access = unchecked}));
        EXPECT_EQ(device.config().unchecked_access, unchecked);
        EXPECT_EQ(has_enabled("robustBufferAccess"), unchecked == 0);
    }
}

TEST(Features, AnUncheckedSharedDeviceDoesNotServeThoseWhoWantChecks) {
    const std::string path = fixture("v1/shared-only.so");
    const Device first(Factory(path, {FERRY_INIT(ferry_config), .unchecked_access = 1}));
    EXPECT_GIVES(Factory(path, {FERRY_INIT(ferry_config)}, FERRY_FACTORY_ALLOW_EXISTING).try_device(),
                 FERRY_ERROR_ALREADY_EXISTS, {"unchecked_access"});
}

TEST(Features, OfAPortabilitySubsetAreEnabledOrMissedByName) {
    const TempFolder folder;
    simulate_with(folder, R"("extensions": ["VK_KHR_portability_subset"])");
    EXPECT_OK(try_comparing_sampler(Device(std::string("uma-path"))));
    EXPECT_TRUE(has_enabled("mutableComparisonSamplers"));
    EXPECT_TRUE(has_enabled("shaderSampleRateInterpolationFunctions"));

    simulate_with(folder, R"("extensions": ["VK_KHR_portability_subset"],
                             "features": ["timelineSemaphore", "dynamicRendering"])");
    EXPECT_GIVES(try_comparing_sampler(Device(std::string("uma-path"))), FERRY_ERROR_UNSUPPORTED,
                 {"mutableComparisonSamplers"});
}

TEST(Features, Vulkan11NeedsTheExtensionForTimelineSemaphores) {
    const TempFolder folder;
    simulate_with(folder, R"("api_version": "1.1", "extensions": [])");
    EXPECT_GIVES(Factory("uma-path").try_device(), FERRY_ERROR_UNSUPPORTED, {"timeline semaphores"});
    simulate_with(folder, R"("api_version": "1.1")");
    const Device device{std::string("uma-path")};
    EXPECT_TRUE(works(device));
    EXPECT_EQ(device.info().interfaces & FERRY_INTERFACE_RENDER, 0U);
}

} // namespace
} // namespace ferry::test
