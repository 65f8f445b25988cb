#pragma once

#include <chrono>

#include "memory/staging_ring.hpp"
#include "queue/breadcrumb_trail.hpp"
#include "queue/lane.hpp"

namespace ferry::vk {

/// Keeps call order across the graphics and transfer queues, and recycles what finished work leaves behind.
///
/// An operation takes the lock, calls `order` for each resource, adds itself to a lane's batch, and calls `mark` for
/// each resource. A lane waits only for submitted work of the other, so the two can never wait for each other.
class Scheduler {
public:
    using Lock = std::unique_lock<std::mutex>;

    /// Waits are cut into slices this long, so that a waiter notices a loss that the driver knows nothing of.
    static constexpr std::chrono::nanoseconds kSlice = std::chrono::milliseconds(20);

    Scheduler(const Context& context, StagingRing& staging);
    ~Scheduler();

    // These take the lock themselves, or need none.

    /// Fails if the device is lost.
    [[nodiscard]] Lock lock();
    [[nodiscard]] Lock lock_even_if_lost() { return Lock(mutex_); }
    [[nodiscard]] bool lost() const { return lost_.load(std::memory_order_acquire); }
    void check_alive() const {
        if (lost()) fail_lost();
    }
    [[nodiscard]] bool has_transfer_lane() const { return lanes_[LaneId::Transfer].has_value(); }
    [[nodiscard]] bool done(Ticket ticket) const {
        return ticket.value == 0 || ticket.value <= lanes_[ticket.lane]->completed();
    }
    /// As far as the last poll knows.
    [[nodiscard]] bool idle(const Tracked& object) const {
        return done(object.last_use(LaneId::Graphics)) && done(object.last_use(LaneId::Transfer));
    }
    /// Returns whether the work finished in time.
    bool wait(Ticket ticket, uint64_t timeout_ns);
    /// Waits until the CPU may access the object in that way.
    bool wait(const Tracked& object, Access access, uint64_t timeout_ns);
    void recycle();
    /// Disposes of the object as soon as its work has finished. `bytes` is the memory that it frees.
    void release(Tracked& object, uint64_t bytes = 0);
    void lose(const std::string& reason, bool driver_lost);

    /// A present holds the graphics queue, and may do so for long. Between these two, submits that can wait are put
    /// off, so that they do not block on the queue while holding the lock.
    void begin_present();
    void end_present();

    // These need the lock.

    Lane& lane(LaneId id) { return *lanes_[id]; }
    BreadcrumbTrail& trail() { return trail_; }
    /// Polls the queues, and recycles.
    void collect();
    /// Whether the work is unfinished, after polling if that could change the answer.
    bool pending(Ticket ticket);
    bool busy(const Tracked& object) {
        return pending(object.last_use(LaneId::Graphics)) || pending(object.last_use(LaneId::Transfer));
    }
    /// Makes what is added to the lane next wait, on the GPU, for `ticket`.
    void order(LaneId id, Ticket ticket);
    void order(LaneId id, const Tracked& object, Access access) { order(id, object.blocker(other(id), access)); }
    Ticket mark(LaneId id, Tracked& object, Access access);
    Ticket mark(LaneId id, Buffer& buffer, Access access, Range range);
    /// Submits the lane's batch if `bytes` more make it heavy enough.
    void weigh(LaneId id, uint64_t bytes);
    /// Does nothing if the lane has no work. A failure loses the device, since later work assumes this work's results.
    void submit(LaneId id, const Passenger& passenger = {});
    /// The same, unless a present holds the queue. Its end then submits the work.
    void submit_soon(LaneId id);
    void submit_all();
    /// Fails for a ticket that was never issued, or that cannot finish any more.
    void ensure_submitted(Ticket ticket);
    /// One ticket for the work of both lanes.
    Ticket join(Ticket graphics, Ticket transfer);
    Ticket everything();
    /// Drops the lock for at most one slice while waiting for submitted work.
    void wait_slice(Lock& lock, Ticket ticket, std::chrono::nanoseconds most = kSlice);
    /// Returns the unfinished work that now holds the object, if there is any.
    Ticket release_locked(Tracked& object);

private:
    [[noreturn]] void fail_lost() const;
    void lose_locked(const std::string& reason, bool driver_lost);
    void empty(Submission& submission);
    bool wait_locked(Lock& lock, Ticket ticket, std::chrono::steady_clock::time_point deadline);

    const Context& context_;
    StagingRing& staging_;
    PerLane<std::optional<Lane>> lanes_;
    BreadcrumbTrail trail_;
    std::atomic<bool> lost_{false};
    Ticket failed_;
    uint32_t presents_ = 0;
    alignas(kCacheLine) std::mutex mutex_;
};

} // namespace ferry::vk
