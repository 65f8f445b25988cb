// A factory's configuration (D2): it is copied, reported back, and has its effect or is refused by name.
#include <vulkan/vulkan.h>

#include "harness/surroundings.hpp"
#include "print.comp.h"
#include "store.comp.h"

namespace ferry::test {
namespace {

std::vector<std::uint32_t> settings_of(const ferry_config& config) {
    return {config.validation,      config.gpu_validation, config.shader_instrumentation, config.breadcrumbs,
            config.fault_reporting, config.debug_names,    config.feature_count};
}

Factory factory_with(const ferry_feature& feature) {
    return Factory("discrete-path", {FERRY_INIT(ferry_config), .feature_count = 1, .features = &feature});
}

/// A harmless mistake that the validation layer reports: only a linear image has a layout to ask for.
void misuse_image(const Device& device, ferry_texture texture) {
    ferry_vulkan_device vulkan{FERRY_INIT(ferry_vulkan_device)};
    ferry_vulkan_image image{FERRY_INIT(ferry_vulkan_image)};
    must(ferry_vulkan_get_device(device, &vulkan));
    must(ferry_vulkan_get_image(device, texture, &image, nullptr));
    const VkImageSubresource first{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0};
    VkSubresourceLayout layout{};
    vkGetImageSubresourceLayout(static_cast<VkDevice>(vulkan.device), reinterpret_cast<VkImage>(image.image), &first,
                                &layout);
}

/// What the device logs when it runs the shader on a buffer of four words.
std::string log_of_dispatch(const ferry_config& config, std::span<const std::uint32_t> code, std::uint32_t index) {
    Witness witness;
    const Device device(witness.watch(Factory("discrete-path", config), FERRY_LOG_INFO));
    const ferry_binding binding{FERRY_INIT(ferry_binding), .buffer = make_buffer(device, Bytes(16))};
    const ferry_pipeline pipeline = make_compute_pipeline(device, code);
    const std::size_t before = witness.log().size();
    ferry_commands commands{};
    must(ferry_commands_begin(device, "probe", &commands));
    ferry_cmd_set_pipeline(device, commands, pipeline);
    ferry_cmd_bind(device, commands, &binding);
    ferry_cmd_push_constants(device, commands, &index, sizeof index);
    ferry_cmd_dispatch(device, commands, 1, 1, 1);
    must(ferry_commands_submit(device, commands, nullptr));
    must(ferry_device_wait_idle(device, patience));
    return witness.log().substr(before);
}

TEST(Config, StartsWithEverythingOff) {
    const Factory factory({FERRY_INIT(ferry_factory_desc)});
    EXPECT_EQ(settings_of(factory.config()), settings_of({}));
    EXPECT_EQ(settings_of(Device(factory).config()), settings_of({}));
}

TEST(Config, SyncValidationReportsAMissingBarrier) {
    unsetenv("VK_KHRONOS_VALIDATION_VALIDATE_SYNC");
    for (const ferry_bool sync : {0U, 1U}) {
        Witness witness;
        const Device device(witness.watch(
            Factory("discrete-path", {FERRY_INIT(ferry_config), .validation = 1, .sync_validation = sync})));
        ferry_vulkan_device own{FERRY_INIT(ferry_vulkan_device)};
        ferry_vulkan_buffer native{FERRY_INIT(ferry_vulkan_buffer)};
        must(ferry_vulkan_get_device(device, &own));
        must(ferry_vulkan_get_buffer(device, make_buffer(device, Bytes(16)), &native, nullptr));
        auto* const vulkan = static_cast<VkDevice>(own.device);
        const VkCommandPoolCreateInfo pool_info{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
        VkCommandBufferAllocateInfo one{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                        .commandBufferCount = 1};
        const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
        VkCommandBuffer commands{};
        vkCreateCommandPool(vulkan, &pool_info, nullptr, &one.commandPool);
        vkAllocateCommandBuffers(vulkan, &one, &commands);
        vkBeginCommandBuffer(commands, &begin);
        for (const std::uint32_t word : {1U, 2U})
            vkCmdFillBuffer(commands, reinterpret_cast<VkBuffer>(native.buffer), native.offset, 16, word);
        vkDestroyCommandPool(vulkan, one.commandPool, nullptr);
        EXPECT_EQ(witness.log().find("WRITE-AFTER-WRITE") != std::string::npos, sync != 0) << witness.log();
    }
    const ferry_config alone{FERRY_INIT(ferry_config), .sync_validation = 1};
    EXPECT_GIVES(ferry_factory_set_config(Factory("discrete-path"), &alone), FERRY_ERROR_INVALID_ARGUMENT,
                 {"sync_validation"});
}

TEST(Config, AFactorysFlagsCanBeReadAndChanged) {
    const Device shared({FERRY_INIT(ferry_device_desc), .backend = "discrete-path", .shared = 1});
    const Factory factory("discrete-path", {FERRY_INIT(ferry_config)}, FERRY_FACTORY_NEVER_SHARE);
    std::uint32_t flags = 0;
    EXPECT_OK(ferry_factory_get_flags(factory, &flags));
    EXPECT_EQ(flags, FERRY_FACTORY_NEVER_SHARE);
    EXPECT_NE(Device(factory).info().identity, shared.info().identity);
    EXPECT_OK(ferry_factory_set_flags(factory, FERRY_FACTORY_ALLOW_EXISTING));
    EXPECT_EQ(Device(factory).info().identity, shared.info().identity);
}

TEST(Config, AnArenasDiagnosticsAreSwitchedBetweenFrames) {
    const Device device(std::string("discrete-path"));
    const ferry_arena_desc desc{FERRY_INIT(ferry_arena_desc), .frames = 1};
    ferry_arena arena{};
    ASSERT_OK(ferry_arena_create(device, &desc, &arena));
    constexpr std::uint32_t both = FERRY_ARENA_DIAGNOSTIC | FERRY_ARENA_POISON;
    std::uint8_t value = 0;
    for (const std::uint32_t flags : {0U, both, 0U, both}) {
        ASSERT_OK(ferry_arena_set_flags(device, arena, flags));
        ASSERT_OK(ferry_arena_begin(device, arena, patience));
        EXPECT_GIVES(ferry_arena_set_flags(device, arena, 0), FERRY_ERROR_INVALID_STATE, {"frame is open"});
        ferry_allocation allocation{FERRY_INIT(ferry_allocation)};
        ASSERT_OK(ferry_arena_allocate(device, arena, 1, 0, "tag", &allocation));
        *static_cast<std::uint8_t*>(allocation.data) = ++value;
        EXPECT_OK(ferry_arena_end(device, arena, nullptr)) << "a frame without poison is no corruption";
        std::uint32_t tags = 0;
        EXPECT_EQ(ferry_arena_list_tags(device, arena, nullptr, &tags) == FERRY_OK && tags == 1, flags != 0);
    }
}

TEST(Config, IsCopiedIntoEachDevice) {
    std::string name = "tuning";
    Bytes data = noise(5);
    const ferry_feature feature{FERRY_INIT(ferry_feature), .data_size = 5, .name = name.c_str(), .data = data.data()};
    const ferry_config all{sizeof(ferry_config), 1, 1, 1, FERRY_BREADCRUMBS_CONTEXT, 1, 1, 1, &feature};
    const Factory factory(fixture("v2/permissive.so"), all);
    name.assign(name.size(), 'x');
    data.assign(data.size(), 0);
    EXPECT_EQ(settings_of(factory.config()), settings_of(all));

    const Device first(factory);
    const ferry_config few{FERRY_INIT(ferry_config), .debug_names = 1};
    ASSERT_OK(ferry_factory_set_config(factory, &few));
    EXPECT_EQ(settings_of(Device(factory).config()), settings_of(few));
    ASSERT_EQ(settings_of(first.config()), settings_of(all));
    const ferry_feature kept = *first.config().features;
    const auto* kept_data = static_cast<const std::uint8_t*>(kept.data);
    EXPECT_STREQ(kept.name, "tuning");
    EXPECT_EQ(Bytes(kept_data, kept_data + kept.data_size), noise(5));
    EXPECT_EQ(first.backend().version, version_2);
}

TEST(Config, CanBeSetFromItsOwnReflection) {
    const Factory factory = factory_with({FERRY_INIT(ferry_feature), .name = "single-queue"});
    const ferry_config reflected = factory.config();
    ASSERT_OK(ferry_factory_set_config(factory, &reflected));
    EXPECT_STREQ(factory.config().features->name, "single-queue");
}

TEST(Config, ValidationMessagesReachThatDevicesLogWithObjectNames) {
    Witness checked_log;
    Witness unchecked_log;
    const Device checked(checked_log.watch(Factory("discrete-path", {FERRY_INIT(ferry_config), .validation = 1})));
    const Device unchecked(unchecked_log.watch(Factory("discrete-path")));
    EXPECT_TRUE(works(checked));
    misuse_image(unchecked, make_texture(unchecked, 4, "normals"));
    EXPECT_EQ(checked_log.log(), "");
    misuse_image(checked, make_texture(checked, 4, "albedo"));
    EXPECT_MENTIONS(checked_log.log(), {"vkGetImageSubresourceLayout", "albedo"});
    EXPECT_EQ(unchecked_log.log(), "");
}

TEST(Config, ValidationIsRefusedWithoutTheLayer) {
    const TempFolder empty;
    setenv("VK_LAYER_PATH", empty.path().c_str(), 1);
    EXPECT_GIVES(Factory("discrete-path", {FERRY_INIT(ferry_config), .validation = 1}).try_device(),
                 FERRY_ERROR_UNSUPPORTED, {"VK_LAYER_KHRONOS_validation"});
}

TEST(Config, SettingsThatNeedValidationAreRefusedWithoutIt) {
    for (const auto setting : {&ferry_config::gpu_validation, &ferry_config::shader_instrumentation}) {
        const Factory factory("discrete-path");
        ferry_config config{FERRY_INIT(ferry_config)};
        config.*setting = 1;
        const ferry_result result = ferry_factory_set_config(factory, &config);
        EXPECT_GIVES(result == FERRY_OK ? factory.try_device() : result, any_error, {"validation"});
    }
}

TEST(Config, GpuValidationReportsAStoreOutOfBounds) {
    ferry_config config{FERRY_INIT(ferry_config), .validation = 1};
    EXPECT_EQ(log_of_dispatch(config, store_comp, 5), "");
    config.gpu_validation = 1;
    EXPECT_EQ(log_of_dispatch(config, store_comp, 3), "");
    EXPECT_MENTIONS(log_of_dispatch(config, store_comp, 5), {"out of bounds"});
}

TEST(Config, ShaderInstrumentationLogsWhatShadersPrint) {
    const ferry_config config{FERRY_INIT(ferry_config), .validation = 1, .shader_instrumentation = 1};
    EXPECT_MENTIONS(log_of_dispatch(config, print_comp, 1234), {"the shader was given 1234"});
}

TEST(Config, DebugNamesReachTheDriver) {
    sim::activate("discrete-small-bar");
    const Device device(Factory("discrete-path", {FERRY_INIT(ferry_config), .debug_names = 1}));
    const sim::Device gpu = sim::Device::last();
    make_texture(device, 4, "albedo");
    const Fragments names = gpu.object_names();
    EXPECT_MENTIONS(testing::PrintToString(names), {"albedo"});
    make_texture(device, 4);
    EXPECT_GT(gpu.object_names().size(), names.size()) << "an unnamed texture gets a generated name";
}

TEST(Config, FaultReportingIsRefusedWhereTheDriverLacksIt) {
    sim::activate("mali");
    EXPECT_GIVES(Factory("uma-path", {FERRY_INIT(ferry_config), .fault_reporting = 1}).try_device(),
                 FERRY_ERROR_UNSUPPORTED, {"VK_EXT_device_fault"});
}

TEST(Config, FaultReportingGivesTheDriversDescription) {
    sim::activate("mali", {.device_fault = true});
    for (const ferry_bool on : {0U, 1U}) {
        Witness witness;
        const Device device(witness.watch(Factory("uma-path", {FERRY_INIT(ferry_config), .fault_reporting = on})));
        make_texture(device, 4);
        sim::Device::last().lose();
        EXPECT_GIVES(ferry_device_wait_idle(device, patience), any_error);
        ASSERT_EQ(witness.losses().size(), 1U);
        EXPECT_EQ(witness.losses()[0].fault.empty(), !on);
    }
}

TEST(Config, SingleQueueKeepsWorkOffTheTransferQueue) {
    sim::activate("discrete-small-bar");
    const auto transfer_submits = [](const Factory& factory) {
        const Device device(factory);
        EXPECT_TRUE(holds(device, make_buffer(device, noise(4 * mib)), noise(4 * mib)));
        EXPECT_EQ(device.counters().transfer_submits, sim::Device::last().counters().transfer_submits);
        return device.counters().transfer_submits;
    };
    EXPECT_GT(transfer_submits(Factory("discrete-path")), 0U);
    EXPECT_EQ(transfer_submits(factory_with({FERRY_INIT(ferry_feature), .name = "single-queue"})), 0U);
}

TEST(Config, BlockSizeSetsHowOftenTheDriverAllocates) {
    sim::activate("discrete-small-bar");
    const auto allocations = [](std::uint64_t size) {
        const Device device(
            factory_with({FERRY_INIT(ferry_feature), .data_size = sizeof size, .name = "block-size", .data = &size}));
        for (int i = 0; i < 64; ++i) make_buffer(device, Bytes(128 * kib));
        return sim::Device::last().counters().heap_allocations[0];
    };
    EXPECT_GE(allocations(mib), 8U);
    EXPECT_LE(allocations(16 * mib), 4U);
}

TEST(Config, AFeatureThatCannotBeHonouredIsRefusedByName) {
    const std::uint64_t zero = 0;
    for (const ferry_feature& feature :
         {ferry_feature{FERRY_INIT(ferry_feature), .name = "warp-drive"},
          ferry_feature{FERRY_INIT(ferry_feature), .name = "block-size"},
          ferry_feature{FERRY_INIT(ferry_feature), .data_size = 4, .name = "block-size", .data = &zero},
          ferry_feature{FERRY_INIT(ferry_feature), .data_size = 8, .name = "block-size", .data = &zero},
          ferry_feature{FERRY_INIT(ferry_feature), .data_size = 8, .name = "single-queue", .data = &zero}}) {
        EXPECT_GIVES(factory_with(feature).try_device(), any_error, {feature.name});
    }
}

} // namespace
} // namespace ferry::test
