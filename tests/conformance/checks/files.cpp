// Streams from files, and through decoders.
#include <sched.h>

#include <cstring>

#include "checks/catalogue.hpp"
#include "harness/scratch_file.hpp"
#include "harness/stream_log.hpp"
#include "harness/texture.hpp"

namespace ferry::conformance {
namespace {

/// A codec that stores a block once for any number of repeats. Like zstd, it reads what it has written.
class Repeater {
public:
    /// `hook` runs before each decoding, and gives its result.
    explicit Repeater(std::function<ferry_result(const void* decoded, std::uint64_t size)> hook = {})
        : hook_(std::move(hook)) {}

    const ferry_decoder* decoder() const { return &decoder_; }
    static Bytes decoded(const Bytes& block, std::uint64_t size) {
        Bytes bytes(size);
        repeat(block.data(), block.size(), bytes.data(), size);
        return bytes;
    }

private:
    static void repeat(const void* block, std::uint64_t period, void* to, std::uint64_t size) {
        auto* const bytes = static_cast<std::uint8_t*>(to);
        std::memcpy(bytes, block, period);
        for (std::uint64_t done = period; done < size; done += period)
            std::memcpy(bytes + done, bytes, std::min(period, size - done));
    }
    static ferry_result decode(void* user, const void* block, std::uint64_t period, void* to, std::uint64_t size) {
        const Repeater& self = *static_cast<const Repeater*>(user);
        const ferry_result result = self.hook_ ? self.hook_(to, size) : FERRY_OK;
        if (result == FERRY_OK) repeat(block, period, to, size);
        return result;
    }

    std::function<ferry_result(const void*, std::uint64_t)> hook_;
    ferry_decoder decoder_{FERRY_INIT(ferry_decoder), .decode = decode, .user = this};
};

/// Stops a decoder until the check opens it.
class Gate {
public:
    explicit Gate(const Subject& subject) : subject_(subject) {}

    ferry_result pass() {
        ++reached_;
        opened_.wait_for(subject_.patience);
        return FERRY_OK;
    }
    void await_decoder(unsigned count = 1) const {
        expect_eventually(
            subject_, [&] { return reached_ >= count; }, cat("decoders at work: ", count));
    }
    void open() { opening_.set_value(); }

private:
    const Subject& subject_;
    std::atomic<unsigned> reached_{0};
    std::promise<void> opening_;
    std::shared_future<void> opened_ = opening_.get_future();
};

unsigned usable_cores() {
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? static_cast<unsigned>(CPU_COUNT(&cores)) : 1;
}

void expect_all_ok(StreamLog& log, const Subject& subject, std::size_t count) {
    for (const StreamLog::Ending& ending : log.endings(subject, count))
        expect_result(ending.result, FERRY_OK, cat("a stream (", ending.message, ")"));
}

void files_reach_resources(Trial& trial) {
    constexpr std::uint64_t size = 300 * kib;
    const Bytes contents = noise(size + 1000, 1);
    const ScratchFile file(contents);
    // In the background the bytes go in pieces. A pull writes them at once, and the plugin has to split them.
    for (const std::uint64_t budget : {UINT64_MAX, std::uint64_t{0}}) {
        StreamLog log;
        const Gpu gpu(trial, {.staging_limit = 256 * kib});
        MirroredTexture texture(gpu, {.width = 150, .height = 128, .slices = 4, .type = FERRY_TEXTURE_2D_ARRAY}, 0);
        MirroredTexture patched(gpu, {.width = 64, .height = 64}, 2);
        const ferry_buffer buffer = gpu.buffer(noise(size + 20, 3));
        const Box box{.width = 10, .height = 2, .x = 5, .y = 9};
        const ferry_region padded = patched.region(box, {.row = 8});
        gpu.finish();
        const std::uint64_t before = gpu.bytes_uploaded();
        EXPECT_OK(ferry_stream_set_budget(gpu, budget));
        log.enqueue(gpu, {.buffer = buffer, .offset = 7, .size = size}, ferry_file{.path = file.path(), .offset = 13});
        log.enqueue(gpu, {.texture = texture.handle(), .size = size},
                    ferry_file{.descriptor = file.descriptor(), .offset = 1000});
        log.enqueue(gpu, {.texture = patched.handle(), .region = &padded, .size = 88}, ferry_file{.path = file.path()});
        if (budget == 0) gpu.finish();
        expect_all_ok(log, trial.subject, 3);
        expect_equal(gpu.bytes_uploaded() - before, 2 * size + 80, "bytes uploaded from the file");

        Bytes model = noise(size + 20, 3);
        overwrite(model, 7, slice(contents, 13, size));
        gpu.expect_holds(buffer, model, "a buffer filled from a file");
        texture.assume(texture.whole(), slice(contents, 1000, size));
        texture.verify("a texture filled from a descriptor");
        Bytes rows = slice(contents, 0, 80);
        overwrite(rows, 40, slice(contents, 48, 40));
        patched.assume(box, rows);
        patched.verify("a texture patched from a file with padded rows");
    }
}

void files_keep_call_order(Trial& trial) {
    constexpr std::uint64_t size = 40 * kib;
    const ScratchFile file(noise(size, 2));
    const Repeater repeater;
    StreamLog log;
    Gpu gpu(trial);
    const ferry_buffer buffer = gpu.buffer(noise(size, 1));
    gpu.finish();
    if (gpu.steerable()) gpu.hold();
    const ferry_buffer first = gpu.snapshot(buffer, size);
    log.enqueue(gpu, {.buffer = buffer, .size = size}, ferry_file{.path = file.path()});
    log.enqueue(gpu, {.priority = 9, .buffer = buffer, .decoder = repeater.decoder(), .decoded_size = kib},
                noise(100, 3));
    const ferry_buffer second = gpu.snapshot(buffer, size);
    gpu.write(buffer, 0, noise(size, 4));
    if (gpu.steerable()) gpu.release();
    expect_all_ok(log, trial.subject, 2);
    Bytes model = noise(size, 2);
    overwrite(model, 0, Repeater::decoded(noise(100, 3), kib));
    gpu.expect_holds(first, noise(size, 1), "a copy made before the file's stream");
    gpu.expect_holds(second, model, "a copy made after two streams");
    gpu.expect_holds(buffer, noise(size, 4), "a buffer written after its streams");
}

void priorities_can_change(Trial& trial) {
    constexpr std::uint64_t size = 16 * kib;
    const ScratchFile file(noise(size, 1));
    StreamLog log;
    const Gpu gpu(trial);
    EXPECT_OK(ferry_stream_set_budget(gpu, 0));
    std::vector<ferry_stream> streams;
    for (const std::int32_t priority : {3, 2, 1}) {
        streams.push_back(log.enqueue(gpu, {.priority = priority, .buffer = gpu.zeros(size), .size = size},
                                      ferry_file{.path = file.path()}));
    }
    EXPECT_OK(ferry_stream_set_priority(gpu, streams[2], 7));
    EXPECT_OK(ferry_stream_set_priority(gpu, streams[0], -7));
    const std::uint64_t before = gpu.bytes_uploaded();
    for (std::size_t frame = 1; frame <= streams.size(); ++frame) {
        EXPECT_OK(ferry_stream_set_budget(gpu, size));
        expect(log.endings(trial.subject, frame).back().stream == streams[3 - frame].id,
               cat("stream ", 3 - frame, " ends in frame ", frame), "another did");
        expect_equal(gpu.bytes_uploaded() - before, frame * size, cat("bytes uploaded by frame ", frame));
    }
}

void budgets_count_uploaded_bytes(Trial& trial) {
    constexpr std::uint64_t size = 192 * kib; // Two of them do not fit in the limit.
    constexpr std::uint64_t budget = 16 * kib;
    const Repeater repeater;
    StreamLog log;
    const Gpu gpu(trial, {.staging_limit = 256 * kib});
    const ferry_buffer slow = gpu.zeros(size);
    const ferry_buffer urgent = gpu.zeros(size);
    gpu.finish();
    const std::uint64_t before = gpu.bytes_uploaded();
    EXPECT_OK(ferry_stream_set_budget(gpu, 0));
    log.enqueue(gpu, {.buffer = urgent, .size = budget}, ferry_file{.path = "/proc/self/fd/missing"});
    log.enqueue(gpu, {.buffer = slow, .decoder = repeater.decoder(), .decoded_size = size}, noise(100, 1));
    EXPECT_OK(ferry_stream_set_budget(gpu, budget));
    log.endings(trial.subject, 1);
    // A backend may count the piece of the missing file, whose charge must go to the next stream all the same.
    expect_eventually(
        trial.subject, [&] { return gpu.bytes_uploaded() >= before + budget; }, "a piece follows a missing file");

    EXPECT_OK(ferry_stream_set_budget(gpu, 0));
    const ferry_stream hurried =
        log.enqueue(gpu, {.buffer = urgent, .decoder = repeater.decoder(), .decoded_size = size}, noise(100, 2));
    const Bytes patch = noise(16, 3);
    expect_result(ferry_buffer_write(gpu, urgent, 0, patch.data(), patch.size(), FERRY_NO_WAIT, nullptr),
                  FERRY_WOULD_BLOCK, "a write over a stream that is not yet decoded");
    expect(log.endings(trial.subject, 2)[1].stream == hurried.id, "the stream that is needed ends", "another did");
    expect_at_most(gpu.bytes_uploaded() - before, size + 2 * budget, "bytes uploaded beside a paused stream");
}

void decoding_is_apart_and_bounded(Trial& trial) {
    constexpr std::uint64_t size = 192 * kib; // Two of them do not fit in the limit.
    constexpr std::size_t count = 8;
    const ScratchFile file(noise(kib, 1));
    std::atomic<std::uint64_t> started{0};
    std::function<std::uint64_t()> uploaded;
    const Repeater repeater([&, queuer = std::this_thread::get_id()](const void*, std::uint64_t) {
        if (std::this_thread::get_id() == queuer) trial.record("decoding on Ferry's threads", "it ran on the caller's");
        if (started++ * size > uploaded())
            trial.record("decoded bytes stay within the staging limit", "a second stream was decoded ahead");
        return FERRY_OK;
    });
    StreamLog log;
    const Gpu gpu(trial, {.staging_limit = 256 * kib});
    const ferry_buffer buffer = gpu.zeros(count * size);
    uploaded = [device = static_cast<ferry_device>(gpu), before = gpu.bytes_uploaded()] {
        ferry_counters counters{FERRY_INIT(ferry_counters)};
        ferry_device_get_counters(device, &counters);
        return counters.bytes_staged + counters.bytes_in_place - before;
    };
    for (std::size_t index = 0; index < count; ++index) {
        log.enqueue(gpu,
                    {.buffer = buffer,
                     .offset = index * size,
                     .size = kib,
                     .decoder = repeater.decoder(),
                     .decoded_size = size},
                    ferry_file{.path = file.path()});
    }
    expect_all_ok(log, trial.subject, count);
    gpu.expect_holds(buffer, Repeater::decoded(noise(kib, 1), count * size), "a buffer of decoded streams");
}

void decoders_get_cached_memory(Trial& trial) {
    constexpr std::uint64_t size = 64 * kib;
    // The simulator sees only the first touch of a page, so that must be a read.
    const Repeater repeater([](const void* decoded, std::uint64_t bytes) {
        for (std::uint64_t offset = 0; offset < bytes; offset += 4 * kib)
            static_cast<void>(std::uint8_t{static_cast<const volatile std::uint8_t*>(decoded)[offset]});
        return FERRY_OK;
    });
    const Bytes wanted = Repeater::decoded(noise(100, 1), size);
    StreamLog log;
    const Gpu gpu(trial);
    MirroredTexture texture(gpu, {.width = 128, .height = 128}, 0);
    const std::array buffers{gpu.zeros(size), gpu.zeros(size, FERRY_MEMORY_UPLOAD)};
    gpu.finish();
    gpu.simulator().watch_uncached(true);
    for (const ferry_buffer buffer : buffers)
        log.enqueue(gpu, {.buffer = buffer, .decoder = repeater.decoder(), .decoded_size = size}, noise(100, 1));
    log.enqueue(gpu, {.texture = texture.handle(), .decoder = repeater.decoder(), .decoded_size = size}, noise(100, 1));
    expect_all_ok(log, trial.subject, 3);
    gpu.simulator().watch_uncached(false);
    expect_equal(gpu.simulator().counters().uncached_reads, 0, "uncached pages that a decoder read");
    for (const ferry_buffer buffer : buffers) gpu.expect_holds(buffer, wanted, "a decoded buffer");
    texture.assume(texture.whole(), wanted);
    texture.verify("a decoded texture");
}

void bad_files_fail_alone(Trial& trial) {
    constexpr std::uint64_t size = 16 * kib;
    const ScratchFile file(noise(size, 1));
    const std::string missing = cat(file.path(), "000");
    const Repeater damaged([](const void*, std::uint64_t) {
        ferry_set_last_error("the checksum is wrong");
        return FERRY_ERROR_BAD_DATA;
    });
    for (const std::uint64_t budget : {UINT64_MAX, std::uint64_t{0}}) {
        StreamLog log;
        // Staging that a failure leaked would soon be missed.
        const Gpu gpu(trial, {.staging_limit = 64 * kib});
        const ferry_buffer spoiled = gpu.zeros(size);
        const ferry_buffer sound = gpu.zeros(size);
        const MirroredTexture texture(gpu, {.width = 64, .height = 64}, 0);
        EXPECT_OK(ferry_stream_set_budget(gpu, budget));
        std::vector<std::array<ferry_stream, 3>> rounds(6);
        for (auto& [absent, cut, undecodable] : rounds) {
            absent = log.enqueue(gpu, {.buffer = spoiled, .size = size}, ferry_file{.path = missing.c_str()});
            cut = log.enqueue(gpu, {.texture = texture.handle(), .size = size},
                              ferry_file{.path = file.path(), .offset = 77});
            undecodable =
                log.enqueue(gpu, {.buffer = spoiled, .size = 9, .decoder = damaged.decoder(), .decoded_size = size},
                            ferry_file{.path = file.path(), .offset = 55});
        }
        const ferry_stream good = log.enqueue(gpu, {.buffer = sound, .size = size}, ferry_file{.path = file.path()});
        if (budget == 0) gpu.finish();
        log.endings(trial.subject, 3 * rounds.size() + 1);
        const auto expect_failure = [&](ferry_stream stream, ferry_result result, const char* offset,
                                        const char* cause) {
            const StreamLog::Ending ending = log.ending_of(stream);
            expect_result(ending.result, result, "a stream from a bad file");
            for (const char* part : {file.path(), offset, cause}) expect_mentions(ending.message, part, "its message");
        };
        for (const auto& [absent, cut, undecodable] : rounds) {
            expect_failure(absent, FERRY_ERROR_NOT_FOUND, "offset 0", "No such file");
            expect_failure(cut, FERRY_ERROR_BAD_DATA, "offset 77", "ends after 16384 bytes");
            expect_failure(undecodable, FERRY_ERROR_BAD_DATA, "offset 55", "the checksum is wrong");
        }
        expect_result(log.ending_of(good).result, FERRY_OK, "a stream beside those that failed");
        gpu.expect_holds(sound, noise(size, 1), "its buffer");
        gpu.write(spoiled, 0, noise(size, 2));
        gpu.expect_holds(spoiled, noise(size, 2), "a buffer written after its streams failed");
    }
}

void shrinking_files_fail(Trial& trial) {
    constexpr std::uint64_t piece = 16 * kib;
    const ScratchFile file(noise(4 * piece, 1));
    StreamLog log;
    const Gpu gpu(trial);
    const ferry_buffer buffer = gpu.zeros(4 * piece);
    gpu.finish();
    const std::uint64_t before = gpu.bytes_uploaded();
    EXPECT_OK(ferry_stream_set_budget(gpu, 0));
    log.enqueue(gpu, {.buffer = buffer, .size = 4 * piece}, ferry_file{.path = file.path()});
    // A backend may count a piece before it is read, but the second shows that the first has been.
    for (const std::uint64_t total : {piece, 2 * piece}) {
        EXPECT_OK(ferry_stream_set_budget(gpu, piece));
        expect_eventually(
            trial.subject, [&] { return gpu.bytes_uploaded() >= before + total; }, "a piece is uploaded");
    }
    file.shrink_to(2 * piece);
    EXPECT_OK(ferry_stream_set_budget(gpu, UINT64_MAX));
    const StreamLog::Ending ending = log.endings(trial.subject, 1)[0];
    expect_result(ending.result, FERRY_ERROR_BAD_DATA, "a stream whose file shrank");
    expect_mentions(ending.message, file.path(), "its message");
    expect_mentions(ending.message, "has shrunk to 32768 bytes", "its message");
    expect_bytes(gpu.read(buffer, 0, piece), slice(noise(4 * piece, 1), 0, piece), "the piece that was read in time");
}

void timed_calls_do_not_load(Trial& trial) {
    constexpr std::uint64_t size = 4 * kib;
    Gate gate(trial.subject);
    const Repeater repeater([&, caller = std::this_thread::get_id()](const void*, std::uint64_t) {
        if (std::this_thread::get_id() != caller) return gate.pass();
        trial.record("a call that may not wait leaves decoding to Ferry's threads", "it decoded");
        return ferry_result{FERRY_OK};
    });
    StreamLog log;
    const Gpu gpu(trial);
    const ferry_buffer buffer = gpu.zeros(size);
    EXPECT_OK(ferry_stream_set_budget(gpu, 0));
    log.enqueue(gpu, {.buffer = buffer, .decoder = repeater.decoder(), .decoded_size = size}, noise(100, 1));
    const Bytes patch = noise(16, 2);
    expect_result(ferry_buffer_write(gpu, buffer, 0, patch.data(), patch.size(), FERRY_NO_WAIT, nullptr),
                  FERRY_WOULD_BLOCK, "a write over a stream that is not yet decoded");
    gate.await_decoder(); // Although the budget is zero.
    expect_result(ferry_device_wait_idle(gpu, 1'000'000), FERRY_TIMEOUT, "a wait beside a decoder");
    gate.open();
    expect_all_ok(log, trial.subject, 1);
    gpu.expect_holds(buffer, Repeater::decoded(noise(100, 1), size), "a buffer whose write was turned down");
}

void busy_decoders_hold_up_no_pull(Trial& trial) {
    constexpr std::uint64_t size = 4 * kib;
    const std::size_t slow_streams = std::thread::hardware_concurrency() + 1;
    Gate gate(trial.subject);
    const Repeater slow([&gate](const void*, std::uint64_t) { return gate.pass(); });
    const Repeater quick;
    StreamLog log;
    const Gpu gpu(trial);
    for (std::size_t index = 0; index < slow_streams; ++index)
        log.enqueue(gpu, {.buffer = gpu.zeros(size), .decoder = slow.decoder(), .decoded_size = size}, noise(100, 1));
    gate.await_decoder(std::min(usable_cores(), 2U));
    const ferry_buffer buffer = gpu.zeros(size);
    const ferry_stream pulled = log.enqueue(
        gpu, {.priority = 1, .buffer = buffer, .decoder = quick.decoder(), .decoded_size = size}, noise(100, 2));
    gpu.expect_holds(buffer, Repeater::decoded(noise(100, 2), size), "a buffer whose stream was pulled");
    expect(log.endings(trial.subject, 1)[0].stream == pulled.id, "the pulled stream ends first", "another did");
    gate.open();
    expect_all_ok(log, trial.subject, slow_streams + 1);
}

using Interruption = std::function<void(const Gpu&, ferry_buffer, std::array<ferry_stream, 2>)>;

/// `act` comes while a decoder is at work on the first of two streams. The second must end with `wanted`.
void interrupt_decoder(Trial& trial, std::uint64_t size, ferry_result wanted, const Interruption& act) {
    const ScratchFile file(noise(kib, 1));
    Gate gate(trial.subject);
    const Repeater repeater([&gate](const void*, std::uint64_t) { return gate.pass(); });
    StreamLog log;
    std::array<ferry_stream, 2> streams{};
    {
        const Gpu gpu(trial, {.staging_limit = 256 * kib});
        const ferry_buffer buffer = gpu.zeros(size);
        for (ferry_stream& stream : streams) {
            stream =
                log.enqueue(gpu, {.buffer = buffer, .size = kib, .decoder = repeater.decoder(), .decoded_size = size},
                            ferry_file{.path = file.path()});
        }
        gate.await_decoder();
        act(gpu, buffer, streams);
        // The decoder's data must outlive it, so its stream cannot have ended.
        expect_result(ferry_stream_set_priority(gpu, streams[0], 0), FERRY_OK,
                      "a call on a stream that is being decoded");
        if (wanted == FERRY_OK) EXPECT_OK(ferry_stream_set_budget(gpu, 0));
        gate.open();
        if (wanted != FERRY_OK) log.endings(trial.subject, 2);
    }
    log.endings(trial.subject, 2);
    // With nothing else to end it, the device's destruction does.
    const ferry_result second = wanted == FERRY_OK ? FERRY_CANCELLED : wanted;
    expect_result(log.ending_of(streams[1]).result, second, "a stream behind one that was interrupted");
    // A stream of one piece has nothing left to drop.
    const ferry_result first = size <= 64 * kib && second == FERRY_CANCELLED ? FERRY_OK : second;
    expect_result(log.ending_of(streams[0]).result, first, cat("an interrupted stream of ", size, " bytes"));
}

void interrupted_streams_end_once(Trial& trial) {
    // The smaller is decoded within the plugin's write, and the larger before it.
    for (const std::uint64_t size : {32 * kib, 192 * kib}) {
        interrupt_decoder(trial, size, FERRY_CANCELLED, [](auto& gpu, auto, auto streams) {
            for (const ferry_stream stream : streams) EXPECT_OK(ferry_stream_cancel(gpu, stream));
        });
        interrupt_decoder(trial, size, FERRY_CANCELLED, [](auto& gpu, auto buffer, auto) { gpu.destroy(buffer); });
        interrupt_decoder(trial, size, FERRY_ERROR_DEVICE_LOST,
                          [](auto& gpu, auto, auto) { EXPECT_OK(ferry_device_lose(gpu, "on purpose")); });
        interrupt_decoder(trial, size, FERRY_OK, [](auto&, auto, auto) {});
    }
}

} // namespace

Checks file_checks() {
    return {
        {"file/contents", "L1", "ranges of a file reach buffers and textures, and are uploaded once",
         files_reach_resources},
        {"file/order", "L1", "files and decoded streams keep call order", files_keep_call_order},
        {"file/priority", "L1", "a queued stream's priority can be changed", priorities_can_change},
        {"file/budget", "L1", "neither a bad file nor a needed one upsets the others' budget",
         budgets_count_uploaded_bytes},
        {"file/decoding", "L2", "decoders run on other threads, within the staging limit",
         decoding_is_apart_and_bounded},
        {"file/parallel", "L2", "streams are decoded side by side, and hold up no pull", busy_decoders_hold_up_no_pull},
        {"file/no-wait", "L2", "a call that may not wait neither reads nor decodes", timed_calls_do_not_load},
        {"file/uncached", "L3", "a decoder that reads its output gets cached memory", decoders_get_cached_memory,
         needs_simulator},
        {"file/bad", "L4", "a missing, short or undecodable file fails its stream alone", bad_files_fail_alone},
        {"file/shrinking", "L4", "so does one that shrinks while it is read", shrinking_files_fail},
        {"file/interrupted", "S3", "a stream that is cancelled or lost in mid-read ends once",
         interrupted_streams_end_once},
    };
}

} // namespace ferry::conformance
