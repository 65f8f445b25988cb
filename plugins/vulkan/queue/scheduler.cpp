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

} // namespace

Scheduler::Scheduler(const Context& context, StagingRing& staging)
    : context_(context), staging_(staging), trail_(context) {
    lanes_[LaneId::Graphics].emplace(context, LaneId::Graphics, context.graphics);
    if (context.transfer.handle != VK_NULL_HANDLE)
        lanes_[LaneId::Transfer].emplace(context, LaneId::Transfer, context.transfer);
}

Scheduler::~Scheduler() {
    // Only our own timelines are waited for: on an adopted device, the queues also carry the application's work.
    // A failure here means that the device is lost, and then there is less or nothing to wait for.
    const auto attempt = [this](auto step) {
        try {
            step();
        } catch (const std::exception& error) {
            host->log(context_.settings.log_target, FERRY_LOG_DEBUG, error.what());
        }
    };
    if (!lost_) attempt([this] { submit_all(); });
    for (std::optional<Lane>& current : lanes_.values) {
        if (!current) continue;
        attempt([&] {
            while (!current->wait(current->submitted(), UINT64_MAX)) continue;
        });
    }
    for (std::optional<Lane>& current : lanes_.values) {
        while (current && current->completed() <= current->submitted()) empty(current->complete_oldest());
    }
}

void Scheduler::fail_lost() const {
    fail(FERRY_ERROR_DEVICE_LOST, "the device is lost (", trail_.reason(), "); destroy it and create a new one");
}

Scheduler::Lock Scheduler::lock() {
    Lock held(mutex_);
    check_alive();
    return held;
}

void Scheduler::lose(const std::string& reason, bool driver_lost) {
    const Lock held(mutex_);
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

void Scheduler::empty(Submission& submission) {
    for (const Allocation& staged : submission.staging) staging_.free(staged);
    submission.staging.clear();
    submission.frees_staging = false;
    for (Tracked* object : submission.garbage) release_locked(*object);
    submission.garbage.clear();
}

void Scheduler::collect() {
    if (lost_) return;
    // A joined ticket is on the transfer lane. Polling that lane first means that what it waited for is seen done too.
    for (const LaneId id : {LaneId::Transfer, LaneId::Graphics}) {
        if (!lanes_[id]) continue;
        const uint64_t reached = lane(id).poll();
        while (lane(id).completed() < reached) empty(lane(id).complete_oldest());
        trail_.finish({id, reached});
    }
}

void Scheduler::recycle() {
    const Lock held(mutex_);
    collect();
}

bool Scheduler::pending(Ticket ticket) {
    if (!done(ticket) && ticket.value <= lane(ticket.lane).submitted()) collect();
    return !done(ticket);
}

Ticket Scheduler::release_locked(Tracked& object) {
    for (const LaneId id : kLanes) {
        const Ticket use = object.last_use(id);
        if (done(use)) continue;
        lane(id).submission(use.value).garbage.push_back(&object);
        return use;
    }
    object.dispose();
    return {};
}

void Scheduler::release(Tracked& object, uint64_t bytes) {
    if (idle(object)) return object.dispose();
    const Lock held(mutex_);
    const Ticket holder = release_locked(object);
    // Otherwise a loop that creates and destroys, and never flushes, would pile up memory behind one open batch.
    if (!lost_ && holder.value > lane(holder.lane).submitted()) weigh(holder.lane, bytes);
}

void Scheduler::order(LaneId id, Ticket ticket) {
    if (ticket.lane == id || !pending(ticket)) return;
    if (ticket.value > lane(ticket.lane).submitted()) submit(ticket.lane);
    // What the open batch already holds does not need this wait, and must not be held up by it.
    if (ticket.value > lane(id).awaited() && !lane(id).batch.empty()) submit(id);
    lane(id).await(lane(ticket.lane), ticket.value);
}

Ticket Scheduler::mark(LaneId id, Tracked& object, Access access) {
    const Ticket ticket = lane(id).issue();
    object.mark(ticket, access);
    return ticket;
}

Ticket Scheduler::mark(LaneId id, Buffer& buffer, Access access, Range range) {
    buffer.busy = idle(buffer) ? range : buffer.busy.hull(range);
    return mark(id, static_cast<Tracked&>(buffer), access);
}

void Scheduler::weigh(LaneId id, uint64_t bytes) {
    if (lane(id).weigh(bytes)) submit_soon(id);
}

void Scheduler::submit(LaneId id, const Passenger& passenger) {
    Lane& target = lane(id);
    if (target.issued() == target.submitted()) return;
    try {
        target.submit(passenger);
    } catch (const std::exception& error) {
        const auto* known = dynamic_cast<const Error*>(&error);
        const bool driver_lost = known != nullptr && known->code() == FERRY_ERROR_DEVICE_LOST;
        lose_locked(driver_lost ? error.what() : concat("a submit failed: ", error.what()), driver_lost);
        if (driver_lost) fail_lost();
        failed_ = {id, target.issued()};
        fail(FERRY_ERROR_SUBMIT_FAILED, trail_.reason(), "; the device is lost, so destroy it and create a new one");
    }
    collect();
}

void Scheduler::submit_soon(LaneId id) {
    if (id != LaneId::Graphics || presents_ == 0) submit(id);
}

void Scheduler::submit_all() {
    if (has_transfer_lane()) submit(LaneId::Transfer);
    submit_soon(LaneId::Graphics);
}

void Scheduler::begin_present() {
    const Lock held(mutex_);
    ++presents_;
}

void Scheduler::end_present() {
    const Lock held(mutex_);
    --presents_;
    if (!lost_) submit_soon(LaneId::Graphics);
}

void Scheduler::ensure_submitted(Ticket ticket) {
    if (ticket.value == 0 && ticket.lane == LaneId::Graphics) return;
    if (ticket.value == 0 || !lanes_[ticket.lane] || ticket.value > lane(ticket.lane).issued()) {
        fail(FERRY_ERROR_INVALID_HANDLE, "fence value ", ticket.fence(), " was never issued by this device");
    }
    if (done(ticket)) return;
    if (ticket.fence() == failed_.fence())
        fail(FERRY_ERROR_SUBMIT_FAILED, "the fence's work never ran: ", trail_.reason());
    check_alive();
    if (ticket.value > lane(ticket.lane).submitted()) submit_soon(ticket.lane);
}

Ticket Scheduler::join(Ticket graphics, Ticket transfer) {
    if (!pending(transfer)) return graphics;
    if (!pending(graphics)) return transfer;
    // The wait goes on the transfer lane, where it cannot hold up a frame.
    order(LaneId::Transfer, graphics);
    return lane(LaneId::Transfer).issue();
}

Ticket Scheduler::everything() {
    const Ticket graphics{LaneId::Graphics, lane(LaneId::Graphics).issued()};
    return has_transfer_lane() ? join(graphics, {LaneId::Transfer, lane(LaneId::Transfer).issued()}) : graphics;
}

void Scheduler::wait_slice(Lock& lock, Ticket ticket, std::chrono::nanoseconds most) {
    lock.unlock();
    const bool reached = lane(ticket.lane).wait(ticket.value, static_cast<uint64_t>(std::min(most, kSlice).count()));
    lock.lock();
    if (!reached) check_alive();
    collect();
    if (!done(ticket)) check_alive();
}

bool Scheduler::wait_locked(Lock& lock, Ticket ticket, Clock::time_point deadline) {
    ensure_submitted(ticket);
    for (bool counted = false; pending(ticket); counted = true) {
        if (deadline == Clock::time_point::min()) return false;
        const std::chrono::nanoseconds left = deadline - Clock::now();
        if (left.count() <= 0) return false;
        if (!counted) context_.counters.cpu_waits.add();
        wait_slice(lock, ticket, left);
    }
    return true;
}

bool Scheduler::wait(Ticket ticket, uint64_t timeout_ns) {
    Lock held(mutex_);
    return wait_locked(held, ticket, deadline_after(timeout_ns));
}

bool Scheduler::wait(const Tracked& object, Access access, uint64_t timeout_ns) {
    check_alive();
    const std::array blockers{object.blocker(LaneId::Graphics, access), object.blocker(LaneId::Transfer, access)};
    if (done(blockers[0]) && done(blockers[1])) return true;
    Lock held(mutex_);
    const Clock::time_point deadline = deadline_after(timeout_ns);
    for (const Ticket ticket : blockers) {
        if (!done(ticket)) ensure_submitted(ticket);
    }
    return std::all_of(blockers.begin(), blockers.end(),
                       [&](Ticket ticket) { return done(ticket) || wait_locked(held, ticket, deadline); });
}

} // namespace ferry::vk
