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
    timeline_ = make_timeline();
    elsewhere_ = make_timeline();
}

Application::~Application() {
    gpu_.release();
    finish_elsewhere();
    ferry_device_wait_idle(gpu_, FERRY_FOREVER);
    wait(UINT64_MAX);
    for (VkBuffer buffer : buffers_) VK(vkDestroyBuffer)(device_, buffer, nullptr);
    for (VkImage image : images_) VK(vkDestroyImage)(device_, image, nullptr);
    for (VkDeviceMemory memory : memories_) VK(vkFreeMemory)(device_, memory, nullptr);
    for (VkFence fence : fences_) VK(vkDestroyFence)(device_, fence, nullptr);
    VK(vkDestroyCommandPool)(device_, pool_, nullptr);
    for (VkSemaphore semaphore : {timeline_, elsewhere_}) VK(vkDestroySemaphore)(device_, semaphore, nullptr);
}

VkSemaphore Application::make_timeline() const {
    const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                         VK_SEMAPHORE_TYPE_TIMELINE};
    const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type};
    VkSemaphore made{};
    expect_vulkan(VK(vkCreateSemaphore)(device_, &info, nullptr, &made), "vkCreateSemaphore");
    return made;
}

PFN_vkVoidFunction Application::timeline_function(const std::string& name) const {
    const PFN_vkVoidFunction extension = VK(vkGetDeviceProcAddr)(device_, (name + "KHR").c_str());
    return extension != nullptr ? extension : VK(vkGetDeviceProcAddr)(device_, name.c_str());
}

bool Application::wait(std::uint64_t timeout_ns) const {
    const VkSemaphoreWaitInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &timeline_, &submitted_};
    return reinterpret_cast<PFN_vkWaitSemaphores>(timeline_function("vkWaitSemaphores"))(device_, &info, timeout_ns) ==
           VK_SUCCESS;
}

void Application::finish() const {
    expect(wait(gpu_.subject().patience_ns()), "the application's submits finish", "they are still waiting");
}

ferry_vulkan_use Application::start_elsewhere() {
    return {FERRY_INIT(ferry_vulkan_use), .semaphore = std::bit_cast<std::uint64_t>(elsewhere_),
            .value = ++started_elsewhere_};
}

ferry_fence Application::declare(const ferry_vulkan_use& use) const {
    ferry_fence fence{};
    EXPECT_OK(ferry_vulkan_declare_submit(gpu_, &use, &fence));
    return fence;
}

void Application::finish_elsewhere(std::uint64_t value) {
    if (std::exchange(finished_elsewhere_, value) == value) return;
    const VkSemaphoreSignalInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, elsewhere_, value};
    reinterpret_cast<PFN_vkSignalSemaphore>(timeline_function("vkSignalSemaphore"))(device_, &info);
}

VkMemoryPropertyFlags Application::allocate(const VkMemoryRequirements& requirements, VkMemoryPropertyFlags properties,
                                            VkMemoryPropertyFlags unwanted) {
    VkPhysicalDeviceMemoryProperties memory{};
    VK(vkGetPhysicalDeviceMemoryProperties)(static_cast<VkPhysicalDevice>(vulkan_.physical_device), &memory);
    for (std::uint32_t type = 0; type < memory.memoryTypeCount; ++type) {
        const VkMemoryPropertyFlags flags = memory.memoryTypes[type].propertyFlags;
        if ((requirements.memoryTypeBits >> type & 1U) == 0 || (flags & (properties | unwanted)) != properties)
            continue;
        const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, requirements.size, type};
        expect_vulkan(VK(vkAllocateMemory)(device_, &info, nullptr, &memories_.emplace_back()), "vkAllocateMemory");
        return flags;
    }
    throw Skip("the adapter has no memory of the kind that the check maps");
}

template <typename Info>
void Application::share(Info& info, ferry_vulkan_sharing sharing) const {
    if (sharing != FERRY_VULKAN_CONCURRENT || vulkan_.transfer_queue == nullptr || families_[0] == families_[1]) return;
    info.sharingMode = VK_SHARING_MODE_CONCURRENT;
    info.queueFamilyIndexCount = 2;
    info.pQueueFamilyIndices = families_.data();
}

ferry_vulkan_buffer Application::make_buffer(std::uint64_t size, ferry_vulkan_sharing sharing,
                                             VkMemoryPropertyFlags properties, VkMemoryPropertyFlags unwanted) {
    VkBufferCreateInfo info{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, size,
                            VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    share(info, sharing);
    VkBuffer& buffer = buffers_.emplace_back();
    expect_vulkan(VK(vkCreateBuffer)(device_, &info, nullptr, &buffer), "vkCreateBuffer");
    VkMemoryRequirements requirements{};
    VK(vkGetBufferMemoryRequirements)(device_, buffer, &requirements);
    const VkMemoryPropertyFlags flags = allocate(requirements, properties, unwanted);
    expect_vulkan(VK(vkBindBufferMemory)(device_, buffer, memories_.back(), 0), "vkBindBufferMemory");
    ferry_vulkan_buffer made{FERRY_INIT(ferry_vulkan_buffer), .buffer = std::bit_cast<std::uint64_t>(buffer),
                             .sharing = sharing};
    if (properties == 0) return made;
    expect_vulkan(VK(vkMapMemory)(device_, memories_.back(), 0, VK_WHOLE_SIZE, 0, &made.mapped), "vkMapMemory");
    made.memory = std::bit_cast<std::uint64_t>(memories_.back());
    made.memory_properties = flags;
    return made;
}

ferry_vulkan_image Application::make_image(std::uint32_t side, ferry_vulkan_sharing sharing, std::uint32_t mips,
                                           std::uint32_t layers, VkFormat format) {
    VkImageCreateInfo info{
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = format,
        .extent = {side, side, 1},
        .mipLevels = mips,
        .arrayLayers = layers,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT};
    share(info, sharing);
    VkImage& image = images_.emplace_back();
    expect_vulkan(VK(vkCreateImage)(device_, &info, nullptr, &image), "vkCreateImage");
    VkMemoryRequirements requirements{};
    VK(vkGetImageMemoryRequirements)(device_, image, &requirements);
    allocate(requirements);
    expect_vulkan(VK(vkBindImageMemory)(device_, image, memories_.back(), 0), "vkBindImageMemory");
    return {FERRY_INIT(ferry_vulkan_image), .format = static_cast<std::uint32_t>(format),
            .image = std::bit_cast<std::uint64_t>(image), .layout = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
            .sharing = sharing};
}

VkFence Application::make_fence() {
    const VkFenceCreateInfo info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, nullptr, VK_FENCE_CREATE_SIGNALED_BIT};
    expect_vulkan(VK(vkCreateFence)(device_, &info, nullptr, &fences_.emplace_back()), "vkCreateFence");
    return fences_.back();
}

ferry_vulkan_waits Application::prepare(ferry_fence needed, const ferry_vulkan_use* use) const {
    ferry_vulkan_waits waits{FERRY_INIT(ferry_vulkan_waits)};
    EXPECT_OK(ferry_vulkan_prepare_submit(gpu_, use, needed, &waits));
    expect_at_most(waits.count, FERRY_VULKAN_MAX_WAITS, "waits for a submit");
    return waits;
}

ferry_vulkan_use Application::submit(ferry_fence after, const Record& record) {
    ferry_vulkan_waits waits{FERRY_INIT(ferry_vulkan_waits), .count = 1};
    EXPECT_OK(ferry_vulkan_get_semaphore(gpu_, after, waits.semaphores, waits.values));
    return submit(waits, record);
}

ferry_vulkan_use Application::submit(const ferry_vulkan_waits& waits, const Record& record, VkFence fence) {
    const VkCommandBufferAllocateInfo allocation{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool_,
                                                 VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    VkCommandBuffer commands{};
    expect_vulkan(VK(vkAllocateCommandBuffers)(device_, &allocation, &commands), "vkAllocateCommandBuffers");
    const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    expect_vulkan(VK(vkBeginCommandBuffer)(commands, &begin), "vkBeginCommandBuffer");
    record(commands);
    expect_vulkan(VK(vkEndCommandBuffer)(commands), "vkEndCommandBuffer");
    if (fence != VK_NULL_HANDLE) {
        expect_vulkan(VK(vkWaitForFences)(device_, 1, &fence, VK_TRUE, gpu_.subject().patience_ns()),
                      "vkWaitForFences");
        expect_vulkan(VK(vkResetFences)(device_, 1, &fence), "vkResetFences");
    }

    const auto semaphores = std::bit_cast<std::array<VkSemaphore, FERRY_VULKAN_MAX_WAITS>>(waits.semaphores);
    std::array<VkPipelineStageFlags, FERRY_VULKAN_MAX_WAITS> stages{};
    stages.fill(VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    const std::uint64_t signalled = submitted_ + 1;
    const VkTimelineSemaphoreSubmitInfo values{
        VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, waits.count, waits.values, 1, &signalled};
    const VkSubmitInfo info{VK_STRUCTURE_TYPE_SUBMIT_INFO,
                            &values,
                            waits.count,
                            semaphores.data(),
                            stages.data(),
                            1,
                            &commands,
                            1,
                            &timeline_};
    if (vulkan_.lock_queue != nullptr) vulkan_.lock_queue(vulkan_.user, vulkan_.queue);
    const VkResult result = VK(vkQueueSubmit)(static_cast<VkQueue>(vulkan_.queue), 1, &info, fence);
    if (vulkan_.unlock_queue != nullptr) vulkan_.unlock_queue(vulkan_.user, vulkan_.queue);
    expect_vulkan(result, "vkQueueSubmit");
    submitted_ = signalled;
    if (fence != VK_NULL_HANDLE) return {FERRY_INIT(ferry_vulkan_use), .vk_fence = std::bit_cast<std::uint64_t>(fence)};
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
    features_.features.multiDrawIndirect = VK_FALSE;  // Many phones lack it.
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
