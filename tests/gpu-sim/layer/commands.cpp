// Command pools and buffers: which simulated family they belong to.
#include "device.hpp"

namespace ferry::sim {
namespace {

VkResult create_command_pool(VkDevice handle, const VkCommandPoolCreateInfo* info,
                             const VkAllocationCallbacks* allocator, VkCommandPool* out) {
    Device& device = device_of(handle);
    if (info->queueFamilyIndex >= device.profile().queues.size()) {
        const auto lock = device.lock();
        device.record.add_violation("vkCreateCommandPool: there is no queue family " +
                                    std::to_string(info->queueFamilyIndex));
        return VK_ERROR_UNKNOWN;
    }
    VkCommandPoolCreateInfo driver_info = *info;
    driver_info.queueFamilyIndex = device.driver_family;
    return device.created(device.driver.CreateCommandPool(handle, &driver_info, allocator, out),
                          [&] { device.pool_families[*out] = info->queueFamilyIndex; });
}

void destroy_command_pool(VkDevice handle, VkCommandPool pool, const VkAllocationCallbacks* allocator) {
    Device& device = device_of(handle);
    device.destroyed(device.pool_families, pool);
    {
        const auto lock = device.lock();
        std::erase_if(device.command_buffers, [&](const auto& entry) { return entry.second.pool == pool; });
    }
    device.driver.DestroyCommandPool(handle, pool, allocator);
}

VkResult allocate_command_buffers(VkDevice handle, const VkCommandBufferAllocateInfo* info, VkCommandBuffer* out) {
    Device& device = device_of(handle);
    const auto result = device.driver.AllocateCommandBuffers(handle, info, out);
    if (result != VK_SUCCESS) return result;
    const auto lock = device.lock();
    for (VkCommandBuffer buffer : std::span(out, info->commandBufferCount)) {
        device.command_buffers[buffer] = {info->commandPool, device.pool_families.at(info->commandPool)};
    }
    return result;
}

void free_command_buffers(VkDevice handle, VkCommandPool pool, uint32_t count, const VkCommandBuffer* buffers) {
    Device& device = device_of(handle);
    {
        const auto lock = device.lock();
        for (VkCommandBuffer buffer : std::span(buffers, count)) device.command_buffers.erase(buffer);
    }
    device.driver.FreeCommandBuffers(handle, pool, count, buffers);
}

VkResult begin_command_buffer(VkCommandBuffer handle, const VkCommandBufferBeginInfo* info) {
    Recording(handle).commands.effects = {};
    return device_of(handle).driver.BeginCommandBuffer(handle, info);
}

void execute_commands(VkCommandBuffer handle, uint32_t count, const VkCommandBuffer* secondaries) {
    const Recording recording(handle);
    for (VkCommandBuffer secondary : std::span(secondaries, count)) {
        recording.commands.effects.append(recording.device.command_buffers.at(secondary).effects);
    }
    recording.device.driver.CmdExecuteCommands(handle, count, secondaries);
}

} // namespace

Recording::Recording(VkCommandBuffer handle)
    : device(device_of(handle)), lock(device.lock()), commands(device.command_buffers.at(handle)) {}

std::shared_ptr<Image> Recording::image(VkImage handle) const {
    const auto found = device.images.find(handle);
    return found == device.images.end() ? nullptr : found->second;
}

void Recording::touch(VkImage handle, Touch touch, const VkImageSubresourceRange& range, uint32_t peer) const {
    if (device.profile().queues.size() == 1) return;
    auto touched = image(handle);
    if (touched && touched->exclusive()) commands.effects.touches.push_back({std::move(touched), touch, range, peer});
}

void Recording::touch(VkBuffer handle, Touch touch, VkDeviceSize offset, VkDeviceSize bytes, uint32_t peer) const {
    const std::shared_ptr<Buffer>& buffer = device.buffers.at(handle);
    const auto bound = device.allocations.find(buffer->memory);
    if (bound == device.allocations.end() || offset >= buffer->size || bytes == 0) return;
    const ByteRange range(offset, offset + std::min(bytes, buffer->size - offset));
    if (touch == Touch::use || touch == Touch::discard) check_granularity(device, *buffer, range);
    if (touch == Touch::discard && bound->second.cache) {
        commands.effects.unseen.push_back(
            {buffer->memory, {buffer->memory_offset + range.lower(), buffer->memory_offset + range.upper()}});
    }
    // The host may replace what a family holds in memory that it can map, and the layer would not know.
    const bool mappable = device.profile().memory_types[bound->second.type].has(Profile::MemoryType::host_visible);
    if (buffer->exclusive && !mappable && device.profile().queues.size() > 1) {
        commands.effects.buffer_touches.push_back({buffer, touch, range, peer});
    }
}

Hooks command_hooks() {
    static const Hook hooks[] = {
        FERRY_SIM_HOOK(CreateCommandPool, create_command_pool),
        FERRY_SIM_HOOK(DestroyCommandPool, destroy_command_pool),
        FERRY_SIM_HOOK(AllocateCommandBuffers, allocate_command_buffers),
        FERRY_SIM_HOOK(FreeCommandBuffers, free_command_buffers),
        FERRY_SIM_HOOK(BeginCommandBuffer, begin_command_buffer),
        FERRY_SIM_HOOK(CmdExecuteCommands, execute_commands),
    };
    return hooks;
}

} // namespace ferry::sim
