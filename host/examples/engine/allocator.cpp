#include "allocator.hpp"

#include <algorithm>

constexpr VkDeviceSize block_size = 32 << 20;

Allocator::Allocator(const Device& device) : device_(device) {
    vkGetPhysicalDeviceProperties(device.adapter(), &adapter_);
    vkGetPhysicalDeviceMemoryProperties(device.adapter(), &memory_);
}

Buffer Allocator::make_buffer(VkDeviceSize size, VkBufferUsageFlags usage, VkMemoryPropertyFlags required,
                              VkMemoryPropertyFlags preferred) {
    auto buffer = device_.make(vkCreateBuffer, vkDestroyBuffer,
                               {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size, .usage = usage});
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(device_.vulkan(), buffer.get(), &needs);
    const Placement placement = place(needs, find_type(needs.memoryTypeBits, required, preferred));
    check_vulkan(vkBindBufferMemory(device_.vulkan(), buffer.get(), placement.memory, placement.offset));
    return {std::move(buffer), placement};
}

Owned<VkImage> Allocator::make_image(VkFormat format, uint32_t side, uint32_t mips, VkImageUsageFlags usage) {
    const VkImageCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                 .imageType = VK_IMAGE_TYPE_2D,
                                 .format = format,
                                 .extent = {side, side, 1},
                                 .mipLevels = mips,
                                 .arrayLayers = 1,
                                 .samples = VK_SAMPLE_COUNT_1_BIT,
                                 .usage = usage,
                                 .sharingMode = VK_SHARING_MODE_EXCLUSIVE};
    auto image = device_.make(vkCreateImage, vkDestroyImage, info);
    VkMemoryRequirements needs;
    vkGetImageMemoryRequirements(device_.vulkan(), image.get(), &needs);
    const Placement placement = place(needs, find_type(needs.memoryTypeBits, 0, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT));
    check_vulkan(vkBindImageMemory(device_.vulkan(), image.get(), placement.memory, placement.offset));
    return image;
}

uint32_t Allocator::find_type(uint32_t allowed, VkMemoryPropertyFlags required, VkMemoryPropertyFlags preferred) const {
    for (const VkMemoryPropertyFlags wanted : {required | preferred, required}) {
        for (uint32_t type = 0; type < memory_.memoryTypeCount; ++type) {
            if ((allowed >> type & 1U) && (memory_.memoryTypes[type].propertyFlags & wanted) == wanted) return type;
        }
    }
    fail("No memory type suits the resource.");
}

Placement Allocator::place(const VkMemoryRequirements& needs, uint32_t type) {
    const VkMemoryPropertyFlags properties = memory_.memoryTypes[type].propertyFlags;
    // Buffers and images share blocks, so each starts on a page of its own.
    const VkDeviceSize alignment = std::max(needs.alignment, adapter_.limits.bufferImageGranularity);
    for (Block& block : blocks_) {
        const VkDeviceSize offset = (block.used + alignment - 1) / alignment * alignment;
        if (block.type != type || offset + needs.size > block.size) continue;
        block.used = offset + needs.size;
        return {block.memory.get(), offset, properties, block.mapped ? block.mapped + offset : nullptr};
    }

    const VkDeviceSize size = std::max(block_size, needs.size);
    const VkMemoryAllocateFlagsInfo flags{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, nullptr,
                                          VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    auto memory =
        device_.make(vkAllocateMemory, vkFreeMemory, {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flags, size, type});
    void* mapped = nullptr;
    if (properties & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) {
        check_vulkan(vkMapMemory(device_.vulkan(), memory.get(), 0, VK_WHOLE_SIZE, 0, &mapped));
    }
    const Block& block =
        blocks_.emplace_back(Block{std::move(memory), type, size, needs.size, static_cast<std::byte*>(mapped)});
    return {block.memory.get(), 0, properties, block.mapped};
}
