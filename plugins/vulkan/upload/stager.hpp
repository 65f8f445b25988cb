#pragma once

#include <condition_variable>

#include "queue/scheduler.hpp"

namespace ferry::vk {

/// Gets staging memory for uploads, and decides what happens when there is none.
class Stager {
public:
    struct Request {
        LaneId lane;
        uint64_t total; ///< Of the whole upload, of which this may be one piece.
        bool may_wait;
        bool begun = false;       ///< Earlier pieces are on their way, so giving up is no longer an option.
        bool reservation = false; ///< It cannot be split, so it needs more room at once than others do.
    };

    /// Staging memory that is being filled outside the lock. Other threads that are short of memory wait for it to be
    /// recorded. Make and destroy it with the lock held.
    class Draft {
    public:
        Draft(Stager& stager, const Allocation& staged) : stager_(&stager), staged_(staged) { ++stager.drafts_; }
        Draft(Draft&& other) noexcept : stager_(std::exchange(other.stager_, nullptr)), staged_(other.staged_) {}
        Draft& operator=(Draft&&) = delete;
        ~Draft();

        [[nodiscard]] const Allocation& staged() const { return staged_; }
        [[nodiscard]] std::byte* data() const { return staged_.block->mapped + staged_.range.begin; }
        /// Passes the memory on to the lane's open batch.
        void hand_to(Lane& lane);

    private:
        Stager* stager_;
        Allocation staged_;
    };

    Stager(const Context& context, Scheduler& scheduler, StagingRing& ring)
        : context_(context), scheduler_(scheduler), ring_(ring) {}

    /// At the limit, submits and waits for the oldest work, dropping the lock meanwhile; or fails with
    /// FERRY_WOULD_BLOCK.
    Allocation acquire(Scheduler::Lock& lock, uint64_t size, const Request& request);
    /// Ends a reservation. Needs the lock.
    void give_back(const Allocation& staged);

private:
    std::optional<Allocation> try_acquire(uint64_t size, const Request& request, bool keep_headroom);
    Ticket oldest_holder(LaneId preferred, const PerLane<uint64_t>& horizon);
    Allocation wait_for_room(Scheduler::Lock& lock, uint64_t size, const Request& request);

    const Context& context_;
    Scheduler& scheduler_;
    StagingRing& ring_;
    uint32_t drafts_ = 0;
    uint32_t waiting_reservations_ = 0; ///< Large uploads stand back for these, which would otherwise never find room.
    std::condition_variable changed_;
};

} // namespace ferry::vk
