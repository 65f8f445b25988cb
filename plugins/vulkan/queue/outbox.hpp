#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <thread>

#include "queue/lane.hpp"

namespace ferry::vk {

using Lanes = PerLane<std::optional<Lane>>;

/// Gets sealed submissions onto their queues, in order, with the scheduler's lock dropped.
///
/// One thread at a time sends for a lane. A thread that must not wait sends only if the queue's lock is free. If it is
/// not, or is the application's and so cannot be tried, that thread leaves the work to the lane's courier, a thread
/// that starts when it is first needed. A submission is sent only after those of the other lane that it waits for, so
/// no driver sees a wait before its signal.
///
/// Every function takes the scheduler's lock, and may drop it for a while.
class Outbox {
public:
    using Held = std::unique_lock<std::mutex>;
    /// Told, with the lock held, of the submission that could not be sent. It must set `lost`.
    using OnFailure = std::function<void(Ticket, const std::exception&)>;
    /// Whether a sender may go once it finds that another thread is stuck at the queue. That thread then has the work.
    enum class Leave : bool { Never, IfStuck };

    Outbox(const Context& context, std::mutex& mutex, Lanes& lanes, const std::atomic<bool>& lost, OnFailure on_failure)
        : context_(context), mutex_(mutex), lanes_(lanes), lost_(lost), on_failure_(std::move(on_failure)) {}

    /// Whether there is sealed work that no thread is seeing to.
    [[nodiscard]] bool has_work() const { return unattended(LaneId::Graphics) || unattended(LaneId::Transfer); }
    /// Sees to that work without waiting for a queue.
    void send_soon(Held& held) noexcept;
    /// Returns once the sealed submission is on its queue, or the device is lost.
    void send(Held& held, Ticket ticket, Leave leave) noexcept;
    /// Waits until some submission has been sent, or the time is over.
    void await_progress(Held& held, std::chrono::nanoseconds most) { progress_.wait_for(held, most); }

    /// A present holds the graphics queue, and may do so for long. Between these two, work for that queue is put off.
    void begin_present(Held& held);
    void end_present();

    /// Ends the couriers.
    void stop(Held& held);

private:
    using Clock = std::chrono::steady_clock;
    struct Post {
        bool taken = false;         ///< A thread is sending or presenting.
        Clock::time_point stuck_at; ///< When that thread starts to count as stuck.
        bool summoned = false;      ///< The courier is at work, or about to be.
        std::condition_variable wake;
        std::thread courier;
    };

    [[nodiscard]] bool ready(LaneId id) const;
    [[nodiscard]] bool unattended(LaneId id) const { return ready(id) && !posts_[id].summoned; }
    bool send_next(Held& held, LaneId id, bool may_wait) noexcept;
    void summon(Held& held, LaneId id) noexcept;
    void run_courier(LaneId id);

    const Context& context_;
    std::mutex& mutex_;
    Lanes& lanes_;
    const std::atomic<bool>& lost_;
    OnFailure on_failure_;
    PerLane<Post> posts_;
    std::condition_variable progress_;
    bool stopping_ = false;
};

} // namespace ferry::vk
