#include "device.hpp"

#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

void fail(const char* reason) {
    std::fprintf(stderr, "%s\n", reason);
    std::_Exit(EXIT_FAILURE);
}

void check_vulkan(VkResult result) {
    if (result < 0) fail(("Vulkan failed with " + std::to_string(result)).c_str());
}

void check_ferry(ferry_result result) {
    if (result != FERRY_OK) fail(ferry_last_error());
}

// Returns the first family with all of `wanted` and none of `unwanted`, or VK_QUEUE_FAMILY_IGNORED.
static uint32_t find_family(VkPhysicalDevice adapter, VkQueueFlags wanted, VkQueueFlags unwanted) {
    uint32_t count = 0;
    vkGetPhysicalDeviceQueueFamilyProperties(adapter, &count, nullptr);
    std::vector<VkQueueFamilyProperties> families(count);
    vkGetPhysicalDeviceQueueFamilyProperties(adapter, &count, families.data());
    for (uint32_t i = 0; i < count; ++i) {
        if ((families[i].queueFlags & (wanted | unwanted)) == wanted) return i;
    }
    return VK_QUEUE_FAMILY_IGNORED;
}

Device::Device() {
    const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_2};
    const VkInstanceCreateInfo instance_info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                             .pApplicationInfo = &application};
    VkInstance instance{};
    check_vulkan(vkCreateInstance(&instance_info, nullptr, &instance));
    instance_ = {instance, [](VkInstance object) { vkDestroyInstance(object, nullptr); }};
    uint32_t count = 1;
    check_vulkan(vkEnumeratePhysicalDevices(instance, &count, &adapter_));
    if (count == 0) fail("There is no Vulkan adapter.");

    // With a queue of its own, loading does not hold up the frames.
    family_ = find_family(adapter_, VK_QUEUE_GRAPHICS_BIT, 0);
    const uint32_t transfer =
        find_family(adapter_, VK_QUEUE_TRANSFER_BIT, VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT);
    const bool has_transfer = transfer != VK_QUEUE_FAMILY_IGNORED;
    const float priority = 1;
    const VkDeviceQueueCreateInfo queues[] = {
        {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, family_, 1, &priority},
        {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, transfer, 1, &priority}};
    const VkPhysicalDeviceVulkan12Features features{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
                                                    .timelineSemaphore = VK_TRUE,
                                                    .bufferDeviceAddress = VK_TRUE};
    const VkDeviceCreateInfo info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &features, 0, has_transfer ? 2U : 1U, queues};
    VkDevice device{};
    check_vulkan(vkCreateDevice(adapter_, &info, nullptr, &device));
    device_ = {device, [](VkDevice object) { vkDestroyDevice(object, nullptr); }};
    VkQueue transfer_queue{};
    vkGetDeviceQueue(device, family_, 0, &queue_);
    if (has_transfer) vkGetDeviceQueue(device, transfer, 0, &transfer_queue);

    // Ferry submits from threads of its own, so it has to share the engine's lock.
    const ferry_vulkan_device adopted{
        FERRY_INIT(ferry_vulkan_device),
        .api_version = application.apiVersion,
        .instance = instance,
        .physical_device = adapter_,
        .device = device,
        .create_info = &info,
        .queue = queue_,
        .transfer_queue = transfer_queue,
        .queue_family = family_,
        .transfer_family = has_transfer ? transfer : 0,
        .lock_queue = [](void* mutex, void*) { static_cast<std::mutex*>(mutex)->lock(); },
        .unlock_queue = [](void* mutex, void*) { static_cast<std::mutex*>(mutex)->unlock(); },
        .user = &queue_mutex_};
    check_ferry(ferry_vulkan_adopt(nullptr, &adopted, &ferry_));
}

Device::~Device() {
    check_ferry(ferry_device_destroy(ferry_));
}

Owned<VkImageView> Device::make_view(VkImage image, VkFormat format, uint32_t first_mip) const {
    return make(vkCreateImageView, vkDestroyImageView,
                {.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                 .image = image,
                 .viewType = VK_IMAGE_VIEW_TYPE_2D,
                 .format = format,
                 .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, first_mip, VK_REMAINING_MIP_LEVELS, 0, 1}});
}

void Device::submit(const VkSubmitInfo& info, VkFence done) {
    const std::lock_guard lock(queue_mutex_);
    check_vulkan(vkQueueSubmit(queue_, 1, &info, done));
}

void Device::finish() const {
    ferry_fence everything{};
    check_ferry(ferry_device_flush(ferry_, &everything));
    check_ferry(ferry_fence_wait(ferry_, everything, FERRY_FOREVER));
}
