#pragma once

#include <thread>

#include "memory/staging_ring.hpp"
#include "policy/fifo.hpp"
#include "queue/transfer_batch.hpp"

namespace ferry::vk {

/// From this size on, an upload keeps a queue busy for long enough to matter to the work behind it.
constexpr uint64_t kBulk = 256 * kKiB;
/// The pieces of a large stream are whole rows, and so may be as small as this.
constexpr uint64_t kBulkPiece = kBulk / 2;

/// A command list that goes out right behind the open batch, with the binary semaphores of a swapchain image.
struct Passenger {
    VkCommandBuffer commands = VK_NULL_HANDLE;
    VkSemaphore wait = VK_NULL_HANDLE;
    VkSemaphore signal = VK_NULL_HANDLE;
};

/// A batch is free again as soon as it is recorded, so a lane needs fewer of them than it has submissions in flight.
struct PooledBatch : TransferBatch {
    using TransferBatch::TransferBatch;

    Wear wear;
    PooledBatch* next_spare = nullptr;
};

/// A submit of the application's. It takes a value of the graphics lane, though nothing signals that value: the lane
/// sees it finish by its semaphore or its fence, or else by a later submission of its own.
struct ForeignSubmit {
    VkSemaphore semaphore = VK_NULL_HANDLE;
    uint64_t value = 0;
    VkFence fence = VK_NULL_HANDLE; ///< In place of the semaphore.
    /// Another thread could be resetting the fence just as it was asked for its status.
    std::thread::id declared_by = std::this_thread::get_id();
    /// A later submission waits on the semaphore, which the application may destroy once this has completed.
    bool awaited = false;
};

/// One submit, and what it keeps alive until its value is signalled.
struct Submission {
    Submission();

    /// Returns whether the semaphore is new to it.
    bool await(VkSemaphore semaphore, uint64_t value);

    // Once it is sealed, these belong to the thread that sends it.
    std::unique_ptr<PooledBatch> batch; ///< Null if there are no copies.
    std::optional<CommandBuffer> commands;
    Passenger passenger;
    std::vector<VkSemaphore> wait_semaphores;
    std::vector<uint64_t> wait_values;
    std::vector<VkPipelineStageFlags> wait_stages;

    std::optional<ForeignSubmit> foreign;
    uint64_t after_other = 0; ///< The other lane's submissions up to this one must reach their queue first.
    std::vector<Allocation> staging;
    std::vector<Tracked*> garbage;
    bool frees_staging = false;
    HeapMask frees_in = 0; ///< The heaps that its garbage lies in.

    Wear wear;
    Submission* next_spare = nullptr;
};

/// What a lane keeps for its memory.
struct LaneSpares {
    Spares<Submission> submissions;
    Spares<PooledBatch> batches;
};

/// A queue, its timeline semaphore and its submissions. Each of those is first open, then sealed, then sent to the
/// queue, and at last completed. Guarded by the scheduler's lock, apart from what says otherwise.
class Lane {
public:
    Lane(const Context& context, const FrameClock& clock, LaneId id, Queue queue);

    /// These two need no lock.
    [[nodiscard]] VkSemaphore timeline() const { return timeline_.get(); }
    [[nodiscard]] uint64_t completed() const { return completed_.load(std::memory_order_acquire); }

    [[nodiscard]] uint64_t sent() const { return sent_; }
    [[nodiscard]] uint64_t sealed() const { return sealed_; }
    /// The same three, of the submissions that signal the timeline.
    [[nodiscard]] uint64_t own_completed() const { return own_completed_; }
    [[nodiscard]] uint64_t own_sent() const { return own_sent_; }
    [[nodiscard]] uint64_t own_sealed() const { return own_sealed_; }
    /// The highest value that anyone has been told of.
    [[nodiscard]] uint64_t issued() const { return sealed_ + (open_has_work_ ? 1 : 0); }
    /// The highest value of the other lane that this one has been told to wait for.
    [[nodiscard]] uint64_t awaited() const { return awaited_; }

    [[nodiscard]] Ticket last_bulk() const { return {id_, last_bulk_}; }

    /// The ticket of the open submission, which must now be sealed some time.
    Ticket issue() {
        open_has_work_ = true;
        return {id_, sealed_ + 1};
    }
    /// `value` has been issued, and has not completed.
    Submission& submission(uint64_t value) { return *pending_[value - completed() - 1]; }
    TransferBatch& batch() { return *batch_; }
    /// Ties staging memory to the open submission.
    void hold(const Allocation& staged);
    /// Counts what waits on the open submission. Returns whether it is now worth sealing.
    bool weigh(uint64_t bytes);
    [[nodiscard]] bool heavy() const;

    void await(VkSemaphore semaphore, uint64_t value) { pending_.back()->await(semaphore, value); }
    void await(const Lane& other, uint64_t value);
    void seal(const Passenger& passenger);

    /// From now on the application's submits may lie between the lane's, without a barrier at their end.
    void expect_foreign_work() { foreign_work_ = true; }
    /// The open submission has no work.
    Ticket add(const ForeignSubmit& submit);
    /// The first submission from that unfinished value on that signals the timeline. It may be the open one.
    Ticket signal_for(uint64_t value);
    /// Whether only such a submission is sure to show that the unfinished value has been reached.
    [[nodiscard]] bool needs_signal(uint64_t value) const;
    /// For the lane's end: waits for the application's submits that nothing on the queue follows.
    void outwait_foreign_work();

    /// Records the sealed submission with that value and gives it to the queue. Call it without the lock, on one thread
    /// at a time. Returns false if it may not wait for the queue's lock and another thread holds that.
    bool send(Submission& submission, uint64_t value, bool may_wait) const;
    void count_sent();

    /// Asks the driver how far the queue is.
    [[nodiscard]] uint64_t poll();
    /// Counts the oldest submission as completed. Empty the result before the next call on this lane.
    Submission& complete_oldest();
    /// Needs no lock. Returns whether the value was reached.
    [[nodiscard]] bool wait(uint64_t value, uint64_t timeout_ns) const {
        return reached(timeline(), value, timeout_ns);
    }

    /// Hands over what was last needed before that frame.
    void give_up(Frame before, LaneSpares& dropped);

private:
    [[nodiscard]] const std::optional<ForeignSubmit>& foreign(uint64_t value) const {
        return pending_[value - completed() - 1]->foreign;
    }
    [[nodiscard]] bool reached(VkSemaphore semaphore, uint64_t value, uint64_t timeout_ns) const;
    [[nodiscard]] uint64_t poll_timeline() const;
    bool poll_foreign(uint64_t value);
    void pass_foreign_work();
    void await_foreign_work(Submission& waiter, uint64_t after);
    std::unique_ptr<Submission> take_spare();

    const Context& context_;
    const FrameClock& clock_;
    const LaneId id_;
    const Queue queue_;
    Owned<VkSemaphore> timeline_;
    std::atomic<uint64_t> completed_{0};
    uint64_t sent_ = 0;
    uint64_t sealed_ = 0;
    uint64_t own_completed_ = 0;
    uint64_t own_sent_ = 0;
    uint64_t own_sealed_ = 0;
    uint64_t fences_finished_ = 0; ///< The foreign submits with fences have finished up to here.
    bool foreign_work_ = false;
    uint64_t awaited_ = 0;
    uint64_t last_bulk_ = 0;
    bool open_has_work_ = false;
    uint64_t open_bytes_ = 0;
    uint32_t open_operations_ = 0;
    Fifo<std::unique_ptr<Submission>> pending_; ///< Oldest first; the last is the open one.
    std::unique_ptr<PooledBatch> batch_;        ///< The open submission's.
    LaneSpares spares_;
};

} // namespace ferry::vk
