// Queue calls: submits become jobs for the scheduler.
#include "device.hpp"

namespace ferry::sim {
namespace {

void get_queue(VkDevice handle, uint32_t family, uint32_t index, VkQueue* out) {
    Device& device = device_of(handle);
    *out = VK_NULL_HANDLE;
    for (Queue& queue : device.queues) {
        if (queue.family == family && queue.index == index) *out = reinterpret_cast<VkQueue>(&queue);
    }
    if (*out) return;
    const auto lock = device.lock();
    device.record.add_violation("vkGetDeviceQueue: the device was created without queue " + std::to_string(index) +
                                " of family " + std::to_string(family));
}

void get_queue2(VkDevice handle, const VkDeviceQueueInfo2* info, VkQueue* out) {
    get_queue(handle, info->queueFamilyIndex, info->queueIndex, out);
}

VkResult run_on_driver(Device& device, const std::vector<VkCommandBuffer>& buffers) {
    const VkSubmitInfo info{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                            .commandBufferCount = static_cast<uint32_t>(buffers.size()),
                            .pCommandBuffers = buffers.data()};
    const std::lock_guard lock(device.driver_queue_mutex);
    auto result = device.driver.QueueSubmit(device.driver_queue, 1, &info, device.driver_fence);
    if (result != VK_SUCCESS) return result;
    result = device.driver.WaitForFences(device.handle, 1, &device.driver_fence, VK_TRUE, UINT64_MAX);
    return result == VK_SUCCESS ? device.driver.ResetFences(device.handle, 1, &device.driver_fence) : result;
}

void add_commands(const QueueCall& call, Job& job, std::vector<VkCommandBuffer> buffers) {
    if (buffers.empty()) return;
    for (VkCommandBuffer handle : buffers) {
        const CommandBuffer& commands = call.device.command_buffers.at(handle);
        if (commands.family != call.queue.family) {
            call.device.record.add_violation("a command buffer of queue family " + std::to_string(commands.family) +
                                             " is submitted to family " + std::to_string(call.queue.family));
        }
        job.effects.append(commands.effects);
    }
    const Effects seen{.host_barrier = job.effects.host_barrier, .unseen = std::move(job.effects.unseen)};
    job.run = [&device = call.device, list = std::move(buffers), seen] {
        const VkResult result = run_on_driver(device, list);
        const auto lock = device.lock();
        note_visibility(device, seen);
        return result;
    };
}

Job make_job(const QueueCall& call, const VkSubmitInfo& info) {
    VkTimelineSemaphoreSubmitInfo values{};
    if (const auto* given =
            find_input<VkTimelineSemaphoreSubmitInfo>(info.pNext, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO)) {
        values = *given;
    }
    Job job;
    for (uint32_t index = 0; index < info.waitSemaphoreCount; ++index) {
        const uint64_t value = index < values.waitSemaphoreValueCount ? values.pWaitSemaphoreValues[index] : 0;
        add_wait(call.device, job, info.pWaitSemaphores[index], value);
    }
    for (uint32_t index = 0; index < info.signalSemaphoreCount; ++index) {
        const uint64_t value = index < values.signalSemaphoreValueCount ? values.pSignalSemaphoreValues[index] : 0;
        add_signal(call.device, job, info.pSignalSemaphores[index], value);
    }
    add_commands(call, job, {info.pCommandBuffers, info.pCommandBuffers + info.commandBufferCount});
    return job;
}

Job make_job(const QueueCall& call, const VkSubmitInfo2& info) {
    Job job;
    for (const auto& wait : std::span(info.pWaitSemaphoreInfos, info.waitSemaphoreInfoCount)) {
        add_wait(call.device, job, wait.semaphore, wait.value);
    }
    for (const auto& signal : std::span(info.pSignalSemaphoreInfos, info.signalSemaphoreInfoCount)) {
        add_signal(call.device, job, signal.semaphore, signal.value);
    }
    std::vector<VkCommandBuffer> buffers;
    for (const auto& entry : std::span(info.pCommandBufferInfos, info.commandBufferInfoCount)) {
        buffers.push_back(entry.commandBuffer);
    }
    add_commands(call, job, std::move(buffers));
    return job;
}

uint64_t& submit_counter(ferry_sim_counters& counters, ferry_sim_queues kind) {
    if (kind == FERRY_SIM_QUEUES_GRAPHICS) return counters.graphics_submits;
    return kind == FERRY_SIM_QUEUES_COMPUTE ? counters.compute_submits : counters.transfer_submits;
}

template <class Info>
VkResult queue_submit(VkQueue handle, uint32_t count, const Info* batches, VkFence fence) {
    const QueueCall call(handle);
    Device& device = call.device;
    auto lock = device.lock();
    device.record.sit_out_stall(lock, FERRY_SIM_OPERATION_SUBMIT);
    if (const std::string fault = import_fault(device); !fault.empty() && !device.record.lost()) {
        device.record.add_violation("vkQueueSubmit: " + fault);
        device.record.lose(lock);
    }
    if (device.record.lost()) return VK_ERROR_DEVICE_LOST;
    if (device.record.inject_failure(FERRY_SIM_OPERATION_SUBMIT)) return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    ++submit_counter(device.record.counters, call.queue.kind);

    for (const Info& batch : std::span(batches, count)) device.scheduler->enqueue(call.queue, make_job(call, batch));
    if (fence) {
        if (count == 0) device.scheduler->enqueue(call.queue, {});
        call.queue.jobs.back().signals.push_back({device.fences.at(fence), 1});
    }
    return VK_SUCCESS;
}

VkResult queue_wait_idle(VkQueue handle) {
    const QueueCall call(handle);
    auto lock = call.device.lock();
    ++call.device.record.counters.queue_wait_idles;
    return call.device.record.wait(lock, UINT64_MAX, [&] { return call.queue.jobs.empty(); });
}

VkResult device_wait_idle(VkDevice handle) {
    Device& device = device_of(handle);
    // Vulkan counts this as a call on every queue.
    std::list<QueueCall> calls;
    for (Queue& queue : device.queues) calls.emplace_back(reinterpret_cast<VkQueue>(&queue));
    auto lock = device.lock();
    ++device.record.counters.device_wait_idles;
    return device.record.wait(lock, UINT64_MAX, [&] { return device.record.counters.pending_submits == 0; });
}

VkResult queue_bind_sparse(VkQueue handle, uint32_t, const VkBindSparseInfo*, VkFence) {
    const QueueCall call(handle);
    const auto lock = call.device.lock();
    call.device.record.add_violation("vkQueueBindSparse: no simulated queue family has sparse binding");
    return VK_ERROR_UNKNOWN;
}

template <class... Label>
void queue_label(VkQueue handle, Label...) {
    const QueueCall call(handle);
}

} // namespace

QueueCall::QueueCall(VkQueue handle) : device(device_of(handle)), queue(*reinterpret_cast<Queue*>(handle)) {
    if (queue.callers++ == 0) return;
    const auto lock = device.lock();
    ++device.record.counters.queue_races;
    device.record.add_violation("two threads are using queue " + std::to_string(queue.index) + " of family " +
                                std::to_string(queue.family) + " at once");
}

Hooks queue_hooks() {
    static const Hook hooks[] = {
        FERRY_SIM_HOOK(GetDeviceQueue, get_queue),
        FERRY_SIM_HOOK(GetDeviceQueue2, get_queue2),
        FERRY_SIM_HOOK(QueueSubmit, queue_submit),
        FERRY_SIM_HOOK(QueueSubmit2, queue_submit),
        FERRY_SIM_HOOK(QueueWaitIdle, queue_wait_idle),
        FERRY_SIM_HOOK(DeviceWaitIdle, device_wait_idle),
        FERRY_SIM_HOOK(QueueBindSparse, queue_bind_sparse),
        FERRY_SIM_HOOK(QueueBeginDebugUtilsLabelEXT, queue_label),
        FERRY_SIM_HOOK(QueueInsertDebugUtilsLabelEXT, queue_label),
        FERRY_SIM_HOOK(QueueEndDebugUtilsLabelEXT, queue_label),
    };
    return hooks;
}

} // namespace ferry::sim
