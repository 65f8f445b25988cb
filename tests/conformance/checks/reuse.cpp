// Memory that is used again, or given back, without the application's help.
#include "checks/catalogue.hpp"
#include "harness/application.hpp"
#include "harness/canvas.hpp"
#include "harness/frames.hpp"

namespace ferry::conformance {
namespace {

constexpr int frames_to_shrink = 300;
/// What the frames themselves may keep in use.
constexpr std::uint64_t slack = 8 * mib;

/// Runs a peak, and then nothing but light frames of one kind.
void expect_shrinking(const Gpu& gpu, const std::function<void()>& frame) {
    frame();
    const std::uint64_t before = gpu.bytes_held();
    std::vector<ferry_buffer> buffers;
    for (const std::uint64_t size : {32 * kib, mib}) {
        const Bytes data = noise(size, 1);
        for (std::uint64_t total = 0; total < 12 * mib; total += size) buffers.push_back(gpu.buffer(data));
    }
    expect_at_least(gpu.bytes_held(), 24 * mib, "bytes held at the peak");
    for (const ferry_buffer buffer : buffers) gpu.destroy(buffer);
    gpu.finish();
    for (int count = 0; count < frames_to_shrink; ++count) frame();
    expect_at_most(gpu.bytes_held(), before + slack, cat("bytes held ", frames_to_shrink, " frames after a peak"));
}

void fences_shrink_pools(Trial& trial) {
    const Gpu gpu(trial);
    const ferry_buffer buffer = gpu.zeros(kib);
    expect_shrinking(gpu, [&] { gpu.wait(gpu.write(buffer, 0, noise(kib, 2))); });
}

void lists_shrink_pools(Trial& trial) {
    const Gpu gpu(trial);
    const ferry_texture canvas = make_canvas(gpu);
    expect_shrinking(gpu, [&] { Recorder(gpu).pass({cleared(canvas)}).end_pass().submit(); });
}

void arena_frames_shrink_pools_and_pages(Trial& trial) {
    const Gpu gpu(trial);
    const Frames frames(gpu, {.capacity = 64 * kib});
    const Bytes data = noise(mib, 2);
    int count = 0;
    expect_shrinking(gpu, [&] {
        frames.begin();
        frames.push(noise(kib, 3));
        // One spike in each frame in flight.
        for (int piece = 0; count >= 1 && count <= 3 && piece < 8; ++piece) frames.push(data);
        frames.end();
        ++count;
    });
}

void declared_work_shrinks_pools(Trial& trial) {
    Gpu gpu(trial);
    Application application(gpu);
    const ferry_buffer buffer = gpu.zeros(kib);
    ferry_vulkan_use use = application.submit(gpu.flush(), [](VkCommandBuffer) {});
    use.buffer_count = 1;
    use.buffers = &buffer;
    expect_shrinking(gpu, [&] { EXPECT_OK(ferry_vulkan_declare_use(gpu, &use, nullptr)); });
}

void holes_are_filled(Trial& trial) {
    constexpr std::size_t count = 2000;
    const Gpu gpu(trial);
    const auto make = [&](std::size_t index) {
        const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = (1 + index % 7) * 4 * kib,
                                     .flags = FERRY_UNINITIALIZED};
        ferry_buffer buffer{};
        EXPECT_OK(ferry_buffer_create(gpu, &desc, &buffer, nullptr));
        return buffer;
    };
    std::vector<ferry_buffer> buffers(count);
    for (std::size_t index = 0; index < count; ++index) buffers[index] = make(index);
    const std::uint64_t full = gpu.bytes_held();
    for (std::size_t round = 0; round < 6; ++round) {
        for (std::size_t index = round % 2; index < count; index += 2) gpu.destroy(buffers[index]);
        gpu.finish();
        for (std::size_t index = round % 2; index < count; index += 2) buffers[index] = make(index);
    }
    expect_at_most(gpu.bytes_held(), full + slack, "bytes held after refilling holes");
}

} // namespace

Checks reuse_checks() {
    return {
        {"memory/shrink-by-fences", "M3", "pools shrink while the application only waits on fences",
         fences_shrink_pools, needs_memory},
        {"memory/shrink-by-lists", "M3", "pools shrink while it only submits lists", lists_shrink_pools,
         needs_memory | needs_render},
        {"memory/shrink-by-arena", "M3", "pools and arena pages shrink while it only runs arena frames",
         arena_frames_shrink_pools_and_pages, needs_memory},
        {"memory/shrink-by-own-submits", "M3", "pools shrink while it only declares work of its own",
         declared_work_shrinks_pools, needs_memory | needs_vulkan},
        {"memory/holes", "M4", "a thousand holes are found and filled again", holes_are_filled, needs_memory},
    };
}

} // namespace ferry::conformance
