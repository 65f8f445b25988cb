// Ferry inside an application's own Vulkan renderer.
#include <map>
#include <thread>

#include "harness/renderer.hpp"
#include "harness/surroundings.hpp"

namespace ferry::test {
namespace {

constexpr std::uint32_t image_side = 256;
constexpr std::uint64_t payload = std::uint64_t{image_side} * image_side * 4;
constexpr VkBufferImageCopy whole_image{.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                        .imageExtent = {image_side, image_side, 1}};

ferry_result try_adopt(const ferry_vulkan_device& vulkan, const ferry_device_desc* desc = nullptr) {
    ferry_device device{};
    const ferry_result result = ferry_vulkan_adopt(desc, &vulkan, &device);
    return result == FERRY_OK ? ferry_device_destroy(device) : result;
}

void change_layout(VkCommandBuffer commands, VkImage image, VkImageLayout from, VkImageLayout to) {
    constexpr VkAccessFlags any = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT;
    const VkImageMemoryBarrier barrier{VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                       nullptr,
                                       any,
                                       any,
                                       from,
                                       to,
                                       VK_QUEUE_FAMILY_IGNORED,
                                       VK_QUEUE_FAMILY_IGNORED,
                                       image,
                                       {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0,
                         nullptr, 0, nullptr, 1, &barrier);
}

TEST(Adoption, RequirementsAreKnownBeforeThereIsADevice) {
    sim::activate("mali");
    const Renderer renderer;
    const ferry_vulkan_device vulkan{FERRY_INIT(ferry_vulkan_device), .api_version = VK_API_VERSION_1_2,
                                     .instance = renderer.description().instance,
                                     .physical_device = renderer.description().physical_device};
    std::uint32_t count = 0;
    ASSERT_OK(ferry_vulkan_list_requirements(nullptr, &vulkan, nullptr, &count));
    std::vector<ferry_vulkan_requirement> list(count, {FERRY_INIT(ferry_vulkan_requirement)});
    ASSERT_OK(ferry_vulkan_list_requirements(nullptr, &vulkan, list.data(), &count));
    std::map<std::string, ferry_vulkan_requirement> by_name;
    for (const ferry_vulkan_requirement& each : list) {
        by_name[each.name] = each;
        EXPECT_STRNE(each.purpose, "") << each.name;
        EXPECT_EQ(each.required != 0, std::string(each.name) == "timelineSemaphore") << each.name;
    }
    EXPECT_TRUE(by_name.at("timelineSemaphore").available);
    EXPECT_EQ(by_name.at("VK_EXT_external_memory_host").kind, FERRY_VULKAN_DEVICE_EXTENSION);
    EXPECT_FALSE(by_name.at("VK_EXT_external_memory_host").available);
}

TEST(Adoption, WhatIsMissingIsNamed) {
    EXPECT_GIVES(try_adopt(Renderer({.timeline_semaphore = false}).description()), FERRY_ERROR_UNSUPPORTED,
                 {"timelineSemaphore"});
    EXPECT_GIVES(try_adopt(Renderer({.api_version = VK_API_VERSION_1_1, .timeline_semaphore = false}).description()),
                 FERRY_ERROR_UNSUPPORTED, {"1.2"});
    const Renderer renderer;
    const Factory factory("discrete-path", {FERRY_INIT(ferry_config), .debug_names = 1});
    const ferry_device_desc desc{FERRY_INIT(ferry_device_desc), .factory = factory};
    EXPECT_GIVES(try_adopt(renderer.description(), &desc), FERRY_ERROR_UNSUPPORTED, {"VK_EXT_debug_utils"});

    const Device device(renderer.adopt("auto"));
    ferry_commands commands{};
    EXPECT_FALSE(device.info().interfaces & FERRY_INTERFACE_RENDER) << "dynamic rendering was not enabled";
    EXPECT_GIVES(ferry_commands_begin(device, nullptr, &commands), FERRY_ERROR_UNSUPPORTED, {"render"});
}

TEST(Adoption, EverySubmitOnASharedQueueHoldsTheLockAndTheDeviceOutlivesFerry) {
    constexpr std::uint64_t each_side = 10'000;
    sim::activate("discrete-small-bar");
    Renderer renderer;
    const sim::Device gpu = sim::Device::last();
    const std::uint64_t own_objects = gpu.counters().live_objects;
    // The driver's count may move only between a lock and its unlock, and by one if the application took the lock.
    const std::thread::id ferry_thread = std::this_thread::get_id();
    std::uint64_t accounted = 0;
    std::uint64_t unguarded = 0;
    renderer.on_lock = [&](bool taken) {
        const std::uint64_t since = sim::total_submits(gpu.counters()) - accounted;
        accounted += since;
        if (taken) unguarded += since;
        if (!taken && std::this_thread::get_id() != ferry_thread) unguarded += since - 1;
    };
    {
        const Device device(renderer.adopt("discrete-path"));
        const ferry_buffer buffer = make_buffer(device, Bytes(8));
        const std::jthread application([&] {
            for (std::uint64_t i = 0; i < each_side; ++i) renderer.submit_nothing();
        });
        for (std::uint64_t i = 0; i < each_side; ++i) {
            ASSERT_OK(ferry_buffer_write(device, buffer, 0, noise(8, i).data(), 8, 0, nullptr));
            ASSERT_OK(ferry_device_flush(device, nullptr));
        }
        EXPECT_TRUE(holds(device, buffer, noise(8, each_side - 1)));
    }
    EXPECT_EQ(free_unused_modules().unloaded, 1U);
    renderer.submit_nothing();
    EXPECT_GT(accounted, 2 * each_side);
    EXPECT_EQ(unguarded, 0U);
    const sim::Counters driver = gpu.counters();
    EXPECT_EQ(driver.queue_races + driver.queue_wait_idles + driver.device_wait_idles, 0U);
    EXPECT_EQ(driver.destroyed, 0U);
    EXPECT_EQ(driver.live_objects, own_objects);
}

class Interop : public testing::TestWithParam<Rig> {
protected:
    ~Interop() override { EXPECT_EQ(gpu.violations(), Fragments{}); }

    Renderer::Point point_of(ferry_fence fence) const {
        Renderer::Point point;
        must(ferry_vulkan_get_semaphore(device, fence, &point.semaphore, &point.value));
        return point;
    }

    /// The application's own copy between a Ferry buffer and `host`, declared to Ferry.
    Renderer::Point copy_buffer(ferry_buffer buffer, bool writes, ferry_fence* declared = nullptr) {
        ferry_vulkan_buffer native{FERRY_INIT(ferry_vulkan_buffer)};
        ferry_fence ready{};
        must(ferry_vulkan_get_buffer(device, buffer, &native, &ready));
        auto* const theirs = reinterpret_cast<VkBuffer>(native.buffer);
        const VkBufferCopy range{writes ? 0 : native.offset, writes ? native.offset : 0, payload};
        const Renderer::Point done = renderer.submit(point_of(ready), [&](VkCommandBuffer commands) {
            vkCmdCopyBuffer(commands, writes ? host.buffer : theirs, writes ? theirs : host.buffer, 1, &range);
        });
        const ferry_vulkan_use use{FERRY_INIT(ferry_vulkan_use), .writes = writes,  .semaphore = done.semaphore,
                                   .value = done.value,          .buffer_count = 1, .buffers = &buffer};
        must(ferry_vulkan_declare_use(device, &use, declared));
        return done;
    }

    /// The same, from a Ferry texture.
    Renderer::Point copy_texture(ferry_texture texture) {
        ferry_vulkan_image native{FERRY_INIT(ferry_vulkan_image)};
        ferry_fence ready{};
        must(ferry_vulkan_get_image(device, texture, &native, &ready));
        EXPECT_EQ(native.format, VK_FORMAT_R8G8B8A8_UNORM);
        auto* const image = reinterpret_cast<VkImage>(native.image);
        const auto resting = static_cast<VkImageLayout>(native.layout);
        const Renderer::Point done = renderer.submit(point_of(ready), [&](VkCommandBuffer commands) {
            change_layout(commands, image, resting, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL);
            vkCmdCopyImageToBuffer(commands, image, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, host.buffer, 1, &whole_image);
            change_layout(commands, image, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, resting);
        });
        const ferry_vulkan_use use{FERRY_INIT(ferry_vulkan_use), .semaphore = done.semaphore, .value = done.value,
                                   .texture_count = 1, .textures = &texture};
        must(ferry_vulkan_declare_use(device, &use, nullptr));
        return done;
    }

    const Bytes red = noise(payload, 1);
    const Bytes green = noise(payload, 2);
    const sim::Device gpu = (GetParam().activate(), sim::Device::next());
    Renderer renderer{{.transfer_queue = true}};
    const Renderer::HostBuffer host = renderer.make_host_buffer(payload);
    const Device device{renderer.adopt(GetParam().backend)};
};

TEST_P(Interop, ALaterWriteDoesNotRaceADeclaredReader) {
    const ferry_buffer buffer = make_buffer(device, red);
    const sim::Hold hold(gpu, sim::Queues::graphics);
    ferry_fence declared{};
    const Renderer::Point copied = copy_buffer(buffer, false, &declared);
    ferry_fence written{};
    ASSERT_OK(ferry_buffer_write(device, buffer, 0, green.data(), payload, 0, &written));
    EXPECT_GIVES(ferry_fence_poll(device, written), FERRY_TIMEOUT);
    EXPECT_GIVES(ferry_fence_poll(device, declared), FERRY_TIMEOUT);
    EXPECT_EQ(gpu.counters().blocked_waits, 0U);
    hold.release();
    renderer.wait(copied);
    EXPECT_TRUE(host.contents() == red);
    EXPECT_TRUE(holds(device, buffer, green));
}

TEST_P(Interop, MemoryIsNotRecycledUnderADeclaredReader) {
    const ferry_buffer buffer = make_buffer(device, red);
    const sim::Hold hold(gpu, sim::Queues::graphics);
    const Renderer::Point copied = copy_buffer(buffer, false);
    ASSERT_OK(ferry_buffer_destroy(device, buffer));
    for (int i = 0; i < 4; ++i) {
        ASSERT_OK(ferry_device_flush(device, nullptr));
        ASSERT_OK(ferry_device_trim(device));
        make_buffer(device, green);
    }
    hold.release();
    renderer.wait(copied);
    EXPECT_TRUE(host.contents() == red);
}

TEST_P(Interop, AReadWaitsForADeclaredWriter) {
    const ferry_buffer buffer = make_buffer(device, red);
    std::copy(green.begin(), green.end(), host.bytes.begin());
    const sim::Hold hold(gpu, sim::Queues::graphics);
    copy_buffer(buffer, true);
    const std::jthread reader([&] { EXPECT_TRUE(holds(device, buffer, green)); });
    EXPECT_TRUE(gpu.wait_for_waiters(1));
    hold.release();
}

TEST_P(Interop, ATextureIsHandedOutInItsLayoutAndKeepsItsOrder) {
    const ferry_texture_desc desc{FERRY_INIT(ferry_texture_desc), .width = image_side, .height = image_side,
                                  .data = red.data(), .data_size = payload};
    const sim::Hold hold(gpu, sim::Queues::graphics);
    ferry_texture texture{};
    ASSERT_OK(ferry_texture_create(device, &desc, &texture, nullptr));
    const Renderer::Point copied = copy_texture(texture);
    ASSERT_OK(ferry_texture_write(device, texture, nullptr, green.data(), payload, 0, nullptr));
    ASSERT_OK(ferry_device_flush(device, nullptr));
    hold.release();
    renderer.wait(copied);
    EXPECT_TRUE(host.contents() == red);
    renderer.wait(copy_texture(texture));
    EXPECT_TRUE(host.contents() == green);
}

TEST_P(Interop, UploadsIntoAPartOfTheApplicationsBuffer) {
    const Renderer::HostBuffer own = renderer.make_host_buffer(3 * payload);
    Bytes expected = noise(3 * payload, 3);
    std::copy(expected.begin(), expected.end(), own.bytes.begin());
    const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = payload};
    const ferry_vulkan_buffer native{FERRY_INIT(ferry_vulkan_buffer),
                                     .buffer = reinterpret_cast<std::uint64_t>(own.buffer), .offset = payload};
    ferry_buffer wrapped{};
    ASSERT_OK(ferry_vulkan_wrap_buffer(device, &desc, &native, &wrapped));
    EXPECT_TRUE(holds(device, wrapped, Bytes(&expected[payload], &expected[2 * payload]))) << "wrapping must not clear";
    ASSERT_OK(ferry_buffer_write(device, wrapped, 0, red.data(), payload, 0, nullptr));
    renderer.wait(copy_buffer(wrapped, false));
    EXPECT_TRUE(host.contents() == red);
    ASSERT_OK(ferry_buffer_destroy(device, wrapped));
    ASSERT_OK(ferry_device_wait_idle(device, patience));
    std::copy(red.begin(), red.end(), &expected[payload]);
    EXPECT_TRUE(own.contents() == expected);
}

TEST_P(Interop, UploadsIntoTheApplicationsImageAndKeepsWhatItHeld) {
    VkImage own = renderer.make_image(image_side);
    std::copy(red.begin(), red.end(), host.bytes.begin());
    renderer.wait(renderer.submit({}, [&](VkCommandBuffer commands) {
        change_layout(commands, own, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
        vkCmdCopyBufferToImage(commands, host.buffer, own, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1, &whole_image);
    }));
    const ferry_texture_desc desc{FERRY_INIT(ferry_texture_desc), .width = image_side, .height = image_side};
    const ferry_vulkan_image native{FERRY_INIT(ferry_vulkan_image), .format = VK_FORMAT_R8G8B8A8_UNORM,
                                    .image = reinterpret_cast<std::uint64_t>(own),
                                    .layout = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL};
    ferry_texture wrapped{};
    ASSERT_OK(ferry_vulkan_wrap_image(device, &desc, &native, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, &wrapped));
    const ferry_region top{FERRY_INIT(ferry_region), .height = image_side / 2};
    ASSERT_OK(ferry_texture_write(device, wrapped, &top, green.data(), payload / 2, 0, nullptr));
    renderer.wait(copy_texture(wrapped));
    Bytes expected = red;
    std::copy_n(green.begin(), payload / 2, expected.begin());
    EXPECT_TRUE(host.contents() == expected);
}

INSTANTIATE_TEST_SUITE_P(Home, Interop, testing::ValuesIn(home_rigs));

} // namespace
} // namespace ferry::test
