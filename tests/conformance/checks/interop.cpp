// The `vulkan` interface, both ways.
#include <bit>

#include "checks/catalogue.hpp"
#include "harness/application.hpp"
#include "harness/stream_log.hpp"
#include "harness/texture.hpp"

namespace ferry::conformance {
namespace {

struct ExportedBuffer {
    ExportedBuffer(const Gpu& gpu, ferry_buffer source) {
        ferry_vulkan_buffer vulkan{FERRY_INIT(ferry_vulkan_buffer)};
        EXPECT_OK(ferry_vulkan_get_buffer(gpu, source, &vulkan, &ready));
        buffer = std::bit_cast<VkBuffer>(vulkan.buffer);
        offset = vulkan.offset;
    }

    VkBuffer buffer{};
    VkDeviceSize offset = 0;
    ferry_fence ready{};
};

/// The application's own copy between two of Ferry's buffers, declared as a read of one and a write of the other.
void application_copy(const Gpu& gpu, Application& application, ferry_buffer from, ferry_buffer to,
                      std::uint64_t size) {
    const ExportedBuffer source(gpu, from);
    const ExportedBuffer target(gpu, to);
    gpu.wait(target.ready);
    ferry_vulkan_use use = application.submit(source.ready, [&](VkCommandBuffer commands) {
        const VkBufferCopy region{source.offset, target.offset, size};
        VULKAN_FUNCTION(application.vulkan(), vkCmdCopyBuffer)(commands, source.buffer, target.buffer, 1, &region);
    });
    use.buffer_count = 1;
    use.buffers = &from;
    EXPECT_OK(ferry_vulkan_declare_use(gpu, &use, nullptr));
    use.writes = 1;
    use.buffers = &to;
    EXPECT_OK(ferry_vulkan_declare_use(gpu, &use, nullptr));
}

/// The application's own copy of a square RGBA8 image, which it leaves in the layout that it had.
void expect_application_sees(const Gpu& gpu, Application& application, ferry_texture texture, std::uint32_t side,
                             const Bytes& wanted) {
    const ferry_buffer result = gpu.zeros(wanted.size(), FERRY_MEMORY_READBACK);
    const ExportedBuffer target(gpu, result);
    gpu.wait(target.ready);
    ferry_vulkan_image exported{FERRY_INIT(ferry_vulkan_image)};
    ferry_fence ready{};
    EXPECT_OK(ferry_vulkan_get_image(gpu, texture, &exported, &ready));
    expect_equal(exported.format, VK_FORMAT_R8G8B8A8_UNORM, "the VkFormat");
    const auto image = std::bit_cast<VkImage>(exported.image);
    const auto resting = static_cast<VkImageLayout>(exported.layout);
    const VkImageLayout reading = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;

    ferry_vulkan_use use = application.submit(ready, [&](VkCommandBuffer commands) {
        const auto transition = [&](VkImageLayout from, VkImageLayout to) {
            const VkImageMemoryBarrier barrier{VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                               nullptr,
                                               0,
                                               VK_ACCESS_MEMORY_READ_BIT,
                                               from,
                                               to,
                                               VK_QUEUE_FAMILY_IGNORED,
                                               VK_QUEUE_FAMILY_IGNORED,
                                               image,
                                               {VK_IMAGE_ASPECT_COLOR_BIT, 0, VK_REMAINING_MIP_LEVELS, 0, 1}};
            const auto record = VULKAN_FUNCTION(application.vulkan(), vkCmdPipelineBarrier);
            const VkPipelineStageFlags all = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
            record(commands, all, all, 0, 0, nullptr, 0, nullptr, 1, &barrier);
        };
        const VkBufferImageCopy region{target.offset, 0, 0, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, {}, {side, side, 1}};
        const auto copy = VULKAN_FUNCTION(application.vulkan(), vkCmdCopyImageToBuffer);
        transition(resting, reading);
        copy(commands, image, reading, target.buffer, 1, &region);
        transition(reading, resting);
    });
    use.writes = 1;
    use.buffer_count = use.texture_count = 1;
    use.buffers = &result;
    use.textures = &texture;
    EXPECT_OK(ferry_vulkan_declare_use(gpu, &use, nullptr));
    gpu.expect_holds(result, wanted, "the application's copy of an image");
}

void adopts_a_device(Trial& trial) {
    constexpr unsigned rounds = 200;
    const Gpu owner(trial);
    ApplicationDevice device(trial, owner);
    {
        const Gpu gpu(trial, {.adopt = &device.vulkan()});
        expect(vulkan_of(gpu).device == device.vulkan().device, "the application's VkDevice", "another");
        MirroredTexture texture(gpu, {.width = 16, .height = 16}, 1);
        on_threads(2, [&](unsigned thread) {
            for (unsigned round = 0; round < rounds; ++round) {
                if (thread == 0) {
                    device.submit();
                } else {
                    texture.write({1, 1, round % 16, round / 16}, round);
                    gpu.flush();
                }
            }
        });
        for (unsigned round = 0; round < 16; ++round) {
            const std::uint64_t before = gpu.counters().submits;
            std::uint64_t semaphore = 0;
            std::uint64_t value = 0;
            EXPECT_OK(ferry_vulkan_get_semaphore(gpu, texture.write({1, 1}, round), &semaphore, &value));
            expect_at_least(gpu.counters().submits, before + 1, "submits by the time that a semaphore is handed out");
        }
        texture.verify("a texture on the adopted device");
        expect_at_least(device.locks(), rounds + gpu.counters().submits, "times that the queue was locked");
    }
    expect_equal(device.unlocked_submits(), 0, "submits without the application's lock");
    device.submit(); // The VkDevice outlives Ferry.
}

void names_a_missing_requirement(Trial& trial) {
    const Gpu owner(trial);
    const ApplicationDevice device(trial, owner);
    ferry_vulkan_device described = device.vulkan();
    VkDeviceCreateInfo without_features = *static_cast<const VkDeviceCreateInfo*>(described.create_info);
    without_features.pNext = nullptr;
    described.create_info = &without_features;
    ferry_device adopted{};
    const ferry_result result =
        create_device(trial.subject, {FERRY_INIT(ferry_config)}, {FERRY_INIT(ferry_device_desc)}, &described, adopted);
    if (result == FERRY_OK) ferry_device_destroy(adopted);
    expect_error(result, FERRY_ERROR_UNSUPPORTED, "timelineSemaphore", "adopting a VkDevice with no feature enabled");
}

void hands_out_objects(Trial& trial) {
    Gpu gpu(trial);
    Application application(gpu);
    gpu.zeros(100); // So that the next buffers are unlikely to start their VkBuffer.
    for (const std::uint64_t size : {kib, 400 * kib}) {
        const ferry_buffer target = gpu.zeros(size);
        application_copy(gpu, application, gpu.buffer(noise(size, 1)), target, size);
        gpu.expect_holds(target, noise(size, 1), "the application's copy of a buffer");
    }
    MirroredTexture texture(gpu, {.width = 32, .height = 32}, 2);
    expect_application_sees(gpu, application, texture.handle(), 32, texture.expected(texture.whole()));
    texture.write({4, 4, 9, 9}, 3);
    texture.verify("a texture patched after the application used it");

    const ferry_texture_desc desc{FERRY_INIT(ferry_texture_desc), .width = 32, .height = 32, .mips = 2,
                                  .flags = FERRY_UNINITIALIZED};
    ferry_texture half_filled{};
    EXPECT_OK(ferry_texture_create(gpu, &desc, &half_filled, nullptr));
    const Bytes texels = noise(4 * kib, 4);
    EXPECT_OK(ferry_texture_write(gpu, half_filled, nullptr, texels.data(), texels.size(), 0, nullptr));
    expect_application_sees(gpu, application, half_filled, 32, texels);
}

void declared_use_keeps_the_order(Trial& trial) {
    Gpu gpu(trial);
    Application application(gpu);
    for (const ferry_memory memory : memory_kinds) {
        const ferry_buffer source = gpu.buffer(noise(kib, 1), memory);
        const ferry_buffer target = gpu.zeros(kib, FERRY_MEMORY_READBACK);
        gpu.finish();
        gpu.hold();
        application_copy(gpu, application, source, target, kib);
        gpu.write(source, 0, noise(kib, 2));
        gpu.destroy(source);
        gpu.flush();
        gpu.buffer(noise(kib, 3), memory);
        void* data = nullptr;
        expect_result(ferry_buffer_map(gpu, target, FERRY_MAP_READ, 0, &data), FERRY_TIMEOUT,
                      "mapping what the application's held work writes");
        gpu.release();
        gpu.expect_holds(target, noise(kib, 1), cat("its copy of ", memory_name(memory), " memory, since rewritten"));
    }
}

void work_on_another_queue_is_waited_for(Trial& trial) {
    Gpu gpu(trial);
    Application application(gpu);
    const ferry_buffer buffer = gpu.buffer(noise(kib, 1));
    gpu.wait(ExportedBuffer(gpu, buffer).ready);
    ferry_vulkan_use use = application.start_elsewhere();
    use.buffer_count = 1;
    use.buffers = &buffer;
    EXPECT_OK(ferry_vulkan_declare_use(gpu, &use, nullptr));
    const ferry_fence written = gpu.write(buffer, 0, noise(kib, 2));
    constexpr std::uint64_t ample_ns = 100'000'000;
    expect_result(ferry_fence_wait(gpu, written, ample_ns), FERRY_TIMEOUT,
                  "waiting for a write behind unfinished work");
    application.finish_elsewhere();
    gpu.expect_holds(buffer, noise(kib, 2), "the buffer once that work has finished");
}

void uploads_into_the_applications_resources(Trial& trial) {
    constexpr std::uint64_t size = 400 * kib;
    Gpu gpu(trial);
    Application application(gpu);
    const auto own = std::bit_cast<VkBuffer>(application.make_buffer(size + 256).buffer);
    const ferry_buffer_desc buffer_desc{FERRY_INIT(ferry_buffer_desc), .size = size};
    const ferry_vulkan_buffer own_buffer{FERRY_INIT(ferry_vulkan_buffer), .buffer = std::bit_cast<std::uint64_t>(own),
                                         .offset = 256};
    ferry_buffer buffer{};
    EXPECT_OK(ferry_vulkan_wrap_buffer(gpu, &buffer_desc, &own_buffer, &buffer));
    gpu.write(buffer, 0, noise(size, 1));
    const ExportedBuffer exported(gpu, buffer);
    expect(exported.buffer == own && exported.offset == 256, "the application's VkBuffer and offset", "others");
    const ferry_buffer target = gpu.zeros(size);
    application_copy(gpu, application, buffer, target, size);
    gpu.expect_holds(target, noise(size, 1), "the application's copy of its own buffer");

    const ferry_texture_desc texture_desc{FERRY_INIT(ferry_texture_desc), .width = 320, .height = 320};
    const ferry_vulkan_image own_image{FERRY_INIT(ferry_vulkan_image), .format = VK_FORMAT_R8G8B8A8_UNORM,
                                       .image = application.make_image(320).image,
                                       .layout = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL};
    ferry_texture texture{};
    EXPECT_OK(ferry_vulkan_wrap_image(gpu, &texture_desc, &own_image, VK_IMAGE_LAYOUT_UNDEFINED, &texture));
    const Bytes texels = noise(size, 2);
    EXPECT_OK(ferry_texture_write(gpu, texture, nullptr, texels.data(), size, 0, nullptr));
    expect_application_sees(gpu, application, texture, 320, texels);

    // The application destroys both afterwards, which validation reports if Ferry has done so too.
    gpu.destroy(buffer);
    EXPECT_OK(ferry_texture_destroy(gpu, texture));
    gpu.wait(gpu.flush());
}

void small_buffers_suit_descriptors(Trial& trial) {
    const Gpu gpu(trial);
    const ferry_device_info info = gpu.info();
    for (int neighbour = 0; neighbour < 200; ++neighbour) {
        const ExportedBuffer stored(gpu, gpu.zeros(16, FERRY_MEMORY_DEVICE, FERRY_USAGE_STORAGE));
        expect_equal(stored.offset % info.storage_alignment, 0, "the misalignment of a small storage buffer");
    }
}

void declared_parts_leave_the_rest_alone(Trial& trial) {
    constexpr std::uint64_t half = 64 * kib;
    StreamLog log;
    Gpu gpu(trial);
    Application application(gpu);
    const Bytes data = noise(2 * half, 1);
    const ferry_buffer pool = gpu.buffer(data);
    const ferry_buffer results = gpu.zeros(2 * half, FERRY_MEMORY_READBACK);
    const ExportedBuffer source(gpu, pool);
    const ExportedBuffer target(gpu, results);
    gpu.finish();
    EXPECT_OK(ferry_stream_set_budget(gpu, 0));
    log.enqueue(gpu, {.buffer = pool}, noise(half, 2));
    gpu.hold();
    gpu.write(pool, half, noise(half, 3));
    const std::uint64_t uploaded = gpu.bytes_uploaded();

    const ferry_part parts[] = {{FERRY_INIT(ferry_part), .buffer = pool, .offset = half},
                                {FERRY_INIT(ferry_part), .buffer = results, .size = half}};
    const ferry_vulkan_use intent{FERRY_INIT(ferry_vulkan_use), .writes = 1, .parts = parts, .part_count = 2};
    ferry_vulkan_use use = application.submit(application.prepare({}, &intent), [&](VkCommandBuffer commands) {
        const VkBufferCopy region{source.offset + half, target.offset, half};
        VULKAN_FUNCTION(application.vulkan(), vkCmdCopyBuffer)(commands, source.buffer, target.buffer, 1, &region);
    });
    use.writes = 1;
    use.parts = parts;
    use.part_count = 2;
    EXPECT_OK(ferry_vulkan_declare_use(gpu, &use, nullptr));
    expect_equal(gpu.bytes_uploaded(), uploaded, "bytes uploaded after declaring a part beside a stream");

    void* mapped = nullptr;
    expect_result(ferry_buffer_map(gpu, results, FERRY_MAP_READ, 0, &mapped), FERRY_TIMEOUT,
                  "mapping a buffer with a part that the application's held work writes");
    expect_bytes(gpu.read(results, half, half), Bytes(half), "the part beside it");
    gpu.write(pool, half, noise(half, 4));
    gpu.release();
    expect_bytes(gpu.read(results, 0, half), noise(half, 3), "the application's copy, between two writes");
}

} // namespace

Checks vulkan_checks() {
    return {
        {"vulkan/adopt", "V1", "an adopted queue is used under its lock, and the VkDevice survives", adopts_a_device,
         needs_vulkan | needs_two_devices},
        {"vulkan/missing-feature", "V1", "a missing requirement is named", names_a_missing_requirement,
         needs_vulkan | needs_two_devices},
        {"vulkan/hand-out", "V2", "the application's submits use Ferry's buffers, images and fences", hands_out_objects,
         needs_vulkan},
        {"vulkan/small-storage", "R1", "a small storage buffer lies where a descriptor can name it",
         small_buffers_suit_descriptors, needs_vulkan},
        {"vulkan/declared-use", "V2", "declared work takes its place in the order", declared_use_keeps_the_order,
         needs_vulkan | needs_steering},
        {"vulkan/other-queue", "V2", "so does declared work on another queue", work_on_another_queue_is_waited_for,
         needs_vulkan | needs_simulator},
        {"vulkan/declared-part", "O2", "declared work is ordered by the parts that it names",
         declared_parts_leave_the_rest_alone, needs_vulkan | needs_parts | needs_steering},
        {"vulkan/wrap", "V2", "uploads reach the application's own buffer and image",
         uploads_into_the_applications_resources, needs_vulkan},
    };
}

} // namespace ferry::conformance
