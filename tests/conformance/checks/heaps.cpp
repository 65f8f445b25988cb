// Where resources go when a heap fills up, and what the application learns of it.
#include "checks/catalogue.hpp"
#include "harness/texture.hpp"

namespace ferry::conformance {
namespace {

constexpr std::uint64_t small_heap = 64 * mib;

ferry_result try_blank(const Gpu& gpu, std::uint64_t size, std::uint32_t flags, ferry_buffer& buffer) {
    const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = size, .flags = flags | FERRY_UNINITIALIZED};
    return ferry_buffer_create(gpu, &desc, &buffer, nullptr);
}

ferry_buffer blank(const Gpu& gpu, std::uint64_t size, std::uint32_t flags = 0) {
    ferry_buffer buffer{};
    expect_result(try_blank(gpu, size, flags, buffer), FERRY_OK, cat("creating a buffer of ", size / kib, " KiB"));
    return buffer;
}

/// Has gpu-sim shrink the heap that the backend likes best for buffers, and returns its index.
std::uint32_t shrink_best_heap(const Gpu& gpu, std::uint64_t capacity = small_heap) {
    const ferry_buffer probe = blank(gpu, mib);
    const std::uint32_t heap = gpu.placement(probe).heap;
    gpu.destroy(probe);
    gpu.finish();
    EXPECT_OK(ferry_device_trim(gpu));
    gpu.simulator().limit_heap(heap, small_heap, capacity);
    return heap;
}

void require_extension(const Trial& trial, const char* name) {
    if (trial.subject.profile && !trial.subject.profile->allows_extension(name))
        throw Skip(cat("the adapter lacks ", name));
}

void expect_in_heap(const Gpu& gpu, ferry_buffer buffer, std::uint32_t heap, const std::string& what) {
    const ferry_placement placement = gpu.placement(buffer);
    expect(placement.heap == heap && placement.spilled == 0, cat(what, " lies in heap ", heap),
           cat("it ", placement.spilled != 0 ? "spilled to" : "lies in", " heap ", placement.heap));
}

void idle_memory_goes_first(Trial& trial) {
    const Gpu gpu(trial);
    const std::uint32_t heap = shrink_best_heap(gpu);
    for (const std::uint64_t size : {16 * kib, mib}) {
        const Bytes data = noise(size, 1);
        std::vector<ferry_buffer> buffers(12 * mib / size);
        for (ferry_buffer& buffer : buffers) buffer = gpu.buffer(data);
        const MirroredTexture texture(gpu, {.width = 1024, .height = 1024}, 0);
        for (const ferry_buffer buffer : buffers) gpu.destroy(buffer);
        texture.destroy();
        gpu.finish();

        const ferry_buffer large = blank(gpu, 60 * mib);
        expect_in_heap(gpu, large, heap, cat("a buffer that needs the room of destroyed ones of ", size / kib, " KiB"));
        gpu.destroy(large);
    }
}

void destroyed_memory_is_waited_for(Trial& trial) {
    constexpr std::uint64_t size = 40 * mib;
    Gpu gpu(trial);
    const std::uint32_t heap = shrink_best_heap(gpu);
    const ferry_buffer old = blank(gpu, size);
    gpu.write(old, 0, noise(kib, 1));
    const ferry_buffer copy = gpu.zeros(kib, FERRY_MEMORY_READBACK);
    gpu.finish();
    gpu.hold();
    gpu.copy(old, copy, 0, 0, kib);
    gpu.destroy(old);

    ferry_buffer successor{};
    expect_result(try_blank(gpu, size, FERRY_NO_WAIT, successor), FERRY_WOULD_BLOCK,
                  "creating, without waiting, a buffer that needs the room of one in flight");
    Task creator(gpu, [&] { successor = blank(gpu, size); });
    gpu.expect_waiters(1);
    gpu.release();
    creator.join();
    expect_in_heap(gpu, successor, heap, "a buffer that waited for room");
    gpu.expect_holds(copy, noise(kib, 1), "a copy of the destroyed buffer");
}

void heaps_tell_what_lies_where(Trial& trial) {
    require_extension(trial, "VK_EXT_memory_budget");
    constexpr std::uint64_t size = 40 * mib;
    const Gpu gpu(trial);
    const std::uint32_t best = shrink_best_heap(gpu, 2 * small_heap);
    const auto expect_sums = [&](const std::vector<ferry_buffer>& buffers) {
        std::vector<ferry_heap_info> placed(gpu.heaps().size());
        for (const ferry_buffer buffer : buffers) {
            const ferry_placement placement = gpu.placement(buffer);
            expect_at_least(placement.size, size, "the size of a placement");
            expect_equal(placement.spilled, placement.heap != best, "whether a buffer in its heap has spilled");
            placed.at(placement.heap).live += placement.size;
            if (placement.heap != best) placed[placement.heap].spilled += placement.size;
        }
        for (const ferry_heap_info& heap : gpu.heaps()) {
            const std::string name = cat(" bytes of heap ", heap.index);
            expect_equal(heap.live + heap.idle, gpu.simulator().counters().heap_bytes[heap.index],
                         "the live and idle" + name);
            expect_at_least(heap.live, placed.at(heap.index).live, "the live" + name);
            expect_at_most(heap.live, placed[heap.index].live + mib, "the live" + name);
            expect_equal(heap.spilled, placed[heap.index].spilled, "the spilled" + name);
        }
    };
    const ferry_buffer first = blank(gpu, size);
    const ferry_buffer second = blank(gpu, size);
    expect_equal(gpu.heaps().at(best).budget, small_heap, "the budget");
    expect_sums({first, second});
    gpu.destroy(second);
    gpu.finish();
    expect_sums({first});
    gpu.destroy(first);
    gpu.zeros(8 * mib, FERRY_MEMORY_READBACK);
    for (const ferry_heap_info& heap : gpu.heaps())
        expect_equal(heap.spilled, 0, "spilled bytes once those buffers are gone");
}

void priority_decides_what_spills(Trial& trial) {
    require_extension(trial, "VK_EXT_memory_budget");
    const Gpu gpu(trial);
    const std::uint32_t heap = shrink_best_heap(gpu, 2 * small_heap);
    blank(gpu, 44 * mib);
    const ferry_buffer low = blank(gpu, 8 * mib, FERRY_LOW_PRIORITY);
    const sim::Counters before_high = gpu.simulator().counters();
    expect_in_heap(gpu, blank(gpu, 8 * mib), heap, "a buffer within the budget");
    expect_in_heap(gpu, blank(gpu, 24 * mib, FERRY_HIGH_PRIORITY), heap, "a buffer of high priority past the budget");
    const bool has_another_heap = gpu.placement(blank(gpu, 8 * mib)).spilled != 0;
    expect_equal(gpu.placement(low).spilled, has_another_heap, "whether a buffer of low priority spilled early");
    require_extension(trial, "VK_EXT_memory_priority");
    const sim::Counters counters = gpu.simulator().counters();
    expect_at_least(before_high.low_priority_allocations, 1, "allocations with a low VK_EXT_memory_priority");
    expect_at_least(counters.high_priority_allocations, 1, "allocations with a high VK_EXT_memory_priority");
}

void the_warning_comes_in_time(Trial& trial) {
    require_extension(trial, "VK_EXT_memory_budget");
    constexpr std::uint64_t size = 2 * mib;
    std::vector<ferry_heap_info> warnings;
    const Gpu gpu(trial, {.on_memory = [&](const ferry_heap_info& heap) { warnings.push_back(heap); }});
    const std::uint32_t heap = shrink_best_heap(gpu);
    std::vector<ferry_buffer> buffers;
    while (warnings.empty()) {
        expect(buffers.size() < small_heap / size - 1, "a warning before the heap is full", "none came");
        buffers.push_back(blank(gpu, size));
        expect_in_heap(gpu, buffers.back(), heap, "a buffer made before the warning");
    }
    expect_at_least(buffers.size() * size, small_heap * 3 / 4, "bytes in use at the first warning");
    expect_equal(warnings[0].index, heap, "the heap of the warning");

    for (; buffers.size() * size > small_heap / 2; buffers.pop_back()) gpu.destroy(buffers.back());
    const auto run_frames = [&] {
        for (int frame = 0; frame < 64; ++frame) gpu.wait(gpu.flush());
    };
    run_frames();
    expect_equal(warnings.size(), 1, "warnings after half has been evicted");
    gpu.simulator().limit_heap(heap, small_heap / 2, small_heap);
    run_frames();
    expect_equal(warnings.size(), 2, "warnings after the budget has fallen");
}

void wishes_for_own_allocations_are_met(Trial& trial) {
    const Gpu gpu(trial);
    gpu.simulator().want_dedicated(128 * kib, 512 * kib);
    for (const std::uint32_t side : {256U, 512U}) {
        const MirroredTexture texture(gpu, {.width = side, .height = side}, side);
        texture.verify("a texture that wants its own allocation");
        expect(gpu.placement(texture.handle()).dedicated != 0, cat("a texture of side ", side, " is dedicated"),
               "it shares its allocation");
        const std::uint64_t before = gpu.simulator().counters().dedicated_allocations;
        MirroredTexture(gpu, texture.shape(), 0).destroy();
        expect_at_least(gpu.simulator().counters().dedicated_allocations, before + 1, "dedicated allocations");
    }
    gpu.expect_holds(gpu.buffer(noise(mib, 1)), noise(mib, 1), "a buffer that requires its own allocation");
}

} // namespace

Checks heap_checks() {
    constexpr unsigned needs = needs_memory | needs_simulator;
    return {
        {"memory/idle-goes-first", "M1", "idle memory is given up before anything spills", idle_memory_goes_first,
         needs},
        {"memory/wait-for-room", "M2", "a resource waits for the memory of destroyed ones",
         destroyed_memory_is_waited_for, needs},
        {"memory/report", "M5", "heaps and placements tell what lies where", heaps_tell_what_lies_where, needs},
        {"memory/priority", "M5", "priority decides what spills, and reaches the driver", priority_decides_what_spills,
         needs},
        {"memory/warning", "M5", "the application hears of a nearly full heap in time", the_warning_comes_in_time,
         needs},
        {"memory/dedicated", "M6", "a resource that wants its own allocation gets one",
         wishes_for_own_allocations_are_met, needs},
    };
}

} // namespace ferry::conformance
