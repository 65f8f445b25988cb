// Writes, copies and reads give the results of call order, and do not wait.
#include <algorithm>
#include <cstring>

#include "checks/catalogue.hpp"
#include "harness/texture.hpp"

namespace ferry::conformance {
namespace {

void cpu_writes_reach_the_gpu(Trial& trial) {
    const Gpu gpu(trial);
    for (const ferry_memory memory : memory_kinds) {
        for (const std::uint64_t size : {std::uint64_t{1}, std::uint64_t{100}, 300 * kib + 1}) {
            const std::string what = cat("a copy of ", size, " bytes of ", memory_name(memory), " memory");
            const ferry_buffer buffer = gpu.buffer(noise(size, 1), memory);
            gpu.expect_holds(gpu.snapshot(buffer, size), noise(size, 1), what);
            gpu.write(buffer, 0, noise(size, 2));
            gpu.expect_holds(gpu.snapshot(buffer, size), noise(size, 2), what + ", rewritten");
        }
    }
    MirroredTexture texture(gpu, {.width = 5, .height = 5}, 3);
    texture.verify("a texture of 100 bytes");
    texture.write(texture.whole(), 4);
    texture.verify("a rewritten texture");
}

void gpu_writes_reach_the_cpu(Trial& trial) {
    const Gpu gpu(trial);
    for (const ferry_memory memory : memory_kinds) {
        const ferry_buffer buffer = gpu.zeros(100, memory);
        // Each read leaves the bytes in the CPU's cache, for the next one to find stale.
        for (const unsigned round : {1U, 2U, 3U}) {
            gpu.copy(gpu.buffer(noise(100, round)), buffer);
            gpu.expect_holds(buffer, noise(100, round), cat(memory_name(memory), " memory after copy ", round));
        }
    }
}

void mapping_works(Trial& trial) {
    const Gpu gpu(trial);
    const auto mapped = [&](ferry_buffer buffer, std::uint32_t access) {
        void* data = nullptr;
        EXPECT_OK(ferry_buffer_map(gpu, buffer, access, FERRY_FOREVER, &data));
        return static_cast<std::uint8_t*>(data);
    };
    for (const ferry_memory memory : {FERRY_MEMORY_UPLOAD, FERRY_MEMORY_READBACK}) {
        const ferry_buffer source = gpu.zeros(100, memory);
        const ferry_buffer result = gpu.zeros(100, FERRY_MEMORY_READBACK);
        for (const unsigned round : {1U, 2U}) {
            const Bytes data = noise(100, round);
            std::memcpy(mapped(source, FERRY_MAP_WRITE), data.data(), data.size());
            EXPECT_OK(ferry_buffer_unmap(gpu, source));
            gpu.copy(source, result);
            const std::uint8_t* seen = mapped(result, FERRY_MAP_READ);
            expect_bytes({seen, seen + 100}, data, cat("a mapped copy of mapped ", memory_name(memory), " memory"));
            EXPECT_OK(ferry_buffer_unmap(gpu, result));
        }
    }
}

void partial_atoms_are_safe(Trial& trial) {
    const Gpu gpu(trial);
    for (const ferry_memory memory : memory_kinds) {
        const std::string kind = cat(memory_name(memory), " memory");
        Bytes model = noise(39'824, 1);
        const ferry_buffer buffer = gpu.buffer(model, memory);
        using Range = std::pair<std::uint64_t, std::uint64_t>;
        for (const auto& [offset, size] : {Range{0, 39'816}, Range{63, 3}, Range{255, 2}, Range{39'823, 1}}) {
            gpu.write(buffer, offset, noise(size, offset + 2));
            overwrite(model, offset, noise(size, offset + 2));
            gpu.expect_holds(gpu.snapshot(buffer, model.size()), model, cat(kind, " after a write at ", offset));
        }

        // Flushing a whole atom would put the CPU's stale bytes over what the GPU wrote beside the range.
        const ferry_buffer left = gpu.buffer(noise(20, 3), memory);
        const ferry_buffer right = gpu.buffer(noise(20, 4), memory);
        gpu.wait(gpu.copy(gpu.buffer(noise(20, 5)), right));
        gpu.write(left, 0, noise(20, 6));
        gpu.expect_holds(gpu.snapshot(right, 20), noise(20, 5), "the neighbour of a small buffer in " + kind);
        gpu.wait(gpu.copy(gpu.buffer(noise(20, 7)), left));
        gpu.write(left, 7, noise(3, 8));
        Bytes mixed = noise(20, 7);
        overwrite(mixed, 7, noise(3, 8));
        gpu.expect_holds(gpu.snapshot(left, 20), mixed, "what the GPU wrote around a CPU write in " + kind);
        gpu.expect_holds(right, noise(20, 5), "the neighbour, read directly, in " + kind);
    }
}

/// Rewrites buffers and a texture between copies of them, with the copies unfinished if the GPU is held.
void rewrite_between_readers(Gpu& gpu, bool held) {
    struct Reading {
        ferry_buffer copy;
        Bytes wanted;
        std::string what;
    };
    std::vector<Reading> readings;
    std::vector<std::pair<ferry_buffer, std::uint64_t>> buffers;
    for (const ferry_memory memory : memory_kinds) {
        for (const std::uint64_t size : {std::uint64_t{256}, 300 * kib}) {
            buffers.emplace_back(gpu.zeros(size, memory), size);
        }
    }
    MirroredTexture texture(gpu, {.width = 16, .height = 16}, 0);
    MirroredTexture earlier(gpu, texture.shape(), 0);
    gpu.finish();
    if (held) gpu.hold();
    for (const unsigned round : {1U, 2U, 3U}) {
        for (const auto& [buffer, size] : buffers) {
            gpu.write(buffer, 0, noise(size, round));
            readings.push_back({gpu.snapshot(buffer, size), noise(size, round),
                                cat("the copy of ", size, " bytes made after write ", round)});
        }
        earlier.copy_from(texture, texture.whole(), texture.whole());
        texture.write(texture.whole(), round);
        // The second round meets submitted readers, and the third batched ones.
        if (round == 1) gpu.flush();
    }
    gpu.release();
    for (const Reading& reading : readings) gpu.expect_holds(reading.copy, reading.wanted, reading.what);
    earlier.verify("the copy made before the last write");
    texture.verify("the texture");
}

void follows_call_order(Trial& trial) {
    Gpu gpu(trial);
    rewrite_between_readers(gpu, false);
}

void write_does_not_race_a_reader(Trial& trial) {
    Gpu gpu(trial);
    rewrite_between_readers(gpu, true);
}

void write_does_not_overtake_a_writer(Trial& trial) {
    Gpu gpu(trial);
    for (const ferry_memory memory : memory_kinds) {
        Bytes model = noise(512 * kib, 1);
        const ferry_buffer source = gpu.buffer(model);
        const ferry_buffer buffer = gpu.zeros(model.size(), memory);
        gpu.finish();
        // A transfer queue runs on, so a write that goes there has to wait for the copy by itself.
        gpu.hold(sim::Queues::graphics);
        gpu.copy(source, buffer);
        gpu.flush();
        for (const std::uint64_t size : {400 * kib, std::uint64_t{50}}) {
            gpu.write(buffer, 1000, noise(size, size));
            overwrite(model, 1000, noise(size, size));
            gpu.flush();
        }
        gpu.release();
        gpu.expect_holds(buffer, model, cat(memory_name(memory), " memory, written after a copy into it"));
    }
}

void nothing_waits(Trial& trial) {
    Gpu gpu(trial);
    gpu.hold();
    std::vector<ferry_buffer> buffers;
    Bytes data;
    for (unsigned index = 0; index < 12; ++index) {
        data = noise(256 * kib, index);
        buffers.push_back(gpu.buffer(data, memory_kinds.at(index % 3)));
        gpu.destroy(gpu.snapshot(buffers.back(), 64));
        gpu.write(buffers.back(), 0, data);
        std::fill(data.begin(), data.end(), 0); // The caller's memory is free on return.
    }
    MirroredTexture texture(gpu, {.width = 128, .height = 128, .mips = 3}, 1);
    texture.write({.width = 9, .height = 9}, 2);
    MirroredTexture(gpu, {.width = 64, .height = 64}, 0).destroy();
    gpu.flush();
    EXPECT_OK(ferry_device_trim(gpu));
    expect_equal(gpu.counters().cpu_waits, 0, "CPU waits");
    gpu.release();
    for (unsigned index = 0; index < 12; ++index) gpu.expect_holds(buffers[index], noise(256 * kib, index), "a buffer");
    texture.verify("a texture");
}

void waits_are_selective(Trial& trial) {
    Gpu gpu(trial);
    const ferry_buffer source = gpu.buffer(noise(4 * kib, 1));
    const ferry_buffer settled = gpu.snapshot(source, 4 * kib);
    gpu.finish();
    gpu.hold();
    const ferry_buffer pending = gpu.snapshot(settled, 4 * kib);
    gpu.flush();
    gpu.expect_holds(settled, noise(4 * kib, 1), "a read-back buffer that unfinished work only reads");
    void* data = nullptr;
    expect_result(ferry_buffer_map(gpu, pending, FERRY_MAP_READ, 0, &data), FERRY_TIMEOUT,
                  "mapping a buffer that a held copy writes");
    expect_result(ferry_buffer_map(gpu, settled, FERRY_MAP_WRITE, 0, &data), FERRY_TIMEOUT,
                  "mapping, for writing, a buffer that a held copy reads");
    gpu.release();
    gpu.expect_holds(pending, noise(4 * kib, 1), "the copy");
}

void reads_use_cached_memory(Trial& trial) {
    const Gpu gpu(trial);
    const auto& types = trial.subject.profile.value().memory_types;
    const auto cached = [](const sim::Profile::MemoryType& type) { return type.has(type.host_cached); };
    if (std::none_of(types.begin(), types.end(), cached)) throw Skip("the adapter has no cached memory");
    for (const ferry_memory memory : memory_kinds) {
        const Bytes data = noise(memory == FERRY_MEMORY_DEVICE ? 8 * mib : 64 * kib, memory);
        const ferry_buffer buffer = gpu.buffer(data, memory);
        const MirroredTexture texture(gpu, {.width = 64, .height = 64}, 1);
        gpu.finish();
        gpu.simulator().watch_uncached(true);
        const Bytes seen = gpu.read(buffer, 0, data.size());
        texture.verify("a texture");
        gpu.simulator().watch_uncached(false);
        expect_bytes(seen, data, cat(memory_name(memory), " memory"));
        expect_equal(gpu.simulator().counters().uncached_reads, 0,
                     cat("uncached pages that the CPU read to read back ", memory_name(memory), " memory"));
    }
}

} // namespace

Checks ordering_checks() {
    return {
        {"upload/cpu-to-gpu", "U1", "the GPU sees each CPU write", cpu_writes_reach_the_gpu},
        {"upload/gpu-to-cpu", "U1", "the CPU sees each GPU write", gpu_writes_reach_the_cpu},
        {"upload/map", "U5", "mapped memory carries data both ways", mapping_works},
        {"upload/partial-atoms", "U1", "an unaligned write harms no neighbour", partial_atoms_are_safe},
        {"upload/call-order", "U1", "a copy sees the writes before it and none after", follows_call_order},
        {"upload/write-behind-reader", "U1", "a write neither races nor waits for an unfinished reader",
         write_does_not_race_a_reader, needs_steering},
        {"upload/write-behind-writer", "U1", "a write lands after an unfinished copy into its range",
         write_does_not_overtake_a_writer, needs_steering},
        {"upload/no-waiting", "U2", "creating, writing and destroying do not wait", nothing_waits, needs_steering},
        {"upload/selective-wait", "U5", "a read or a map waits for its resource's work alone", waits_are_selective,
         needs_steering},
        {"upload/cached-read-back", "U5", "read-back goes through cached memory", reads_use_cached_memory,
         needs_simulator},
    };
}

} // namespace ferry::conformance
