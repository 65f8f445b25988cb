// Where resources live, what they start as, and when their memory comes back.
#include <cstring>

#include "checks/catalogue.hpp"
#include "harness/texture.hpp"

namespace ferry::conformance {
namespace {

void new_resources_are_zero(Trial& trial) {
    const Gpu gpu(trial);
    for (const ferry_memory memory : memory_kinds) {
        for (const std::uint64_t size : {std::uint64_t{3}, std::uint64_t{1001}, 300 * kib + 2}) {
            gpu.destroy(gpu.buffer(Bytes(size, 0xAB), memory));
            gpu.finish();
            const ferry_buffer fresh = gpu.zeros(size, memory);
            const std::string what = cat(size, " new bytes of ", memory_name(memory), " memory");
            gpu.expect_holds(gpu.snapshot(fresh, size), Bytes(size), "a copy of " + what);
            gpu.expect_holds(fresh, Bytes(size), what);
        }
    }
    for (const ferry_format format :
         {FERRY_FORMAT_RGBA8_UNORM, FERRY_FORMAT_D16_UNORM, FERRY_FORMAT_BC1_UNORM, FERRY_FORMAT_ETC2_RGB8_UNORM}) {
        if (!supports(gpu, format)) continue;
        const Shape shape{format, 50, 30, 2, 4, FERRY_TEXTURE_2D_ARRAY};
        MirroredTexture(gpu, shape, 1).destroy();
        gpu.finish();
        MirroredTexture fresh(gpu, shape, 0);
        fresh.write({.width = 8, .height = 4, .x = 4, .y = 8}, 2);
        fresh.verify("a new texture around one patch");
    }
}

void destruction_waits_its_turn(Trial& trial) {
    Gpu gpu(trial);
    if (gpu.steerable()) gpu.hold();
    std::vector<ferry_buffer> copies;
    std::vector<MirroredTexture> textures;
    for (unsigned index = 0; index < 9; ++index) {
        const ferry_buffer source = gpu.buffer(noise(32 * kib, index), memory_kinds.at(index / 3));
        copies.push_back(gpu.snapshot(source, 32 * kib));
        const MirroredTexture texture(gpu, {.width = 32, .height = 32}, index + 1);
        textures.emplace_back(gpu, texture.shape(), 0).copy_from(texture, texture.whole(), texture.whole());
        if (index % 2 == 0) gpu.flush();
        gpu.destroy(source);
        texture.destroy();
        EXPECT_OK(ferry_device_trim(gpu));
    }
    gpu.release();
    for (unsigned index = 0; index < 9; ++index) {
        gpu.expect_holds(copies[index], noise(32 * kib, index), "the copy of a destroyed buffer");
        textures[index].verify("the copy of a destroyed texture");
    }
    // The device goes with work in flight.
    gpu.snapshot(gpu.buffer(noise(mib, 1)), mib);
}

void memory_is_recycled(Trial& trial) {
    const Gpu gpu(trial);
    const auto memory_after = [&](unsigned rounds) {
        for (unsigned round = 0; round < rounds; ++round) {
            const ferry_buffer buffer = gpu.buffer(noise(mib, round), memory_kinds.at(round % 3));
            const MirroredTexture texture(gpu, {.width = 128, .height = 128}, 1);
            gpu.destroy(gpu.snapshot(buffer, kib));
            gpu.destroy(buffer);
            texture.destroy();
            gpu.flush();
        }
        gpu.finish();
        EXPECT_OK(ferry_device_trim(gpu));
        return gpu.counters().memory_bytes;
    };
    const std::uint64_t settled = memory_after(3);
    const std::uint64_t objects = gpu.steerable() ? gpu.steering().state().live_objects : 0;
    expect_at_most(memory_after(9), settled, "bytes of memory after destroying everything again");
    // A few may serve the work that is to come.
    if (gpu.steerable()) expect_at_most(gpu.steering().state().live_objects, objects + 4, "objects left in the driver");
    expect_equal(gpu.counters().resources, 0, "live resources");
    expect_at_most(settled, mib, "bytes of memory that an empty device keeps after a trim");
}

void small_buffers_are_cheap(Trial& trial) {
    constexpr std::uint64_t count = 10'000;
    const Gpu gpu(trial);
    Bytes model = noise(count * 64, 1);
    std::vector<ferry_buffer> buffers;
    buffers.reserve(count);
    for (std::uint64_t index = 0; index < count; ++index) buffers.push_back(gpu.buffer(slice(model, index * 64, 64)));
    for (const std::uint64_t offset : {8U, 24U, 16U}) {
        for (std::uint64_t index = 0; index < count; index += 100) {
            gpu.write(buffers[index], offset, noise(32, index + offset));
            overwrite(model, index * 64 + offset, noise(32, index + offset));
        }
    }
    gpu.finish();
    const ferry_counters counters = gpu.counters();
    expect_at_most(counters.driver_allocations, 16, "driver allocations");
    expect_at_most(counters.barriers, 32, "barriers");
    expect_at_most(counters.submits, 16, "submits");
    if (gpu.simulated()) {
        const sim::Counters seen = gpu.simulator().counters();
        expect_equal(counters.driver_allocations, seen.allocations, "driver allocations counted, against gpu-sim");
        expect_equal(counters.submits, sim::total_submits(seen), "submits counted, against gpu-sim");
        expect_at_most(seen.barriers, 32, "barriers that gpu-sim saw");
    }
    for (std::uint64_t index = 0; index < count; index += 250) {
        for (const std::uint64_t at : {index, index + 249}) {
            gpu.expect_holds(buffers[at], slice(model, at * 64, 64), cat("buffer ", at));
        }
    }
}

void full_heaps_spill(Trial& trial) {
    constexpr std::uint64_t size = 64 * mib;
    const ferry_adapter_info& adapter = trial.subject.adapter;
    if (adapter.local_budget + adapter.system_budget < 16 * size) throw Skip("the adapter has less than 1 GiB");
    const Gpu gpu(trial);
    for (const ferry_memory memory : {FERRY_MEMORY_DEVICE, FERRY_MEMORY_UPLOAD}) {
        std::array<ferry_buffer, 8> buffers{};
        for (ferry_buffer& buffer : buffers) {
            const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = size, .memory = memory,
                                         .flags = FERRY_UNINITIALIZED};
            EXPECT_OK(ferry_buffer_create(gpu, &desc, &buffer, nullptr));
            gpu.write(buffer, size - kib, noise(kib, buffer.id));
        }
        for (const ferry_buffer buffer : buffers) {
            expect_bytes(gpu.read(buffer, size - kib, kib), noise(kib, buffer.id), "the end of a 64 MiB buffer");
            gpu.destroy(buffer);
        }
        gpu.finish();
    }
}

void batches_are_all_or_nothing(Trial& trial) {
    constexpr std::uint32_t count = 24;
    const Gpu gpu(trial, {.staging_limit = mib});
    std::vector<Bytes> data;
    std::vector<ferry_buffer_desc> buffer_descs;
    std::vector<ferry_texture_desc> texture_descs;
    for (std::uint32_t index = 0; index < count; ++index) {
        const Bytes& bytes = data.emplace_back(noise(4 * kib * (index + 1), index));
        buffer_descs.push_back({FERRY_INIT(ferry_buffer_desc), .size = bytes.size(), .data = bytes.data()});
        texture_descs.push_back({FERRY_INIT(ferry_texture_desc), .width = 256, .height = 4 * (index + 1),
                                 .data = bytes.data(), .data_size = bytes.size()});
    }
    std::vector<ferry_buffer> buffers(count);
    std::vector<ferry_texture> textures(count);
    const ferry_batch_desc batch{
        FERRY_INIT(ferry_batch_desc), .buffer_count = count,  .buffer_descs = buffer_descs.data(),
        .buffers = buffers.data(),    .texture_count = count, .texture_descs = texture_descs.data(),
        .textures = textures.data()};
    ferry_fence fence{};
    EXPECT_OK(ferry_batch_create(gpu, &batch, &fence));
    gpu.wait(fence);
    for (std::uint32_t index = 0; index < count; ++index) {
        gpu.expect_holds(buffers[index], data[index], cat("buffer ", index));
        Bytes texels(data[index].size());
        EXPECT_OK(ferry_texture_read(gpu, textures[index], nullptr, texels.data(), texels.size()));
        expect_bytes(texels, data[index], cat("texture ", index));
    }

    texture_descs[17].data_size -= 1;
    texture_descs[17].name = "one byte short";
    expect_error(ferry_batch_create(gpu, &batch, nullptr), FERRY_ERROR_INVALID_ARGUMENT, "one byte short",
                 "a batch with a bad item");
    expect_equal(gpu.counters().resources, std::uint64_t{2} * count, "live resources after the failed batch");
}

} // namespace

Checks memory_checks() {
    return {
        {"upload/zeros", "U11", "a resource without data reads as zeros", new_resources_are_zero},
        {"upload/destroy-in-flight", "U6", "work on a destroyed resource still happens", destruction_waits_its_turn},
        {"upload/recycling", "U6", "the memory of destroyed resources comes back", memory_is_recycled},
        {"upload/small-buffers", "U7", "10,000 small buffers take few allocations, submits and barriers",
         small_buffers_are_cheap},
        {"upload/spill-large", "U7", "8 buffers of 64 MiB fit, though the best heap is smaller", full_heaps_spill},
        {"upload/batch", "U10", "a batch is created whole or not at all", batches_are_all_or_nothing},
    };
}

} // namespace ferry::conformance
