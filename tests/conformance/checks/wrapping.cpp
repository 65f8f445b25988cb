// Uploads into resources that the application has allocated.
#include <bit>
#include <cstring>
#include <random>

#include "checks/catalogue.hpp"
#include "harness/engine.hpp"
#include "harness/stream_log.hpp"

namespace ferry::conformance {
namespace {

constexpr std::array<ferry_vulkan_sharing, 2> both_sharings{FERRY_VULKAN_EXCLUSIVE, FERRY_VULKAN_CONCURRENT};

ferry_fence write_rows(const Gpu& gpu, const Shared& image, ferry_region region, const Bytes& texels) {
    region.struct_size = sizeof region;
    ferry_fence fence{};
    EXPECT_OK(ferry_texture_write(gpu, image.texture, &region, texels.data(), texels.size(), 0, &fence));
    return fence;
}

// The frames here neither ask for waits nor are declared: a finished fence is all that they go by.
void bulk_takes_the_transfer_queue(Trial& trial) {
    constexpr std::uint32_t side = 512;
    constexpr std::uint64_t row = std::uint64_t{side} * 4;
    Gpu gpu(trial, {.staging_limit = 4 * mib});
    Engine engine(gpu);
    const auto expect_bulk = [&](const std::function<ferry_fence()>& write) {
        const std::uint64_t before = gpu.counters().transfer_submits;
        gpu.wait(write());
        if (engine.has_transfer_queue())
            expect_at_least(gpu.counters().transfer_submits, before + 1, "submits to the transfer queue");
    };
    for (const ferry_vulkan_sharing sharing : both_sharings) {
        const Shared image = engine.wrap_image(side, sharing, 2, 2);
        Bytes texels = noise(side * row, 1);
        expect_bulk([&] { return write_rows(gpu, image, {.layer = 1}, texels); });
        overwrite(texels, 64 * row, noise(256 * row, 2));
        expect_bulk([&] { return write_rows(gpu, image, {.layer = 1, .y = 64, .height = 256}, noise(256 * row, 2)); });
        expect_bytes(engine.seen(engine.submit_look({.at = image, .layer = 1})), texels,
                     "a mip that was written and then patched");
        overwrite(texels, 0, noise(256 * row, 3));
        write_rows(gpu, image, {.layer = 1, .height = 256}, noise(256 * row, 3));
        EXPECT_OK(ferry_texture_destroy(gpu, image.texture));
        gpu.wait(gpu.flush());
        expect_bytes(engine.seen(engine.submit_look({.at = image, .layer = 1})), texels,
                     "an image whose handle was destroyed");

        ferry_vulkan_buffer foreign = engine.make_buffer(2 * mib, sharing);
        foreign.offset = 7;
        const Shared pool = engine.wrap(foreign, mib);
        Bytes bytes = noise(mib, 4);
        expect_bulk([&] { return gpu.write(pool.buffer, 0, bytes); });
        overwrite(bytes, 333, noise(300 * kib, 5));
        expect_bulk([&] { return gpu.write(pool.buffer, 333, noise(300 * kib, 5)); });
        expect_bytes(engine.seen(engine.submit_look({pool, 0, mib})), bytes, "a buffer at an odd offset");
    }
}

void destroyed_handles_leave_no_work(Trial& trial) {
    Gpu gpu(trial);
    Engine engine(gpu);
    const Shared image = engine.wrap_image(512, FERRY_VULKAN_EXCLUSIVE);
    if (!engine.has_transfer_queue()) throw Skip("the adapter has no transfer queue");
    engine.seen(engine.frame({image}));
    gpu.hold(sim::Queues::transfer);
    write_rows(gpu, image, {}, noise(mib, 1));
    EXPECT_OK(ferry_texture_destroy(gpu, image.texture));
    const ferry_fence flushed = gpu.flush();
    engine.submit(engine.prepare(), [](VkCommandBuffer) {});
    engine.finish();
    gpu.simulator().hold(sim::Queues::graphics);
    gpu.simulator().release(sim::Queues::transfer);
    constexpr std::uint64_t ample_ns = 100'000'000;
    if (ferry_fence_wait(gpu, flushed, ample_ns) == FERRY_OK)
        expect_equal(gpu.simulator().counters().pending_submits, 0, "unfinished submits when the image may be freed");
}

void write_in_place(Trial& trial, VkMemoryPropertyFlags coherent) {
    constexpr std::uint64_t size = 64 * kib;
    StreamLog log;
    Gpu gpu(trial);
    Engine engine(gpu);
    ferry_vulkan_buffer foreign =
        engine.make_buffer(2 * size, FERRY_VULKAN_EXCLUSIVE, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | coherent,
                           VK_MEMORY_PROPERTY_HOST_COHERENT_BIT ^ coherent);
    foreign.offset = 3;
    const Shared pool = engine.wrap(foreign, size);
    const auto expect_in_place = [&](std::uint64_t bytes, const std::string& when) {
        expect_equal(gpu.counters().bytes_in_place, bytes, "bytes written in place " + when);
    };
    gpu.write(pool.buffer, 2 * kib, noise(kib, 1));
    expect_in_place(kib, "into a new buffer");
    VkFence fence = engine.make_fence();
    expect_bytes(engine.seen(engine.frame({pool, 2 * kib, kib}, {}, fence)), noise(kib, 1), "what a frame saw of them");
    expect_vulkan(VULKAN_FUNCTION(engine.vulkan(), vkWaitForFences)(static_cast<VkDevice>(engine.vulkan().device), 1,
                                                                    &fence, VK_TRUE, UINT64_MAX),
                  "vkWaitForFences");
    gpu.write(pool.buffer, 2 * kib, noise(kib, 2));
    expect_in_place(2 * kib, "after the frame has finished");

    gpu.hold();
    const Engine::Frame before = engine.frame({pool, 2 * kib, kib});
    log.enqueue(gpu, {.buffer = pool.buffer, .offset = 2 * kib}, noise(kib, 3));
    engine.frame({pool, 8 * kib, kib});
    gpu.release();
    log.endings(trial.subject, 1);
    expect_bytes(engine.seen(before), noise(kib, 2), "what a frame saw that was declared before a stream");
    expect_in_place(3 * kib, "by a stream that was queued behind a frame");
    expect_bytes(engine.seen(engine.frame({pool, 2 * kib, kib})), noise(kib, 3), "what the next frame saw");
    expect_equal(gpu.counters().bytes_staged, 0, "bytes staged");

    gpu.write(pool.buffer, 0, noise(size, 4));
    expect_bytes(engine.seen(engine.frame({pool, 0, size})), noise(size, 4), "a write that reaches both ends");
}

void described_formats_are_uploaded(Trial& trial) {
    constexpr std::uint32_t side = 301;
    Gpu gpu(trial);
    Engine engine(gpu);
    for (const auto& [format, bytes] : {std::pair(VK_FORMAT_R5G6B5_UNORM_PACK16, 2U),
                                        {VK_FORMAT_R8G8B8_UNORM, 3U},
                                        {VK_FORMAT_R16G16B16_UNORM, 6U},
                                        {VK_FORMAT_R32G32B32_UINT, 12U}}) {
        VkFormatProperties properties{};
        VULKAN_FUNCTION(engine.vulkan(), vkGetPhysicalDeviceFormatProperties)
        (static_cast<VkPhysicalDevice>(engine.vulkan().physical_device), format, &properties);
        if ((properties.optimalTilingFeatures & VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT) == 0) continue;
        Shared image{.image = engine.make_image(side, FERRY_VULKAN_EXCLUSIVE, 1, 1, format)};
        image.image.block_bytes = bytes;
        const ferry_texture_desc desc{FERRY_INIT(ferry_texture_desc), .width = side, .height = side};
        EXPECT_OK(ferry_vulkan_wrap_image(gpu, &desc, &image.image, VK_IMAGE_LAYOUT_UNDEFINED, &image.texture));
        const std::uint64_t row = std::uint64_t{side} * bytes;
        Bytes texels = noise(side * row, bytes);
        write_rows(gpu, image, {}, texels);
        for (std::uint32_t y = 0; y < 6; y += 2) {
            write_rows(gpu, image, {.y = y, .height = 1}, noise(row, y));
            overwrite(texels, y * row, noise(row, y));
            ferry_reservation reservation{};
            void* data = nullptr;
            EXPECT_OK(ferry_reservation_create(gpu, row, 0, &reservation, &data));
            std::memcpy(data, noise(row, y + 1).data(), row);
            const ferry_region next{FERRY_INIT(ferry_region), .y = y + 1, .height = 1};
            EXPECT_OK(ferry_reservation_commit_texture(gpu, reservation, image.texture, &next, nullptr));
            overwrite(texels, (y + 1) * row, noise(row, y + 1));
            gpu.zeros(texels.size() + 64, FERRY_MEMORY_READBACK); // So that the next read lands elsewhere.
            Bytes seen(texels.size());
            EXPECT_OK(ferry_texture_read(gpu, image.texture, nullptr, seen.data(), seen.size()));
            expect_bytes(seen, texels, cat("an image of VkFormat ", format));
        }
    }
}

void bytes_have_one_handle(Trial& trial) {
    Gpu gpu(trial);
    Engine engine(gpu);
    for (const ferry_vulkan_sharing sharing : both_sharings) {
        ferry_vulkan_buffer foreign = engine.make_buffer(2 * mib, sharing);
        const Shared first = engine.wrap(foreign, mib, "terrain");
        foreign.offset = mib - 1;
        const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = kib};
        ferry_buffer refused{};
        expect_error(ferry_vulkan_wrap_buffer(gpu, &desc, &foreign, &refused), FERRY_ERROR_ALREADY_EXISTS, "terrain",
                     "wrapping a range with another's last byte");
        foreign.offset = mib;
        engine.wrap(foreign, mib);

        gpu.hold(sim::Queues::transfer);
        gpu.write(first.buffer, 0, noise(mib, 1));
        gpu.destroy(first.buffer);
        foreign.offset = kib;
        const Shared second = engine.wrap(foreign, 2 * kib);
        gpu.write(second.buffer, 0, noise(kib, 2));
        gpu.flush();
        gpu.release();
        Bytes wanted = slice(noise(mib, 1), kib, 2 * kib);
        overwrite(wanted, 0, noise(kib, 2));
        gpu.expect_holds(second.buffer, wanted, "a range that a destroyed handle had written before");
    }
    const Shared image = engine.wrap_image(4, FERRY_VULKAN_EXCLUSIVE);
    const ferry_texture_desc desc{FERRY_INIT(ferry_texture_desc), .width = 4, .height = 4};
    ferry_texture refused{};
    expect_error(ferry_vulkan_wrap_image(gpu, &desc, &image.image, image.image.layout, &refused),
                 FERRY_ERROR_ALREADY_EXISTS, "VkImage", "wrapping an image twice");
}

/// Random uploads to the parts of one image and one pool, against their contents in plain memory.
class WrappedModel {
public:
    WrappedModel(const Gpu& gpu, Engine& engine, StreamLog& log, ferry_vulkan_sharing sharing, unsigned seed)
        : gpu_(gpu),
          engine_(engine),
          log_(log),
          image_(engine.wrap_image(side, sharing, 2, 2)),
          pool_(engine.wrap(engine.make_buffer(pool_size, sharing), pool_size)),
          dice_(seed) {
        for (std::uint32_t part = 0; part < 4; ++part) {
            texels_.at(part) = noise(mip_bytes(side, part / 2), part);
            write_rows(gpu, image_, {.mip = part / 2, .layer = part % 2, .layers = 1}, texels_.at(part));
        }
        gpu.write(pool_.buffer, 0, bytes_);
    }

    void step() {
        const std::uint32_t part = below(4);
        const std::uint64_t offset = below(pool_size - 1);
        const std::uint64_t size = 1 + below(below(2) == 0 ? std::min(kib, pool_size - offset) : pool_size - offset);
        switch (below(8)) {
            case 0:
            case 1: return upload_rows(part);
            case 2:
            case 3: return upload_bytes(offset, size);
            case 4:
                return look({.at = image_, .mip = part / 2, .layer = part % 2},
                            {.texture = image_.texture, .mip = part / 2, .mips = 1, .layer = part % 2, .layers = 1},
                            texels_.at(part));
            case 5:
                return look({pool_, offset, size}, {.buffer = pool_.buffer, .offset = offset, .size = size},
                            slice(bytes_, offset, size));
            case 6:
                return expect_bytes(gpu_.read(pool_.buffer, offset, size), slice(bytes_, offset, size),
                                    "a range of the pool");
            default: return check_frames();
        }
    }

    void check_frames() {
        for (const auto& [frame, wanted] : frames_) expect_bytes(engine_.seen(frame), wanted, "what a frame saw");
        frames_.clear();
    }

private:
    static constexpr std::uint32_t side = 512;
    static constexpr std::uint64_t pool_size = 2 * mib;

    std::uint32_t below(std::uint64_t limit) { return static_cast<std::uint32_t>(dice_() % limit); }

    void upload_rows(std::uint32_t part) {
        const std::uint32_t rows = side >> part / 2;
        const std::uint32_t y = below(2) == 0 ? 0 : below(rows / 16) * 16;
        const std::uint32_t height = below(2) == 0 ? rows - y : 1 + below(rows - y);
        const ferry_region region{FERRY_INIT(ferry_region), .mip = part / 2, .layer = part % 2, .layers = 1, .y = y,
                                  .height = height};
        const Bytes data = noise(std::uint64_t{height} * rows * 4, dice_());
        overwrite(texels_.at(part), std::uint64_t{y} * rows * 4, data);
        if (below(2) == 0) {
            log_.enqueue(gpu_, {.texture = image_.texture, .region = &region}, data);
        } else {
            write_rows(gpu_, image_, region, data);
        }
    }

    void upload_bytes(std::uint64_t offset, std::uint64_t size) {
        const Bytes data = noise(size, dice_());
        overwrite(bytes_, offset, data);
        if (below(2) == 0) {
            log_.enqueue(gpu_, {.buffer = pool_.buffer, .offset = offset}, data);
        } else {
            gpu_.write(pool_.buffer, offset, data);
        }
    }

    void look(const Look& at, ferry_part part, const Bytes& wanted) {
        if (frames_.size() == 3) check_frames();
        part.struct_size = sizeof part;
        const ferry_vulkan_use needs{FERRY_INIT(ferry_vulkan_use), .parts = &part, .part_count = 1};
        const Engine::Frame frame =
            engine_.submit_look(at, engine_.prepare({}, &needs), below(2) == 0 ? fences_.at(below(2)) : VK_NULL_HANDLE);
        EXPECT_OK(ferry_vulkan_declare_submit(gpu_, &frame.use, nullptr));
        frames_.emplace_back(frame, wanted);
    }

    const Gpu& gpu_;
    Engine& engine_;
    StreamLog& log_;
    const Shared image_;
    const Shared pool_;
    const std::array<VkFence, 2> fences_{engine_.make_fence(), engine_.make_fence()};
    std::mt19937_64 dice_;
    std::array<Bytes, 4> texels_;
    Bytes bytes_ = noise(pool_size, 9);
    std::vector<std::pair<Engine::Frame, Bytes>> frames_;
};

void random_work_keeps_call_order(Trial& trial) {
    for (const ferry_vulkan_sharing sharing : both_sharings) {
        StreamLog log;
        Gpu gpu(trial, {.staging_limit = 2 * mib});
        Engine engine(gpu);
        WrappedModel model(gpu, engine, log, sharing, sharing);
        std::atomic<bool> over{false};
        Task rival(gpu, [&] {
            while (!over) gpu.wait(gpu.flush()), std::this_thread::yield();
        });
        const std::unique_ptr<std::atomic<bool>, void (*)(std::atomic<bool>*)> stop(
            &over, [](std::atomic<bool>* flag) { *flag = true; });
        for (int step = 0; step < 300; ++step) {
            if (step == 150) over = true;
            model.step();
        }
        model.check_frames();
        rival.join();
    }
}

} // namespace

Checks wrapping_checks() {
    constexpr unsigned needs = needs_vulkan | needs_engine_slots;
    return {
        {"vulkan/wrapped-bulk", "V3", "bulk takes the transfer queue, and comes back with its contents",
         bulk_takes_the_transfer_queue, needs},
        {"vulkan/wrapped-lifetime", "V3", "a flush after a handle's destruction covers all work on its image",
         destroyed_handles_leave_no_work, needs | needs_simulator},
        {"vulkan/wrapped-in-place", "V3", "a mapped buffer is written in place when it is idle",
         [](Trial& trial) { write_in_place(trial, VK_MEMORY_PROPERTY_HOST_COHERENT_BIT); }, needs | needs_steering},
        {"vulkan/wrapped-non-coherent", "V3", "so is one that has to be flushed",
         [](Trial& trial) { write_in_place(trial, 0); }, needs | needs_steering},
        {"vulkan/described-format", "V3", "any colour format can be uploaded, given its block",
         described_formats_are_uploaded, needs},
        {"vulkan/one-handle", "V3", "a second handle is refused, and a later one is ordered", bytes_have_one_handle,
         needs | needs_steering},
        {"vulkan/wrapped-model", "V3", "random writes, streams and frames keep call order",
         random_work_keeps_call_order, needs},
    };
}

} // namespace ferry::conformance
