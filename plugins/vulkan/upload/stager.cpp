#include "upload/stager.hpp"

namespace ferry::vk {

Stager::Draft::~Draft() {
    if (stager_ == nullptr) return;
    if (staged_.block != nullptr) stager_->ring_.free(staged_);
    --stager_->drafts_;
    stager_->changed_.notify_all();
}

void Stager::Draft::hand_to(Lane& lane) {
    lane.hold(staged_);
    staged_ = {};
}

void Stager::give_back(const Allocation& staged) {
    ring_.free(staged);
    changed_.notify_all();
}

std::optional<Allocation> Stager::try_acquire(uint64_t size, const Request& request, bool keep_headroom) {
    const bool stands_back = waiting_reservations_ != 0 && !request.reservation && !request.begun;
    if (keep_headroom && ring_.is_large(request.total) && (stands_back || !ring_.leaves_headroom(size)))
        return std::nullopt;
    return ring_.allocate(size);
}

// The other lane may be held up for long, so a lane's own work comes first.
Ticket Stager::oldest_holder(LaneId preferred, const PerLane<uint64_t>& horizon) {
    for (const LaneId id : {preferred, other(preferred)}) {
        if (id == LaneId::Transfer && !scheduler_.has_transfer_lane()) continue;
        Lane& lane = scheduler_.lane(id);
        for (uint64_t value = lane.completed() + 1; value <= std::min(lane.issued(), horizon[id]); ++value) {
            if (lane.submission(value).frees_staging) return {id, value};
        }
    }
    return {};
}

Allocation Stager::acquire(Scheduler::Lock& lock, uint64_t size, const Request& request) {
    // Using space that has just come free keeps the ring from growing.
    if (ring_.is_large(size) || ring_.in_use() + size > ring_.capacity()) scheduler_.collect();
    if (const auto staged = try_acquire(size, request, true)) return *staged;

    struct Waiting {
        explicit Waiting(uint32_t& counter, bool counts) : count(counter), step(counts ? 1 : 0) { count += step; }
        ~Waiting() { count -= step; }
        uint32_t& count;
        uint32_t step;
    } const waiting(waiting_reservations_, request.reservation);
    return wait_for_room(lock, size, request);
}

Allocation Stager::wait_for_room(Scheduler::Lock& lock, uint64_t size, const Request& request) {
    // Small writes never stand back, so they can keep a reservation of most of the limit from ever fitting. It waits
    // for the work that came before it, and no longer.
    PerLane<uint64_t> horizon{{UINT64_MAX, UINT64_MAX}};
    if (request.reservation && size > ring_.limit() / 2) {
        horizon[LaneId::Graphics] = scheduler_.lane(LaneId::Graphics).issued();
        if (scheduler_.has_transfer_lane()) horizon[LaneId::Transfer] = scheduler_.lane(LaneId::Transfer).issued();
    }
    for (Ticket counted;;) {
        scheduler_.check_alive();
        scheduler_.submit_all();
        scheduler_.collect();
        const Ticket holder = oldest_holder(request.lane, horizon);
        // Headroom is kept only while waiting can bring more.
        const bool more_to_come = holder.value != 0 || (request.may_wait && drafts_ != 0);
        if (const auto staged = try_acquire(size, request, more_to_come)) return *staged;

        if (!more_to_come && ring_.starved()) {
            fail(FERRY_ERROR_OUT_OF_MEMORY, "the driver has no room for ", size, " bytes of staging memory");
        }
        if (!request.may_wait || (!more_to_come && !request.begun)) {
            fail(FERRY_WOULD_BLOCK, "no room for ", request.total, " bytes under the staging limit of ", ring_.limit(),
                 "; ",
                 holder.value != 0 ? "try again when earlier uploads have finished"
                                   : "commit or cancel open reservations, upload less at once, or raise staging_limit");
        }
        if (holder.value == 0) {
            changed_.wait_for(lock, Scheduler::kSlice);
            continue;
        }
        if (std::exchange(counted, holder).fence() != holder.fence()) context_.counters.cpu_waits.add();
        scheduler_.wait_slice(lock, holder);
    }
}

} // namespace ferry::vk
