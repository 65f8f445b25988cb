// Per-frame data through Ferry's arena.
#include "frame_loop.hpp"

namespace ferry::bench {
namespace {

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

} // namespace

void add_frame_trials(Catalogue& catalogue) {
    for (const char* backend : kBackends) catalogue[std::string("frame/") + backend] = trial_of<Frames>(backend);
}

} // namespace ferry::bench
