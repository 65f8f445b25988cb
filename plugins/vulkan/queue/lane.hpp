#pragma once

#include "queue/transfer_batch.hpp"

namespace ferry::vk {

/// From this size on, an upload keeps a queue busy for long enough to matter to the work behind it.
constexpr uint64_t kBulk = 256 * kKiB;

/// A command list that goes out right behind the open batch, with the binary semaphores of a swapchain image.
struct Passenger {
    VkCommandBuffer commands = VK_NULL_HANDLE;
    VkSemaphore wait = VK_NULL_HANDLE;
    VkSemaphore signal = VK_NULL_HANDLE;
};

/// What one submit keeps alive until its value is signalled.
struct Submission {
    std::optional<CommandBuffer> commands;
    std::vector<Allocation> staging;
    std::vector<Tracked*> garbage;
    bool frees_staging = false;
};

/// A queue, its timeline semaphore, its open batch and its submits in flight. Guarded by the scheduler's lock, apart
/// from `completed` and `wait`.
class Lane {
public:
    Lane(const Context& context, LaneId id, Queue queue);

    TransferBatch batch;

    [[nodiscard]] VkSemaphore timeline() const { return timeline_.get(); }
    [[nodiscard]] uint64_t completed() const { return completed_.load(std::memory_order_acquire); }
    [[nodiscard]] uint64_t submitted() const { return submitted_; }
    /// The highest value that anyone has been told of.
    [[nodiscard]] uint64_t issued() const { return submitted_ + (open_has_work_ ? 1 : 0); }
    /// The highest value of the other lane that this one has been told to wait for.
    [[nodiscard]] uint64_t awaited() const { return awaited_; }

    [[nodiscard]] Ticket last_bulk() const { return {id_, last_bulk_}; }

    /// The ticket of the open batch, which must now be submitted some time.
    Ticket issue() {
        open_has_work_ = true;
        return {id_, submitted_ + 1};
    }
    /// `value` has been issued, and has not completed.
    Submission& submission(uint64_t value) { return *pending_[value - completed() - 1]; }
    Submission& open() { return *pending_.back(); }
    /// Ties staging memory to the open batch.
    void hold(const Allocation& staged);
    /// Counts what waits on the open batch. Returns whether it is now worth submitting.
    bool weigh(uint64_t bytes);

    void await(VkSemaphore semaphore, uint64_t value);
    void await(const Lane& other, uint64_t value);
    void submit(const Passenger& passenger);

    /// Asks the driver how far the queue is.
    [[nodiscard]] uint64_t poll() const;
    /// Counts the oldest submission as completed. Empty the result before the next call on this lane.
    Submission& complete_oldest();
    /// Needs no lock. Returns whether the value was reached.
    [[nodiscard]] bool wait(uint64_t value, uint64_t timeout_ns) const;

private:
    void open_next();

    const Context& context_;
    const LaneId id_;
    const Queue queue_;
    Owned<VkSemaphore> timeline_;
    std::atomic<uint64_t> completed_{0};
    uint64_t submitted_ = 0;
    uint64_t awaited_ = 0;
    uint64_t last_bulk_ = 0;
    bool open_has_work_ = false;
    uint64_t open_bytes_ = 0;
    uint32_t open_operations_ = 0;
    std::vector<VkSemaphore> wait_semaphores_;
    std::vector<uint64_t> wait_values_;
    std::vector<VkPipelineStageFlags> wait_stages_;
    std::vector<std::unique_ptr<Submission>> pending_; ///< Oldest first; the last is the open one.
    std::vector<std::unique_ptr<Submission>> spare_;
};

} // namespace ferry::vk
