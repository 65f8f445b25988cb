#include "upload/streamer.hpp"

#include "upload/writes.hpp"

namespace ferry::host {
namespace {

// Small enough to copy on one core, and to let a more urgent stream or a pull get in soon.
constexpr uint64_t kStreamPiece = kMiB;
// Polling a fence submits its batch, so while there is more to upload it is done only this often.
constexpr uint32_t kPiecesBetweenPolls = 16;
constexpr auto kPollInterval = std::chrono::milliseconds(1);

} // namespace

Streamer::~Streamer() {
    {
        const Lock lock(mutex_);
        stopping_ = true;
    }
    work_.notify_one();
    if (thread_.joinable()) thread_.join();
}

void Streamer::enqueue(StreamJob job, ferry_stream* handle) {
    Resource& target = job.target();
    const Lock lock(mutex_);
    if (!thread_.joinable()) thread_ = std::thread([this] { run(); });
    Stream* stream = nullptr;
    const uint64_t id = streams_.make([&stream](Stream& made) { stream = &made; }, std::move(job));
    stream->handle = id;
    stream->serial = ++last_serial_;
    unended_.insert(stream->serial);
    by_urgency_.emplace(stream->urgency(), stream);
    by_resource_[&target].push_back(stream);
    ++target.queued_streams;
    if (handle != nullptr) handle->id = id;
    work_.notify_one();
}

void Streamer::dequeue(Stream& stream) {
    Resource& target = stream.job.target();
    const auto queue = by_resource_.find(&target);
    queue->second.erase(std::find(queue->second.begin(), queue->second.end(), &stream));
    if (queue->second.empty()) by_resource_.erase(queue);
    by_urgency_.erase(stream.urgency());
    stream.queued = false;
    landing_.push_back(&stream);
    --target.queued_streams;
    work_.notify_one();
}

void Streamer::cancel_locked(Stream& stream) {
    stream.cancelled = true;
    if (stream.queued && !stream.uploading) dequeue(stream);
}

void Streamer::cancel(ferry_stream handle) {
    const Pin<Stream> stream = streams_.pin(handle.id);
    const Lock lock(mutex_);
    cancel_locked(*stream);
}

void Streamer::cancel_all_for(Resource& resource) {
    if (resource.queued_streams == 0) return;
    Lock lock(mutex_);
    const auto queue = by_resource_.find(&resource);
    if (queue == by_resource_.end()) return;
    const std::deque<Stream*> streams = queue->second;
    for (Stream* stream : streams) cancel_locked(*stream);
    // A flush after this must cover the piece under way, or the caller could free a wrapped resource beneath it.
    progress_.wait(lock, [&] { return in_hand_ != &resource; });
}

void Streamer::set_budget(uint64_t bytes) {
    Lock lock(mutex_);
    budget_ = bytes;
    spent_ = 0;
    const bool wake = bytes != 0 && !by_urgency_.empty();
    lock.unlock();
    if (wake) work_.notify_one();
}

uint64_t Streamer::largest_piece() const {
    return std::min(kStreamPiece, device_.info.staging_limit / 4);
}

ferry_plugin_fence Streamer::write_piece(const Stream& stream, uint64_t size, uint32_t flags) {
    const StreamJob& job = stream.job;
    const auto* data = static_cast<const std::byte*>(job.desc.data);
    if (!job.region)
        return write_buffer(device_, *job.buffer, job.desc.offset + stream.progress, data + stream.progress, size,
                            flags);
    return write_texture(device_, *job.texture, job.region->part(stream.progress, size),
                         data + job.region->offset_of_row(stream.progress), flags);
}

std::optional<Error> Streamer::upload_piece(Lock& lock, Stream& stream, uint64_t size, bool may_wait) {
    // One row of a texture can be too large to ever fit without waiting.
    const uint32_t flags = may_wait || size > device_.info.staging_limit / 2 ? 0 : uint32_t{FERRY_NO_WAIT};
    std::optional<Error> error;
    stream.uploading = true;
    lock.unlock();
    try {
        about([&] { return "stream to " + stream.job.target().label(); },
              [&] { stream.fence = device_.join(stream.fence, write_piece(stream, size, flags)); });
    } catch (...) {
        error = current_error();
    }
    lock.lock();
    stream.uploading = false;
    if (!error) stream.progress += size / stream.unit();
    if (error && error->code() != FERRY_WOULD_BLOCK) stream.failure = std::exchange(error, std::nullopt);
    if (stream.complete() || stream.cancelled || stream.failure) dequeue(stream);
    progress_.notify_all();
    return error;
}

// `resource` is only a key here: once the lock has been dropped, it may be gone.
bool Streamer::pull_locked(Lock& lock, Resource* resource, uint64_t mark, const Deadline& deadline) {
    const bool forever = deadline.left() == FERRY_FOREVER;
    for (auto queue = by_resource_.find(resource); queue != by_resource_.end(); queue = by_resource_.find(resource)) {
        Stream& first = *queue->second.front();
        if (first.serial > mark) break;
        // The streaming thread's piece ends soon. Another puller's may be waiting for the GPU.
        const bool ends_soon = in_hand_ == resource;
        if (!first.uploading) {
            const std::optional<Error> no_room =
                upload_piece(lock, first, first.piece_size(forever ? UINT64_MAX : largest_piece()), forever);
            if (first.failure) throw Error(*first.failure);
            if (!no_room) continue;
            if (forever) throw Error(*no_room);
        }
        if (!ends_soon && deadline.left() == 0) return false;
        ++pullers_;
        progress_.wait_for(lock, kPollInterval);
        --pullers_;
        work_.notify_one();
    }
    return true;
}

bool Streamer::pull(Resource& resource, uint64_t timeout_ns) {
    Lock lock(mutex_);
    return pull_locked(lock, &resource, last_serial_, Deadline(timeout_ns));
}

std::optional<uint64_t> Streamer::pull_all(const Deadline& deadline) {
    Lock lock(mutex_);
    const uint64_t mark = last_serial_;
    std::vector<Resource*> resources;
    resources.reserve(by_urgency_.size());
    for (const auto& [urgency, stream] : by_urgency_) resources.push_back(&stream->job.target());
    for (Resource* resource : resources) {
        if (!pull_locked(lock, resource, mark, deadline)) return std::nullopt;
    }
    return mark;
}

bool Streamer::await_callbacks(uint64_t mark, const Deadline& deadline) {
    constexpr uint64_t kLongestSleepNs = 1'000'000'000;
    Lock lock(mutex_);
    while (!unended_.empty() && *unended_.begin() <= mark) {
        const uint64_t left = deadline.left();
        if (left == 0) return false;
        progress_.wait_for(lock, std::chrono::nanoseconds(std::min(left, kLongestSleepNs)));
    }
    return true;
}

Streamer::Stream* Streamer::next_within_budget() {
    // Standing back for a moment lets a thread that needs a stream now take it over.
    if (pullers_ != 0 || spent_ >= budget_) return nullptr;
    for (const auto& [urgency, wanted] : by_urgency_) {
        // Earlier streams to the same resource go first, and so inherit the priority.
        Stream* first = by_resource_.at(&wanted->job.target()).front();
        if (first->uploading) continue;
        return spent_ == 0 || first->unit() <= budget_ - spent_ ? first : nullptr;
    }
    return nullptr;
}

// Only this thread takes streams off `landing_`, so the iterator survives while the lock is dropped.
void Streamer::run_callbacks(Lock& lock, uint64_t timeout_ns) {
    ferry_plugin_fence unfinished = 0;
    for (auto place = landing_.begin(); place != landing_.end();) {
        Stream& stream = **place;
        if (unfinished != 0 && stream.fence == unfinished && stream.complete()) {
            ++place;
            continue;
        }
        lock.unlock();
        const ferry_result result = guarded([&]() -> ferry_result {
            if (stream.failure) throw Error(*stream.failure);
            if (!stream.complete())
                fail(FERRY_CANCELLED, "the stream to {} was cancelled", stream.job.target().label());
            return device_.wait(stream.fence, timeout_ns) ? FERRY_OK : FERRY_TIMEOUT;
        });
        if (result == FERRY_TIMEOUT) {
            unfinished = stream.fence;
            lock.lock();
            ++place;
            continue;
        }
        const ferry_stream_desc desc = stream.job.desc;
        const ferry_stream handle{stream.handle};
        const uint64_t serial = stream.serial;
        streams_.destroy(handle.id);
        if (desc.on_done != nullptr) desc.on_done(desc.user, handle, result);
        lock.lock();
        place = landing_.erase(place);
        unended_.erase(serial);
        progress_.notify_all();
    }
}

bool Streamer::upload_some(Lock& lock) {
    for (uint32_t pieces = 0; pieces < kPiecesBetweenPolls && !stopping_; ++pieces) {
        Stream* stream = next_within_budget();
        if (stream == nullptr) break;
        // Charged up front, so that a piece under way is not counted against the next frame.
        const uint64_t size = stream->piece_size(std::min(largest_piece(), budget_ - spent_));
        if (budget_ != UINT64_MAX) spent_ += size;
        in_hand_ = &stream->job.target();
        const bool no_room = upload_piece(lock, *stream, size, false).has_value();
        in_hand_ = nullptr;
        if (!no_room) continue;
        spent_ -= std::min(spent_, size);
        return false;
    }
    return true;
}

void Streamer::run() {
    thread_id_ = std::this_thread::get_id();
    Lock lock(mutex_);
    while (!stopping_) {
        const bool had_room = upload_some(lock);
        run_callbacks(lock, 0);
        if (stopping_ || (had_room && next_within_budget() != nullptr)) continue;
        if (had_room && landing_.empty()) {
            work_.wait(lock);
        } else {
            work_.wait_for(lock, kPollInterval);
        }
    }
    // No call is running any more, so nothing is uploading, and the callbacks cannot add streams.
    while (!by_urgency_.empty()) cancel_locked(*by_urgency_.begin()->second);
    run_callbacks(lock, FERRY_FOREVER);
}

} // namespace ferry::host
