// How a lane follows the application's submits without making any of its own.
#include "queue/lane.hpp"

namespace ferry::vk {

Ticket Lane::add(const ForeignSubmit& submit) {
    // A fence that is used again has been signalled, and that covers all that came before it on the queue.
    for (uint64_t value = sealed_; submit.fence != VK_NULL_HANDLE && value > completed(); --value) {
        if (const auto& earlier = foreign(value); earlier && earlier->fence == submit.fence)
            fences_finished_ = std::max(fences_finished_, value);
    }
    std::unique_ptr<Submission> made = take_spare();
    made->foreign = submit;
    made->wear.note(0, 1, clock_.now());
    pending_.push(std::move(made));
    std::swap(pending_.back(), pending_[pending_.size() - 2]);
    ++sealed_;
    pass_foreign_work();
    return {id_, sealed_};
}

void Lane::pass_foreign_work() {
    while (sent_ < sealed_ && foreign(sent_ + 1)) ++sent_;
}

// One with a fence is on this queue, where the barrier that every submission starts with is enough.
void Lane::await_foreign_work(Submission& waiter, uint64_t after) {
    for (uint64_t value = sealed_; value > std::max(after, completed()); --value) {
        std::optional<ForeignSubmit>& submit = submission(value).foreign;
        if (submit && submit->semaphore != VK_NULL_HANDLE && waiter.await(submit->semaphore, submit->value))
            submit->awaited = true;
    }
}

bool Lane::poll_foreign(uint64_t value) {
    const std::optional<ForeignSubmit>& submit = foreign(value);
    if (!submit || submit->awaited) return false;
    if (submit->semaphore != VK_NULL_HANDLE) return reached(submit->semaphore, submit->value, 0);
    // This fence may have been reset already, so the newest gets a look too.
    for (const uint64_t asked : {value, sealed_}) {
        const std::optional<ForeignSubmit>& candidate = foreign(asked);
        if (value <= fences_finished_ || !candidate || candidate->fence == VK_NULL_HANDLE ||
            candidate->declared_by != std::this_thread::get_id()) {
            continue;
        }
        const VkResult status = context_.fn.GetFenceStatus(context_.device, candidate->fence);
        check(status, "vkGetFenceStatus");
        if (status == VK_SUCCESS) fences_finished_ = asked;
    }
    return value <= fences_finished_;
}

Ticket Lane::signal_for(uint64_t value) {
    if (value > own_sealed_) return issue();
    while (foreign(value)) ++value;
    return {id_, value};
}

bool Lane::needs_signal(uint64_t value) const {
    for (value = std::min(value, sealed_); value > std::max({own_sealed_, fences_finished_, completed()}); --value) {
        if (const auto& submit = foreign(value); submit && submit->fence != VK_NULL_HANDLE) return true;
    }
    return false;
}

void Lane::outwait_foreign_work() {
    bool any = false;
    for (uint64_t value = std::max(own_sent_, completed()) + 1; value <= sealed_; ++value)
        any |= foreign(value).has_value();
    if (!any) return;
    Submission last;
    await_foreign_work(last, own_sent_);
    send(last, sealed_ + 1, true);
    while (!wait(sealed_ + 1, UINT64_MAX)) continue;
}

} // namespace ferry::vk
