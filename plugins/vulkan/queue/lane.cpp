#include "queue/lane.hpp"

namespace ferry::vk {
namespace {

// Submitting early lets the GPU copy while the CPU fills more. Once it has a backlog, that gains nothing, and fewer and
// larger submits cost less.
constexpr uint64_t kSubmitBytes = kMiB;
constexpr uint64_t kBacklogSubmitBytes = 8 * kMiB;
constexpr uint64_t kBacklog = 2;
constexpr uint32_t kSubmitOperations = 16384;

} // namespace

Lane::Lane(const Context& context, LaneId id, Queue queue) : batch(id), context_(context), id_(id), queue_(queue) {
    const VkSemaphoreTypeCreateInfo type{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                                         .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE};
    const VkSemaphoreCreateInfo info{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, .pNext = &type};
    timeline_ = context.create(context.fn.CreateSemaphore, context.fn.DestroySemaphore, info, "vkCreateSemaphore");
    pending_.push_back(std::make_unique<Submission>());
}

void Lane::hold(const Allocation& staged) {
    Submission& current = open();
    current.frees_staging = true;
    if (!current.staging.empty() && current.staging.back().block == staged.block &&
        current.staging.back().range.end == staged.range.begin) {
        current.staging.back().range.end = staged.range.end;
    } else {
        current.staging.push_back(staged);
    }
}

bool Lane::weigh(uint64_t bytes) {
    open_bytes_ += bytes;
    if (bytes >= kBulk) last_bulk_ = issued();
    const bool backlog = submitted_ - completed() >= kBacklog;
    return open_bytes_ >= (backlog ? kBacklogSubmitBytes : kSubmitBytes) || ++open_operations_ >= kSubmitOperations;
}

void Lane::await(VkSemaphore semaphore, uint64_t value) {
    const auto known = std::find(wait_semaphores_.begin(), wait_semaphores_.end(), semaphore);
    if (known != wait_semaphores_.end()) {
        uint64_t& awaited_value = wait_values_[static_cast<size_t>(known - wait_semaphores_.begin())];
        awaited_value = std::max(awaited_value, value);
        return;
    }
    wait_semaphores_.push_back(semaphore);
    wait_values_.push_back(value);
    wait_stages_.push_back(VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
}

void Lane::await(const Lane& other, uint64_t value) {
    await(other.timeline(), value);
    awaited_ = std::max(awaited_, value);
}

void Lane::submit(const Passenger& passenger) {
    // Whatever can fail comes before the driver has the work.
    if (spare_.empty()) spare_.push_back(std::make_unique<Submission>());
    if (pending_.size() == pending_.capacity()) pending_.reserve(pending_.size() * 2);

    std::array<VkCommandBuffer, 2> buffers{};
    uint32_t buffer_count = 0;
    if (!batch.empty()) {
        std::optional<CommandBuffer>& commands = open().commands;
        if (!commands) commands.emplace(context_, queue_.family);
        commands->begin();
        batch.record(context_, *commands);
        commands->end();
        buffers[buffer_count++] = commands->handle();
    }
    if (passenger.commands != VK_NULL_HANDLE) buffers[buffer_count++] = passenger.commands;
    if (passenger.wait != VK_NULL_HANDLE) await(passenger.wait, 0);

    const std::array signals{timeline(), passenger.signal};
    const std::array<uint64_t, 2> signal_values{submitted_ + 1, 0};
    const VkTimelineSemaphoreSubmitInfo values{
        .sType = VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
        .waitSemaphoreValueCount = static_cast<uint32_t>(wait_values_.size()),
        .pWaitSemaphoreValues = wait_values_.data(),
        .signalSemaphoreValueCount = passenger.signal != VK_NULL_HANDLE ? 2U : 1U,
        .pSignalSemaphoreValues = signal_values.data()};
    const VkSubmitInfo info{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                            .pNext = &values,
                            .waitSemaphoreCount = values.waitSemaphoreValueCount,
                            .pWaitSemaphores = wait_semaphores_.data(),
                            .pWaitDstStageMask = wait_stages_.data(),
                            .commandBufferCount = buffer_count,
                            .pCommandBuffers = buffers.data(),
                            .signalSemaphoreCount = values.signalSemaphoreValueCount,
                            .pSignalSemaphores = signals.data()};
    check(context_.with_queue(queue_.handle,
                              [&] { return context_.fn.QueueSubmit(queue_.handle, 1, &info, VK_NULL_HANDLE); }),
          "vkQueueSubmit");
    context_.counters.submits.add();
    if (id_ == LaneId::Transfer) context_.counters.transfer_submits.add();
    open_next();
}

void Lane::open_next() {
    ++submitted_;
    open_has_work_ = false;
    open_bytes_ = 0;
    open_operations_ = 0;
    wait_semaphores_.clear();
    wait_values_.clear();
    wait_stages_.clear();
    pending_.push_back(std::move(spare_.back()));
    spare_.pop_back();
}

uint64_t Lane::poll() const {
    if (completed() == submitted_) return submitted_;
    uint64_t value = 0;
    check(context_.fn.GetSemaphoreCounterValue(context_.device, timeline(), &value), "vkGetSemaphoreCounterValue");
    // Some drivers report a loss by signalling the largest value.
    if (value > submitted_)
        fail(FERRY_ERROR_DEVICE_LOST, "the driver signalled a fence value that was never submitted");
    return value;
}

Submission& Lane::complete_oldest() {
    spare_.push_back(std::move(pending_.front()));
    pending_.erase(pending_.begin());
    completed_.store(completed() + 1, std::memory_order_release);
    return *spare_.back();
}

bool Lane::wait(uint64_t value, uint64_t timeout_ns) const {
    VkSemaphore semaphore = timeline();
    const VkSemaphoreWaitInfo info{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                   .semaphoreCount = 1,
                                   .pSemaphores = &semaphore,
                                   .pValues = &value};
    const VkResult result = context_.fn.WaitSemaphores(context_.device, &info, timeout_ns);
    check(result, "vkWaitSemaphores");
    return result == VK_SUCCESS;
}

} // namespace ferry::vk
