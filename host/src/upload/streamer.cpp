#include "upload/streamer.hpp"

#include <bit>

namespace ferry::host {
namespace {

// Polling a fence submits its batch, so while there is more to upload it is done only this often.
constexpr uint32_t kPiecesBetweenPolls = 16;
constexpr auto kPollInterval = std::chrono::milliseconds(1);
// A round of polls gives up after this many unfinished fences, so that it takes no longer with more of them.
constexpr uint32_t kMostUnfinishedPolls = 16;
// A call that does not wait still lets the streaming thread finish its piece, unless the driver holds that up.
constexpr uint64_t kLongestPieceNs = 1'000'000;
// An exit that takes this long is probably waiting for a stream's callback.
constexpr auto kLongestExit = std::chrono::seconds(2);

} // namespace

Streamer::~Streamer() {
    {
        const Lock lock(mutex_);
        stopping_ = true;
    }
    work_.notify_one();
    if (thread_.joinable()) thread_.join();
    crew_.reset();
}

void Streamer::start_thread() {
    const SignalsBlocked inherited;
    try {
        thread_ = std::thread([this] { run(); });
    } catch (const std::system_error& error) {
        fail(FERRY_ERROR_OUT_OF_MEMORY, "the streaming thread cannot be started ({}); write the data instead",
             error.code().message());
    }
}

void Streamer::park(const Deadline& deadline) {
    Lock lock(mutex_);
    exiting_ = true;
    work_.notify_one();
    if (!thread_.joinable() || is_own_thread()) return;
    progress_.wait_for(lock, std::chrono::nanoseconds(deadline.left()), [this] { return parked_; });
}

void Streamer::stay_parked(Lock& lock) {
    progress_.notify_all();
    if (work_.wait_for(lock, kLongestExit, [this] { return !should_park(); })) return;
    missed_ = true;
    for (const StreamQueue::Need& need : queue_.needs()) {
        if (Stream* const stream = queue_.find(need)) end(lock, cancel_locked(*stream));
    }
}

void Streamer::enqueue(std::unique_ptr<Stream> stream, ferry_stream* handle) {
    Stream& queued = *stream;
    queued.priority = queued.desc.priority;
    queued.handle = streams_.emplace(std::move(stream));
    try {
        const Lock lock(mutex_);
        if (!thread_.joinable()) start_thread();
        if (queued.payload.is_loaded() && !crew_) crew_.emplace();
        queued.serial = ++last_serial_;
        std::set<uint64_t> serial{queued.serial};
        queue_.add(queued);
        unended_.merge(serial);
        if (handle != nullptr) handle->id = queued.handle;
    } catch (...) {
        streams_.destroy(queued.handle);
        throw;
    }
    work_.notify_one();
}

StreamRemains Streamer::dequeue(Stream& stream) {
    if (!stream.complete() && !stream.failure) {
        stream.failure.emplace(FERRY_CANCELLED,
                               fmt::format("the stream to {} was cancelled", stream.target.resource().label()));
    }
    if (stream.region) {
        Arrivals& arrivals = stream.target.texture->arrivals;
        if (!stream.failure) {
            arrivals.expect(stream.part, stream.fence);
        } else if (stream.progress != 0 || stream.failure->code() != FERRY_CANCELLED) {
            arrivals.abandon(stream.part);
        }
    }
    queue_.remove(stream);
    std::erase(hurried_, &stream);
    if (stream.memory != 0) std::erase(decoding_, &stream);
    decoding_memory_ -= std::exchange(stream.memory, 0);
    stream.queued = false;
    const ferry_plugin_fence fence = stream.failure ? 0 : stream.fence;
    if (landings_.empty() || landings_.back().fence != fence) landings_.push_back({fence, {}});
    landings_.back().streams.push_back(&stream);
    work_.notify_one();
    const bool halfway = stream.failure && stream.region && stream.progress != 0 && device_.serves_engines();
    const auto unfinished = halfway ? std::optional(stream.plugin_part()) : std::nullopt;
    return {std::move(stream.target), std::move(stream.payload), unfinished};
}

void Streamer::end(Lock& lock, StreamRemains remains) {
    lock.unlock();
    remains.end(device_);
    lock.lock();
}

StreamRemains Streamer::cancel_locked(Stream& stream) {
    stream.cancelled = true;
    missed_ = exiting_;
    return stream.queued && !stream.uploading ? dequeue(stream) : StreamRemains();
}

void Streamer::cancel(ferry_stream handle) {
    const auto stream = streams_.pin(handle.id);
    Lock lock(mutex_);
    end(lock, cancel_locked(**stream));
}

void Streamer::set_priority(ferry_stream handle, int32_t priority) {
    const auto stream = streams_.pin(handle.id);
    const Lock lock(mutex_);
    if ((*stream)->queued) queue_.set_priority(**stream, priority);
    work_.notify_one();
}

void Streamer::cancel_all_for(const Resource& resource) {
    // A stream that has just left the queue may still hold a wrapped resource.
    if (resource.queued_streams == 0 && !resource.wrapped) return;
    Lock lock(mutex_);
    // The caller holds the resource, so none of these is the last hold on it.
    for (Stream* stream : queue_.all_for(&resource)) static_cast<void>(cancel_locked(*stream));
    if (in_hand_ == &resource) in_hand_destroyed_ = true;
    // A flush after this must cover the pieces under way, or the caller could free a wrapped resource beneath them.
    if (resource.wrapped)
        progress_.wait(lock, [&] { return in_hand_ != &resource && !crew_targets_.contains(&resource); });
}

void Streamer::await_hand() {
    Lock lock(mutex_);
    // The plugin may call the application's log from within that piece.
    if (!is_own_thread()) progress_.wait(lock, [this] { return !in_hand_destroyed_; });
}

void Streamer::set_budget(uint64_t bytes) {
    Lock lock(mutex_);
    budget_ = bytes;
    spent_ = 0;
    ++frame_;
    const bool wake = bytes != 0 && !queue_.empty();
    lock.unlock();
    if (wake) work_.notify_one();
}

uint64_t Streamer::largest_piece(const Stream& stream) const {
    return std::min(stream.usual_piece_bytes(), device_.info.staging_limit / 4);
}

std::optional<Error> Streamer::upload_piece(Lock& lock, Stream& stream, uint64_t units, uint32_t flags) {
    // One row of a texture can be too large to ever fit without waiting.
    if (units * stream.unit_bytes() > device_.info.staging_limit / 2) flags = 0;
    std::optional<Error> error;
    grant_memory(stream);
    stream.uploading = true;
    lock.unlock();
    try {
        about([&] { return "stream to " + stream.target.resource().label(); },
              [&] { stream.fence = device_.join(stream.fence, stream.write_piece(device_, units, flags)); });
    } catch (...) {
        error = current_error();
    }
    lock.lock();
    stream.uploading = false;
    if (error && error->code() == FERRY_TIMEOUT) stream.put_off_in = round_;
    if (!error) {
        stream.progress += units;
    } else if (error->code() < 0) {
        stream.failure = error;
    }
    if (stream.complete() || stream.cancelled || stream.failure) end(lock, dequeue(stream));
    progress_.notify_all();
    if (!is_own_thread()) work_.notify_one();
    return error;
}

bool Streamer::pull_locked(Lock& lock, StreamQueue::Need need, const Deadline& deadline) {
    const bool forever = deadline.left() == FERRY_FOREVER;
    const Deadline patience(deadline.left() == 0 ? kLongestPieceNs : 0);
    // A stream may overlap earlier streams outside the part. Those come first, and so on.
    for (std::vector<StreamQueue::Need> later;;) {
        Stream* const stream = queue_.find(need);
        if (stream == nullptr) {
            if (later.empty()) return true;
            need = later.back();
            later.pop_back();
            continue;
        }
        const StreamQueue::Need first{need.resource, stream->part, stream->serial};
        if (!stream->unblocked && queue_.find(first) != nullptr) {
            later.push_back(std::exchange(need, first));
            continue;
        }
        const bool loaded = stream->payload.is_loaded();
        // The streaming thread's piece ends soon. Another puller's may be waiting for the GPU.
        const bool ends_soon = !loaded && stream->uploading && in_hand_ == need.resource && patience.left() != 0;
        if (loaded && !forever && !exiting_) {
            hurry(*stream);
        } else if (!stream->uploading) {
            // Without those slots, a piece that is too large for a reservation goes through the heap.
            const bool at_once = forever && (!loaded || device_.tables.upload.buffer_fill != nullptr);
            stream->payload.read_on_all_cores(true);
            const uint64_t units = stream->next_piece(at_once ? UINT64_MAX : largest_piece(*stream));
            const std::optional<Error> error =
                upload_piece(lock, *stream, units, forever ? 0 : uint32_t{FERRY_NO_WAIT});
            // A bad file is news for its stream's callback, and for nobody else.
            if (!error || (loaded && error->code() < 0 && error->code() != FERRY_ERROR_DEVICE_LOST)) continue;
            if (forever || error->code() != FERRY_WOULD_BLOCK) throw Error(*error);
        }
        if (!ends_soon && deadline.left() == 0) return false;
        // The crew gets on with a stream as well as this thread would, and has others to get on with.
        const uint32_t takes_over = loaded ? 0 : 1;
        pullers_ += takes_over;
        progress_.wait_for(lock, kPollInterval);
        pullers_ -= takes_over;
        work_.notify_one();
    }
}

bool Streamer::pull(const Resource& resource, Part part, uint64_t timeout_ns) {
    Lock lock(mutex_);
    return pull_locked(lock, {&resource, part, last_serial_ + 1}, Deadline(timeout_ns));
}

std::optional<uint64_t> Streamer::pull_all(const Deadline& deadline) {
    Lock lock(mutex_);
    const uint64_t mark = last_serial_;
    for (const StreamQueue::Need& need : queue_.needs()) {
        if (!pull_locked(lock, need, deadline)) return std::nullopt;
    }
    return mark;
}

uint32_t Streamer::queued_mips(const Texture& texture, const Subresources& wanted) {
    if (texture.queued_streams == 0) return 0;
    const Lock lock(mutex_);
    uint32_t mips = 0;
    for (uint32_t nth = 0; nth < wanted.mips; ++nth) {
        if (queue_.find({&texture, wanted.part(texture.desc, nth), UINT64_MAX}) != nullptr)
            mips |= 1U << (wanted.mip + nth);
    }
    return mips;
}

bool Streamer::await_callbacks(uint64_t mark, const Deadline& deadline) {
    constexpr uint64_t kLongestSleepNs = 1'000'000'000;
    Lock lock(mutex_);
    while (!unended_.empty() && *unended_.begin() <= mark) {
        missed_ = exiting_;
        if (parked_) work_.notify_one();
        const uint64_t left = deadline.left();
        if (left == 0) return false;
        progress_.wait_for(lock, std::chrono::nanoseconds(std::min(left, kLongestSleepNs)));
    }
    return true;
}

Stream* Streamer::next_within_budget() {
    // Standing back for a moment lets a thread that needs a stream now take it over.
    if (pullers_ != 0 || spent_ >= budget_) return nullptr;
    Stream* stream = queue_.most_urgent(round_);
    if (stream != nullptr && stream->payload.is_loaded()) stream = admit(*stream);
    return stream != nullptr &&
                   (spent_ == 0 || std::min(stream->least_piece_bytes(), largest_piece(*stream)) <= budget_ - spent_)
               ? stream
               : nullptr;
}

/// Runs the landing's callbacks and removes it, unless its fence is unfinished. Returns whether it did.
bool Streamer::land(Lock& lock, Landings::iterator landing, uint64_t timeout_ns) {
    std::optional<Error> failure;
    bool done = landing->fence == 0;
    lock.unlock();
    try {
        done = done || device_.wait(landing->fence, timeout_ns);
    } catch (...) {
        failure = current_error();
    }
    lock.lock();
    if (!done && !failure) return false;

    const std::vector<Stream*> streams = std::move(landing->streams);
    if (resume_ == landing) ++resume_;
    landings_.erase(landing);
    for (const Stream* stream : streams) {
        lock.unlock();
        const std::optional<Error>& outcome = stream->failure ? stream->failure : failure;
        if (outcome) set_last_error(outcome->what());
        const ferry_result result = outcome ? outcome->code() : FERRY_OK;
        const ferry_stream_desc desc = stream->desc;
        const ferry_stream handle{stream->handle};
        const uint64_t serial = stream->serial;
        streams_.destroy(handle.id);
        if (desc.on_done != nullptr) desc.on_done(desc.user, handle, result);
        lock.lock();
        unended_.erase(serial);
        progress_.notify_all();
    }
    return true;
}

/// Returns where it stopped.
Streamer::Landings::iterator Streamer::land_some(Lock& lock, Landings::iterator from, uint64_t timeout_ns) {
    for (uint32_t unfinished = 0; from != landings_.end() && unfinished < kMostUnfinishedPolls;) {
        if (!land(lock, from++, timeout_ns)) ++unfinished;
    }
    return from;
}

Streamer::Piece Streamer::next_piece(const Stream& stream, uint64_t most_bytes) const {
    uint64_t units = stream.next_piece(std::min(largest_piece(stream), most_bytes));
    // A long decoding is a job by itself, so that it holds no staging memory.
    if (stream.payload.needs_decoding() && units != stream.units()) units = 0;
    return {units, units * stream.unit_bytes(), FERRY_NO_WAIT, frame_};
}

// Up front, so that a piece under way is not counted against the next frame.
Streamer::Piece Streamer::charge(const Stream& stream) {
    Piece piece = next_piece(stream, budget_ - spent_);
    if (budget_ != UINT64_MAX) spent_ += piece.bytes;
    if (device_.has(FERRY_INTERFACE_PARTS))
        piece.flags |= FERRY_PLUGIN_BACKGROUND | (budget_ == UINT64_MAX ? uint32_t{FERRY_PLUGIN_PACED} : 0);
    return piece;
}

void Streamer::refund(const Piece& piece) {
    if (piece.frame == frame_) spent_ -= std::min(spent_, piece.bytes);
}

bool Streamer::is_done(Lock& lock, ferry_plugin_fence fence) {
    lock.unlock();
    const bool done = device_.tables.fence.wait(device_.native(), fence, 0) != FERRY_TIMEOUT;
    lock.lock();
    return done;
}

bool Streamer::upload_some(Lock& lock) {
    if (crew_put_offs_ == 0 || std::chrono::steady_clock::now() >= round_lasts_until_) {
        ++round_;
        crew_put_offs_ = 0;
    }
    bool put_off = false;
    ferry_plugin_fence unfinished_readers = 0;
    for (uint32_t pieces = 0; pieces < kPiecesBetweenPolls && !stopping_ && !exiting_; ++pieces) {
        Stream* stream = next_within_budget();
        if (stream == nullptr) return !put_off;
        // Once the frames that came before it have gone, a stream waits for none, and can be written in place.
        if (stream->readers == finished_readers_) stream->readers = 0;
        if (const ferry_plugin_fence readers = stream->readers; readers != 0) {
            if (readers == unfinished_readers) {
                stream->put_off_in = round_;
                put_off = true;
            } else {
                (is_done(lock, readers) ? finished_readers_ : unfinished_readers) = readers;
            }
            continue;
        }
        if (stream->payload.is_loaded()) break;
        const Piece piece = charge(*stream);
        in_hand_ = &stream->target.resource();
        const std::optional<Error> error = upload_piece(lock, *stream, piece.units, piece.flags);
        in_hand_ = nullptr;
        in_hand_destroyed_ = false;
        if (!error || error->code() < 0) continue;
        refund(piece);
        if (error->code() != FERRY_TIMEOUT) return false;
        put_off = true;
    }
    return !put_off;
}

bool Streamer::has_work() {
    if (crew_) call_crew();
    const Stream* const stream = next_within_budget();
    return stream != nullptr && (!stream->payload.is_loaded() || stream->readers != 0);
}

void Streamer::run() {
    thread_id_ = std::this_thread::get_id();
    run_in_background();
    Lock lock(mutex_);
    while (!stopping_) {
        parked_ = should_park() && crew_is_idle();
        if (should_park() && !parked_) {
            work_.wait(lock);
            continue;
        }
        if (parked_) {
            stay_parked(lock);
            continue;
        }
        const bool had_room = upload_some(lock);
        if (crew_) call_crew();
        // The oldest are the likeliest to be done. The rest get their turn too, since they may be on another queue.
        if (const auto rest = land_some(lock, landings_.begin(), 0); rest != landings_.end())
            resume_ = land_some(lock, resume_ != landings_.end() ? resume_ : rest, 0);
        // Drivers and layers make static objects as they first do each kind of work.
        if (std::has_single_bit(round_) && !exiting_) renew_exit_handler();
        if (stopping_ || should_park()) continue;
        // Nothing tells of the end of the crew's rest, and what it has put off needs another round.
        const bool retry = !had_room || crew_rests() || crew_put_offs_ != 0;
        if (!retry && !exiting_ && has_work()) continue;
        if (!retry && landings_.empty() && !exiting_) {
            work_.wait(lock);
        } else {
            work_.wait_for(lock, retry ? kRetryInterval : kPollInterval);
        }
    }
    work_.wait(lock, [this] { return crew_is_idle(); });
    // No call is running any more, so nothing is uploading, nothing needs the lock, and the callbacks cannot add
    // streams.
    while (!queue_.empty()) static_cast<void>(cancel_locked(queue_.front()));
    while (!landings_.empty()) land_some(lock, landings_.begin(), FERRY_FOREVER);
}

} // namespace ferry::host
