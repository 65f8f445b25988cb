#pragma once

#include <atomic>
#include <deque>
#include <functional>
#include <list>
#include <memory>
#include <optional>
#include <thread>
#include <vector>

#include "buffer.hpp"
#include "image.hpp"
#include "record.hpp"
#include "settings.hpp"

namespace ferry::sim {

/// The state of a fence or a semaphore; the driver's own objects only lend their handles.
/// A fence is 0 or 1. A binary semaphore is a timeline that counts its signals.
struct Timeline {
    uint64_t value = 0;
    bool binary = false;
    uint64_t signals_submitted = 0;
    bool signal_unclaimed = false;
    uint64_t highest_submitted = 0;
};

struct TimelinePoint {
    std::shared_ptr<Timeline> timeline;
    uint64_t value = 0;

    bool reached() const { return timeline->value >= value; }
    void signal() const { timeline->value = std::max(timeline->value, value); }
};

struct ImageTouch {
    std::shared_ptr<Image> image;
    Touch touch;
    VkImageSubresourceRange range;
    uint32_t peer = 0;
};

struct BufferTouch {
    std::shared_ptr<Buffer> buffer;
    Touch touch;
    ByteRange range;
    uint32_t peer = 0;
};

struct MemoryWrite {
    VkDeviceMemory memory;
    ByteRange range;
};

/// What running some commands means to the simulation.
struct Effects {
    uint64_t copied_bytes = 0;
    std::vector<ImageTouch> touches;
    std::vector<BufferTouch> buffer_touches;
    bool host_barrier = false;       ///< It lets the host see all earlier writes.
    std::vector<MemoryWrite> unseen; ///< To non-coherent memory, after the last such barrier.

    void append(const Effects& later) {
        copied_bytes += later.copied_bytes;
        touches.insert(touches.end(), later.touches.begin(), later.touches.end());
        buffer_touches.insert(buffer_touches.end(), later.buffer_touches.begin(), later.buffer_touches.end());
        if (later.host_barrier) add_host_barrier();
        unseen.insert(unseen.end(), later.unseen.begin(), later.unseen.end());
    }
    void add_host_barrier() {
        host_barrier = true;
        unseen.clear();
    }
};

/// One batch of a submit, or a present.
struct Job {
    std::vector<TimelinePoint> waits;
    std::vector<TimelinePoint> signals;
    Effects effects;
    /// Does the work on the driver's queue and returns when it is done. Called without the lock; may be empty.
    std::function<VkResult()> run;
    uint64_t number = 0; ///< Counted from 1, over all queues.
    Clock::time_point submitted;
    std::optional<Clock::time_point> due; ///< Known once the job is first in its queue and its waits are over.
};

struct Queue {
    void* loader_key = nullptr; ///< First, because the address of a Queue is its VkQueue.
    uint32_t family = 0;
    uint32_t index = 0;
    ferry_sim_queues kind = 0;
    std::atomic<int> callers{0};
    std::deque<Job> jobs; ///< The running job stays at the front until it is done.
};

/// Runs many simulated queues on the driver's one. A job goes to the driver only when nothing stands in its way, so a
/// queue that is held, delayed or waiting never blocks another.
class Scheduler {
public:
    Scheduler(Record& record, const Settings& settings, std::list<Queue>& queues);
    Scheduler(const Scheduler&) = delete;
    Scheduler& operator=(const Scheduler&) = delete;
    /// Waits for the running job and abandons the rest.
    ~Scheduler();

    /// Expects the record's lock held.
    void enqueue(Queue& queue, Job job);

private:
    void run();
    Queue* earliest_runnable();
    void execute(Lock& lock, Queue& queue);

    Record& record_;
    const Settings& settings_;
    std::list<Queue>& queues_;
    bool stopping_ = false;
    std::thread thread_;
};

} // namespace ferry::sim
