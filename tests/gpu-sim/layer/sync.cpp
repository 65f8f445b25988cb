// Fences and semaphores, kept entirely on the CPU.
#include "device.hpp"

namespace ferry::sim {
namespace {

VkResult wait_for_points(Record& record, Lock& lock, const std::vector<TimelinePoint>& points, bool all,
                         uint64_t timeout) {
    const auto reached = std::mem_fn(&TimelinePoint::reached);
    return record.wait(lock, timeout, [&] {
        return all ? std::all_of(points.begin(), points.end(), reached)
                   : std::any_of(points.begin(), points.end(), reached);
    });
}

VkResult create_fence(VkDevice handle, const VkFenceCreateInfo* info, const VkAllocationCallbacks* allocator,
                      VkFence* out) {
    Device& device = device_of(handle);
    const Timeline state{.value = (info->flags & VK_FENCE_CREATE_SIGNALED_BIT) ? 1U : 0U};
    return device.created(device.driver.CreateFence(handle, info, allocator, out),
                          [&] { device.fences[*out] = std::make_shared<Timeline>(state); });
}

void destroy_fence(VkDevice handle, VkFence fence, const VkAllocationCallbacks* allocator) {
    Device& device = device_of(handle);
    device.destroyed(device.fences, fence);
    device.driver.DestroyFence(handle, fence, allocator);
}

VkResult reset_fences(VkDevice handle, uint32_t count, const VkFence* fences) {
    Device& device = device_of(handle);
    const auto lock = device.lock();
    for (VkFence fence : std::span(fences, count)) device.fences.at(fence)->value = 0;
    return VK_SUCCESS;
}

VkResult wait_for_fences(VkDevice handle, uint32_t count, const VkFence* fences, VkBool32 all, uint64_t timeout) {
    Device& device = device_of(handle);
    auto lock = device.lock();
    std::vector<TimelinePoint> points;
    for (VkFence fence : std::span(fences, count)) points.push_back({device.fences.at(fence), 1});
    return wait_for_points(device.record, lock, points, all, timeout);
}

VkResult get_fence_status(VkDevice handle, VkFence fence) {
    const auto result = wait_for_fences(handle, 1, &fence, VK_TRUE, 0);
    return result == VK_TIMEOUT ? VK_NOT_READY : result;
}

VkResult create_semaphore(VkDevice handle, const VkSemaphoreCreateInfo* info, const VkAllocationCallbacks* allocator,
                          VkSemaphore* out) {
    Device& device = device_of(handle);
    const auto* type = find_input<VkSemaphoreTypeCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
    const bool timeline = type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
    const Timeline state{.value = timeline ? type->initialValue : 0, .binary = !timeline};
    return device.created(device.driver.CreateSemaphore(handle, info, allocator, out),
                          [&] { device.semaphores[*out] = std::make_shared<Timeline>(state); });
}

void destroy_semaphore(VkDevice handle, VkSemaphore semaphore, const VkAllocationCallbacks* allocator) {
    Device& device = device_of(handle);
    device.destroyed(device.semaphores, semaphore);
    device.driver.DestroySemaphore(handle, semaphore, allocator);
}

VkResult wait_semaphores(VkDevice handle, const VkSemaphoreWaitInfo* info, uint64_t timeout) {
    Device& device = device_of(handle);
    auto lock = device.lock();
    std::vector<TimelinePoint> points;
    for (uint32_t index = 0; index < info->semaphoreCount; ++index) {
        points.push_back({device.semaphores.at(info->pSemaphores[index]), info->pValues[index]});
    }
    return wait_for_points(device.record, lock, points, !(info->flags & VK_SEMAPHORE_WAIT_ANY_BIT), timeout);
}

VkResult signal_semaphore(VkDevice handle, const VkSemaphoreSignalInfo* info) {
    Device& device = device_of(handle);
    const auto lock = device.lock();
    TimelinePoint{device.semaphores.at(info->semaphore), info->value}.signal();
    device.record.progress.notify_all();
    device.record.work.notify_one();
    return VK_SUCCESS;
}

VkResult get_semaphore_value(VkDevice handle, VkSemaphore semaphore, uint64_t* value) {
    Device& device = device_of(handle);
    const auto lock = device.lock();
    const Timeline& timeline = *device.semaphores.at(semaphore);
    const bool after_reset = device.record.lost() && device.record.was_reset;
    *value = after_reset ? std::max(timeline.value, timeline.highest_submitted) : timeline.value;
    return device.record.lost() && !after_reset ? VK_ERROR_DEVICE_LOST : VK_SUCCESS;
}

// The driver cannot wait for a query whose commands are still queued in the layer.
VkResult get_query_results(VkDevice handle, VkQueryPool pool, uint32_t first, uint32_t count, std::size_t size,
                           void* data, VkDeviceSize stride, VkQueryResultFlags flags) {
    Device& device = device_of(handle);
    const auto ask = [&](VkQueryResultFlags driver_flags) {
        // lavapipe waits on its queue in here.
        const std::lock_guard queue_lock(device.driver_queue_mutex);
        return device.driver.GetQueryPoolResults(handle, pool, first, count, size, data, stride, driver_flags);
    };
    constexpr VkQueryResultFlags not_while_polling = VK_QUERY_RESULT_WAIT_BIT | VK_QUERY_RESULT_PARTIAL_BIT;
    auto lock = device.lock();
    while (!device.record.lost()) {
        const uint64_t finished = device.record.finished_jobs;
        const bool poll = (flags & VK_QUERY_RESULT_WAIT_BIT) && device.record.counters.pending_submits != 0;
        lock.unlock();
        const auto result = ask(poll ? flags & ~not_while_polling : flags);
        if (!poll || result != VK_NOT_READY) return result;
        lock.lock();
        device.record.wait(lock, UINT64_MAX, [&] { return device.record.finished_jobs != finished; });
    }
    return VK_ERROR_DEVICE_LOST;
}

} // namespace

void add_wait(Device& device, Job& job, VkSemaphore semaphore, uint64_t value) {
    const auto& timeline = device.semaphores.at(semaphore);
    if (timeline->binary) {
        value = timeline->signals_submitted;
        if (!std::exchange(timeline->signal_unclaimed, false)) {
            device.record.add_violation("a queue waits on a binary semaphore whose signal has not been submitted");
        }
    }
    job.waits.push_back({timeline, value});
}

void add_signal(Device& device, Job& job, VkSemaphore semaphore, uint64_t value) {
    const auto& timeline = device.semaphores.at(semaphore);
    if (timeline->binary) {
        value = ++timeline->signals_submitted;
        timeline->signal_unclaimed = true;
    }
    timeline->highest_submitted = std::max(timeline->highest_submitted, value);
    job.signals.push_back({timeline, value});
}

Hooks sync_hooks() {
    static const Hook hooks[] = {
        FERRY_SIM_HOOK(CreateFence, create_fence),
        FERRY_SIM_HOOK(DestroyFence, destroy_fence),
        FERRY_SIM_HOOK(ResetFences, reset_fences),
        FERRY_SIM_HOOK(WaitForFences, wait_for_fences),
        FERRY_SIM_HOOK(GetFenceStatus, get_fence_status),
        FERRY_SIM_HOOK(CreateSemaphore, create_semaphore),
        FERRY_SIM_HOOK(DestroySemaphore, destroy_semaphore),
        FERRY_SIM_HOOK(WaitSemaphores, wait_semaphores),
        FERRY_SIM_HOOK(SignalSemaphore, signal_semaphore),
        FERRY_SIM_HOOK(GetSemaphoreCounterValue, get_semaphore_value),
        FERRY_SIM_HOOK(GetQueryPoolResults, get_query_results),
    };
    return hooks;
}

} // namespace ferry::sim
