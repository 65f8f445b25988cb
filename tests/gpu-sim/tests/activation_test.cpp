// Switching the layer on, its place among other layers, and its C table.
#include <dlfcn.h>

#include <cstddef>
#include <filesystem>

#include "gpu.hpp"

namespace ferry::sim::test {
namespace {

const char* const validation_layer = "VK_LAYER_KHRONOS_validation";

/// Mapping video memory is wrong only on the simulated adapter, so only a layer above the simulator objects.
void expect_validation_above(const Setup& setup) {
    Gpu gpu("discrete-small-bar", setup);
    void* mapping = nullptr;
    EXPECT_NE(vkMapMemory(gpu.device, gpu.buffer(small_bar::video, 256).memory, 0, 256, 0, &mapping), VK_SUCCESS);
    EXPECT_TRUE(gpu.claim_violation("not host-visible"));
    ASSERT_EQ(gpu.validation_messages.size(), 1U);
    EXPECT_PRED2(contains, gpu.validation_messages[0], "HOST_VISIBLE");
    gpu.validation_messages.clear();
}

/// What the layer prints when it refuses an instance.
std::string refusal() {
    const VkInstanceCreateInfo info{VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO};
    VkInstance instance = VK_NULL_HANDLE;
    testing::internal::CaptureStderr();
    EXPECT_EQ(vkCreateInstance(&info, nullptr, &instance), VK_ERROR_INITIALIZATION_FAILED);
    return testing::internal::GetCapturedStderr();
}

TEST(Activation, ValidationFromTheOptionsIsAbove) {
    expect_validation_above({});
}

TEST(Activation, ValidationThatTheProgramEnablesIsAbove) {
    expect_validation_above({.options = {}, .layers = {validation_layer}});
}

TEST(Activation, ValidationThatTheUserEnabledIsAbove) {
    const Variable layers("VK_INSTANCE_LAYERS", validation_layer);
    expect_validation_above(unvalidated);
    EXPECT_STREQ(std::getenv("VK_INSTANCE_LAYERS"), validation_layer);
}

TEST(Activation, ValidationWhoseManifestIsFoundFirstIsAbove) {
    const char* validation_folder = std::getenv("VK_LAYER_PATH");
    ASSERT_NE(validation_folder, nullptr) << "run this through ctest";
    std::string folders = validation_folder;
    activate("mali");
    folders = folders + ":" + std::getenv("VK_LAYER_PATH");
    deactivate();
    const Variable path("VK_LAYER_PATH", folders.c_str());
    expect_validation_above({});
}

TEST(Activation, WorksWithTheLoadersOwnSearchPath) {
    const Variable path("VK_LAYER_PATH", nullptr);
    EXPECT_STREQ(Gpu("mali", unvalidated).properties().deviceName, "Mali-G615 MC2");
    EXPECT_EQ(std::getenv("FERRY_SIM_PROFILE"), nullptr);
}

TEST(Activation, AMissingValidationLayerIsAnError) {
    const Variable path("VK_LAYER_PATH", "");
    activate("mali", {.validation = true});
    EXPECT_PRED2(contains, refusal(), "is not loaded");
    deactivate();
}

TEST(Activation, ABadProfileChangesNothing) {
    activate("mali");
    EXPECT_THROW(activate("no-such-profile"), Error);
    EXPECT_STREQ(std::getenv("FERRY_SIM_PROFILE"), "mali");
    deactivate();
}

TEST(Activation, TheLayerNamesABadVariable) {
    activate("mali");
    for (const char* name : {"FERRY_SIM_LATENCY_US", "FERRY_SIM_BANDWIDTH", "FERRY_SIM_GARBAGE", sabotage_variable}) {
        const Variable variable(name, "5 ms");
        EXPECT_PRED2(contains, refusal(), name);
    }
    deactivate();
}

TEST(ControlTable, ChecksItsArgumentsAndRespectsAShortStructure) {
    const Gpu gpu("mali", unvalidated);
    const auto program = std::filesystem::read_symlink("/proc/self/exe");
    void* library = dlopen((program.parent_path() / FERRY_SIM_LIBRARY_FROM_PROGRAM).c_str(), RTLD_NOW);
    ASSERT_NE(library, nullptr);
    const ferry_sim_api& api = *reinterpret_cast<ferry_sim_entry_fn>(dlsym(library, FERRY_SIM_ENTRY_NAME))();
    const ferry_sim_device id = gpu.control.id();
    EXPECT_EQ(api.last_device(), id);

    require(gpu.submit({}));
    ferry_sim_counters counters{.size = offsetof(ferry_sim_counters, compute_submits), .compute_submits = 77};
    EXPECT_EQ(api.counters(id, &counters), FERRY_SIM_OK);
    EXPECT_EQ(counters.graphics_submits, 1U);
    EXPECT_EQ(counters.compute_submits, 77U);

    EXPECT_EQ(api.counters(id, nullptr), FERRY_SIM_INVALID_ARGUMENT);
    EXPECT_EQ(api.lose(0), FERRY_SIM_INVALID_ARGUMENT);
    EXPECT_EQ(api.lose(id + 2), FERRY_SIM_INVALID_ARGUMENT);
    EXPECT_EQ(api.hold(id, 8, 1), FERRY_SIM_INVALID_ARGUMENT);
    EXPECT_EQ(api.fail(id, 2, 1, 0), FERRY_SIM_INVALID_ARGUMENT);
    EXPECT_EQ(api.text(id, FERRY_SIM_LIST_FEATURES + 1, 0), nullptr);
    EXPECT_EQ(api.wait_until_blocked(id, 1, 0, 0), FERRY_SIM_TIMEOUT);
}

} // namespace
} // namespace ferry::sim::test
