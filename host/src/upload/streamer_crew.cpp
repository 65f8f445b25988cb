// The streamer's dealings with its crew: what may be read and decoded at once, and the jobs that do it.
#include "upload/streamer.hpp"

namespace ferry::host {

Stream* Streamer::admit(Stream& stream) {
    const uint64_t limit = device_.info.staging_limit;
    if (bytes_with_crew_ >= limit / 4 || crew_rests()) return nullptr;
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

void Streamer::rest_crew() {
    crew_rests_until_ = std::chrono::steady_clock::now() + kRetryInterval;
}

// The stream sits out the rest of the round, which must last long enough for others to get their turn.
void Streamer::put_off_in_crew() {
    constexpr uint32_t kMostInARound = 16;
    if (crew_put_offs_++ == 0) round_lasts_until_ = std::chrono::steady_clock::now() + kRetryInterval;
    if (crew_put_offs_ >= kMostInARound) rest_crew();
}

void Streamer::hurry(Stream& stream) {
    if (std::find(hurried_.begin(), hurried_.end(), &stream) == hurried_.end()) hurried_.push_back(&stream);
    call_crew();
}

Streamer::Job Streamer::next_job() {
    if (stopping_ || exiting_) return {};
    // One of these at a time may pass the bound on memory, as a stream that is pulled does.
    const bool one_has_memory =
        std::any_of(hurried_.begin(), hurried_.end(), [](const Stream* stream) { return stream->memory != 0; });
    for (Stream* const stream : hurried_) {
        const bool wants_memory = stream->memory == 0 && stream->payload.decoding_memory() != 0;
        if (!stream->uploading && !(wants_memory && one_has_memory)) return {crew_rests() ? nullptr : stream, true};
    }
    Stream* const stream = next_within_budget();
    if (stream == nullptr || !stream->payload.is_loaded()) return {};
    // The streaming thread polls the frames that a stream waits for.
    if (stream->readers == finished_readers_) stream->readers = 0;
    return {stream->readers == 0 ? stream : nullptr, false};
}

// A job chooses its stream only when it starts, so a stream that waits can be pulled, cancelled or overtaken.
void Streamer::call_crew() {
    if (crew_called_ || next_job().stream == nullptr) return;
    try {
        crew_->post([this] { work_in_crew(); });
        crew_called_ = true;
    } catch (const std::bad_alloc&) {
        rest_crew();
    }
}

void Streamer::work_in_crew() noexcept {
    Lock lock(mutex_);
    crew_called_ = false;
    if (const auto [stream, hurried] = next_job(); stream != nullptr) {
        const Piece piece = hurried ? next_piece(*stream, UINT64_MAX) : charge(*stream);
        const auto target = crew_targets_.insert(&stream->target.resource());
        bytes_with_crew_ += piece.bytes;
        grant_memory(*stream);
        stream->uploading = true;
        // Another hand may take the next stream meanwhile, and the streaming thread one that is in memory.
        call_crew();
        if (!crew_called_) work_.notify_one();
        stream->payload.read_on_all_cores(!crew_called_ && crew_targets_.size() == 1);
        if (const std::optional<Error> error = upload_piece(lock, *stream, piece.units, piece.flags)) {
            if (!hurried) refund(piece);
            if (error->code() == FERRY_TIMEOUT) put_off_in_crew();
            if (error->code() == FERRY_WOULD_BLOCK) rest_crew();
        }
        bytes_with_crew_ -= piece.bytes;
        crew_targets_.erase(target);
        call_crew();
    }
    progress_.notify_all();
    work_.notify_one();
}

} // namespace ferry::host
