// Background uploads.
#include "checks/catalogue.hpp"
#include "harness/stream_log.hpp"
#include "harness/texture.hpp"

namespace ferry::conformance {
namespace {

void streams_go_by_priority_and_budget(Trial& trial) {
    constexpr std::uint64_t size = 64 * kib;
    StreamLog log;
    const Gpu gpu(trial);
    EXPECT_OK(ferry_stream_set_budget(gpu, 0));
    std::vector<ferry_buffer> buffers;
    std::vector<ferry_stream> streams;
    for (const std::int32_t priority : {-1, 5, 2, 5}) {
        buffers.push_back(gpu.zeros(size));
        streams.push_back(
            log.enqueue(gpu, {.priority = priority, .buffer = buffers.back()}, noise(size, streams.size())));
    }
    const std::uint64_t before = gpu.bytes_uploaded();
    std::size_t frame = 0;
    for (const std::size_t next : {1U, 3U, 2U, 0U}) {
        EXPECT_OK(ferry_stream_set_budget(gpu, size));
        const StreamLog::Ending ending = log.endings(trial.subject, ++frame).back();
        expect(ending.stream == streams[next].id, cat("stream ", next, " ends in frame ", frame), "another did");
        expect_result(ending.result, FERRY_OK, "a stream");
        expect_equal(gpu.bytes_uploaded() - before, frame * size, cat("bytes uploaded by frame ", frame));
        gpu.expect_holds(buffers[next], noise(size, next), "a streamed buffer");
    }
}

void use_pulls_streams_forward(Trial& trial) {
    constexpr std::uint64_t size = 300 * kib;
    StreamLog log;
    const Gpu gpu(trial, {.staging_limit = 256 * kib});
    const ferry_buffer copied = gpu.zeros(size);
    const ferry_buffer rewritten = gpu.zeros(size);
    MirroredTexture texture(gpu, {.width = 300, .height = 256}, 0);
    EXPECT_OK(ferry_stream_set_budget(gpu, 0));
    log.enqueue(gpu, {.buffer = copied}, noise(size, 1));
    log.enqueue(gpu, {.priority = 9, .buffer = copied, .offset = 7}, noise(100, 2));
    log.enqueue(gpu, {.buffer = rewritten}, noise(size, 3));
    log.enqueue(gpu, {.texture = texture.handle()}, noise(size, 4));
    EXPECT_OK(ferry_stream_set_budget(gpu, 10 * kib));

    Bytes model = noise(size, 1);
    overwrite(model, 7, noise(100, 2));
    gpu.expect_holds(gpu.snapshot(copied, size), model, "a copy of a buffer with two queued streams");
    gpu.write(rewritten, size - 50, noise(50, 5));
    texture.assume(texture.whole(), noise(size, 4));
    texture.verify("a texture with a queued stream");
    for (const StreamLog::Ending& ending : log.endings(trial.subject, 4)) {
        expect_result(ending.result, FERRY_OK, "a stream that was pulled forward");
    }
    model = noise(size, 3);
    overwrite(model, size - 50, noise(50, 5));
    gpu.expect_holds(rewritten, model, "a buffer written after its stream was queued");
}

void cancelled_streams_end_once(Trial& trial) {
    StreamLog log;
    {
        const Gpu gpu(trial);
        const ferry_buffer kept = gpu.buffer(noise(kib, 1));
        const ferry_buffer destroyed = gpu.zeros(kib);
        EXPECT_OK(ferry_stream_set_budget(gpu, 0));
        const ferry_stream stream = log.enqueue(gpu, {.buffer = kept}, noise(kib, 2));
        log.enqueue(gpu, {.buffer = destroyed}, noise(kib, 3));
        EXPECT_OK(ferry_stream_cancel(gpu, stream));
        gpu.destroy(destroyed);
        log.endings(trial.subject, 2);
        expect_result(ferry_stream_cancel(gpu, stream), FERRY_ERROR_INVALID_HANDLE, "cancelling an ended stream");
        gpu.expect_holds(kept, noise(kib, 1), "the buffer of a cancelled stream");
        log.enqueue(gpu, {.buffer = kept}, noise(kib, 4));
    }
    for (const StreamLog::Ending& ending : log.endings(trial.subject, 3)) {
        expect_result(ending.result, FERRY_CANCELLED, "a stream that was cancelled or whose target was destroyed");
    }
}

void callbacks_follow_the_gpu(Trial& trial) {
    StreamLog log;
    Gpu gpu(trial);
    MirroredTexture texture(gpu, {.width = 64, .height = 64}, 0);
    const Bytes texels = noise(texture.size(texture.whole()), 1);
    MirroredTexture copy(gpu, texture.shape(), 0);
    gpu.finish();
    gpu.hold();
    // With an unfinished reader, no backend can write the texture in place.
    copy.copy_from(texture, texture.whole(), texture.whole());
    log.enqueue(gpu, {.texture = texture.handle()}, texels);
    texture.assume(texture.whole(), texels);
    copy.copy_from(texture, texture.whole(), texture.whole());
    expect_result(ferry_device_wait_idle(gpu, 5'000'000), FERRY_TIMEOUT, "waiting for a held stream");
    log.endings(trial.subject, 0);
    gpu.release();
    expect_result(log.endings(trial.subject, 1)[0].result, FERRY_OK, "the stream");
    copy.verify("a copy of the streamed texture");
}

} // namespace

Checks stream_checks() {
    return {
        {"upload/stream-budget", "S1", "streams go by priority, within the budget", streams_go_by_priority_and_budget},
        {"upload/stream-pull", "S2", "using a resource pulls its streams forward", use_pulls_streams_forward},
        {"upload/stream-cancel", "S3", "a cancelled stream writes nothing and ends once", cancelled_streams_end_once},
        {"upload/stream-callback", "S3", "the callback waits until the data is on the GPU", callbacks_follow_the_gpu,
         needs_steering},
    };
}

} // namespace ferry::conformance
