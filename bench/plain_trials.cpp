// The same bytes moved with no GPU involved, into memory that is already resident.
#include <oneapi/tbb/parallel_for.h>

#include <cstring>

#include "memory/byte_copy.hpp"
#include "payload.hpp"

namespace ferry::bench {
namespace {

enum class Copier : uint8_t { Memcpy, MemcpyOnAllCores, StreamingOnAllCores };

class PlainCopies {
public:
    PlainCopies(Shape shape, Copier copier) : shape_(shape), copier_(copier), payload_(shape), target_(shape.bytes()) {}

    Round round() {
        payload_.next_round();
        const double seconds = seconds_of([this] {
            if (copier_ != Copier::Memcpy)
                return tbb::parallel_for(size_t{0}, shape_.count, [this](size_t index) { copy(index); });
            for (size_t index = 0; index < shape_.count; ++index) copy(index);
        });
        for (size_t index = 0; index < shape_.count; ++index)
            payload_.check(index, target_.data() + index * shape_.size);
        return {seconds, shape_.bytes()};
    }

private:
    void copy(size_t index) const {
        std::byte* to = target_.data() + index * shape_.size;
        if (copier_ == Copier::StreamingOnAllCores)
            return vk::stream_bytes(to, payload_.item(index).data(), shape_.size);
        std::memcpy(to, payload_.item(index).data(), shape_.size);
    }

    Shape shape_;
    Copier copier_;
    Payload payload_;
    Pages target_;
};

class PlainFrames {
public:
    Round round() {
        payload_.next_round();
        const std::byte* from = payload_.item(0).data();
        const double seconds = seconds_of([&] {
            for (size_t frame = 0; frame < kFramesPerRound; ++frame) {
                std::memcpy(region(frame), from, kFrameConstants);
                std::memcpy(region(frame) + kFrameConstants, from + kFrameConstants, kFrameTransforms);
                asm volatile("" : : : "memory"); // Every frame's copy counts, not just the last three.
            }
        });
        for (size_t frame = 0; frame < kFramesInFlight; ++frame) payload_.check(0, region(frame));
        return {seconds / kFramesPerRound, payload_.item(0).size() * kFramesPerRound};
    }

private:
    [[nodiscard]] std::byte* region(size_t frame) const { return regions_.data() + frame % kFramesInFlight * kMiB; }

    Payload payload_{{1, kFrameConstants + kFrameTransforms}};
    Pages regions_{kFramesInFlight * kMiB};
};

class PlainScatter {
public:
    Round round() {
        scatter_.payload.next_round();
        const double seconds = seconds_of([this] {
            for (size_t index = 0; index < kScatter.count; ++index) {
                std::memcpy(target_.data() + scatter_.offsets[index], scatter_.payload.item(index).data(),
                            kScatter.size);
            }
        });
        scatter_.check(target_.data());
        return {seconds, kScatter.bytes()};
    }

private:
    Scatter scatter_;
    Pages target_{kScatterTarget};
};

} // namespace

void add_plain_trials(Catalogue& catalogue) {
    catalogue["buffers/memcpy"] = trial_of<PlainCopies>(kBuffers, Copier::Memcpy);
    catalogue["buffers/all-cores/memcpy"] = trial_of<PlainCopies>(kBuffers, Copier::MemcpyOnAllCores);
    catalogue["buffers/all-cores/streaming"] = trial_of<PlainCopies>(kBuffers, Copier::StreamingOnAllCores);
    catalogue["tiny/memcpy"] = trial_of<PlainCopies>(kTiny, Copier::Memcpy);
    catalogue["textures/memcpy"] = trial_of<PlainCopies>(kTextures, Copier::Memcpy);
    catalogue["frame/memcpy"] = trial_of<PlainFrames>();
    catalogue["scatter/memcpy"] = trial_of<PlainScatter>();
}

} // namespace ferry::bench
