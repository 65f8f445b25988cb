#pragma once

#include "policy/pacer.hpp"
#include "queue/breadcrumb_trail.hpp"
#include "queue/joins.hpp"
#include "queue/ownership.hpp"

namespace ferry::vk {

/// Keeps call order across the graphics and transfer queues, and recycles what finished work leaves behind.
///
/// An operation takes the lock, calls `order` for each part that it uses, adds itself to a lane's batch, and calls
/// `mark` for each part. A lane waits only for sealed work of the other, so the two can never wait for each other.
///
/// The lock is never held across a submit, a present, a queue's lock, a driver allocation or a wait for the GPU.
class Scheduler {
public:
    /// Letting go of it sends on its way whatever was sealed meanwhile, without waiting for a queue.
    class Lock {
    public:
        enum class IfLost : bool { Fail, CarryOn };

        Lock(Scheduler& scheduler, IfLost if_lost) : scheduler_(scheduler), held_(scheduler.mutex_) {
            if (if_lost == IfLost::Fail) scheduler.check_alive();
        }
        Lock(const Lock&) = delete;
        Lock& operator=(const Lock&) = delete;
        ~Lock() {
            if (held_) unlock();
        }

        void lock() { held_.lock(); }
        void unlock() {
            if (scheduler_.outbox_.has_work()) scheduler_.outbox_.send_soon(held_);
            held_.unlock();
        }
        /// Drops the lock for at most one slice. It may return early for no reason.
        void wait_for(std::condition_variable& signal);

    private:
        friend class Scheduler;
        Scheduler& scheduler_;
        Outbox::Held held_;
    };

    /// Waits are cut into slices this long, so that a waiter notices a loss that the driver knows nothing of.
    static constexpr std::chrono::nanoseconds kSlice = std::chrono::milliseconds(20);

    Scheduler(const Context& context, const FrameClock& clock, StagingRing& staging);
    ~Scheduler();

    // These take the lock themselves, or need none.

    /// Fails if the device is lost.
    [[nodiscard]] Lock lock() { return {*this, Lock::IfLost::Fail}; }
    [[nodiscard]] Lock lock_even_if_lost() { return {*this, Lock::IfLost::CarryOn}; }
    [[nodiscard]] bool lost() const { return lost_.load(std::memory_order_acquire); }
    void check_alive() {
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
    /// Waits until the CPU may access that part in that way. Returns whether that was in time.
    bool wait(const PartUse& use, uint64_t timeout_ns);
    /// Waits for all that has reached the lane's queue, up to the ticket, even if the device is marked lost.
    void drain(Ticket ticket) noexcept;
    void recycle();
    /// Disposes of the object as soon as its work has finished. `bytes` is the memory that it frees.
    void release(Tracked& object, uint64_t bytes = 0);
    void lose(const std::string& reason, bool driver_lost);

    /// Runs `call`, which presents, with the graphics queue to itself.
    template <typename Call>
    VkResult presenting(Call call) {
        Lock held = lock();
        outbox_.begin_present(held.held_);
        held.unlock();
        const VkResult result = context_.with_queue(context_.graphics.handle, call);
        held.lock();
        outbox_.end_present();
        return result;
    }

    // These need the lock. Those that take it as an argument may drop it for a while.

    Lane& lane(LaneId id) { return *lanes_[id]; }
    Ownership& ownership() { return ownership_; }
    BreadcrumbTrail& trail() { return trail_; }
    Pacer& pacer() { return pacer_; } ///< Of the graphics lane.
    /// Polls the queues, and recycles.
    void collect();
    /// Whether the work is unfinished, after polling if that could change the answer.
    bool pending(Ticket ticket);
    /// The unfinished work of a lane that the use must come after, as far as the last poll knows.
    [[nodiscard]] Ticket blocker(LaneId id, const PartUse& use) const {
        return done(use.resource->blocker(id, use.access)) ? Ticket{} : use.resource->blocker(id, use.access, use.part);
    }
    bool busy(const PartUse& use) {
        return pending(blocker(LaneId::Graphics, use)) || pending(blocker(LaneId::Transfer, use));
    }
    /// Whether one of the last few frames read the part, so that the next is likely to read it too.
    bool in_use_by_frames(const Resource& resource, Range part);

    /// Makes what is added to the lane next wait, on the GPU, for `ticket`.
    void order(LaneId id, Ticket ticket);
    /// The same for the other lane's work on that part. An exclusive resource's part changes hands too, and on the
    /// transfer lane, which may only write it, it stays until `hand_back`.
    void order(LaneId id, const PartUse& use);
    void hand_back(const PartUse& use) {
        if (use.resource->exclusive) ownership_.hand_back(use);
    }
    Ticket mark(LaneId id, const PartUse& use) { return mark(lane(id).issue(), use); }
    /// The ticket is no earlier than the resource's last use on its lane.
    Ticket mark(Ticket ticket, const PartUse& use);
    /// Gives a submit of the application's its place on the graphics lane.
    Ticket add(const ForeignSubmit& submit);
    /// Keeps an object that has no parts alive for the lane's open submission.
    Ticket keep(LaneId id, Tracked& object);
    /// Seals the lane's open submission if `bytes` more make it heavy enough.
    void weigh(LaneId id, uint64_t bytes);
    /// Does nothing if the lane has no work.
    void seal(LaneId id, const Passenger& passenger = {});
    /// Seals what is needed for the work to finish. Fails if it cannot finish any more.
    void start(const Work& work);
    /// The same, and gets the work onto its queues on this thread. A failure to submit loses the device, since later
    /// work assumes this work's results.
    void send(Lock& lock, const Work& work, Outbox::Leave leave = Outbox::Leave::IfStuck);

    /// All work so far.
    Work everything();
    /// The first submission up to `horizon` that `wanted` accepts, if there is one; on `preferred` if that has one.
    template <typename Wanted>
    Ticket oldest(LaneId preferred, const Work& horizon, Wanted wanted) {
        for (const LaneId id : {preferred, other(preferred)}) {
            if (!lanes_[id]) continue;
            for (uint64_t value = lane(id).completed() + 1; value <= std::min(lane(id).issued(), horizon[id]);
                 ++value) {
                if (wanted(lane(id).submission(value))) return {id, value};
            }
        }
        return {};
    }
    ferry_plugin_fence fence_for(const Work& work);
    /// Fails for a fence that was never issued.
    Work work_of(ferry_plugin_fence fence);
    /// One ticket for all of the work that the lane's timeline will signal. One lane waits for the other if it has to.
    Ticket merge(const Work& work);

    /// Returns whether the work finished in time.
    bool wait(Lock& lock, const Work& work, uint64_t timeout_ns);
    /// Waits for sealed work for at most one slice.
    void wait_slice(Lock& lock, Ticket ticket, std::chrono::nanoseconds most = kSlice);
    /// Returns the unfinished work that now holds the object, if there is any.
    Ticket release_locked(Tracked& object);
    /// Hands over what the lanes last needed before that frame.
    void give_up(Frame before, LaneSpares& dropped);

private:
    [[noreturn]] void fail_lost();
    void lose_locked(const std::string& reason, bool driver_lost);
    void note_failure(Ticket ticket, const std::exception& error);
    void empty(Submission& submission);
    void send_away(const PartUse& use);
    /// Makes sure that a wait for the unfinished work will see it end.
    void make_visible(Ticket ticket);
    /// What keeps a transfer that has run from being done, if anything.
    const Ownership::Homecoming* holdup(Ticket ticket);

    const Context& context_;
    StagingRing& staging_;
    Lanes lanes_;
    Ownership ownership_{context_, lanes_};
    BreadcrumbTrail trail_;
    Joins joins_;
    Pacer pacer_;
    std::atomic<bool> lost_{false};
    Ticket failed_;
    std::atomic<bool> failure_untold_{false};
    alignas(kCacheLine) std::mutex mutex_;
    Outbox outbox_;
};

} // namespace ferry::vk
