// The same workloads through libplacebo, in each form that might be its fastest.
#include "payload.hpp"

#ifdef FERRY_BENCH_PLACEBO

#include <libplacebo/vulkan.h>
#include <malloc.h>

#include <cstring>
#include <stdexcept>

namespace ferry::bench {
namespace {

template <typename Value>
Value require(Value value, const char* call) {
    if (!value) throw std::runtime_error(std::string(call) + " failed");
    return value;
}

class Placebo {
public:
    Placebo() {
        // libplacebo hands freed slabs back to the driver, whose memory is malloc's. Keeping that spares it page
        // faults.
        mallopt(M_MMAP_MAX, 0);
        mallopt(M_TRIM_THRESHOLD, INT32_MAX);
        pl_vulkan_params params = pl_vulkan_default_params;
        params.allow_software = true;
        vulkan_ = require(pl_vulkan_create(nullptr, &params), "pl_vulkan_create");
        gpu = vulkan_->gpu;
    }
    Placebo(const Placebo&) = delete;
    Placebo& operator=(const Placebo&) = delete;
    ~Placebo() { pl_vulkan_destroy(&vulkan_); }

    pl_gpu gpu;

    [[nodiscard]] pl_buf buffer(size_t size, const void* data, bool mapped) const {
        const pl_buf_params params{.size = size,
                                   .host_writable = true,
                                   .host_readable = true,
                                   .host_mapped = mapped,
                                   .drawable = true,
                                   .initial_data = data};
        return require(pl_buf_create(gpu, &params), "pl_buf_create");
    }

private:
    pl_vulkan vulkan_;
};

class PlaceboBuffers : Placebo {
public:
    PlaceboBuffers(Shape shape, bool mapped) : shape_(shape), mapped_(mapped), payload_(shape), buffers_(shape.count) {}

    Round round() {
        payload_.next_round();
        const double seconds = seconds_of([this] {
            for (size_t index = 0; index < shape_.count; ++index) {
                const std::byte* data = payload_.item(index).data();
                buffers_[index] = buffer(shape_.size, mapped_ ? nullptr : data, mapped_);
                if (mapped_) std::memcpy(buffers_[index]->data, data, shape_.size);
            }
            pl_gpu_finish(gpu);
        });
        std::vector<std::byte> found(shape_.size);
        for (size_t index = 0; index < shape_.count; ++index) {
            require(pl_buf_read(gpu, buffers_[index], 0, found.data(), found.size()), "pl_buf_read");
            payload_.check(index, found.data());
        }
        for (pl_buf& made : buffers_) pl_buf_destroy(gpu, &made);
        pl_gpu_finish(gpu);
        return {seconds, shape_.bytes()};
    }

private:
    Shape shape_;
    bool mapped_;
    Payload payload_;
    std::vector<pl_buf> buffers_;
};

class PlaceboTextures : Placebo {
public:
    PlaceboTextures(bool borrow, bool flush_each)
        : borrow_(borrow), flush_each_(flush_each), textures_(kTextures.count) {}

    Round round() {
        payload_.next_round();
        const pl_tex_params params{.w = kTextureSide,
                                   .h = kTextureSide,
                                   .format = pl_find_named_fmt(gpu, "rgba8"),
                                   .sampleable = true,
                                   .host_writable = true,
                                   .host_readable = true};
        const double seconds = seconds_of([&] {
            for (size_t index = 0; index < kTextures.count; ++index) {
                textures_[index] = require(pl_tex_create(gpu, &params), "pl_tex_create");
                // Given a callback, it may read the memory until it calls that.
                const pl_tex_transfer_params upload{.tex = textures_[index],
                                                    .callback = borrow_ ? +[](void* /*user*/) {} : nullptr,
                                                    .ptr = const_cast<std::byte*>(payload_.item(index).data())};
                require(pl_tex_upload(gpu, &upload), "pl_tex_upload");
                if (flush_each_) pl_gpu_flush(gpu);
            }
            pl_gpu_finish(gpu);
        });
        std::vector<std::byte> found(kTextures.size);
        for (size_t index = 0; index < kTextures.count; ++index) {
            const pl_tex_transfer_params download{.tex = textures_[index], .ptr = found.data()};
            require(pl_tex_download(gpu, &download), "pl_tex_download");
            payload_.check(index, found.data());
        }
        for (pl_tex& made : textures_) pl_tex_destroy(gpu, &made);
        pl_gpu_finish(gpu);
        return {seconds, kTextures.bytes()};
    }

private:
    bool borrow_;
    bool flush_each_;
    Payload payload_{kTextures};
    std::vector<pl_tex> textures_;
};

/// Some buffers that live as long as the trial.
class PlaceboTargets : public Placebo {
public:
    PlaceboTargets(Shape shape, bool mapped) {
        const std::vector<std::byte> zeros(shape.size);
        for (size_t index = 0; index < shape.count; ++index)
            targets.push_back(buffer(shape.size, zeros.data(), mapped));
        pl_gpu_finish(gpu);
    }
    ~PlaceboTargets() {
        for (pl_buf& target : targets) pl_buf_destroy(gpu, &target);
    }

    std::vector<pl_buf> targets;

    const std::byte* read(pl_buf target, const Pages& into) const {
        require(pl_buf_read(gpu, target, 0, into.data(), target->params.size), "pl_buf_read");
        return into.data();
    }
};

class PlaceboScatter : PlaceboTargets {
public:
    explicit PlaceboScatter(bool mapped) : PlaceboTargets({1, kScatterTarget}, mapped) {}

    Round round() {
        scatter_.payload.next_round();
        const double seconds = seconds_of([this] {
            for (size_t index = 0; index < kScatter.count; ++index) {
                pl_buf_write(gpu, targets[0], scatter_.offsets[index], scatter_.payload.item(index).data(),
                             kScatter.size);
                if ((index + 1) % kWritesPerFlush == 0) pl_gpu_flush(gpu);
            }
            pl_gpu_finish(gpu);
        });
        scatter_.check(read(targets[0], scatter_.read_back));
        return {seconds, kScatter.bytes()};
    }

private:
    Scatter scatter_;
};

class PlaceboFrames : PlaceboTargets {
public:
    PlaceboFrames() : PlaceboTargets({kFramesInFlight, kSize}, true) {}

    Round round() {
        payload_.next_round();
        const std::byte* from = payload_.item(0).data();
        const double seconds = seconds_of([&] {
            for (size_t frame = 0; frame < kFramesPerRound; ++frame) {
                pl_buf_write(gpu, targets[frame % kFramesInFlight], 0, from, kFrameConstants);
                pl_buf_write(gpu, targets[frame % kFramesInFlight], kFrameConstants, from + kFrameConstants,
                             kFrameTransforms);
            }
        });
        for (pl_buf target : targets) payload_.check(0, read(target, read_back_));
        return {seconds / kFramesPerRound, kSize * kFramesPerRound};
    }

private:
    static constexpr size_t kSize = kFrameConstants + kFrameTransforms;
    Payload payload_{{1, kSize}};
    Pages read_back_{kSize};
};

} // namespace

void add_placebo_trials(Catalogue& catalogue) {
    for (const bool other : {false, true}) {
        const std::string memory = other ? "mapped" : "unmapped";
        const std::string pace = other ? "flush-each" : "flush-once";
        catalogue["buffers/libplacebo/" + memory] = trial_of<PlaceboBuffers>(kBuffers, other);
        catalogue["tiny/libplacebo/" + memory] = trial_of<PlaceboBuffers>(kTiny, other);
        catalogue["scatter/libplacebo/" + memory] = trial_of<PlaceboScatter>(other);
        catalogue["textures/libplacebo/copied/" + pace] = trial_of<PlaceboTextures>(false, other);
        catalogue["textures/libplacebo/borrowed/" + pace] = trial_of<PlaceboTextures>(true, other);
    }
    catalogue["frame/libplacebo"] = trial_of<PlaceboFrames>();
}

} // namespace ferry::bench

#else

void ferry::bench::add_placebo_trials(Catalogue& /*catalogue*/) {}

#endif
