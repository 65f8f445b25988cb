// Order by range, mip and layer, without rendering.
#include "checks/catalogue.hpp"
#include "harness/stream_log.hpp"
#include "harness/texture.hpp"

namespace ferry::conformance {
namespace {

std::uint32_t arrived(const Gpu& gpu, const MirroredTexture& texture, std::uint32_t layer, std::uint32_t layers) {
    std::uint32_t mips = ~0U;
    EXPECT_OK(ferry_texture_get_arrived(gpu, texture.handle(), layer, layers, &mips));
    return mips;
}

void other_parts_pull_nothing(Trial& trial) {
    constexpr std::uint64_t third = 64 * kib;
    StreamLog log;
    const Gpu gpu(trial);
    Bytes model = noise(3 * third, 1);
    const ferry_buffer pool = gpu.buffer(model);
    MirroredTexture texture(gpu, {.width = 64, .height = 64, .slices = 2, .mips = 2, .type = FERRY_TEXTURE_2D_ARRAY},
                            2);
    const Box streamed{.width = 64, .height = 64};
    const ferry_region region = texture.region(streamed);
    EXPECT_OK(ferry_stream_set_budget(gpu, 0));
    log.enqueue(gpu, {.buffer = pool}, noise(third, 3));
    log.enqueue(gpu, {.buffer = pool, .offset = 2 * third}, noise(third, 4));
    log.enqueue(gpu, {.texture = texture.handle(), .region = &region}, noise(texture.size(streamed), 5));

    std::uint64_t uploaded = gpu.bytes_uploaded();
    const ferry_buffer copied = gpu.zeros(third, FERRY_MEMORY_READBACK);
    gpu.copy(pool, copied, third, 0, third);
    gpu.expect_holds(copied, slice(model, third, third), "a copy of the range between two streams");
    expect_bytes(gpu.read(pool, third, third), slice(model, third, third), "the range between two streams");
    texture.verify(texture.whole(1), {}, "the mip after a stream's");
    texture.verify({.width = 64, .height = 64, .slice = 1}, {}, "the layer after a stream's");
    gpu.write(pool, third, noise(third, 6));
    expect_equal(gpu.bytes_uploaded() - uploaded, third, "bytes uploaded by one write and by uses of other parts");

    uploaded = gpu.bytes_uploaded();
    overwrite(model, 0, noise(third, 3));
    overwrite(model, third, noise(third, 6));
    expect_bytes(gpu.read(pool, third - 1, 2), slice(model, third - 1, 2), "a range with a stream's last byte");
    expect_equal(gpu.bytes_uploaded() - uploaded, third, "bytes uploaded by a use of one stream's part");
    overwrite(model, 2 * third, noise(third, 4));
    gpu.expect_holds(pool, model, "the whole buffer");
    texture.assume(streamed, noise(texture.size(streamed), 5));
    texture.verify("the whole texture");
}

void other_ranges_are_not_waited_for(Trial& trial) {
    constexpr std::uint64_t third = 64 * kib;
    Gpu gpu(trial);
    const ferry_buffer source = gpu.buffer(noise(third, 1));
    const ferry_buffer results = gpu.zeros(3 * third, FERRY_MEMORY_READBACK);
    gpu.copy(source, results, 0, third);
    gpu.finish();
    gpu.hold();
    gpu.copy(source, results, 0, 0);
    gpu.copy(source, results, 0, 2 * third);
    gpu.flush();
    expect_bytes(gpu.read(results, third, third), noise(third, 1), "a finished range between two that are not");
    gpu.release();
    expect_bytes(gpu.read(results, 2 * third, third), noise(third, 1), "a range that was in flight");
}

void readers_of_parts_are_remembered(Trial& trial) {
    constexpr std::uint64_t slot = 128;
    constexpr std::uint64_t slots = 1400;
    Gpu gpu(trial);
    const Bytes data = noise(slots * slot, 1);
    const ferry_buffer whole = gpu.buffer(data, FERRY_MEMORY_UPLOAD);
    const ferry_buffer pool = gpu.buffer(data, FERRY_MEMORY_UPLOAD);
    const ferry_buffer copies = gpu.zeros(data.size(), FERRY_MEMORY_READBACK);
    // More separate ranges than a backend may care to tell apart, of which every other one is finished.
    for (std::uint64_t index = 1; index < slots; index += 2)
        gpu.copy(pool, copies, index * slot, index * slot, slot / 2);
    gpu.finish();
    gpu.hold();
    for (std::uint64_t index = 0; index < slots; index += 2)
        gpu.copy(pool, copies, index * slot, index * slot, slot / 2);
    for (std::uint64_t index = 0; index < slots; index += 2) gpu.write(pool, index * slot, Bytes(slot / 2));
    const ferry_buffer snapshot = gpu.snapshot(whole, data.size());
    gpu.snapshot(whole, slot);
    gpu.write(whole, 8 * slot, Bytes(slot));
    gpu.release();
    gpu.expect_holds(snapshot, data, "a copy of a whole buffer, of which one range was then read and another written");
    Bytes wanted = data;
    for (std::uint64_t index = 0; index < slots; ++index) overwrite(wanted, index * slot + slot / 2, Bytes(slot / 2));
    gpu.expect_holds(copies, wanted, "copies of many ranges that were then written");
}

void merged_ranges_keep_their_last_reader(Trial& trial) {
    constexpr std::uint64_t size = 64;
    constexpr std::uint64_t stride = 8 * size;
    constexpr std::uint64_t pairs = 700;
    Gpu gpu(trial);
    const Bytes data = noise(pairs * stride, 1);
    const ferry_buffer pool = gpu.buffer(data, FERRY_MEMORY_UPLOAD);
    const ferry_buffer copies = gpu.zeros(data.size(), FERRY_MEMORY_READBACK);
    gpu.finish();
    gpu.hold();
    // Close pairs of ranges, too many to tell apart. The upper of each pair is read first, and that work is let pass.
    for (std::uint64_t at = 2 * size; at < data.size(); at += stride) gpu.copy(pool, copies, at, at, size);
    const Steering::Mark earlier = gpu.steering().mark(gpu.flush());
    for (std::uint64_t at = 0; at < data.size(); at += stride) gpu.copy(pool, copies, at, at, size);
    gpu.flush();
    gpu.steering().let_pass(earlier);
    gpu.wait(earlier.fence);
    for (std::uint64_t at = 0; at < data.size(); at += stride) gpu.write(pool, at, Bytes(size));
    gpu.release();
    Bytes wanted(data.size());
    for (std::uint64_t at = 0; at < data.size(); at += stride) {
        for (const std::uint64_t half : {at, at + 2 * size}) overwrite(wanted, half, slice(data, half, size));
    }
    gpu.expect_holds(copies, wanted, "copies of ranges that were written once their neighbours' readers had finished");
}

void mips_arrive_when_the_gpu_has_them(Trial& trial) {
    StreamLog log;
    Gpu gpu(trial);
    const Shape shape{.width = 32, .height = 32, .slices = 2, .mips = 4, .type = FERRY_TEXTURE_2D_ARRAY};
    const MirroredTexture source(gpu, shape, 1);
    MirroredTexture texture(gpu, shape, 0);
    gpu.finish();
    expect_equal(arrived(gpu, source, 0, 0), 0b1111, "arrived mips of a texture made with data");
    expect_equal(arrived(gpu, texture, 0, 0), 0, "arrived mips of a texture made without data");
    gpu.wait(texture.write(texture.whole(3), 2));
    gpu.wait(texture.write({.width = 8, .height = 8, .mip = 2, .slice = 1}, 3));
    expect_equal(arrived(gpu, texture, 0, 0), 0b1000, "arrived mips of both layers");
    expect_equal(arrived(gpu, texture, 1, 1), 0b1100, "arrived mips of the second layer");

    EXPECT_OK(ferry_stream_set_budget(gpu, 0));
    log.enqueue(gpu, {.texture = texture.handle()}, noise(texture.size(texture.whole()), 4));
    const std::uint64_t uploaded = gpu.bytes_uploaded();
    gpu.hold();
    const ferry_fence copied = texture.copy_from(source, source.whole(1), texture.whole(1));
    gpu.flush();
    expect_equal(arrived(gpu, texture, 0, 0), 0b1000, "arrived mips while the GPU is held");
    gpu.release();
    gpu.wait(copied);
    expect_equal(arrived(gpu, texture, 0, 0), 0b1010, "arrived mips after a copy, with a stream queued");
    expect_equal(gpu.bytes_uploaded(), uploaded, "bytes uploaded after asking");
    EXPECT_OK(ferry_stream_set_budget(gpu, UINT64_MAX));
    log.endings(trial.subject, 1);
    expect_equal(arrived(gpu, texture, 0, 0), 0b1011, "arrived mips after the stream's callback");
}

} // namespace

Checks part_checks() {
    return {
        {"upload/parts-apart", "O1", "a use of one range, mip or layer pulls no stream of another",
         other_parts_pull_nothing},
        {"upload/parts-in-flight", "O1", "a read of one range waits for no work on another",
         other_ranges_are_not_waited_for, needs_parts | needs_steering},
        {"upload/parts-remembered", "U1", "a write races no reader, however many ranges are in use",
         readers_of_parts_are_remembered, needs_steering},
        {"upload/parts-merged", "U1", "nor does it when the readers of neighbouring ranges have finished",
         merged_ranges_keep_their_last_reader, needs_steering},
        {"upload/arrived", "O3", "a mip has arrived when the GPU has it, and asking pulls nothing",
         mips_arrive_when_the_gpu_has_them, needs_steering},
    };
}

} // namespace ferry::conformance
