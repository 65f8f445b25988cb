#include "harness/renderer.hpp"

namespace ferry::test {
namespace {

void vulkan_must(VkResult result) {
    if (result < 0) throw std::runtime_error("Vulkan failed with " + std::to_string(result));
}

} // namespace

Renderer::Renderer(const RendererOptions& options) {
    const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = options.api_version};
    const VkInstanceCreateInfo instance{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                        .pApplicationInfo = &application};
    vulkan_must(vkCreateInstance(&instance, nullptr, &instance_));
    std::uint32_t count = 1;
    vulkan_must(vkEnumeratePhysicalDevices(instance_, &count, &physical_device_));
    create_device(options);

    description_.api_version = options.api_version;
    description_.instance = instance_;
    description_.physical_device = physical_device_;
    description_.device = device_;
    description_.create_info = &create_info_;
    description_.lock_queue = lock_queue;
    description_.unlock_queue = unlock_queue;
    description_.user = this;

    const VkCommandPoolCreateInfo pool{.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
    vulkan_must(vkCreateCommandPool(device_, &pool, nullptr, &pool_));
    if (!options.timeline_semaphore) return;
    const VkSemaphoreTypeCreateInfo type{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                                         .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE};
    const VkSemaphoreCreateInfo semaphore{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, .pNext = &type};
    vulkan_must(vkCreateSemaphore(device_, &semaphore, nullptr, &timeline_));
}

// Family 0 has graphics on lavapipe and on every profile.
void Renderer::create_device(const RendererOptions& options) {
    static constexpr float priority = 1;
    queues_.push_back(
        {.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &priority});
    std::array<VkQueueFamilyProperties, 16> families{};
    auto count = static_cast<std::uint32_t>(families.size());
    vkGetPhysicalDeviceQueueFamilyProperties(physical_device_, &count, families.data());
    for (std::uint32_t family = 1; options.transfer_queue && family < count && queues_.size() == 1; ++family) {
        if (families.at(family).queueFlags != VK_QUEUE_TRANSFER_BIT) continue;
        queues_.push_back(queues_.front());
        queues_.back().queueFamilyIndex = description_.transfer_family = family;
    }
    features_.timelineSemaphore = options.timeline_semaphore;
    create_info_.pNext = options.api_version >= VK_API_VERSION_1_2 ? &features_ : nullptr;
    create_info_.queueCreateInfoCount = static_cast<std::uint32_t>(queues_.size());
    create_info_.pQueueCreateInfos = queues_.data();
    vulkan_must(vkCreateDevice(physical_device_, &create_info_, nullptr, &device_));
    for (const VkDeviceQueueCreateInfo& each : queues_) {
        VkQueue queue{};
        vkGetDeviceQueue(device_, each.queueFamilyIndex, 0, &queue);
        (each.queueFamilyIndex == 0 ? description_.queue : description_.transfer_queue) = queue;
    }
}

Renderer::~Renderer() {
    vkDeviceWaitIdle(device_);
    for (VkBuffer buffer : buffers_) vkDestroyBuffer(device_, buffer, nullptr);
    for (VkImage image : images_) vkDestroyImage(device_, image, nullptr);
    for (VkDeviceMemory memory : memory_) vkFreeMemory(device_, memory, nullptr);
    vkDestroySemaphore(device_, timeline_, nullptr);
    vkDestroyCommandPool(device_, pool_, nullptr);
    vkDestroyDevice(device_, nullptr);
    vkDestroyInstance(instance_, nullptr);
}

ferry_device Renderer::adopt(const char* backend) const {
    const ferry_device_desc desc{FERRY_INIT(ferry_device_desc), .backend = backend};
    ferry_device device{};
    must(ferry_vulkan_adopt(&desc, &description_, &device));
    return device;
}

VkDeviceMemory Renderer::allocate(const VkMemoryRequirements& needs, VkMemoryPropertyFlags flags) {
    VkPhysicalDeviceMemoryProperties memory{};
    vkGetPhysicalDeviceMemoryProperties(physical_device_, &memory);
    for (std::uint32_t type = 0; type < memory.memoryTypeCount; ++type) {
        if (!(needs.memoryTypeBits >> type & 1U) || (memory.memoryTypes[type].propertyFlags & flags) != flags) continue;
        const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, needs.size, type};
        vulkan_must(vkAllocateMemory(device_, &info, nullptr, &memory_.emplace_back()));
        return memory_.back();
    }
    throw std::runtime_error("no memory type fits");
}

Renderer::HostBuffer Renderer::make_host_buffer(std::uint64_t size) {
    const VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                  .size = size,
                                  .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    vulkan_must(vkCreateBuffer(device_, &info, nullptr, &buffers_.emplace_back()));
    VkMemoryRequirements needs{};
    vkGetBufferMemoryRequirements(device_, buffers_.back(), &needs);
    VkDeviceMemory memory = allocate(needs, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
    vulkan_must(vkBindBufferMemory(device_, buffers_.back(), memory, 0));
    void* address = nullptr;
    vulkan_must(vkMapMemory(device_, memory, 0, size, 0, &address));
    return {buffers_.back(), {static_cast<std::uint8_t*>(address), size}};
}

VkImage Renderer::make_image(std::uint32_t side) {
    const VkImageCreateInfo info{
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = VK_FORMAT_R8G8B8A8_UNORM,
        .extent = {side, side, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT};
    vulkan_must(vkCreateImage(device_, &info, nullptr, &images_.emplace_back()));
    VkMemoryRequirements needs{};
    vkGetImageMemoryRequirements(device_, images_.back(), &needs);
    vulkan_must(vkBindImageMemory(device_, images_.back(), allocate(needs, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT), 0));
    return images_.back();
}

Renderer::Point Renderer::submit(Point after, const std::function<void(VkCommandBuffer)>& record) {
    const VkCommandBufferAllocateInfo one{
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = pool_, .commandBufferCount = 1};
    const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    const VkMemoryBarrier to_host{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_TRANSFER_WRITE_BIT,
                                  VK_ACCESS_HOST_READ_BIT};
    VkCommandBuffer commands{};
    vulkan_must(vkAllocateCommandBuffers(device_, &one, &commands));
    vulkan_must(vkBeginCommandBuffer(commands, &begin));
    record(commands);
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &to_host, 0,
                         nullptr, 0, nullptr);
    vulkan_must(vkEndCommandBuffer(commands));

    const Point done{reinterpret_cast<std::uint64_t>(timeline_), ++submitted_};
    const std::uint32_t waits = after.semaphore ? 1 : 0;
    auto* const awaited = reinterpret_cast<VkSemaphore>(after.semaphore);
    const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    const VkTimelineSemaphoreSubmitInfo values{
        VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, waits, &after.value, 1, &done.value};
    submit_locked({VK_STRUCTURE_TYPE_SUBMIT_INFO, &values, waits, &awaited, &stage, 1, &commands, 1, &timeline_});
    return done;
}

void Renderer::submit_nothing() {
    submit_locked({VK_STRUCTURE_TYPE_SUBMIT_INFO});
}

void Renderer::submit_locked(const VkSubmitInfo& submit) {
    lock_queue(this, description_.queue);
    const VkResult result = vkQueueSubmit(static_cast<VkQueue>(description_.queue), 1, &submit, VK_NULL_HANDLE);
    unlock_queue(this, description_.queue);
    vulkan_must(result);
}

void Renderer::wait(Point point) const {
    const VkSemaphoreWaitInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &timeline_, &point.value};
    if (vkWaitSemaphores(device_, &info, patience) != VK_SUCCESS) throw std::runtime_error("the work did not finish");
}

void Renderer::lock_queue(void* user, void* /*queue*/) {
    static_cast<Renderer*>(user)->queue_lock_.lock();
    static_cast<Renderer*>(user)->on_lock(true);
}

void Renderer::unlock_queue(void* user, void* /*queue*/) {
    static_cast<Renderer*>(user)->on_lock(false);
    static_cast<Renderer*>(user)->queue_lock_.unlock();
}

} // namespace ferry::test
