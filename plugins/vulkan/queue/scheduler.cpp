#include "queue/scheduler.hpp"

namespace ferry::vk {
namespace {

using Clock = std::chrono::steady_clock;

Clock::time_point deadline_after(uint64_t timeout_ns) {
    constexpr uint64_t kAsGoodAsForever = uint64_t{1} << 62U;
    if (timeout_ns == 0) return Clock::time_point::min();
    return timeout_ns >= kAsGoodAsForever ? Clock::time_point::max()
                                          : Clock::now() + std::chrono::nanoseconds(timeout_ns);
}

// How many of the graphics lane's submissions make up "the last few frames".
constexpr uint64_t kRecentSubmissions = 64;
// The application's semaphores and fences may be gone once the lock is dropped, so they are polled and not waited on.
constexpr auto kForeignPollInterval = std::chrono::microseconds(200);
// Fences that are reset before they are seen, and never used again, would otherwise pile up for good.
constexpr uint64_t kMostUnseenFences = 256;

} // namespace

void Scheduler::Lock::wait_for(std::condition_variable& signal) {
    if (scheduler_.outbox_.has_work()) return scheduler_.outbox_.send_soon(held_);
    signal.wait_for(held_, kSlice);
}

Scheduler::Scheduler(const Context& context, const FrameClock& clock, StagingRing& staging)
    : context_(context),
      staging_(staging),
      trail_(context),
      outbox_(context, mutex_, lanes_, lost_,
              [this](Ticket ticket, const std::exception& error) { note_failure(ticket, error); }) {
    lanes_[LaneId::Graphics].emplace(context, clock, LaneId::Graphics, context.graphics);
    if (context.transfer.handle != VK_NULL_HANDLE)
        lanes_[LaneId::Transfer].emplace(context, clock, LaneId::Transfer, context.transfer);
}

Scheduler::~Scheduler() {
    try {
        Lock held = lock_even_if_lost();
        outbox_.stop(held.held_);
        if (!lost_) {
            start(everything());
            ownership_.take_home(UINT64_MAX);
            send(held, everything(), Outbox::Leave::Never);
        }
    } catch (const std::exception& error) {
        host->log(context_.settings.log_target, FERRY_LOG_DEBUG, error.what());
    }
    // Only our own timelines are waited for: on an adopted device, the queues also carry the application's work.
    for (const LaneId id : kLanes) {
        if (lanes_[id]) drain({id, UINT64_MAX});
    }
    try {
        lane(LaneId::Graphics).outwait_foreign_work();
    } catch (const std::exception& error) {
        host->log(context_.settings.log_target, FERRY_LOG_DEBUG, error.what());
    }
    for (std::optional<Lane>& current : lanes_.values) {
        while (current && current->completed() <= current->sealed()) empty(current->complete_oldest());
    }
}

void Scheduler::drain(Ticket ticket) noexcept {
    try {
        Lock held = lock_even_if_lost();
        if (ticket.value <= lane(ticket.lane).sealed()) outbox_.send(held.held_, ticket, Outbox::Leave::Never);
        const uint64_t value = std::min(ticket.value, lane(ticket.lane).own_sent());
        held.unlock();
        while (!lane(ticket.lane).wait(value, UINT64_MAX)) continue;
    } catch (const std::exception& error) {
        // The driver has lost the device, and so there is nothing to wait for.
        host->log(context_.settings.log_target, FERRY_LOG_DEBUG, error.what());
    }
}

// The thread whose submit failed may have been a courier, or in a call that had already succeeded.
void Scheduler::fail_lost() {
    if (failure_untold_.exchange(false))
        fail(FERRY_ERROR_SUBMIT_FAILED, trail_.reason(), "; the device is lost, so destroy it and create a new one");
    fail(FERRY_ERROR_DEVICE_LOST, "the device is lost (", trail_.reason(), "); destroy it and create a new one");
}

void Scheduler::lose(const std::string& reason, bool driver_lost) {
    const std::lock_guard held(mutex_);
    if (lost_) return;
    // The breadcrumbs should be as fresh as the driver can still make them.
    try {
        if (!driver_lost) collect();
    } catch (const Error&) {
        driver_lost = true;
    }
    lose_locked(reason, driver_lost);
}

void Scheduler::lose_locked(const std::string& reason, bool driver_lost) {
    if (lost_) return;
    trail_.close(reason, driver_lost);
    lost_.store(true, std::memory_order_release);
}

void Scheduler::note_failure(Ticket ticket, const std::exception& error) {
    if (lost_) return;
    const auto* known = dynamic_cast<const Error*>(&error);
    if (known != nullptr && known->code() == FERRY_ERROR_DEVICE_LOST) return lose_locked(error.what(), true);
    failed_ = ticket;
    failure_untold_ = true;
    lose_locked(concat("a submit failed: ", error.what()), false);
}

void Scheduler::empty(Submission& submission) {
    for (const Allocation& staged : submission.staging) staging_.free(staged);
    submission.staging.clear();
    submission.frees_staging = false;
    submission.frees_in = 0;
    for (Tracked* object : submission.garbage) {
        if (const Allocation* memory = object->heap_memory()) memory->block->end_retiring(memory->range.size());
        release_locked(*object);
    }
    submission.garbage.clear();
}

const Ownership::Homecoming* Scheduler::holdup(Ticket ticket) {
    const Ownership::Homecoming* const first = ticket.lane == LaneId::Transfer ? ownership_.holdup() : nullptr;
    return first != nullptr && first->released_by <= ticket.value ? first : nullptr;
}

void Scheduler::collect() {
    if (lost_) return;
    Work completed;
    for (const LaneId id : {LaneId::Transfer, LaneId::Graphics}) {
        if (!lanes_[id]) continue;
        completed[id] = lane(id).poll();
        if (id == LaneId::Transfer) {
            ownership_.take_home(completed[id]);
            if (const auto* waiting = holdup(completed.on(id))) completed[id] = waiting->released_by - 1;
        }
        while (lane(id).completed() < completed[id]) empty(lane(id).complete_oldest());
        trail_.finish(completed.on(id));
    }
    joins_.forget(completed);
}

void Scheduler::recycle() {
    const Lock held = lock_even_if_lost();
    collect();
}

bool Scheduler::pending(Ticket ticket) {
    if (!done(ticket) && ticket.value <= lane(ticket.lane).sent()) collect();
    return !done(ticket);
}

bool Scheduler::in_use_by_frames(const Resource& resource, Range part) {
    const uint64_t read = resource.drawn_with ? resource.last_read(LaneId::Graphics, part).value : 0;
    return read != 0 && read + kRecentSubmissions > lane(LaneId::Graphics).completed();
}

Ticket Scheduler::release_locked(Tracked& object) {
    for (const LaneId id : kLanes) {
        const Ticket use = object.last_use(id);
        if (done(use)) continue;
        Submission& holder = lane(id).submission(use.value);
        holder.garbage.push_back(&object);
        if (const Allocation* memory = object.heap_memory()) {
            memory->block->begin_retiring(memory->range.size());
            holder.frees_in |= 1U << memory->block->heap;
        }
        return use;
    }
    object.dispose();
    return {};
}

void Scheduler::release(Tracked& object, uint64_t bytes) {
    if (idle(object)) return object.dispose();
    const Lock held = lock_even_if_lost();
    const Ticket holder = release_locked(object);
    // Otherwise a loop that creates and destroys, and never flushes, would pile up memory behind one open batch.
    if (!lost_ && holder.value > lane(holder.lane).sealed()) weigh(holder.lane, bytes);
}

void Scheduler::give_up(Frame before, LaneSpares& dropped) {
    for (std::optional<Lane>& current : lanes_.values) {
        if (current) current->give_up(before, dropped);
    }
}

void Scheduler::order(LaneId id, Ticket ticket) {
    if (ticket.lane == id || !pending(ticket)) return;
    ticket = lane(ticket.lane).signal_for(ticket.value);
    if (ticket.value > lane(ticket.lane).sealed()) seal(ticket.lane);
    // What the open batch already holds does not need this wait, and must not be held up by it.
    if (ticket.value > lane(id).awaited() && !lane(id).batch().empty()) seal(id);
    lane(id).await(lane(ticket.lane), ticket.value);
    if (id == LaneId::Graphics) ownership_.take_home(ticket.value);
}

void Scheduler::order(LaneId id, const PartUse& use) {
    if (id == LaneId::Transfer && use.resource->exclusive) return send_away(use);
    if (id == LaneId::Transfer && lane(id).heavy()) seal(id);
    hand_back(use);
    order(id, blocker(other(id), use));
}

// A submission that writes such a part is sealed only here, when it is known whether the next one goes on with it.
void Scheduler::send_away(const PartUse& use) {
    const std::vector<Range> missing = ownership_.keep_away(use);
    if (lane(LaneId::Transfer).heavy()) seal(LaneId::Transfer);
    for (const Range piece : missing) {
        const PartUse returning{use.resource, piece, Access::Write};
        if (const Ticket earlier = blocker(LaneId::Transfer, returning); pending(earlier)) {
            order(LaneId::Graphics, earlier);
            mark(LaneId::Graphics, returning);
        }
    }
    for (const Range piece : missing) ownership_.release_at_home(*use.resource, piece);
    order(LaneId::Transfer, blocker(LaneId::Graphics, use));
    for (const Range piece : missing) ownership_.acquire_away(*use.resource, piece);
}

Ticket Scheduler::add(const ForeignSubmit& submit) {
    Lane& graphics = lane(LaneId::Graphics);
    collect();
    const bool piled_up =
        graphics.sealed() - std::max(graphics.own_sealed(), graphics.completed()) >= kMostUnseenFences;
    if (piled_up && submit.fence != VK_NULL_HANDLE) graphics.issue();
    while (graphics.issued() != graphics.sealed()) seal(LaneId::Graphics);
    return graphics.add(submit);
}

Ticket Scheduler::mark(Ticket ticket, const PartUse& use) {
    const uint64_t completed = lane(ticket.lane).completed();
    const bool remembered = ticket.lane == LaneId::Graphics && use.access == Access::Read;
    use.resource->mark(ticket, use.access, use.part,
                       completed - (remembered ? std::min(completed, kRecentSubmissions) : 0));
    return ticket;
}

Ticket Scheduler::keep(LaneId id, Tracked& object) {
    const Ticket ticket = lane(id).issue();
    object.mark(ticket, Access::Read);
    return ticket;
}

void Scheduler::weigh(LaneId id, uint64_t bytes) {
    if (lane(id).weigh(bytes)) seal(id);
}

void Scheduler::seal(LaneId id, const Passenger& passenger) {
    Lane& target = lane(id);
    if (target.issued() == target.sealed()) return;
    try {
        if (id == LaneId::Transfer) ownership_.record_releases();
        target.seal(passenger);
    } catch (const std::exception& error) {
        note_failure({id, target.issued()}, error);
        fail_lost();
    }
    collect();
}

void Scheduler::start(const Work& work) {
    for (const LaneId id : {LaneId::Transfer, LaneId::Graphics}) {
        const Ticket ticket = work.on(id);
        if (done(ticket)) continue;
        if (ticket == failed_) {
            failure_untold_ = false;
            fail(FERRY_ERROR_SUBMIT_FAILED, "the fence's work never ran: ", trail_.reason());
        }
        check_alive();
        if (ticket.value > lane(id).sealed()) seal(id);
        const auto* waiting = holdup(ticket);
        if (waiting != nullptr && waiting->acquired_by > lane(LaneId::Graphics).sealed()) seal(LaneId::Graphics);
    }
}

void Scheduler::send(Lock& lock, const Work& work, Outbox::Leave leave) {
    start(work);
    for (const LaneId id : {LaneId::Transfer, LaneId::Graphics}) outbox_.send(lock.held_, work.on(id), leave);
    check_alive();
}

Work Scheduler::everything() {
    Work work;
    for (const LaneId id : kLanes) work[id] = lanes_[id] ? lane(id).issued() : 0;
    return work;
}

ferry_plugin_fence Scheduler::fence_for(const Work& work) {
    if (done(work.on(LaneId::Transfer))) return work.on(LaneId::Graphics).fence();
    return done(work.on(LaneId::Graphics)) ? work.on(LaneId::Transfer).fence() : joins_.add(work);
}

Work Scheduler::work_of(ferry_plugin_fence fence) {
    const uint64_t kind = fence & ((1U << kFenceKindBits) - 1);
    const uint64_t number = fence >> kFenceKindBits;
    if (fence == 0) return {};
    if (kind == Joins::kKind) {
        if (const std::optional<Work> work = joins_.find(number)) return *work;
    } else if (const auto id = static_cast<LaneId>(kind); kind < kLanes.size() && lanes_[id]) {
        if (number != 0 && number <= lane(id).issued()) return Ticket{id, number};
    }
    fail(FERRY_ERROR_INVALID_HANDLE, "fence value ", fence, " was never issued by this device");
}

Ticket Scheduler::merge(const Work& work) {
    const Ticket graphics = work.on(LaneId::Graphics);
    const Ticket transfer = work.on(LaneId::Transfer);
    if (!pending(transfer)) {
        if (pending(graphics)) return lane(LaneId::Graphics).signal_for(graphics.value);
        return {LaneId::Graphics, std::min(graphics.value, lane(LaneId::Graphics).own_completed())};
    }
    start(transfer);
    const bool acquires = ownership_.returning_by(transfer.value) || holdup(transfer) != nullptr;
    if (!pending(graphics) && !acquires) return transfer;
    // On the transfer lane the wait cannot hold up a frame, but there it must not land behind later bulk.
    const bool last = transfer.value == lane(LaneId::Transfer).issued();
    const LaneId waiter = last && !acquires ? LaneId::Transfer : LaneId::Graphics;
    order(waiter, work.on(other(waiter)));
    return lane(waiter).issue();
}

void Scheduler::make_visible(Ticket ticket) {
    if (lane(ticket.lane).needs_signal(ticket.value)) start(lane(ticket.lane).issue());
    start(ticket);
}

void Scheduler::wait_slice(Lock& lock, Ticket ticket, std::chrono::nanoseconds most) {
    most = std::min(most, kSlice);
    make_visible(ticket);
    const auto* waiting = holdup(ticket);
    const Ticket next = waiting != nullptr ? Ticket{LaneId::Graphics, waiting->acquired_by} : ticket;
    if (outbox_.has_work()) {
        outbox_.send_soon(lock.held_);
    } else if (next.value > lane(next.lane).sent()) {
        outbox_.await_progress(lock.held_, most);
    } else if (!done(next) && lane(next.lane).submission(next.value).foreign) {
        outbox_.await_progress(lock.held_, std::min<std::chrono::nanoseconds>(most, kForeignPollInterval));
    } else if (!done(next)) {
        lock.unlock();
        static_cast<void>(lane(next.lane).wait(next.value, static_cast<uint64_t>(most.count())));
        lock.lock();
    }
    collect();
    start(ticket);
}

bool Scheduler::wait(Lock& lock, const Work& work, uint64_t timeout_ns) {
    const Clock::time_point deadline = deadline_after(timeout_ns);
    start(work);
    if (outbox_.has_work()) {
        outbox_.send_soon(lock.held_);
        start(work);
    }
    for (const LaneId id : kLanes) {
        for (bool counted = false; pending(work.on(id)); counted = true) {
            make_visible(work.on(id));
            if (deadline == Clock::time_point::min()) return false;
            const std::chrono::nanoseconds left = deadline - Clock::now();
            if (left.count() <= 0) return false;
            if (!counted) context_.counters.cpu_waits.add();
            wait_slice(lock, work.on(id), left);
        }
    }
    return true;
}

bool Scheduler::wait(const PartUse& use, uint64_t timeout_ns) {
    check_alive();
    if (idle(*use.resource)) return true;
    Lock held = lock_even_if_lost();
    Work work;
    for (const LaneId id : kLanes) work.add(blocker(id, use));
    return wait(held, work, timeout_ns);
}

} // namespace ferry::vk
