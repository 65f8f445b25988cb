#include "queue/outbox.hpp"

namespace ferry::vk {
namespace {

// A flush outwaits another thread's ordinary submit, so that its work is on the queue when it returns.
constexpr auto kLongestOrdinarySubmit = std::chrono::milliseconds(10);

} // namespace

bool Outbox::ready(LaneId id) const {
    if (!lanes_[id] || lanes_[id]->sent() == lanes_[id]->sealed() || posts_[id].taken || lost_) return false;
    const uint64_t needed = lanes_[id]->submission(lanes_[id]->sent() + 1).after_other;
    return needed == 0 || needed <= lanes_[other(id)]->sent();
}

bool Outbox::send_next(Held& held, LaneId id, bool may_wait) noexcept {
    Lane& lane = *lanes_[id];
    const Ticket ticket{id, lane.sent() + 1};
    Submission& submission = lane.submission(ticket.value);
    posts_[id].taken = true;
    posts_[id].stuck_at = Clock::now() + kLongestOrdinarySubmit;
    bool sent = false;
    held.unlock();
    try {
        sent = lane.send(submission, ticket.value, may_wait);
        held.lock();
    } catch (const std::exception& error) {
        held.lock();
        on_failure_(ticket, error);
    }
    if (sent) lane.count_sent();
    posts_[id].taken = false;
    progress_.notify_all();
    return sent;
}

void Outbox::send_soon(Held& held) noexcept {
    // What other threads seal meanwhile goes to the couriers, or they could keep this one here for good.
    Work due;
    for (const LaneId id : kLanes) due[id] = lanes_[id] ? lanes_[id]->sealed() : 0;
    for (bool moved = !context_.has_foreign_queue_lock(); std::exchange(moved, false);) {
        for (const LaneId id : {LaneId::Transfer, LaneId::Graphics})
            moved |= unattended(id) && lanes_[id]->sent() < due[id] && send_next(held, id, false);
    }
    for (const LaneId id : kLanes) summon(held, id);
}

void Outbox::send(Held& held, Ticket ticket, Leave leave) noexcept {
    while (ticket.value != 0 && !lost_ && lanes_[ticket.lane]->sent() < ticket.value) {
        const LaneId id = posts_[ticket.lane].taken || ready(ticket.lane) ? ticket.lane : other(ticket.lane);
        if (ready(id)) {
            send_next(held, id, true);
        } else if (leave == Leave::Never) {
            progress_.wait_for(held, kLongestOrdinarySubmit);
        } else if (const Clock::time_point stuck_at = posts_[id].stuck_at; Clock::now() < stuck_at) {
            progress_.wait_until(held, stuck_at);
        } else {
            return;
        }
    }
}

void Outbox::summon(Held& held, LaneId id) noexcept {
    if (!unattended(id) || stopping_) return;
    Post& post = posts_[id];
    try {
        if (!post.courier.joinable()) {
            const SignalsBlocked inherited;
            post.courier = std::thread([this, id] { run_courier(id); });
        }
        post.summoned = true;
        post.wake.notify_one();
    } catch (const std::exception&) {
        // The process has no thread to spare, and waiting is better than losing the work.
        while (ready(id) || ready(other(id))) send_next(held, ready(id) ? id : other(id), true);
    }
}

void Outbox::run_courier(LaneId id) {
    Post& post = posts_[id];
    Held held(mutex_);
    while (!stopping_) {
        if (!ready(id)) {
            post.summoned = false;
            post.wake.wait(held, [&] { return post.summoned || stopping_; });
            continue;
        }
        send_next(held, id, true);
        summon(held, other(id));
    }
}

void Outbox::begin_present(Held& held) {
    Post& post = posts_[LaneId::Graphics];
    progress_.wait(held, [&post] { return !post.taken; });
    post.taken = true;
    post.stuck_at = Clock::time_point::min();
}

void Outbox::end_present() {
    posts_[LaneId::Graphics].taken = false;
    progress_.notify_all();
}

void Outbox::stop(Held& held) {
    stopping_ = true;
    held.unlock();
    for (Post& post : posts_.values) {
        post.wake.notify_one();
        if (post.courier.joinable()) post.courier.join();
    }
    held.lock();
}

} // namespace ferry::vk
