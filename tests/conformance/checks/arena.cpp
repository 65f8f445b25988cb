// The frame arena, on the plugin's upload memory and fences.
#include <algorithm>
#include <cstring>

#include "checks/catalogue.hpp"
#include "harness/frames.hpp"

namespace ferry::conformance {
namespace {

void frames_carry_fresh_data(Trial& trial) {
    Gpu gpu(trial);
    const Frames arena(gpu, {.frames = 2});
    const ferry_buffer target = gpu.zeros(100);
    std::vector<ferry_buffer> seen;
    for (unsigned frame = 0; frame < 7; ++frame) {
        arena.begin();
        const ferry_allocation allocation = arena.push(noise(100, frame));
        gpu.copy(allocation.buffer, target, allocation.offset, 0, 100);
        seen.push_back(gpu.snapshot(target, 100));
        arena.end();
    }
    for (unsigned frame = 0; frame < 7; ++frame) {
        gpu.expect_holds(seen[frame], noise(100, frame), cat("what frame ", frame, " used after its copy"));
    }
}

void begin_waits_for_its_frame(Trial& trial) {
    Gpu gpu(trial);
    const Frames arena(gpu, {.frames = 3});
    const ferry_buffer target = gpu.zeros(5 * kib);
    const Bytes wanted = noise(5 * kib, 1);
    const auto frame = [&](std::uint64_t index) {
        arena.begin();
        const ferry_allocation allocation = arena.push(slice(wanted, index * kib, kib));
        gpu.copy(allocation.buffer, target, allocation.offset, index * kib, kib);
        arena.end();
    };
    frame(0);
    gpu.finish();
    gpu.hold();
    // The last of these reuses the first region, whose work is done, while both other regions are busy.
    for (const unsigned index : {1U, 2U, 3U}) frame(index);
    expect_result(ferry_arena_begin(gpu, arena.handle(), 1'000'000), FERRY_TIMEOUT, "beginning on a busy region");
    Task next(gpu, [&] { frame(4); });
    gpu.expect_waiters(1);
    gpu.release();
    next.join();
    gpu.expect_holds(target, wanted, "the data of five frames");
}

void metrics_describe_the_frame(Trial& trial) {
    const Gpu gpu(trial);
    const Frames arena(gpu, {.flags = FERRY_ARENA_DIAGNOSTIC});
    arena.begin();
    arena.push(Bytes(77), "of an earlier frame");
    arena.end();
    arena.begin();
    arena.push(Bytes(256), "constants");
    arena.push(Bytes(256), "constants");
    const ferry_allocation last = arena.push(Bytes(640'000), "transforms");
    const ferry_arena_metrics metrics = arena.end();
    expect_equal(metrics.frame, 2, "the frame's number");
    expect_equal(metrics.calls, 3, "calls");
    expect_equal(metrics.bytes, 640'512, "bytes");
    expect_equal(metrics.peak_offset, 640'512, "the peak offset");
    expect_equal(metrics.capacity, mib, "the capacity");
    expect_equal(metrics.growths, 0, "growths");
    expect_equal(metrics.last_size, last.size, "the last size");
    expect_equal(metrics.last_offset, 512, "the last offset");
    expect_mentions(metrics.last_tag, "transforms", "the last tag");

    std::vector<ferry_arena_tag> tags(4, {FERRY_INIT(ferry_arena_tag)});
    std::uint32_t count = 4;
    EXPECT_OK(ferry_arena_list_tags(gpu, arena.handle(), tags.data(), &count));
    expect_equal(count, 2, "tags");
    expect_mentions(tags[1].tag, "constants", "the tag with fewer bytes");
    expect_equal(tags[1].calls, 2, "its calls");
    expect_equal(tags[1].bytes, 512, "its bytes");
}

void full_frames_grow_or_refuse(Trial& trial) {
    const Gpu gpu(trial);
    const Frames growing(gpu, {.capacity = 4 * kib});
    growing.begin();
    std::vector<ferry_allocation> allocations;
    for (unsigned index = 0; index < 6; ++index) allocations.push_back(growing.push(noise(3 * kib, index)));
    const ferry_buffer target = gpu.zeros(3 * kib);
    for (unsigned index = 0; index < 6; ++index) {
        gpu.copy(allocations[index].buffer, target, allocations[index].offset, 0, 3 * kib);
        gpu.expect_holds(target, noise(3 * kib, index), cat("allocation ", index, " of a frame that grew"));
    }
    expect_at_least(growing.end().growths, 1, "growths");

    const Frames fixed(gpu, {.flags = FERRY_ARENA_FIXED, .capacity = 4 * kib});
    fixed.begin();
    fixed.push(Bytes(3328));
    ferry_allocation refused{FERRY_INIT(ferry_allocation)};
    expect_result(ferry_arena_allocate(gpu, fixed.handle(), 2000, 0, "particles", &refused), FERRY_ERROR_OUT_OF_MEMORY,
                  "an allocation beyond a fixed capacity");
    const std::string message = ferry_last_error();
    for (const char* fact : {"particles", "2000", "768"}) expect_mentions(message, fact, "the message");
    fixed.push(Bytes(768));
    fixed.end();
}

void alignment_suits_the_adapter(Trial& trial) {
    const Gpu gpu(trial);
    const std::uint32_t needed = std::max(gpu.info().uniform_alignment, gpu.info().storage_alignment);
    const Frames arena(gpu, {});
    arena.begin();
    ferry_allocation allocation{FERRY_INIT(ferry_allocation)};
    for (const std::uint32_t alignment : {1U, 2U, 0U, 4U, 4096U, 65536U}) {
        EXPECT_OK(ferry_arena_allocate(gpu, arena.handle(), 3, alignment, nullptr, &allocation));
        const std::uint32_t wanted = std::max(needed, alignment == 0 ? 256 : alignment);
        expect_equal(allocation.offset % wanted, 0, cat("the offset for alignment ", alignment, ", modulo ", wanted));
        expect_equal(reinterpret_cast<std::uintptr_t>(allocation.data) % 16, 0, "the address, modulo 16");
    }
    expect_error(ferry_arena_allocate(gpu, arena.handle(), 16, 48, nullptr, &allocation), FERRY_ERROR_INVALID_ARGUMENT,
                 "48", "an alignment that is not a power of two");
    arena.end();
}

void stale_allocations_are_caught(Trial& trial) {
    const Gpu gpu(trial);
    const Frames arena(gpu, {.flags = FERRY_ARENA_POISON, .frames = 2, .capacity = 4 * kib});
    const ferry_buffer target = gpu.zeros(64);
    arena.begin();
    const ferry_allocation stale = arena.push(noise(64, 1));
    arena.end();
    const ferry_copy_desc copy{FERRY_INIT(ferry_copy_desc), .src_buffer = stale.buffer, .src_offset = stale.offset,
                               .dst_buffer = target, .size = 64};
    // The second of these frames has the stale allocation's region.
    for (int frame = 0; frame < 2; ++frame) {
        arena.begin();
        expect_result(ferry_copy(gpu, &copy, nullptr), FERRY_ERROR_INVALID_HANDLE, "using an earlier frame's data");
        arena.end();
    }
    std::memset(stale.data, 1, 8);
    bool reported = false;
    for (int frame = 0; frame < 3 && !reported; ++frame) {
        arena.begin();
        reported = ferry_arena_end(gpu, arena.handle(), nullptr) == FERRY_ERROR_BAD_DATA;
    }
    expect(reported, "a write through a stale pointer is reported", "three frames ended without a report");
}

void threads_get_separate_space(Trial& trial) {
    constexpr std::uint64_t size = 200;
    constexpr std::uint64_t each = 50;
    const Gpu gpu(trial);
    const Frames arena(gpu, {.capacity = 16 * kib});
    const Bytes wanted = noise(4 * each * size, 1);
    std::vector<ferry_allocation> allocations(4 * each);
    arena.begin();
    on_threads(4, [&](unsigned thread) {
        for (std::uint64_t at = thread * each; at < (thread + 1) * each; ++at) {
            allocations[at] = arena.push(slice(wanted, at * size, size));
        }
    });
    const ferry_buffer target = gpu.zeros(wanted.size());
    for (std::uint64_t at = 0; at < allocations.size(); ++at) {
        gpu.copy(allocations[at].buffer, target, allocations[at].offset, at * size, size);
    }
    expect_equal(arena.end().calls, allocations.size(), "calls");
    gpu.expect_holds(target, wanted, "the allocations of four threads");
}

} // namespace

Checks arena_checks() {
    return {
        {"arena/copy-then-use", "F5", "work sees its own frame's data, after the copy", frames_carry_fresh_data},
        {"arena/begin-waits", "F1", "begin waits for its own region alone", begin_waits_for_its_frame, needs_steering},
        {"arena/metrics", "F1", "metrics and tags describe the last frame", metrics_describe_the_frame},
        {"arena/threads", "F1", "threads allocate at once without overlap", threads_get_separate_space},
        {"arena/out-of-space", "F2", "a full frame grows, or names what did not fit", full_frames_grow_or_refuse},
        {"arena/alignment", "F3", "alignment is raised to the adapter's, or refused", alignment_suits_the_adapter},
        {"arena/write-after-reset", "F4", "stale allocations are refused and reported", stale_allocations_are_caught},
    };
}

} // namespace ferry::conformance
