// Frames beside streams, which fill either other resources or other parts of the frames' own.
#include <algorithm>
#include <atomic>
#include <thread>

#include "frame_loop.hpp"

namespace ferry::bench {
namespace {

/// A buffer for each loaded item, none of which the frames use.
class ResourcesApart {
public:
    explicit ResourcesApart(const Device& device) {
        for (size_t index = 0; index < kBuffers.count; ++index)
            buffers_.push_back(Buffer::create(device, {.usage = FERRY_USAGE_VERTEX, .size = kBuffers.size}));
    }

    [[nodiscard]] ferry_stream_desc place_of(size_t item) const { return {.buffer = buffers_[item]}; }
    void read(size_t item, std::span<std::byte> into) const { buffers_[item].read(0, into); }
    void record_use(const Commands& /*frame*/) const {}
    void check_use() const {}

private:
    std::vector<Buffer> buffers_;
};

/// Half of the items are the regions of one pool, and half are mip 0 of the layers of one texture. Every frame reads a
/// region from the middle of that pool, and a small mip of every layer of that texture.
class ResourcesInUse {
public:
    explicit ResourcesInUse(const Device& device)
        : pool_(Buffer::create(device, {.usage = FERRY_USAGE_VERTEX, .size = (kHalf + 1) * kBuffers.size})),
          texture_(Texture::create(device, {.type = FERRY_TEXTURE_2D_ARRAY,
                                            .width = kTextureSide,
                                            .height = kTextureSide,
                                            .layers = kHalf,
                                            .mips = FERRY_ALL_MIPS})),
          seen_(Buffer::create(device, {.size = kDrawn.bytes()})) {
        for (uint32_t layer = 0; layer < kHalf; ++layer)
            layers_.push_back({FERRY_INIT(ferry_region), .layer = layer, .layers = 1});
        pool_.write(kMiddle, drawn_.item(0));
        texture_.write(kSmallMip, drawn_.item(1));
    }

    [[nodiscard]] ferry_stream_desc place_of(size_t item) const {
        if (item % 2 == 0) return {.buffer = pool_, .offset = offset_of(item)};
        return {.texture = texture_, .region = &layers_[item / 2]};
    }
    void read(size_t item, std::span<std::byte> into) const {
        item % 2 == 0 ? pool_.read(offset_of(item), into) : texture_.read(layers_[item / 2], into);
    }
    void record_use(const Commands& frame) const {
        frame.copy({.src_buffer = pool_, .src_offset = kMiddle, .dst_buffer = seen_, .size = kDrawn.size});
        frame.copy({.src_texture = texture_, .src_region = &kSmallMip, .dst_buffer = seen_, .dst_offset = kDrawn.size});
    }
    void check_use() const {
        std::vector<std::byte> found(kDrawn.bytes());
        seen_.read(0, found);
        for (size_t index = 0; index < kDrawn.count; ++index) drawn_.check(index, &found[index * kDrawn.size]);
    }

private:
    static constexpr uint32_t kHalf = kBuffers.count / 2;
    static constexpr uint64_t kMiddle = kHalf / 2 * kBuffers.size;
    static constexpr ferry_region kSmallMip{FERRY_INIT(ferry_region), .mip = 5};
    static constexpr Shape kDrawn{2, (kTextures.size >> (2 * kSmallMip.mip)) * kHalf};

    static uint64_t offset_of(size_t item) {
        const uint64_t offset = item / 2 * kBuffers.size;
        return offset < kMiddle ? offset : offset + kBuffers.size;
    }

    Payload drawn_{kDrawn};
    Buffer pool_;
    Texture texture_;
    Buffer seen_;
    std::vector<ferry_region> layers_;
};

enum class Background : bool { Memcpy, Streams };

/// Frames, each of which submits a copy of its transforms, for as long as another thread moves 1 GiB.
template <typename Resources>
class FramesBesideLoading {
public:
    FramesBesideLoading(const char* backend, Background background)
        : background_(background),
          loop_(backend),
          instances_(Buffer::create(loop_.device, {.usage = FERRY_USAGE_VERTEX, .size = kFrame.size})),
          resources_(loop_.device) {
        loop_.device.wait_idle();
    }

    Round round() {
        loaded_.next_round();
        loop_.payload.next_round();
        done_ = 0;
        const Round result = counted(loop_.device, kPieces * kBuffers.size, [this] { return slow_frame(); });
        std::vector<std::byte> found(kBuffers.size);
        for (size_t index = 0; index < kBuffers.count; ++index) {
            if (background_ == Background::Streams) resources_.read(index, found);
            loaded_.check(index,
                          background_ == Background::Streams ? found.data() : plain_.data() + index * kBuffers.size);
        }
        instances_.read(0, std::span(found).first(kFrame.size));
        loop_.payload.check(0, found.data());
        resources_.check_use();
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
            ferry_stream_desc stream = resources_.place_of(index);
            stream.data = data.data();
            stream.size = data.size();
            stream.on_done = [](void* done, ferry_stream /*stream*/, ferry_result /*result*/) {
                ++*static_cast<std::atomic<size_t>*>(done);
            };
            stream.user = &done_;
            loop_.device.enqueue_stream(stream);
        }
    }

    void submit() {
        Commands frame = Commands::begin(loop_.device, "frame");
        frame.copy({.src_buffer = loop_.constants.buffer,
                    .src_offset = loop_.constants.offset,
                    .dst_buffer = instances_,
                    .size = kFrame.size});
        resources_.record_use(frame);
        frame.submit();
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
    Resources resources_;
};

template <typename Resources>
void add_both(Catalogue& catalogue, const std::string& name, const char* backend) {
    catalogue[name + backend + "/streams"] = trial_of<FramesBesideLoading<Resources>>(backend, Background::Streams);
    catalogue[name + backend + "/memcpy"] = trial_of<FramesBesideLoading<Resources>>(backend, Background::Memcpy);
}

} // namespace

void add_streaming_trials(Catalogue& catalogue) {
    for (const char* backend : kBackends) {
        add_both<ResourcesApart>(catalogue, "streaming/", backend);
        add_both<ResourcesInUse>(catalogue, "streaming-in-use/", backend);
    }
}

} // namespace ferry::bench
