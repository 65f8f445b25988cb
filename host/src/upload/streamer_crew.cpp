// The streamer's dealings with its crew: what may be read and decoded at once, and the jobs that do it.
#include "upload/streamer.hpp"

namespace ferry::host {

// Each hand has a second piece waiting for it. More would only keep urgent streams waiting.
Stream* Streamer::admit(Stream& stream) {
    constexpr size_t kMostPieces = 32;
    const uint64_t limit = device_.info.staging_limit;
    if (with_crew_ >= std::min(2 * crew_->hands(), kMostPieces) || bytes_with_crew_ >= limit / 4 ||
        std::chrono::steady_clock::now() < crew_rests_until_) {
        return nullptr;
    }
    const uint64_t wanted = stream.memory != 0 ? 0 : stream.payload.decoding_memory();
    if (wanted == 0 || decoding_.empty() || decoding_memory_ + wanted <= limit) return &stream;
    const auto idle = std::find_if(decoding_.begin(), decoding_.end(), [this](const Stream* holder) {
        return !holder->uploading && holder->put_off_in != round_;
    });
    return idle != decoding_.end() ? *idle : nullptr;
}

void Streamer::grant_memory(Stream& stream) {
    if (stream.memory != 0 || stream.payload.decoding_memory() == 0) return;
    decoding_.push_back(&stream);
    stream.memory = stream.payload.decoding_memory();
    decoding_memory_ += stream.memory;
}

void Streamer::hand_to_crew(Stream& stream) {
    const Piece piece = charge(stream);
    try {
        grant_memory(stream);
        crew_->post([this, &stream, piece] { work_in_crew(stream, piece); });
    } catch (const std::bad_alloc&) {
        refund(piece);
        crew_rests_until_ = std::chrono::steady_clock::now() + kRetryInterval;
        return;
    }
    stream.uploading = true;
    ++with_crew_;
    bytes_with_crew_ += piece.bytes;
}

void Streamer::work_in_crew(Stream& stream, const Piece& piece) noexcept {
    Lock lock(mutex_);
    if (stream.cancelled || stopping_ || exiting_) {
        stream.uploading = false;
        refund(piece);
        if (stream.cancelled) end(lock, dequeue(stream));
    } else {
        // Decoding alone does not touch the resource, so its destruction need not wait for that.
        const auto writing = crew_writes_to_.insert(piece.units != 0 ? &stream.target.resource() : nullptr);
        const std::optional<Error> error = upload_piece(lock, stream, piece.units, piece.flags);
        crew_writes_to_.erase(writing);
        if (error && error->code() >= 0) {
            refund(piece);
            crew_rests_until_ = std::chrono::steady_clock::now() + kRetryInterval;
        }
    }
    --with_crew_;
    bytes_with_crew_ -= piece.bytes;
    // The streaming thread may have no core just now, so this one finds the next job.
    Stream* const next = stopping_ || exiting_ ? nullptr : next_within_budget();
    if (next != nullptr && next->payload.is_loaded() && next->readers == 0) hand_to_crew(*next);
    progress_.notify_all();
    work_.notify_one();
}

} // namespace ferry::host
