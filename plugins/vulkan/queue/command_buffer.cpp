#include "queue/command_buffer.hpp"

namespace ferry::vk {

CopyLayouts::CopyLayouts(const ferry_plugin_copy& copy) {
    if (copy.src_texture == copy.dst_texture) source = destination = VK_IMAGE_LAYOUT_GENERAL;
}

bool is_misaligned(const ferry_plugin_copy& copy) {
    if (copy.src_buffer != nullptr && copy.dst_texture != nullptr)
        return (unwrap(copy.src_buffer).base + copy.src_offset) % unwrap(copy.dst_texture).offset_unit() != 0;
    return copy.dst_buffer != nullptr && copy.src_texture != nullptr &&
           (unwrap(copy.dst_buffer).base + copy.dst_offset) % unwrap(copy.src_texture).offset_unit() != 0;
}

ImageCopy ImageCopy::from(const ferry_plugin_copy& copy) {
    if (is_misaligned(copy))
        fail(FERRY_ERROR_UNSUPPORTED,
             "a list cannot copy blocks of this size at this place in the VkBuffer; use ferry_copy");
    const CopyLayouts layouts(copy);
    ImageCopy result{.source_layout = layouts.source, .destination_layout = layouts.destination};
    if (copy.src_texture != nullptr) result.source = unwrap(copy.src_texture).image;
    if (copy.dst_texture != nullptr) result.destination = unwrap(copy.dst_texture).image;
    if (copy.src_buffer != nullptr) {
        const Buffer& buffer = unwrap(copy.src_buffer);
        result.buffer = buffer.handle;
        result.with_buffer = unwrap(copy.dst_texture).buffer_copy(*copy.dst_region, buffer.base + copy.src_offset);
    } else if (copy.dst_buffer != nullptr) {
        const Buffer& buffer = unwrap(copy.dst_buffer);
        result.buffer = buffer.handle;
        result.with_buffer = unwrap(copy.src_texture).buffer_copy(*copy.src_region, buffer.base + copy.dst_offset);
    } else {
        result.with_image =
            image_copy(unwrap(copy.src_texture), *copy.src_region, unwrap(copy.dst_texture), *copy.dst_region);
    }
    return result;
}

CommandBuffer::CommandBuffer(const Context& context, uint32_t family) : context_(context) {
    const VkCommandPoolCreateInfo pool_info{.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                            .flags = VK_COMMAND_POOL_CREATE_TRANSIENT_BIT,
                                            .queueFamilyIndex = family};
    pool_ =
        context.create(context.fn.CreateCommandPool, context.fn.DestroyCommandPool, pool_info, "vkCreateCommandPool");
    const VkCommandBufferAllocateInfo info{
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = pool_.get(), .commandBufferCount = 1};
    check(context.fn.AllocateCommandBuffers(context.device, &info, &handle_), "vkAllocateCommandBuffers");
}

void CommandBuffer::begin() {
    check(context_.fn.ResetCommandPool(context_.device, pool_.get(), 0), "vkResetCommandPool");
    const VkCommandBufferBeginInfo info{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                        .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
    check(context_.fn.BeginCommandBuffer(handle_, &info), "vkBeginCommandBuffer");
}

void CommandBuffer::end() const {
    check(context_.fn.EndCommandBuffer(handle_), "vkEndCommandBuffer");
}

void CommandBuffer::barrier(Audience audience, std::span<const VkImageMemoryBarrier> transitions,
                            std::span<const VkBufferMemoryBarrier> buffers) const {
    VkPipelineStageFlags stages =
        audience == Audience::Copies ? VK_PIPELINE_STAGE_TRANSFER_BIT : VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    VkMemoryBarrier memory{.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
                           .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                           .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
    if (audience == Audience::GpuAndHost) {
        stages |= VK_PIPELINE_STAGE_HOST_BIT;
        memory.dstAccessMask |= VK_ACCESS_HOST_READ_BIT | VK_ACCESS_HOST_WRITE_BIT;
    }
    context_.fn.CmdPipelineBarrier(handle_, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, stages, 0, 1, &memory,
                                   static_cast<uint32_t>(buffers.size()), buffers.data(),
                                   static_cast<uint32_t>(transitions.size()), transitions.data());
    context_.counters.barriers.add();
}

void CommandBuffer::copy(const ImageCopy& copy) const {
    const Functions& fn = context_.fn;
    if (copy.source == VK_NULL_HANDLE) {
        fn.CmdCopyBufferToImage(handle_, copy.buffer, copy.destination, copy.destination_layout, 1, &copy.with_buffer);
    } else if (copy.destination == VK_NULL_HANDLE) {
        fn.CmdCopyImageToBuffer(handle_, copy.source, copy.source_layout, copy.buffer, 1, &copy.with_buffer);
    } else {
        fn.CmdCopyImage(handle_, copy.source, copy.source_layout, copy.destination, copy.destination_layout, 1,
                        &copy.with_image);
    }
    context_.counters.copy_regions.add();
}

} // namespace ferry::vk
