#pragma once

#include <ferry/stream.h>

#include <condition_variable>
#include <deque>
#include <list>
#include <map>
#include <set>
#include <thread>
#include <unordered_map>

#include "upload/resources.hpp"

namespace ferry::host {

/// A write that waits for its turn. It has a buffer, or a texture and a region.
struct StreamJob {
    Pin<Buffer> buffer;
    Pin<Texture> texture;
    std::optional<Region> region;
    ferry_stream_desc desc;

    [[nodiscard]] Resource& target() const { return buffer ? static_cast<Resource&>(*buffer) : *texture; }
};

/// Uploads streams on a thread of its own, which starts with the first stream, and runs their callbacks there.
class Streamer {
public:
    explicit Streamer(BackendDevice& device) : device_(device), streams_(device.identity.value, Kind::Stream) {}
    /// Cancels what is queued, and runs every callback that is due.
    ~Streamer();

    /// `handle` is stored before the callback can run.
    void enqueue(StreamJob job, ferry_stream* handle);
    void cancel(ferry_stream handle);
    /// Once this returns, the streaming thread starts no more work on the resource.
    void cancel_all_for(Resource& resource);
    void set_budget(uint64_t bytes);

    /// Uploads, on this thread, all that is queued for the resource now. Returns false if staging had no room in time.
    bool pull(Resource& resource, uint64_t timeout_ns);
    /// The same for every resource. Returns a mark for `await_callbacks`, or nothing.
    std::optional<uint64_t> pull_all(const Deadline& deadline);
    /// Returns whether the streams up to the mark had all ended in time.
    bool await_callbacks(uint64_t mark, const Deadline& deadline);

    [[nodiscard]] bool is_own_thread() const { return thread_id_.load() == std::this_thread::get_id(); }

private:
    using Lock = std::unique_lock<std::mutex>;
    /// Sorts the most urgent first: the negated priority, then the serial.
    using Urgency = std::pair<int64_t, uint64_t>;

    struct Stream {
        explicit Stream(StreamJob&& given) : job(std::move(given)) {}

        StreamJob job;
        uint64_t handle = 0;
        uint64_t serial = 0;
        uint64_t progress = 0; ///< In units: bytes of a buffer, rows of a texture.
        ferry_plugin_fence fence = 0;
        std::optional<Error> failure;
        bool queued = true;
        bool uploading = false; ///< A thread is writing a piece of it, outside the lock.
        bool cancelled = false;

        [[nodiscard]] Urgency urgency() const { return {-int64_t{job.desc.priority}, serial}; }
        [[nodiscard]] uint64_t unit() const { return job.region ? job.region->row_bytes() : 1; }
        [[nodiscard]] bool complete() const {
            return progress == (job.region ? job.region->total_rows() : job.desc.size);
        }
        /// The size of the next piece: at most `max_bytes`, but at least one unit.
        [[nodiscard]] uint64_t piece_size(uint64_t max_bytes) const {
            return job.region ? job.region->part(progress, max_bytes).total_rows() * unit()
                              : std::min(max_bytes, job.desc.size - progress);
        }
    };

    Stream* next_within_budget();
    [[nodiscard]] uint64_t largest_piece() const;
    /// Writes a piece of a size that `piece_size` gave, with the lock dropped. If staging has no room, the stream stays
    /// as it was, and the result is the plugin's complaint.
    std::optional<Error> upload_piece(Lock& lock, Stream& stream, uint64_t size, bool may_wait);
    ferry_plugin_fence write_piece(const Stream& stream, uint64_t size, uint32_t flags);
    bool pull_locked(Lock& lock, Resource* resource, uint64_t mark, const Deadline& deadline);
    /// Returns false if it stopped for lack of staging memory.
    bool upload_some(Lock& lock);
    void cancel_locked(Stream& stream);
    void dequeue(Stream& stream);
    void run_callbacks(Lock& lock, uint64_t timeout_ns);
    void run();

    BackendDevice& device_;
    HandleTable<Stream> streams_;
    std::mutex mutex_;
    std::condition_variable work_;     ///< For the streaming thread.
    std::condition_variable progress_; ///< For threads that wait for it.
    std::map<Urgency, Stream*> by_urgency_;
    std::unordered_map<Resource*, std::deque<Stream*>> by_resource_;
    std::list<Stream*> landing_; ///< Uploaded or given up; the callback is still to run.
    std::set<uint64_t> unended_; ///< Serials.
    uint64_t last_serial_ = 0;
    uint64_t budget_ = UINT64_MAX;
    uint64_t spent_ = 0;
    uint32_t pullers_ = 0;
    const Resource* in_hand_ = nullptr; ///< What the streaming thread is writing to just now.
    bool stopping_ = false;
    std::atomic<std::thread::id> thread_id_;
    std::thread thread_;
};

} // namespace ferry::host
