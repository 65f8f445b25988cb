#include "harness/application.hpp"

#include <bit>
#include <string_view>

#define VK(name) VULKAN_FUNCTION(vulkan_, name)

namespace ferry::conformance {

ferry_vulkan_device vulkan_of(const Gpu& gpu) {
    ferry_vulkan_device vulkan{FERRY_INIT(ferry_vulkan_device)};
    EXPECT_OK(ferry_vulkan_get_device(gpu, &vulkan));
    expect(vulkan.get_instance_proc_addr != nullptr && vulkan.instance != nullptr && vulkan.device != nullptr &&
               vulkan.physical_device != nullptr && vulkan.queue != nullptr,
           "the device's loader, instance, physical device, VkDevice and queue", "one is null");
    return vulkan;
}

void expect_vulkan(VkResult result, const char* what) {
    expect(result == VK_SUCCESS, cat("the application's ", what, " succeeds"), cat("VkResult ", result));
}

Application::Application(Gpu& gpu)
    : gpu_(gpu), vulkan_(vulkan_of(gpu)), device_(static_cast<VkDevice>(vulkan_.device)) {
    const VkCommandPoolCreateInfo pool{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr, 0, vulkan_.queue_family};
    expect_vulkan(VK(vkCreateCommandPool)(device_, &pool, nullptr, &pool_), "vkCreateCommandPool");
    const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                         VK_SEMAPHORE_TYPE_TIMELINE};
    const VkSemaphoreCreateInfo semaphore{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type};
    expect_vulkan(VK(vkCreateSemaphore)(device_, &semaphore, nullptr, &timeline_), "vkCreateSemaphore");
}

Application::~Application() {
    gpu_.release();
    ferry_device_wait_idle(gpu_, FERRY_FOREVER);
    const VkSemaphoreWaitInfo wait{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &timeline_, &submitted_};
    // Before Vulkan 1.2 it has the name of its extension.
    for (const char* name : {"vkWaitSemaphoresKHR", "vkWaitSemaphores"}) {
        const auto found = reinterpret_cast<PFN_vkWaitSemaphores>(VK(vkGetDeviceProcAddr)(device_, name));
        if (found != nullptr) found(device_, &wait, UINT64_MAX);
    }
    for (VkBuffer buffer : buffers_) VK(vkDestroyBuffer)(device_, buffer, nullptr);
    for (VkImage image : images_) VK(vkDestroyImage)(device_, image, nullptr);
    for (VkDeviceMemory memory : memories_) VK(vkFreeMemory)(device_, memory, nullptr);
    VK(vkDestroyCommandPool)(device_, pool_, nullptr);
    VK(vkDestroySemaphore)(device_, timeline_, nullptr);
}

VkDeviceMemory Application::allocate(const VkMemoryRequirements& requirements) {
    const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, requirements.size,
                                    static_cast<std::uint32_t>(std::countr_zero(requirements.memoryTypeBits))};
    expect_vulkan(VK(vkAllocateMemory)(device_, &info, nullptr, &memories_.emplace_back()), "vkAllocateMemory");
    return memories_.back();
}

VkBuffer Application::make_buffer(std::uint64_t size) {
    const VkBufferCreateInfo info{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, size,
                                  VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    VkBuffer& buffer = buffers_.emplace_back();
    expect_vulkan(VK(vkCreateBuffer)(device_, &info, nullptr, &buffer), "vkCreateBuffer");
    VkMemoryRequirements requirements{};
    VK(vkGetBufferMemoryRequirements)(device_, buffer, &requirements);
    expect_vulkan(VK(vkBindBufferMemory)(device_, buffer, allocate(requirements), 0), "vkBindBufferMemory");
    return buffer;
}

VkImage Application::make_image(std::uint32_t side) {
    const VkImageCreateInfo info{
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = VK_FORMAT_R8G8B8A8_UNORM,
        .extent = {side, side, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT};
    VkImage& image = images_.emplace_back();
    expect_vulkan(VK(vkCreateImage)(device_, &info, nullptr, &image), "vkCreateImage");
    VkMemoryRequirements requirements{};
    VK(vkGetImageMemoryRequirements)(device_, image, &requirements);
    expect_vulkan(VK(vkBindImageMemory)(device_, image, allocate(requirements), 0), "vkBindImageMemory");
    return image;
}

ferry_vulkan_use Application::submit(ferry_fence after, const std::function<void(VkCommandBuffer)>& record) {
    const VkCommandBufferAllocateInfo allocation{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool_,
                                                 VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    VkCommandBuffer commands{};
    expect_vulkan(VK(vkAllocateCommandBuffers)(device_, &allocation, &commands), "vkAllocateCommandBuffers");
    const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    expect_vulkan(VK(vkBeginCommandBuffer)(commands, &begin), "vkBeginCommandBuffer");
    record(commands);
    expect_vulkan(VK(vkEndCommandBuffer)(commands), "vkEndCommandBuffer");

    std::uint64_t handle = 0;
    std::uint64_t awaited = 0;
    EXPECT_OK(ferry_vulkan_get_semaphore(gpu_, after, &handle, &awaited));
    const auto semaphore = std::bit_cast<VkSemaphore>(handle);
    const std::uint64_t signalled = submitted_ + 1;
    const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    const VkTimelineSemaphoreSubmitInfo values{
        VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 1, &awaited, 1, &signalled};
    const VkSubmitInfo info{VK_STRUCTURE_TYPE_SUBMIT_INFO, &values, 1, &semaphore, &stage, 1, &commands, 1, &timeline_};
    if (vulkan_.lock_queue != nullptr) vulkan_.lock_queue(vulkan_.user, vulkan_.queue);
    const VkResult result = VK(vkQueueSubmit)(static_cast<VkQueue>(vulkan_.queue), 1, &info, VK_NULL_HANDLE);
    if (vulkan_.unlock_queue != nullptr) vulkan_.unlock_queue(vulkan_.user, vulkan_.queue);
    expect_vulkan(result, "vkQueueSubmit");
    submitted_ = signalled;
    return {FERRY_INIT(ferry_vulkan_use), .semaphore = std::bit_cast<std::uint64_t>(timeline_), .value = signalled};
}

std::vector<ferry_vulkan_requirement> ApplicationDevice::list_requirements() const {
    const ferry_factory_desc source{FERRY_INIT(ferry_factory_desc), .path = trial_.subject.path.c_str()};
    ferry_device_desc desc{FERRY_INIT(ferry_device_desc)};
    EXPECT_OK(ferry_factory_create(&source, &desc.factory));
    std::vector<ferry_vulkan_requirement> listed(64, {FERRY_INIT(ferry_vulkan_requirement)});
    auto count = static_cast<std::uint32_t>(listed.size());
    const ferry_result result = ferry_vulkan_list_requirements(&desc, &vulkan_, listed.data(), &count);
    ferry_factory_destroy(desc.factory);
    expect_result(result, FERRY_OK, "listing the requirements");
    listed.resize(std::min<std::size_t>(count, listed.size()));
    return listed;
}

ApplicationDevice::ApplicationDevice(Trial& trial, const Gpu& owner)
    : trial_(trial), vulkan_(vulkan_of(owner)), requirements_(list_requirements()) {
    for (const ferry_vulkan_requirement& requirement : requirements_) {
        expect(requirement.available != 0 || requirement.required == 0, "an adapter that it runs on has all it needs",
               cat(requirement.name, " is required and not available"));
        if (requirement.kind != FERRY_VULKAN_DEVICE_EXTENSION || requirement.available == 0) continue;
        extensions_.push_back(requirement.name);
        if (std::string_view(requirement.name) == VK_KHR_DYNAMIC_RENDERING_EXTENSION_NAME) {
            timeline_.pNext = &rendering_;
        }
    }
    auto* const physical = static_cast<VkPhysicalDevice>(vulkan_.physical_device);
    VK(vkGetPhysicalDeviceFeatures2)(physical, &features_);
    features_.features.robustBufferAccess = VK_FALSE; // Some drivers forbid it together with other features.
    queue_info_.queueFamilyIndex = vulkan_.queue_family;
    queue_info_.queueCount = 1;
    queue_info_.pQueuePriorities = &priority_;
    create_info_.queueCreateInfoCount = 1;
    create_info_.pQueueCreateInfos = &queue_info_;
    create_info_.enabledExtensionCount = static_cast<std::uint32_t>(extensions_.size());
    create_info_.ppEnabledExtensionNames = extensions_.data();
    VkDevice device{};
    expect_vulkan(VK(vkCreateDevice)(physical, &create_info_, nullptr, &device), "vkCreateDevice");
    if (trial.subject.profile) simulator_ = sim::Device::last();
    VkQueue queue{};
    VK(vkGetDeviceQueue)(device, vulkan_.queue_family, 0, &queue);

    vulkan_.device = device;
    vulkan_.create_info = &create_info_;
    vulkan_.queue = queue;
    vulkan_.transfer_queue = nullptr;
    vulkan_.transfer_family = 0;
    vulkan_.lock_queue = [](void* user, void* /*queue*/) { static_cast<ApplicationDevice*>(user)->lock(); };
    vulkan_.unlock_queue = [](void* user, void* /*queue*/) { static_cast<ApplicationDevice*>(user)->unlock(); };
    vulkan_.user = this;
}

ApplicationDevice::~ApplicationDevice() {
    VK(vkDeviceWaitIdle)(static_cast<VkDevice>(vulkan_.device));
    VK(vkDestroyDevice)(static_cast<VkDevice>(vulkan_.device), nullptr);
    if (simulator_) audit_destroyed(trial_, *simulator_);
}

void ApplicationDevice::submit() {
    const VkSubmitInfo empty{VK_STRUCTURE_TYPE_SUBMIT_INFO};
    lock();
    const VkResult result = VK(vkQueueSubmit)(static_cast<VkQueue>(vulkan_.queue), 1, &empty, VK_NULL_HANDLE);
    unlock();
    expect_vulkan(result, "vkQueueSubmit");
}

std::uint64_t ApplicationDevice::submits() const {
    return simulator_ ? sim::total_submits(simulator_->counters()) : 0;
}

std::uint64_t ApplicationDevice::unlocked_submits() const {
    return submits() - locked_submits_;
}

void ApplicationDevice::lock() {
    ++requests_;
    queue_mutex_.lock();
    ++locks_;
    submits_at_lock_ = submits();
}

void ApplicationDevice::unlock() {
    locked_submits_ += submits() - submits_at_lock_;
    queue_mutex_.unlock();
}

} // namespace ferry::conformance

#undef VK
