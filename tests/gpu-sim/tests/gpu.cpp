#include "gpu.hpp"

#include <unistd.h>

#include <bit>
#include <filesystem>
#include <fstream>

namespace ferry::sim::test {

void require(VkResult result) {
    if (result != VK_SUCCESS) throw std::runtime_error("VkResult " + std::to_string(result));
}

Variable::Variable(const char* name, const char* value) : name_(name) {
    if (const char* before = std::getenv(name)) before_ = before;
    value ? setenv(name, value, 1) : unsetenv(name);
}

Variable::~Variable() {
    before_ ? setenv(name_, before_->c_str(), 1) : unsetenv(name_);
}

TemporaryFile::TemporaryFile(std::string_view text) : path(std::filesystem::temp_directory_path() / "gpu sim XXXXXX") {
    close(mkstemp(path.data()));
    std::ofstream(path, std::ios::binary) << text;
}

TemporaryFile::~TemporaryFile() {
    unlink(path.c_str());
}

Gpu::Gpu(const std::string& name_or_file, const Setup& setup) : profile(activate(name_or_file, setup.options)) {
    create_instance(setup);
    create_device(setup);
}

void Gpu::create_instance(const Setup& setup) {
    auto extensions = setup.instance_extensions;
    extensions.push_back(VK_EXT_DEBUG_UTILS_EXTENSION_NAME);
    const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
    const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                    .pApplicationInfo = &application,
                                    .enabledLayerCount = static_cast<uint32_t>(setup.layers.size()),
                                    .ppEnabledLayerNames = setup.layers.data(),
                                    .enabledExtensionCount = static_cast<uint32_t>(extensions.size()),
                                    .ppEnabledExtensionNames = extensions.data()};
    const VkResult result = vkCreateInstance(&info, nullptr, &instance);
    deactivate();
    require(result);

    const VkDebugUtilsMessengerCreateInfoEXT listener{
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .messageSeverity =
            VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
        .pfnUserCallback = [](auto, auto, const VkDebugUtilsMessengerCallbackDataEXT* data, void* self) -> VkBool32 {
            static_cast<Gpu*>(self)->validation_messages.emplace_back(data->pMessage);
            return VK_FALSE;
        },
        .pUserData = this};
    require(reinterpret_cast<PFN_vkCreateDebugUtilsMessengerEXT>(
        vkGetInstanceProcAddr(instance, "vkCreateDebugUtilsMessengerEXT"))(instance, &listener, nullptr, &messenger_));
    uint32_t count = 1;
    require(vkEnumeratePhysicalDevices(instance, &count, &adapter));
}

void Gpu::create_device(const Setup& setup) {
    uint32_t count = 0;
    vkGetPhysicalDeviceQueueFamilyProperties(adapter, &count, nullptr);
    const float priorities[] = {1, 1};
    std::vector<VkDeviceQueueCreateInfo> queues;
    for (uint32_t family = 0; family < count; ++family) {
        queues.push_back({VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, family,
                          std::min(profile.queues.at(family).count, 2U), priorities});
    }
    VkPhysicalDeviceVulkan13Features features13{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES,
                                                .synchronization2 = VK_TRUE,
                                                .dynamicRendering = VK_TRUE};
    const VkPhysicalDeviceVulkan12Features features12{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
                                                      .pNext = &features13,
                                                      .timelineSemaphore = VK_TRUE};
    const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                  .pNext = &features12,
                                  .queueCreateInfoCount = count,
                                  .pQueueCreateInfos = queues.data(),
                                  .enabledExtensionCount = static_cast<uint32_t>(setup.device_extensions.size()),
                                  .ppEnabledExtensionNames = setup.device_extensions.data()};
    require(vkCreateDevice(adapter, &info, nullptr, &device));
}

Gpu::~Gpu() {
    control.release();
    vkDeviceWaitIdle(device);
    std::for_each(cleanup_.rbegin(), cleanup_.rend(), [](const auto& action) { action(); });
    vkDestroyDevice(device, nullptr);
    reinterpret_cast<PFN_vkDestroyDebugUtilsMessengerEXT>(
        vkGetInstanceProcAddr(instance, "vkDestroyDebugUtilsMessengerEXT"))(instance, messenger_, nullptr);
    vkDestroyInstance(instance, nullptr);
    EXPECT_EQ(control.counters().violations, claimed_violations_);
    for (const auto& message : validation_messages) ADD_FAILURE() << message;
}

testing::AssertionResult Gpu::claim_violation(std::string_view part) {
    const auto violations = control.violations();
    if (claimed_violations_ == violations.size()) return testing::AssertionFailure() << "there is no new violation";
    const auto& message = violations[claimed_violations_++];
    return testing::AssertionResult(contains(message, part)) << message;
}

bool Gpu::offers(std::string_view extension) const {
    uint32_t count = 0;
    require(vkEnumerateDeviceExtensionProperties(adapter, nullptr, &count, nullptr));
    std::vector<VkExtensionProperties> list(count);
    require(vkEnumerateDeviceExtensionProperties(adapter, nullptr, &count, list.data()));
    return std::any_of(list.begin(), list.end(), [&](const auto& item) { return item.extensionName == extension; });
}

VkPhysicalDeviceProperties Gpu::properties() const {
    VkPhysicalDeviceProperties out;
    vkGetPhysicalDeviceProperties(adapter, &out);
    return out;
}

VkQueue Gpu::queue(uint32_t family, uint32_t index) const {
    VkQueue out = VK_NULL_HANDLE;
    vkGetDeviceQueue(device, family, index, &out);
    return out;
}

VkResult Gpu::allocate(uint32_t type, VkDeviceSize size, VkDeviceMemory* out, const void* chain) {
    const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, chain, size, type};
    VkDeviceMemory memory = VK_NULL_HANDLE;
    const VkResult result = vkAllocateMemory(device, &info, nullptr, &memory);
    if (result == VK_SUCCESS) on_exit([=, this] { vkFreeMemory(device, memory, nullptr); });
    if (out) *out = memory;
    return result;
}

Buffer Gpu::buffer(uint32_t type, VkDeviceSize size) {
    const VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                  .size = size,
                                  .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    Buffer out;
    require(vkCreateBuffer(device, &info, nullptr, &out.handle));
    on_exit([=, this] { vkDestroyBuffer(device, out.handle, nullptr); });
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(device, out.handle, &needs);
    require(allocate(type, needs.size, &out.memory));
    require(vkBindBufferMemory(device, out.handle, out.memory, 0));
    if (profile.memory_types[type].has(Profile::MemoryType::host_visible)) {
        void* mapping = nullptr;
        require(vkMapMemory(device, out.memory, 0, VK_WHOLE_SIZE, 0, &mapping));
        out.bytes = {static_cast<uint8_t*>(mapping), size};
    }
    return out;
}

VkImage Gpu::image(uint32_t side, VkFormat format, std::vector<uint32_t> families, VkImageUsageFlags usage) {
    const VkImageCreateInfo info{
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = format,
        .extent = {side, side, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .usage = usage,
        .sharingMode = families.empty() ? VK_SHARING_MODE_EXCLUSIVE : VK_SHARING_MODE_CONCURRENT,
        .queueFamilyIndexCount = static_cast<uint32_t>(families.size()),
        .pQueueFamilyIndices = families.data()};
    VkImage out = VK_NULL_HANDLE;
    require(vkCreateImage(device, &info, nullptr, &out));
    on_exit([=, this] { vkDestroyImage(device, out, nullptr); });
    VkMemoryRequirements needs;
    vkGetImageMemoryRequirements(device, out, &needs);
    VkDeviceMemory memory = VK_NULL_HANDLE;
    require(allocate(static_cast<uint32_t>(std::countr_zero(needs.memoryTypeBits)), needs.size, &memory));
    require(vkBindImageMemory(device, out, memory, 0));
    return out;
}

uint32_t Gpu::accepted_types(VkImage image) const {
    const VkImageMemoryRequirementsInfo2 info{VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2, nullptr, image};
    VkMemoryRequirements2 needs{VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
    vkGetImageMemoryRequirements2(device, &info, &needs);
    return needs.memoryRequirements.memoryTypeBits;
}

VkFence Gpu::fence() {
    const VkFenceCreateInfo info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    VkFence out = VK_NULL_HANDLE;
    require(vkCreateFence(device, &info, nullptr, &out));
    on_exit([=, this] { vkDestroyFence(device, out, nullptr); });
    return out;
}

VkSemaphore Gpu::semaphore(VkSemaphoreType type) {
    const VkSemaphoreTypeCreateInfo kind{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr, type};
    const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &kind};
    VkSemaphore out = VK_NULL_HANDLE;
    require(vkCreateSemaphore(device, &info, nullptr, &out));
    on_exit([=, this] { vkDestroySemaphore(device, out, nullptr); });
    return out;
}

uint64_t Gpu::value(VkSemaphore timeline) const {
    uint64_t out = 0;
    require(vkGetSemaphoreCounterValue(device, timeline, &out));
    return out;
}

VkCommandBuffer Gpu::record(uint32_t family, const std::function<void(VkCommandBuffer)>& commands) {
    const VkCommandPoolCreateInfo pool_info{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr, 0, family};
    VkCommandPool pool = VK_NULL_HANDLE;
    require(vkCreateCommandPool(device, &pool_info, nullptr, &pool));
    on_exit([=, this] { vkDestroyCommandPool(device, pool, nullptr); });
    const VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool,
                                           VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    VkCommandBuffer out = VK_NULL_HANDLE;
    require(vkAllocateCommandBuffers(device, &info, &out));
    const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    require(vkBeginCommandBuffer(out, &begin));
    commands(out);
    require(vkEndCommandBuffer(out));
    return out;
}

VkCommandBuffer Gpu::copy(const Buffer& from, const Buffer& to, VkDeviceSize size, uint32_t family) {
    const VkBufferCopy region{0, 0, size};
    return record(family, [&](auto commands) { vkCmdCopyBuffer(commands, from.handle, to.handle, 1, &region); });
}

VkCommandBuffer Gpu::host_barrier() {
    const VkMemoryBarrier barrier{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_MEMORY_WRITE_BIT,
                                  VK_ACCESS_HOST_READ_BIT};
    return record(0, [&](auto commands) {
        vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &barrier,
                             0, nullptr, 0, nullptr);
    });
}

VkResult Gpu::submit(const Batch& batch) const {
    const auto describe = [](Point point) {
        return VkSemaphoreSubmitInfo{VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, point.semaphore, point.value,
                                     VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
    };
    const auto before = describe(batch.wait);
    const auto after = describe(batch.signal);
    const VkCommandBufferSubmitInfo commands{VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, batch.commands};
    const VkSubmitInfo2 info{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
                             .waitSemaphoreInfoCount = before.semaphore != VK_NULL_HANDLE,
                             .pWaitSemaphoreInfos = &before,
                             .commandBufferInfoCount = batch.commands != VK_NULL_HANDLE,
                             .pCommandBufferInfos = &commands,
                             .signalSemaphoreInfoCount = after.semaphore != VK_NULL_HANDLE,
                             .pSignalSemaphoreInfos = &after};
    return vkQueueSubmit2(queue(batch.family, batch.queue), 1, &info, batch.fence);
}

VkResult Gpu::wait(Point point, uint64_t timeout) const {
    const VkSemaphoreWaitInfo info{
        VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &point.semaphore, &point.value};
    return vkWaitSemaphores(device, &info, timeout);
}

VkResult Gpu::wait(VkFence done, uint64_t timeout) const {
    return vkWaitForFences(device, 1, &done, VK_TRUE, timeout);
}

void Gpu::run(VkCommandBuffer commands, uint32_t family) {
    const VkSubmitInfo info{
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
    VkFence done = fence();
    require(vkQueueSubmit(queue(family), 1, &info, done));
    require(wait(done));
}

void transition(VkCommandBuffer commands, VkImage image, VkImageLayout from, VkImageLayout to, uint32_t from_family,
                uint32_t to_family) {
    constexpr VkAccessFlags2 any_access = VK_ACCESS_2_MEMORY_READ_BIT | VK_ACCESS_2_MEMORY_WRITE_BIT;
    const VkImageMemoryBarrier2 barrier{
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2,
        .srcStageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
        .srcAccessMask = any_access,
        .dstStageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
        .dstAccessMask = any_access,
        .oldLayout = from,
        .newLayout = to,
        .srcQueueFamilyIndex = from_family,
        .dstQueueFamilyIndex = to_family,
        .image = image,
        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, VK_REMAINING_MIP_LEVELS, 0, 1}};
    const VkDependencyInfo info{
        .sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .imageMemoryBarrierCount = 1, .pImageMemoryBarriers = &barrier};
    vkCmdPipelineBarrier2(commands, &info);
}

} // namespace ferry::sim::test
