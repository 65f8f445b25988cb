#pragma once

#include <condition_variable>
#include <list>
#include <set>
#include <thread>

#include "base/crew.hpp"
#include "upload/stream_queue.hpp"

namespace ferry::host {

/// Uploads streams on a thread of its own, which starts with the first stream, and runs their callbacks there.
/// Pieces that have to be read or decoded go to a crew, so that they hold up neither each other nor the callbacks.
///
/// Its lock is never held across a call to the plugin.
class Streamer {
public:
    explicit Streamer(BackendDevice& device) : device_(device), streams_(device.identity.value, Kind::Stream) {}
    /// Cancels what is queued, and runs every callback that is due.
    ~Streamer();

    /// `handle` is stored before the callback can run.
    void enqueue(std::unique_ptr<Stream> stream, ferry_stream* handle);
    void cancel(ferry_stream handle);
    void set_priority(ferry_stream handle, int32_t priority);
    /// Once this returns, the streaming thread starts no more work on the resource.
    void cancel_all_for(const Resource& resource);
    /// The piece that is being written holds its resource's memory. If that resource is destroyed, this waits for it.
    void await_destroyed_target() {
        if (in_hand_destroyed_.load(std::memory_order_relaxed)) await_hand();
    }
    void set_budget(uint64_t bytes);

    /// For the process's exit. From now on the streaming thread uploads nothing, and runs callbacks only once someone
    /// seems to be waiting for them.
    void park(const Deadline& deadline);

    /// Uploads, on this thread, what is queued for the part now. Returns false if that could not be done in time.
    bool pull(const Resource& resource, Part part, uint64_t timeout_ns);
    /// The same for everything. Returns a mark for `await_callbacks`, or nothing.
    std::optional<uint64_t> pull_all(const Deadline& deadline);
    /// Returns whether the streams up to the mark had all ended in time.
    bool await_callbacks(uint64_t mark, const Deadline& deadline);
    /// A bit for each of those mips that a stream is still to write.
    uint32_t queued_mips(const Texture& texture, const Subresources& wanted);

    [[nodiscard]] bool is_own_thread() const { return thread_id_.load() == std::this_thread::get_id(); }

private:
    using Lock = std::unique_lock<std::mutex>;
    /// After the plugin has turned a piece down. It is about the time that a GPU takes to copy a few.
    static constexpr auto kRetryInterval = std::chrono::microseconds(250);
    /// Streams that are uploaded or given up, one after the other, and whose callbacks wait for the same fence.
    struct Landing {
        ferry_plugin_fence fence;
        std::vector<Stream*> streams;
    };
    using Landings = std::list<Landing>;

    /// The next piece of a stream, charged to the budget.
    struct Piece {
        uint64_t units;
        uint64_t bytes;
        uint32_t flags;
        uint64_t frame;
    };

    /// What a member of the crew should work on, if anything.
    struct Job {
        Stream* stream = nullptr;
        bool hurried = false; ///< The budget does not apply.
    };

    void start_thread();
    [[nodiscard]] bool should_park() const { return exiting_ && !stopping_ && (!missed_ || landings_.empty()); }
    void stay_parked(Lock& lock);
    void await_hand();
    Stream* next_within_budget();
    [[nodiscard]] uint64_t largest_piece(const Stream& stream) const;
    /// Writes a piece with the lock dropped, after which the stream may be gone. A result that is no error, such as
    /// FERRY_WOULD_BLOCK, leaves the stream as it was, and an error ends it.
    std::optional<Error> upload_piece(Lock& lock, Stream& stream, uint64_t units, uint32_t flags);
    bool pull_locked(Lock& lock, StreamQueue::Need need, const Deadline& deadline);
    [[nodiscard]] Piece next_piece(const Stream& stream, uint64_t most_bytes) const;
    Piece charge(const Stream& stream);
    void refund(const Piece& piece);
    /// Of a stream that has to be read or decoded: itself, or one that must end first to make room, or none for now.
    Stream* admit(Stream& stream);
    void grant_memory(Stream& stream);
    /// Has the crew load it whatever the budget, for a call that cannot wait for a disk.
    void hurry(Stream& stream);
    Job next_job();
    /// Posts a job if there is work for one, and none is waiting to start.
    void call_crew();
    void work_in_crew() noexcept;
    /// After the plugin has had no room for one of its pieces.
    void rest_crew();
    void put_off_in_crew();
    [[nodiscard]] bool crew_rests() const { return crew_ && std::chrono::steady_clock::now() < crew_rests_until_; }
    [[nodiscard]] bool crew_is_idle() const { return !crew_called_ && crew_targets_.empty(); }
    /// Returns false if the plugin could not take a piece yet.
    bool upload_some(Lock& lock);
    /// Calls the crew for what is its to do, and returns whether anything is left for the streaming thread.
    bool has_work();
    /// Polls with the lock dropped. An error counts as done, since the write that follows will report it.
    bool is_done(Lock& lock, ferry_plugin_fence fence);
    /// Nothing remains if the stream is being uploaded, or has left the queue already.
    [[nodiscard]] StreamRemains cancel_locked(Stream& stream);
    [[nodiscard]] StreamRemains dequeue(Stream& stream);
    /// Drops the lock meanwhile.
    void end(Lock& lock, StreamRemains remains);
    bool land(Lock& lock, Landings::iterator landing, uint64_t timeout_ns);
    Landings::iterator land_some(Lock& lock, Landings::iterator from, uint64_t timeout_ns);
    void run();

    BackendDevice& device_;
    HandleTable<std::unique_ptr<Stream>> streams_; ///< A table never shrinks, so its slots are kept small.
    std::mutex mutex_;
    std::condition_variable work_;     ///< For the streaming thread.
    std::condition_variable progress_; ///< For threads that wait for it.
    StreamQueue queue_;
    Landings landings_;                           ///< Only the streaming thread removes any.
    Landings::iterator resume_ = landings_.end(); ///< Where the last look at the later ones stopped.
    std::set<uint64_t> unended_;                  ///< Serials.
    uint64_t last_serial_ = 0;
    uint64_t budget_ = UINT64_MAX;
    uint64_t spent_ = 0;
    uint64_t frame_ = 0; ///< Counts the budgets that have been set.
    std::optional<Crew> crew_;
    bool crew_called_ = false; ///< A job is waiting to start.
    uint64_t bytes_with_crew_ = 0;
    std::chrono::steady_clock::time_point crew_rests_until_;
    uint32_t crew_put_offs_ = 0; ///< In this round.
    std::chrono::steady_clock::time_point round_lasts_until_;
    std::multiset<const Resource*> crew_targets_; ///< Of the jobs that are running.
    std::vector<Stream*> hurried_;
    std::vector<Stream*> decoding_; ///< Those that have been granted memory.
    uint64_t decoding_memory_ = 0;
    uint32_t pullers_ = 0;
    const Resource* in_hand_ = nullptr; ///< What the streaming thread is writing to just now.
    std::atomic<bool> in_hand_destroyed_{false};
    uint64_t round_ = 0;
    ferry_plugin_fence finished_readers_ = 0; ///< The last that a poll has found done.
    bool exiting_ = false;
    bool missed_ = false; ///< Since the exit began, someone has shown a need for callbacks.
    bool parked_ = false;
    bool stopping_ = false;
    std::atomic<std::thread::id> thread_id_;
    std::thread thread_;
};

} // namespace ferry::host
