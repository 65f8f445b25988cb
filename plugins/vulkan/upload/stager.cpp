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

bool Stager::must_stand_back(uint64_t size, const Request& request) const {
    const bool for_reservations = waiting_reservations_ != 0 && !request.reservation && !request.begun;
    return (request.background || ring_.is_large(request.total)) && (for_reservations || !ring_.leaves_headroom(size));
}

/// Returns whether there is a new segment.
bool Stager::grow(Scheduler::Lock& lock, uint64_t size, bool may_wait, Attempt& attempt) {
    StagingRing::Segments dropped;
    const uint64_t booked = ring_.begin_growth(size, dropped);
    if (booked == 0 && dropped.empty()) return false;
    MemoryKeeper::Segment made;
    std::exception_ptr failure;
    lock.unlock();
    dropped.clear();
    try {
        if (booked != 0) made = keeper_.allocate_staging(booked, align_up(size, StagingRing::kAlignment), may_wait);
    } catch (...) {
        failure = std::current_exception();
    }
    lock.lock();
    attempt.starved = booked != 0 && !made.block;
    ring_.end_growth(booked, std::move(made.block), made.size);
    changed_.notify_all();
    if (failure) std::rethrow_exception(failure);
    scheduler_.check_alive();
    return !attempt.starved;
}

Stager::Attempt Stager::try_acquire(Scheduler::Lock& lock, uint64_t size, const Request& request) {
    Attempt attempt;
    while (!(attempt.staged = ring_.allocate(size))) {
        if (request.may_wait && ring_.growing()) {
            // Another thread's new segment will probably serve this one too.
            lock.wait_for(changed_);
            scheduler_.check_alive();
        } else if (!grow(lock, size, request.may_wait, attempt)) {
            attempt.staged = ring_.allocate(size, StagingRing::Draining::Use);
            break;
        }
    }
    return attempt;
}

Allocation Stager::acquire(Scheduler::Lock& lock, uint64_t size, const Request& request) {
    // Using space that has just come free keeps the ring from growing.
    if (request.background || ring_.is_large(size) || ring_.in_use() + size > ring_.capacity()) scheduler_.collect();
    if (!must_stand_back(size, request)) {
        if (const auto staged = try_acquire(lock, size, request).staged) return *staged;
    }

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
    Work horizon;
    horizon.values.fill(UINT64_MAX);
    if (request.reservation && size > ring_.limit() / 2) horizon = scheduler_.everything();
    // The other lane may be held up for long, so a lane's own work comes first.
    const auto oldest = [&](auto wanted) { return scheduler_.oldest(request.lane, horizon, wanted); };
    const auto frees_staging = [](const Submission& submission) { return submission.frees_staging; };
    const auto being_filled = [&] { return request.may_wait && drafts_ != 0; };

    for (Ticket counted;;) {
        scheduler_.check_alive();
        scheduler_.start(scheduler_.everything());
        scheduler_.collect();
        Attempt attempt;
        // Headroom is kept only while waiting can bring more.
        if (!must_stand_back(size, request) || (oldest(frees_staging).value == 0 && !being_filled()))
            attempt = try_acquire(lock, size, request);
        if (attempt.staged) return *attempt.staged;

        Ticket holder = oldest(frees_staging);
        if (attempt.starved && holder.value == 0 && !being_filled()) {
            holder = oldest([](const Submission& submission) { return submission.frees_in != 0; });
            if (holder.value == 0)
                fail(FERRY_ERROR_OUT_OF_MEMORY, "the driver has no room for ", size, " bytes of staging memory");
        }
        if (!request.may_wait || (holder.value == 0 && !being_filled() && !request.begun)) {
            fail(FERRY_WOULD_BLOCK, "no room for ", request.total, " bytes under the staging limit of ", ring_.limit(),
                 "; ",
                 holder.value != 0 || drafts_ != 0 || ring_.growing()
                     ? "try again when earlier uploads have finished"
                     : "commit or cancel open reservations, upload less at once, or raise staging_limit");
        }
        if (holder.value == 0) {
            lock.wait_for(changed_);
            continue;
        }
        if (std::exchange(counted, holder) != holder) context_.counters.cpu_waits.add();
        scheduler_.start(holder);
        scheduler_.wait_slice(lock, holder);
    }
}

} // namespace ferry::vk
