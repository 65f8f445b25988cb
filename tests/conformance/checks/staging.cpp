// Staging memory: its limit, its reuse, and reservations in it.
#include <cstring>

#include "checks/catalogue.hpp"
#include "harness/texture.hpp"

namespace ferry::conformance {
namespace {

void expect_staging_within(const Gpu& gpu, std::uint64_t limit) {
    expect_at_most(gpu.counters().staging_peak, limit, "the peak of staging memory");
}

/// Gives the buffer an unfinished reader and writer, so that no backend can write it in place while the GPU is held.
void occupy(const Gpu& gpu, ferry_buffer buffer, ferry_buffer scratch) {
    gpu.copy(buffer, scratch);
    gpu.copy(scratch, buffer);
    gpu.flush();
}

void write_without_flushing(Trial& trial, std::uint64_t limit, std::uint32_t side, unsigned writes) {
    const Gpu gpu(trial, {.staging_limit = limit});
    MirroredTexture texture(gpu, {.width = side, .height = side}, 0);
    const Bytes data = noise(texture.size(texture.whole()), 1);
    const ferry_buffer buffer = gpu.zeros(data.size());
    for (unsigned index = 0; index < writes; index += 2) {
        gpu.write(buffer, 0, data);
        EXPECT_OK(ferry_texture_write(gpu, texture.handle(), nullptr, data.data(), data.size(), 0, nullptr));
    }
    expect_staging_within(gpu, limit);
    texture.assume(texture.whole(), data);
    texture.verify("the texture");
    gpu.expect_holds(buffer, data, "the buffer");
}

void staging_is_bounded(Trial& trial) {
    write_without_flushing(trial, mib, 128, 256);
    // No doubling of any first size ends on this limit.
    constexpr std::uint64_t limit = 11 * mib;
    const Gpu gpu(trial, {.staging_limit = limit});
    for (std::uint64_t reserved = 0; reserved <= limit; reserved += 64 * kib) {
        ferry_reservation reservation{};
        void* data = nullptr;
        if (ferry_reservation_create(gpu, 64 * kib, FERRY_NO_WAIT, &reservation, &data) != FERRY_OK) break;
    }
    expect_staging_within(gpu, limit);
}

void staging_is_bounded_over_4_gib(Trial& trial) {
    write_without_flushing(trial, 16 * mib, 512, 4096);
}

void full_staging_blocks(Trial& trial) {
    constexpr std::uint64_t limit = mib;
    constexpr std::uint64_t piece = 64 * kib;
    Gpu gpu(trial, {.staging_limit = limit});
    Bytes model(4 * limit);
    const ferry_buffer buffer = gpu.zeros(model.size());
    const ferry_buffer scratch = gpu.zeros(model.size());
    gpu.finish();
    gpu.hold();
    occupy(gpu, buffer, scratch);

    std::uint64_t offset = 0;
    for (;; offset += piece) {
        expect_at_most(offset, limit, "bytes accepted while the GPU is held");
        const Bytes data = noise(piece, offset);
        const ferry_result result = ferry_buffer_write(gpu, buffer, offset, data.data(), piece, FERRY_NO_WAIT, nullptr);
        if (result == FERRY_WOULD_BLOCK) break;
        expect_result(result, FERRY_OK, "a write with FERRY_NO_WAIT");
        overwrite(model, offset, data);
    }
    expect_at_least(offset, limit / 4, "bytes accepted before the first would-block");

    // It goes elsewhere, so that the range of the refused write has to read as zeros.
    const Bytes large = noise(2 * limit, 1);
    Task blocked(gpu, [&] { gpu.write(buffer, 2 * limit, large); });
    gpu.expect_waiters(1);
    expect(!blocked.finished(), "a write at the limit blocks", "it returned");
    gpu.release();
    blocked.join();
    overwrite(model, 2 * limit, large);
    expect_staging_within(gpu, limit);
    gpu.expect_holds(buffer, model, "the buffer");
}

void staging_is_not_reused_early(Trial& trial) {
    constexpr std::uint64_t piece = 96 * kib;
    Gpu gpu(trial, {.staging_limit = mib});
    const Bytes model = noise(24 * piece, 1);
    const ferry_buffer buffer = gpu.zeros(model.size());
    const ferry_buffer scratch = gpu.zeros(model.size());
    gpu.finish();
    gpu.hold();
    occupy(gpu, buffer, scratch);
    Task writer(gpu, [&] {
        for (std::uint64_t at = 0; at < model.size(); at += piece) gpu.write(buffer, at, slice(model, at, piece));
    });
    // A backend that reuses the space never blocks, and the comparison is the better account of that.
    while (!writer.finished() && gpu.steering().state().waiting_threads == 0) std::this_thread::yield();
    gpu.release();
    writer.join();
    gpu.expect_holds(buffer, model, "more data than staging holds, written while the GPU was held");
}

void small_writes_are_not_starved(Trial& trial) {
    Gpu gpu(trial, {.staging_limit = mib});
    MirroredTexture large(gpu, {.width = 1024, .height = 1024}, 0);
    MirroredTexture small(gpu, {.width = 8, .height = 8}, 0);
    MirroredTexture reader(gpu, small.shape(), 0);
    gpu.finish();
    gpu.hold();
    // Unfinished readers keep a backend from writing either texture in place.
    reader.copy_from(large, small.whole(), small.whole());
    reader.copy_from(small, small.whole(), small.whole());
    gpu.flush();
    Task upload(gpu, [&] { large.write(large.whole(), 1); });
    gpu.expect_waiters(1);
    for (unsigned round = 0; round < 8; ++round) small.write(small.whole(), round);
    gpu.flush();
    gpu.release();
    upload.join();
    small.verify("the small texture");
    large.verify("the large texture");
}

void expect_fence_covers_all(const Gpu& gpu, ferry_fence fence) {
    gpu.wait(fence);
    if (!gpu.simulated()) return;
    const std::uint64_t copied = gpu.simulator().counters().copied_bytes;
    gpu.finish();
    expect_equal(gpu.simulator().counters().copied_bytes - copied, 0, "bytes copied after the fence was done");
}

void upload_through_small_staging(Trial& trial, std::uint32_t side) {
    const Gpu gpu(trial, {.staging_limit = mib});
    for (const std::uint64_t size : {mib - 1, mib, mib + 1}) {
        const Bytes data = noise(size, size);
        const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = size, .data = data.data()};
        ferry_buffer buffer{};
        ferry_fence fence{};
        EXPECT_OK(ferry_buffer_create(gpu, &desc, &buffer, &fence));
        expect_fence_covers_all(gpu, fence);
        gpu.expect_holds(buffer, data, cat("a buffer of ", size, " bytes"));
    }
    const MirroredTexture texture(gpu, {.width = side, .height = side}, 1);
    expect_fence_covers_all(gpu, texture.created());
    texture.verify("a texture larger than staging");
    expect_staging_within(gpu, mib);
}

void large_uploads_are_split(Trial& trial) {
    upload_through_small_staging(trial, 901);
}

void huge_uploads_are_split(Trial& trial) {
    upload_through_small_staging(trial, 4096);
}

ferry_reservation reserve_filled(const Gpu& gpu, const Bytes& bytes) {
    ferry_reservation reservation{};
    void* data = nullptr;
    EXPECT_OK(ferry_reservation_create(gpu, bytes.size(), 0, &reservation, &data));
    expect_equal(reinterpret_cast<std::uintptr_t>(data) % 16, 0, "the address of a reservation, modulo 16");
    std::memcpy(data, bytes.data(), bytes.size());
    return reservation;
}

void commits_come_in_any_order(Trial& trial) {
    const Gpu gpu(trial);
    const ferry_buffer buffer = gpu.zeros(3000);
    MirroredTexture texture(gpu, {.width = 20, .height = 20}, 1);
    const Box patch{.width = 7, .height = 5, .x = 3, .y = 9};
    const ferry_reservation first = reserve_filled(gpu, noise(1001, 1));
    const ferry_reservation dropped = reserve_filled(gpu, noise(777, 2));
    const ferry_reservation texels = reserve_filled(gpu, noise(texture.size(patch), 3));
    const ferry_reservation last = reserve_filled(gpu, noise(3000, 4));

    EXPECT_OK(ferry_reservation_commit_buffer(gpu, last, buffer, 0, nullptr));
    const ferry_buffer between = gpu.snapshot(buffer, 3000);
    EXPECT_OK(ferry_reservation_cancel(gpu, dropped));
    const ferry_region region = texture.region(patch);
    EXPECT_OK(ferry_reservation_commit_texture(gpu, texels, texture.handle(), &region, nullptr));
    EXPECT_OK(ferry_reservation_commit_buffer(gpu, first, buffer, 501, nullptr));

    Bytes model = noise(3000, 4);
    gpu.expect_holds(between, model, "a copy between two commits");
    overwrite(model, 501, noise(1001, 1));
    gpu.expect_holds(buffer, model, "the buffer after both");
    texture.assume(patch, noise(texture.size(patch), 3));
    texture.verify("a committed patch");
}

void open_reservations_are_kept(Trial& trial) {
    constexpr std::uint64_t size = 400 * kib;
    const Gpu gpu(trial, {.staging_limit = mib});
    const ferry_buffer buffer = gpu.zeros(size);
    const ferry_reservation open = reserve_filled(gpu, noise(size, 0));
    // Each of these can only take the place of the one before.
    for (const unsigned round : {1U, 2U, 3U}) {
        ferry_fence fence{};
        EXPECT_OK(ferry_reservation_commit_buffer(gpu, reserve_filled(gpu, noise(size, round)), buffer, 0, &fence));
        gpu.wait(fence);
        gpu.expect_holds(buffer, noise(size, round), "a later reservation");
    }
    const ferry_reservation second = reserve_filled(gpu, noise(size, 4));
    ferry_reservation third{};
    void* data = nullptr;
    expect_result(ferry_reservation_create(gpu, size, 0, &third, &data), FERRY_WOULD_BLOCK,
                  "a reservation for which open ones leave no room");
    EXPECT_OK(ferry_reservation_cancel(gpu, second));
    EXPECT_OK(ferry_reservation_commit_buffer(gpu, open, buffer, 0, nullptr));
    gpu.expect_holds(buffer, noise(size, 0), "the reservation that stayed open");
    expect_staging_within(gpu, mib);
}

void idle_staging_is_trimmed(Trial& trial) {
    const Gpu gpu(trial);
    const ferry_buffer buffer = gpu.zeros(2 * mib);
    const ferry_reservation reservation = reserve_filled(gpu, noise(2 * mib, 1));
    expect_at_least(gpu.counters().staging_in_use, 2 * mib, "staging in use by a reservation");
    EXPECT_OK(ferry_device_trim(gpu));
    EXPECT_OK(ferry_reservation_commit_buffer(gpu, reservation, buffer, 0, nullptr));
    gpu.expect_holds(buffer, noise(2 * mib, 1), "a reservation that was open during a trim");
    gpu.finish();
    EXPECT_OK(ferry_device_trim(gpu));
    expect_equal(gpu.counters().staging_bytes, 0, "staging memory of an idle device after a trim");
    MirroredTexture(gpu, {.width = 32, .height = 32}, 2).verify("an upload after the trim");
}

void only_the_oldest_work_is_waited_for(Trial& trial) {
    constexpr std::uint64_t limit = mib;
    const Bytes piece = noise(32 * kib, 1);
    Gpu gpu(trial, {.staging_limit = limit});
    const ferry_buffer buffer = gpu.zeros(2 * limit);
    const ferry_buffer scratch = gpu.zeros(2 * limit);
    gpu.finish();
    gpu.hold();
    occupy(gpu, buffer, scratch);
    std::uint64_t offset = 0;
    for (; offset < limit / 4; offset += piece.size()) gpu.write(buffer, offset, piece);
    const Steering::Mark oldest = gpu.steering().mark(gpu.flush());
    while (offset <= limit &&
           ferry_buffer_write(gpu, buffer, offset, piece.data(), piece.size(), FERRY_NO_WAIT, nullptr) == FERRY_OK) {
        offset += piece.size();
    }
    gpu.flush();

    Task blocked(gpu, [&] { gpu.write(buffer, offset, piece); });
    gpu.expect_waiters(1);
    gpu.steering().let_pass(oldest);
    blocked.join();
    gpu.release();
    expect_bytes(gpu.read(buffer, offset, piece.size()), piece, "the write that had to wait");
}

} // namespace

Checks staging_checks() {
    return {
        {"upload/staging-limit", "U3", "staging stays within its limit without a flush", staging_is_bounded},
        {"upload/staging-limit-large", "U3", "4 GiB pass through 16 MiB of staging", staging_is_bounded_over_4_gib},
        {"upload/staging-full", "U3", "at the limit a write blocks, or does nothing and says so", full_staging_blocks,
         needs_steering},
        {"upload/staging-reuse", "U3", "staging is reused only after the GPU has read it", staging_is_not_reused_early,
         needs_steering},
        {"upload/no-starving", "U3", "a waiting upload does not hold up small writes", small_writes_are_not_starved,
         needs_steering},
        {"upload/split", "U3", "an upload larger than staging arrives whole by its fence", large_uploads_are_split},
        {"upload/split-large", "U3", "a 64 MiB texture passes through 1 MiB of staging", huge_uploads_are_split},
        {"upload/commit-order", "U8", "commits take effect in the order of the commits", commits_come_in_any_order},
        {"upload/open-reservation", "U8", "an open reservation is never reused, and blocks nothing",
         open_reservations_are_kept},
        {"upload/trim", "U3", "a trim frees idle staging and nothing else", idle_staging_is_trimmed},
        {"upload/staging-oldest", "U3", "at the limit a write waits for the oldest work, and not for all",
         only_the_oldest_work_is_waited_for, needs_steering},
    };
}

} // namespace ferry::conformance
