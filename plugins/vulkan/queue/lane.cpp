#include "queue/lane.hpp"

namespace ferry::vk {
namespace {

// Submitting early lets the GPU copy while the CPU fills more. Once it has a backlog, that gains nothing, and fewer and
// larger submits cost less.
constexpr uint64_t kSubmitBytes = kMiB;
constexpr uint64_t kBacklogSubmitBytes = 8 * kMiB;
constexpr uint64_t kBacklog = 2;
constexpr uint32_t kSubmitOperations = 16384;
constexpr uint64_t kFewOperations = 512;

} // namespace

// Room for the usual, so that which submission carries which work makes no difference to a frame's heap allocations.
Submission::Submission() {
    constexpr size_t kUsual = 8;
    staging.reserve(kUsual);
    garbage.reserve(kUsual);
}

bool Submission::await(VkSemaphore semaphore, uint64_t value) {
    const auto known = std::find(wait_semaphores.begin(), wait_semaphores.end(), semaphore);
    if (known != wait_semaphores.end()) {
        uint64_t& awaited_value = wait_values[static_cast<size_t>(known - wait_semaphores.begin())];
        awaited_value = std::max(awaited_value, value);
        return false;
    }
    wait_semaphores.push_back(semaphore);
    wait_values.push_back(value);
    wait_stages.push_back(VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    return true;
}

Lane::Lane(const Context& context, const FrameClock& clock, LaneId id, Queue queue)
    : context_(context), clock_(clock), id_(id), queue_(queue), batch_(std::make_unique<PooledBatch>(id)) {
    const VkSemaphoreTypeCreateInfo type{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                                         .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE};
    const VkSemaphoreCreateInfo info{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, .pNext = &type};
    timeline_ = context.create(context.fn.CreateSemaphore, context.fn.DestroySemaphore, info, "vkCreateSemaphore");
    pending_.push(std::make_unique<Submission>());
    // How far the GPU lags varies from frame to frame, and that alone should not make one allocate.
    for (uint64_t spare = 0; spare <= kBacklog; ++spare) {
        auto made = std::make_unique<Submission>();
        made->wear.note(0, kFewOperations, clock.now());
        spares_.submissions.put(std::move(made));
    }
}

void Lane::hold(const Allocation& staged) {
    Submission& open = *pending_.back();
    open.frees_staging = true;
    if (open.staging.empty() || !StagingRing::join(open.staging.back(), staged)) open.staging.push_back(staged);
}

bool Lane::weigh(uint64_t bytes) {
    open_bytes_ += bytes;
    if (bytes >= kBulkPiece) last_bulk_ = issued();
    ++open_operations_;
    return heavy();
}

bool Lane::heavy() const {
    const bool backlog = sealed_ - completed() >= kBacklog;
    return open_bytes_ >= (backlog ? kBacklogSubmitBytes : kSubmitBytes) || open_operations_ >= kSubmitOperations;
}

void Lane::await(const Lane& other, uint64_t value) {
    await(other.timeline(), value);
    awaited_ = std::max(awaited_, value);
}

std::unique_ptr<Submission> Lane::take_spare() {
    std::unique_ptr<Submission> spare = spares_.submissions.take(clock_.stale_before());
    return spare ? std::move(spare) : std::make_unique<Submission>();
}

void Lane::seal(const Passenger& passenger) {
    if (passenger.wait != VK_NULL_HANDLE) await(passenger.wait, 0);
    Submission& closing = *pending_.back();
    await_foreign_work(closing, own_sealed_);
    if (foreign_work_) batch_->follow_everything();
    closing.passenger = passenger;
    closing.after_other = awaited_;
    closing.wear.note(open_operations_, kFewOperations, clock_.now());
    if (!batch_->empty()) {
        batch_->wear.note(open_operations_, kFewOperations, clock_.now());
        std::unique_ptr<PooledBatch> spare = spares_.batches.take(clock_.stale_before());
        closing.batch = std::exchange(batch_, spare ? std::move(spare) : std::make_unique<PooledBatch>(id_));
    }
    pending_.push(take_spare());
    own_sealed_ = ++sealed_;
    open_has_work_ = false;
    open_bytes_ = 0;
    open_operations_ = 0;
}

bool Lane::send(Submission& submission, uint64_t value, bool may_wait) const {
    // An earlier attempt that found the queue taken has recorded the batch already.
    if (submission.batch && !submission.batch->empty()) {
        if (!submission.commands) submission.commands.emplace(context_, queue_.family);
        submission.commands->begin();
        submission.batch->record(context_, *submission.commands);
        submission.commands->end();
    }
    const Passenger& passenger = submission.passenger;
    std::array<VkCommandBuffer, 2> buffers{};
    uint32_t buffer_count = 0;
    if (submission.batch) buffers[buffer_count++] = submission.commands->handle();
    if (passenger.commands != VK_NULL_HANDLE) buffers[buffer_count++] = passenger.commands;

    const std::array signals{timeline(), passenger.signal};
    const std::array<uint64_t, 2> signal_values{value, 0};
    const VkTimelineSemaphoreSubmitInfo values{
        .sType = VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
        .waitSemaphoreValueCount = static_cast<uint32_t>(submission.wait_values.size()),
        .pWaitSemaphoreValues = submission.wait_values.data(),
        .signalSemaphoreValueCount = passenger.signal != VK_NULL_HANDLE ? 2U : 1U,
        .pSignalSemaphoreValues = signal_values.data()};
    const VkSubmitInfo info{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                            .pNext = &values,
                            .waitSemaphoreCount = values.waitSemaphoreValueCount,
                            .pWaitSemaphores = submission.wait_semaphores.data(),
                            .pWaitDstStageMask = submission.wait_stages.data(),
                            .commandBufferCount = buffer_count,
                            .pCommandBuffers = buffers.data(),
                            .signalSemaphoreCount = values.signalSemaphoreValueCount,
                            .pSignalSemaphores = signals.data()};
    const auto submit = [&] { return context_.fn.QueueSubmit(queue_.handle, 1, &info, VK_NULL_HANDLE); };
    const std::optional<VkResult> result =
        may_wait ? context_.with_queue(queue_.handle, submit) : context_.try_with_queue(queue_.handle, submit);
    if (!result) return false;
    check(*result, "vkQueueSubmit");
    context_.counters.submits.add();
    if (id_ == LaneId::Transfer) context_.counters.transfer_submits.add();
    submission.wait_semaphores.clear();
    submission.wait_values.clear();
    submission.wait_stages.clear();
    return true;
}

void Lane::count_sent() {
    if (std::unique_ptr<PooledBatch>& recorded = submission(++sent_).batch) spares_.batches.put(std::move(recorded));
    own_sent_ = sent_;
    pass_foreign_work();
}

uint64_t Lane::poll() {
    uint64_t value = poll_timeline();
    while (value < sent_ && poll_foreign(value + 1)) ++value;
    return value;
}

uint64_t Lane::poll_timeline() const {
    if (completed() >= own_sent_) return completed();
    uint64_t value = 0;
    check(context_.fn.GetSemaphoreCounterValue(context_.device, timeline(), &value), "vkGetSemaphoreCounterValue");
    // Some drivers report a loss by signalling the largest value.
    if (value > sealed_) fail(FERRY_ERROR_DEVICE_LOST, "the driver signalled a fence value that was never submitted");
    // The GPU can finish a submission before the thread that sends it has let go of it.
    value = std::min(value, own_sent_);
    // A reset cancels work and signals its value all the same, and in Mesa only a wait looks for that.
    return value > completed() && wait(value, 0) ? value : completed();
}

Submission& Lane::complete_oldest() {
    Submission& oldest = *pending_[0];
    if (!std::exchange(oldest.foreign, std::nullopt)) own_completed_ = completed() + 1;
    spares_.submissions.put(pending_.pop());
    completed_.store(completed() + 1, std::memory_order_release);
    return oldest;
}

void Lane::give_up(Frame before, LaneSpares& dropped) {
    spares_.submissions.move_stale(before, dropped.submissions);
    spares_.batches.move_stale(before, dropped.batches);
    if (open_has_work_) return;
    std::unique_ptr<Submission>& open = pending_.back();
    if (open->commands && open->wear.needed() < before && open->wait_values.empty())
        dropped.submissions.put(std::exchange(open, std::make_unique<Submission>()));
    if (batch_->wear.needed() != 0 && batch_->wear.needed() < before && batch_->empty())
        dropped.batches.put(std::exchange(batch_, std::make_unique<PooledBatch>(id_)));
}

bool Lane::reached(VkSemaphore semaphore, uint64_t value, uint64_t timeout_ns) const {
    const VkSemaphoreWaitInfo info{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                   .semaphoreCount = 1,
                                   .pSemaphores = &semaphore,
                                   .pValues = &value};
    const VkResult result = context_.fn.WaitSemaphores(context_.device, &info, timeout_ns);
    check(result, "vkWaitSemaphores");
    return result == VK_SUCCESS;
}

} // namespace ferry::vk
