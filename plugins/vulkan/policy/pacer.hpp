#pragma once

#include <chrono>
#include <cstdint>

#include "policy/fifo.hpp"

namespace ferry::vk {

/// Keeps streams from piling up in front of frames, where both have to take the same queue.
///
/// A piece may always follow a finished one. More may be unfinished only as time passes: 250 MB for each second since
/// the last frame or since the oldest of them, whichever is longer ago. So streams get that rate however far behind the
/// GPU is, and more when it keeps up or no frames are drawn.
class Pacer {
public:
    using Time = std::chrono::steady_clock::time_point;

    void note_frame(Time now) { last_frame_ = now; }
    /// `value` is that of the submission that carries the piece.
    void note_piece(uint64_t value, uint64_t bytes, Time now) {
        pieces_.push({value, bytes, now});
        unfinished_ += bytes;
    }
    /// The submissions up to `completed` have finished.
    [[nodiscard]] bool admits(uint64_t bytes, uint64_t completed, Time now) {
        while (pieces_.size() != 0 && pieces_[0].value <= completed) unfinished_ -= pieces_.pop().bytes;
        if (pieces_.size() == 0) return true;
        const std::chrono::nanoseconds passed = now - std::min(last_frame_, pieces_[0].since);
        return unfinished_ + bytes <=
               std::max(kAlwaysAdmitted, static_cast<uint64_t>(passed.count()) / kNanosecondsPerByte);
    }

private:
    static constexpr uint64_t kAlwaysAdmitted = uint64_t{1} << 18U;
    static constexpr uint64_t kNanosecondsPerByte = 4;
    struct Piece {
        uint64_t value;
        uint64_t bytes;
        Time since;
    };

    Time last_frame_;
    Fifo<Piece> pieces_;
    uint64_t unfinished_ = 0;
};

} // namespace ferry::vk
