// Swapchains: a present waits its turn in the simulated queue like any other job.
#include "device.hpp"

namespace ferry::sim {
namespace {

/// The driver must not lose a swapchain that still has presents queued in the layer.
void drain_presents(Device& device, VkSwapchainKHR swapchain) {
    if (!swapchain) return;
    auto lock = device.lock();
    const Swapchain& state = device.swapchains.at(swapchain);
    device.record.wait(lock, UINT64_MAX, [&] { return state.queued_presents == 0; });
}

VkResult create_swapchain(VkDevice handle, const VkSwapchainCreateInfoKHR* info, const VkAllocationCallbacks* allocator,
                          VkSwapchainKHR* out) {
    Device& device = device_of(handle);
    drain_presents(device, info->oldSwapchain);
    VkSwapchainCreateInfoKHR driver_info = *info;
    driver_info.imageSharingMode = VK_SHARING_MODE_EXCLUSIVE;
    driver_info.queueFamilyIndexCount = 0;
    return device.created(device.driver.CreateSwapchainKHR(handle, &driver_info, allocator, out),
                          [&] { device.swapchains[*out] = {}; });
}

void destroy_swapchain(VkDevice handle, VkSwapchainKHR swapchain, const VkAllocationCallbacks* allocator) {
    Device& device = device_of(handle);
    drain_presents(device, swapchain);
    device.destroyed(device.swapchains, swapchain);
    device.driver.DestroySwapchainKHR(handle, swapchain, allocator);
}

/// Returns once the image is free for use, so that the layer may signal the application's objects at once.
VkResult acquire_from_driver(const Device& device, VkSwapchainKHR swapchain, uint64_t timeout, uint32_t* index) {
    const VkFenceCreateInfo info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    VkFence fence = VK_NULL_HANDLE;
    if (const auto result = device.driver.CreateFence(device.handle, &info, nullptr, &fence); result < 0) return result;
    auto result = device.driver.AcquireNextImageKHR(device.handle, swapchain, timeout, VK_NULL_HANDLE, fence, index);
    if (result == VK_SUCCESS || result == VK_SUBOPTIMAL_KHR) {
        const auto waited = device.driver.WaitForFences(device.handle, 1, &fence, VK_TRUE, UINT64_MAX);
        if (waited != VK_SUCCESS) result = waited;
    }
    device.driver.DestroyFence(device.handle, fence, nullptr);
    return result;
}

VkResult acquire_behind_presents(Device& device, VkSwapchainKHR swapchain, uint64_t timeout, uint32_t* index) {
    const auto deadline = deadline_after(timeout);
    const auto time_left = [&] {
        const std::chrono::nanoseconds left = deadline - Clock::now();
        return timeout == UINT64_MAX ? timeout : static_cast<uint64_t>(std::max<int64_t>(left.count(), 0));
    };
    auto lock = device.lock();
    const Swapchain& state = device.swapchains.at(swapchain);
    while (!device.record.lost()) {
        const uint32_t queued = state.queued_presents;
        lock.unlock();
        if (queued == 0) return acquire_from_driver(device, swapchain, time_left(), index);
        {
            // Blocking in the driver would keep out the very present that frees an image.
            const std::lock_guard swapchain_lock(device.swapchain_mutex);
            const auto result = acquire_from_driver(device, swapchain, 0, index);
            if (timeout == 0 || (result != VK_NOT_READY && result != VK_TIMEOUT)) return result;
        }
        lock.lock();
        const auto waited = device.record.wait(lock, time_left(), [&] { return state.queued_presents < queued; });
        if (waited != VK_SUCCESS) return waited;
    }
    return VK_ERROR_DEVICE_LOST;
}

VkResult acquire_image(VkDevice handle, VkSwapchainKHR swapchain, uint64_t timeout, VkSemaphore semaphore,
                       VkFence fence, uint32_t* index) {
    Device& device = device_of(handle);
    const auto result = acquire_behind_presents(device, swapchain, timeout, index);
    if (result != VK_SUCCESS && result != VK_SUBOPTIMAL_KHR) return result;
    const auto lock = device.lock();
    Job acquired;
    if (semaphore) add_signal(device, acquired, semaphore, 0);
    if (fence) acquired.signals.push_back({device.fences.at(fence), 1});
    for (const TimelinePoint& point : acquired.signals) point.signal();
    device.record.progress.notify_all();
    return result;
}

VkResult acquire_image2(VkDevice handle, const VkAcquireNextImageInfoKHR* info, uint32_t* index) {
    return acquire_image(handle, info->swapchain, info->timeout, info->semaphore, info->fence, index);
}

VkResult present_on_driver(Device& device, VkSwapchainKHR swapchain, uint32_t image) {
    const VkPresentInfoKHR info{.sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
                                .swapchainCount = 1,
                                .pSwapchains = &swapchain,
                                .pImageIndices = &image};
    const std::scoped_lock driver_locks(device.driver_queue_mutex, device.swapchain_mutex);
    const auto result = device.driver.QueuePresentKHR(device.driver_queue, &info);
    const auto lock = device.lock();
    Swapchain& state = device.swapchains.at(swapchain);
    --state.queued_presents;
    if (result != VK_SUCCESS) state.unreported = result;
    return result == VK_ERROR_DEVICE_LOST ? result : VK_SUCCESS;
}

VkResult queue_present(VkQueue handle, const VkPresentInfoKHR* info) {
    const QueueCall call(handle);
    Device& device = call.device;
    const auto lock = device.lock();
    if (device.record.lost()) {
        if (info->pResults) std::fill_n(info->pResults, info->swapchainCount, VK_ERROR_DEVICE_LOST);
        return VK_ERROR_DEVICE_LOST;
    }
    VkResult worst = VK_SUCCESS;
    for (uint32_t index = 0; index < info->swapchainCount; ++index) {
        Job job;
        for (VkSemaphore semaphore : std::span(info->pWaitSemaphores, index == 0 ? info->waitSemaphoreCount : 0)) {
            add_wait(device, job, semaphore, 0);
        }
        VkSwapchainKHR swapchain = info->pSwapchains[index];
        job.run = [&device, swapchain, image = info->pImageIndices[index]] {
            return present_on_driver(device, swapchain, image);
        };
        device.scheduler->enqueue(call.queue, std::move(job));

        Swapchain& state = device.swapchains.at(swapchain);
        ++state.queued_presents;
        const VkResult result = std::exchange(state.unreported, VK_SUCCESS);
        if (info->pResults) info->pResults[index] = result;
        if (worst >= 0 && result != VK_SUCCESS) worst = result;
    }
    return worst;
}

} // namespace

Hooks swapchain_hooks() {
    static const Hook hooks[] = {
        FERRY_SIM_HOOK(CreateSwapchainKHR, create_swapchain), FERRY_SIM_HOOK(DestroySwapchainKHR, destroy_swapchain),
        FERRY_SIM_HOOK(AcquireNextImageKHR, acquire_image),   FERRY_SIM_HOOK(AcquireNextImage2KHR, acquire_image2),
        FERRY_SIM_HOOK(QueuePresentKHR, queue_present),
    };
    return hooks;
}

} // namespace ferry::sim
