#pragma once

#include <condition_variable>

#include "upload/memory_keeper.hpp"

namespace ferry::vk {

/// Gets staging memory for uploads, and decides what happens when there is none.
class Stager {
public:
    struct Request {
        LaneId lane;
        uint64_t total; ///< Of the whole upload, of which this may be one piece.
        bool may_wait;
        bool background = false;  ///< A piece of a stream, which leaves room for small writes however small it is.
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

    Stager(const Context& context, Scheduler& scheduler, StagingRing& ring, MemoryKeeper& keeper)
        : context_(context), scheduler_(scheduler), ring_(ring), keeper_(keeper) {}

    /// Drops the lock while it grows the ring. At the limit it submits and waits for the oldest work, without the lock
    /// too; or fails with FERRY_WOULD_BLOCK.
    Allocation acquire(Scheduler::Lock& lock, uint64_t size, const Request& request);
    /// Ends a reservation. Needs the lock.
    void give_back(const Allocation& staged);

private:
    struct Attempt {
        std::optional<Allocation> staged;
        bool starved = false; ///< The driver refused memory that the limit would have allowed.
    };

    [[nodiscard]] bool must_stand_back(uint64_t size, const Request& request) const;
    Attempt try_acquire(Scheduler::Lock& lock, uint64_t size, const Request& request);
    bool grow(Scheduler::Lock& lock, uint64_t size, bool may_wait, Attempt& attempt);
    Allocation wait_for_room(Scheduler::Lock& lock, uint64_t size, const Request& request);

    const Context& context_;
    Scheduler& scheduler_;
    StagingRing& ring_;
    MemoryKeeper& keeper_;
    uint32_t drafts_ = 0;
    uint32_t waiting_reservations_ = 0; ///< Large uploads stand back for these, which would otherwise never find room.
    std::condition_variable changed_;
};

} // namespace ferry::vk
