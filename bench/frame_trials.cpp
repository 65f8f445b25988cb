// Per-frame data through Ferry's arena, alone and beside a stream.
#include <algorithm>
#include <atomic>
#include <cstring>
#include <thread>

#include "ferry_rig.hpp"

namespace ferry::bench {
namespace {

constexpr Shape kFrame{1, kFrameConstants + kFrameTransforms};

/// The two allocations of a frame, in an arena with the default three frames in flight.
class FrameLoop {
public:
    explicit FrameLoop(const char* backend) : device(Device::create({.backend = backend})) {
        check(ferry_arena_create(device, nullptr, &arena_));
    }

    Device device;
    Payload payload{kFrame};
    ferry_allocation constants{FERRY_INIT(ferry_allocation)};
    ferry_allocation transforms{FERRY_INIT(ferry_allocation)};

    void begin() {
        check(ferry_arena_begin(device, arena_, FERRY_FOREVER));
        check(ferry_arena_allocate(device, arena_, kFrameConstants, 0, "constants", &constants));
        check(ferry_arena_allocate(device, arena_, kFrameTransforms, 0, "transforms", &transforms));
    }
    void fill() const {
        std::memcpy(constants.data, payload.item(0).data(), kFrameConstants);
        std::memcpy(transforms.data, payload.item(0).data() + kFrameConstants, kFrameTransforms);
    }
    void end() const { check(ferry_arena_end(device, arena_, nullptr)); }

private:
    ferry_arena arena_{};
};

class Frames {
public:
    explicit Frames(const char* backend) : loop_(backend) {}

    Round round() {
        loop_.payload.next_round();
        Round result = counted(loop_.device, kFrame.bytes() * kFramesPerRound, [this] {
            return seconds_of([this] {
                for (size_t frame = 0; frame < kFramesPerRound; ++frame) {
                    loop_.begin();
                    loop_.fill();
                    loop_.end();
                }
            });
        });
        result.figure /= kFramesPerRound;

        // A region keeps its bytes until it is written again, so each is checked through a frame that writes nothing.
        std::vector<std::byte> found(kFrame.size);
        for (size_t frame = 0; frame < kFramesInFlight; ++frame) {
            loop_.begin();
            check(ferry_buffer_read(loop_.device, loop_.constants.buffer, loop_.constants.offset, found.data(),
                                    kFrameConstants));
            check(ferry_buffer_read(loop_.device, loop_.transforms.buffer, loop_.transforms.offset,
                                    &found[kFrameConstants], kFrameTransforms));
            loop_.end();
            loop_.payload.check(0, found.data());
        }
        return result;
    }

private:
    FrameLoop loop_;
};

enum class Background : bool { Memcpy, Streams };

/// Frames, each of which submits a copy of its transforms, for as long as another thread moves 1 GiB.
class FramesBesideLoading {
public:
    FramesBesideLoading(const char* backend, Background background)
        : background_(background),
          loop_(backend),
          instances_(Buffer::create(loop_.device, {.usage = FERRY_USAGE_VERTEX, .size = kFrame.size})) {
        for (size_t index = 0; index < kBuffers.count; ++index) {
            targets_.push_back(Buffer::create(loop_.device, {.usage = FERRY_USAGE_VERTEX, .size = kBuffers.size}));
        }
        loop_.device.wait_idle();
    }

    Round round() {
        loaded_.next_round();
        loop_.payload.next_round();
        done_ = 0;
        const Round result = counted(loop_.device, kPieces * kBuffers.size, [this] { return slow_frame(); });
        std::vector<std::byte> found(kBuffers.size);
        for (size_t index = 0; index < kBuffers.count; ++index) {
            if (background_ == Background::Streams) targets_[index].read(0, found);
            loaded_.check(index,
                          background_ == Background::Streams ? found.data() : plain_.data() + index * kBuffers.size);
        }
        instances_.read(0, std::span(found).first(kFrame.size));
        loop_.payload.check(0, found.data());
        return result;
    }

private:
    static constexpr size_t kPieces = 1024;

    void load() {
        for (size_t piece = 0; piece < kPieces; ++piece) {
            const size_t index = piece % kBuffers.count;
            const std::span<const std::byte> data = loaded_.item(index);
            if (background_ == Background::Memcpy) {
                std::memcpy(plain_.data() + index * data.size(), data.data(), data.size());
                ++done_;
                continue;
            }
            const auto count = [](void* done, ferry_stream /*stream*/, ferry_result /*result*/) {
                ++*static_cast<std::atomic<size_t>*>(done);
            };
            loop_.device.enqueue_stream({.buffer = targets_[index],
                                         .data = data.data(),
                                         .size = data.size(),
                                         .on_done = count,
                                         .user = &done_});
        }
    }

    void submit() {
        ferry_commands list{};
        check(ferry_commands_begin(loop_.device, "frame", &list));
        const ferry_copy_desc copy{FERRY_INIT(ferry_copy_desc), .src_buffer = loop_.constants.buffer,
                                   .src_offset = loop_.constants.offset, .dst_buffer = instances_, .size = kFrame.size};
        check(ferry_cmd_copy(loop_.device, list, &copy));
        check(ferry_commands_submit(loop_.device, list, nullptr));
        loop_.end();
    }

    /// The 99th percentile of the time that a frame spends in Ferry's calls.
    double slow_frame() {
        std::vector<double> frames;
        frames.reserve(kMiB);
        const std::jthread loader([this] { load(); });
        do {
            const double opening = seconds_of([this] { loop_.begin(); });
            loop_.fill();
            frames.push_back(opening + seconds_of([this] { submit(); }));
        } while (done_ < kPieces);
        loop_.device.wait_idle();
        std::sort(frames.begin(), frames.end());
        return frames[frames.size() * 99 / 100];
    }

    Background background_;
    Payload loaded_{kBuffers};
    Pages plain_{kBuffers.bytes()};
    std::atomic<size_t> done_{0};
    FrameLoop loop_;
    Buffer instances_;
    std::vector<Buffer> targets_;
};

} // namespace

void add_frame_trials(Catalogue& catalogue) {
    for (const char* backend : kBackends) {
        catalogue[std::string("frame/") + backend] = trial_of<Frames>(backend);
        catalogue[std::string("streaming/") + backend + "/streams"] =
            trial_of<FramesBesideLoading>(backend, Background::Streams);
        catalogue[std::string("streaming/") + backend + "/memcpy"] =
            trial_of<FramesBesideLoading>(backend, Background::Memcpy);
    }
}

} // namespace ferry::bench
