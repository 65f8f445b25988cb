// What an engine meets besides the rules that conformance checks: refusals, older plugins, and what a frame costs.
#include <atomic>
#include <csignal>
#include <thread>

#include "harness/renderer.hpp"
#include "harness/surroundings.hpp"

namespace ferry::test {
namespace {

struct Engine : testing::Test {
    ferry_result wrap(ferry_vulkan_buffer native, std::uint64_t size, ferry_buffer& buffer) const {
        native.struct_size = sizeof native;
        native.buffer = reinterpret_cast<std::uint64_t>(pool.buffer);
        const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = size, .name = "pool"};
        return ferry_vulkan_wrap_buffer(device, &desc, &native, &buffer);
    }
    ferry_result wrap(ferry_vulkan_image native, ferry_format format, ferry_texture& texture) {
        native.struct_size = sizeof native;
        native.image = reinterpret_cast<std::uint64_t>(renderer.make_image(4));
        const ferry_texture_desc desc{FERRY_INIT(ferry_texture_desc), .format = format, .width = 4, .height = 4};
        return ferry_vulkan_wrap_image(device, &desc, &native, VK_IMAGE_LAYOUT_UNDEFINED, &texture);
    }

    Renderer renderer;
    const Renderer::HostBuffer pool = renderer.make_host_buffer(mib);
    const Device device{renderer.adopt("auto")};
};

TEST_F(Engine, AMissingTransferUsageIsNamedWhenItIsNeeded) {
    Bytes bytes = noise(16);
    ferry_buffer target{};
    ferry_buffer source{};
    ASSERT_OK(wrap({.usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT}, 16, target));
    ASSERT_OK(wrap({.offset = 16, .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT}, 16, source));
    EXPECT_OK(ferry_buffer_write(device, target, 0, bytes.data(), 16, 0, nullptr));
    EXPECT_OK(ferry_buffer_read(device, source, 0, bytes.data(), 16));
    EXPECT_GIVES(ferry_buffer_read(device, target, 0, bytes.data(), 16), FERRY_ERROR_INVALID_ARGUMENT,
                 {"pool", "transfer-source"});
    EXPECT_GIVES(ferry_buffer_write(device, source, 0, bytes.data(), 16, 0, nullptr), FERRY_ERROR_INVALID_ARGUMENT,
                 {"pool", "transfer-destination"});
    const ferry_copy_desc copy{FERRY_INIT(ferry_copy_desc), .src_buffer = target, .dst_buffer = source};
    EXPECT_GIVES(ferry_copy(device, &copy, nullptr), FERRY_ERROR_INVALID_ARGUMENT, {"transfer-source"});
}

TEST_F(Engine, AlignmentCountsFromTheStartOfTheVkBuffer) {
    ferry_buffer odd{};
    ASSERT_OK(wrap({.offset = 3}, 64, odd));
    ferry_copy_desc copy{FERRY_INIT(ferry_copy_desc), .src_buffer = odd, .dst_texture = make_texture(device, 2)};
    EXPECT_GIVES(ferry_copy(device, &copy, nullptr), FERRY_ERROR_INVALID_ARGUMENT, {"multiple of 4"});
    copy.src_offset = 1;
    EXPECT_OK(ferry_copy(device, &copy, nullptr));
}

TEST_F(Engine, AMappingOrAFormatThatCannotWorkIsRefused) {
    ferry_buffer buffer{};
    EXPECT_GIVES(wrap({.mapped = pool.bytes.data()}, 16, buffer), FERRY_ERROR_INVALID_ARGUMENT, {"HOST_VISIBLE"});
    EXPECT_GIVES(
        wrap({.mapped = pool.bytes.data(), .memory_properties = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT}, 16, buffer),
        FERRY_ERROR_INVALID_ARGUMENT, {"not coherent"});
    ferry_texture texture{};
    EXPECT_GIVES(wrap({.format = VK_FORMAT_R8G8B8_UNORM}, 0, texture), FERRY_ERROR_INVALID_ARGUMENT, {"describe"});
    EXPECT_GIVES(wrap({.format = VK_FORMAT_D16_UNORM, .block_bytes = 2}, 0, texture), FERRY_ERROR_UNSUPPORTED,
                 {"colour"});
    EXPECT_GIVES(wrap({.format = VK_FORMAT_R8G8B8A8_UNORM, .block_bytes = 4}, FERRY_FORMAT_RGBA8_UNORM, texture),
                 FERRY_ERROR_INVALID_ARGUMENT, {"not both"});
    ASSERT_OK(wrap({}, 0, texture));
    std::uint32_t arrived = 1;
    EXPECT_OK(ferry_texture_get_arrived(device, texture, 0, 0, &arrived));
    EXPECT_EQ(arrived, 0U) << "its layout was undefined";
}

TEST_F(Engine, NativeBitsThatTheDeviceLacksAreNamed) {
    const auto create = [&](std::uint32_t usage, std::uint32_t flags) {
        const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = 4, .native_usage = usage,
                                     .native_flags = flags};
        ferry_buffer buffer{};
        return ferry_buffer_create(device, &desc, &buffer, nullptr);
    };
    EXPECT_GIVES(create(VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR, 0),
                 FERRY_ERROR_UNSUPPORTED, {"VK_KHR_acceleration_structure"});
    EXPECT_GIVES(create(VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT, 0), FERRY_ERROR_UNSUPPORTED,
                 {"bufferDeviceAddress"});
    EXPECT_GIVES(create(0, VK_BUFFER_CREATE_SPARSE_BINDING_BIT), FERRY_ERROR_UNSUPPORTED, {"wrap your own"});
    ferry_vulkan_buffer native{FERRY_INIT(ferry_vulkan_buffer), .address = 1};
    ASSERT_OK(ferry_vulkan_get_buffer(device, make_buffer(device, Bytes(4)), &native, nullptr));
    EXPECT_EQ(native.address, 0U);
}

#ifdef __x86_64__
std::atomic<std::uint64_t> steps{0};

/// The instructions that `work` runs on this thread, counted by single-stepping it.
std::uint64_t instructions_of(const std::function<void()>& work) {
    constexpr std::uint64_t trap_flag = 0x100;
    std::signal(SIGTRAP, [](int) { ++steps; });
    steps = 0;
    __builtin_ia32_writeeflags_u64(__builtin_ia32_readeflags_u64() | trap_flag);
    work();
    __builtin_ia32_writeeflags_u64(__builtin_ia32_readeflags_u64() & ~trap_flag);
    return steps;
}

TEST_F(Engine, AFrameCostsTheSameForTenResourcesAndTenThousand) {
    std::uint64_t resources = 0;
    const auto cheapest_frame_with = [&](std::uint64_t count) {
        for (ferry_buffer buffer{}; resources < count; ++resources) {
            must(wrap({.offset = resources * 16}, 16, buffer));
            must(ferry_buffer_write(device, buffer, 0, "data", 4, 0, nullptr));
        }
        must(ferry_device_wait_idle(device, patience));
        const std::uint64_t submits = device.counters().submits;
        std::uint64_t least = UINT64_MAX;
        for (int frame = 0; frame < 4; ++frame) {
            ferry_vulkan_waits waits{FERRY_INIT(ferry_vulkan_waits)};
            const std::uint64_t before =
                instructions_of([&] { must(ferry_vulkan_prepare_submit(device, nullptr, {}, &waits)); });
            const Renderer::Point done =
                renderer.submit({waits.semaphores[0], waits.values[0]}, [](VkCommandBuffer) {});
            const ferry_vulkan_use use{FERRY_INIT(ferry_vulkan_use), .semaphore = done.semaphore, .value = done.value};
            least = std::min(
                least, before + instructions_of([&] { must(ferry_vulkan_declare_submit(device, &use, nullptr)); }));
            renderer.wait(done);
        }
        EXPECT_EQ(device.counters().submits, submits);
        return least;
    };
    const std::uint64_t few = cheapest_frame_with(10);
    const std::uint64_t many = cheapest_frame_with(10'000);
    RecordProperty("instructions", std::to_string(few) + " and " + std::to_string(many));
    EXPECT_GT(few, 100U);
    EXPECT_LT(many, few + few / 10);
}
#endif

TEST(EngineOnAnOlderPlugin, GetsWhatCanFallBackAndIsToldOfTheRest) {
    Renderer renderer;
    const Renderer::HostBuffer host = renderer.make_host_buffer(16);
    const Factory factory(FERRY_PLAIN_PLUGIN);
    const ferry_device_desc source{FERRY_INIT(ferry_device_desc), .factory = factory};
    ferry_device adopted{};
    ASSERT_OK(ferry_vulkan_adopt(&source, &renderer.description(), &adopted));
    const Device device(adopted);

    ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = 16};
    const ferry_vulkan_buffer native{FERRY_INIT(ferry_vulkan_buffer),
                                     .buffer = reinterpret_cast<std::uint64_t>(host.buffer),
                                     .sharing = FERRY_VULKAN_EXCLUSIVE};
    ferry_buffer buffer{};
    ASSERT_OK(ferry_vulkan_wrap_buffer(device, &desc, &native, &buffer));
    ASSERT_OK(ferry_buffer_write(device, buffer, 0, noise(16).data(), 16, 0, nullptr));
    ferry_vulkan_waits waits{FERRY_INIT(ferry_vulkan_waits)};
    ASSERT_OK(ferry_vulkan_prepare_submit(device, nullptr, {}, &waits));
    const Renderer::Point done = renderer.submit({waits.semaphores[0], waits.values[0]}, [](VkCommandBuffer) {});
    renderer.wait(done);
    EXPECT_TRUE(host.contents() == noise(16));

    ferry_vulkan_use use{FERRY_INIT(ferry_vulkan_use), .semaphore = done.semaphore, .value = done.value};
    EXPECT_GIVES(ferry_vulkan_declare_submit(device, &use, nullptr), FERRY_ERROR_UNSUPPORTED, {"listed_only", "plain"});
    use.listed_only = 1;
    EXPECT_OK(ferry_vulkan_declare_submit(device, &use, nullptr));
    desc.native_usage = VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT;
    EXPECT_GIVES(ferry_buffer_create(device, &desc, &buffer, nullptr), FERRY_ERROR_UNSUPPORTED, {"native_usage"});
}

// A 1.0 program may destroy its semaphore as soon as the GPU is idle, and only then Ferry's device.
TEST(ReleasedEngine, MayDestroyItsSemaphoreOnceTheGpuHasFinished) {
    Rig{"discrete-path", "discrete-small-bar"}.activate();
    const Renderer renderer;
    const Device device(renderer.adopt("auto"));
    auto* const vulkan = static_cast<VkDevice>(renderer.description().device);
    const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                         VK_SEMAPHORE_TYPE_TIMELINE, 1};
    const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type};
    VkSemaphore semaphore{};
    ASSERT_EQ(vkCreateSemaphore(vulkan, &info, nullptr, &semaphore), VK_SUCCESS);
    const ferry_vulkan_use use{FERRY_INIT(ferry_vulkan_use), .semaphore = reinterpret_cast<std::uint64_t>(semaphore),
                               .value = 1};
    ASSERT_OK(ferry_vulkan_declare_use(device, &use, nullptr));
    vkDeviceWaitIdle(vulkan);
    vkDestroySemaphore(vulkan, semaphore, nullptr);
    EXPECT_TRUE(works(device));
}

TEST(EngineAtItsEnd, DestroyingALostDeviceStillWaitsForDeclaredFrames) {
    Rig{"discrete-path", "discrete-small-bar"}.activate();
    Renderer renderer;
    const sim::Device gpu = sim::Device::last();
    const ferry_device device = renderer.adopt("auto");
    const sim::Hold hold(gpu);
    const Renderer::Point done = renderer.submit({}, [](VkCommandBuffer) {});
    const ferry_vulkan_use use{FERRY_INIT(ferry_vulkan_use), .semaphore = done.semaphore, .value = done.value};
    ASSERT_OK(ferry_vulkan_declare_submit(device, &use, nullptr));
    ASSERT_OK(ferry_device_lose(device, nullptr));
    const std::jthread ending([&] { EXPECT_OK(ferry_device_destroy(device)); });
    EXPECT_TRUE(gpu.wait_for_waiters(1));
    hold.release();
}

} // namespace
} // namespace ferry::test
