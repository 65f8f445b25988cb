// The engine's own allocator. It cuts resources from large blocks, and frees nothing until it is destroyed.
#pragma once

#include <cstddef>
#include <vector>

#include "device.hpp"

struct Placement {
    VkDeviceMemory memory;
    VkDeviceSize offset;
    VkMemoryPropertyFlags properties;
    std::byte* mapped; // This is null unless the memory is host-visible.
};

struct Buffer {
    Owned<VkBuffer> handle;
    Placement placement;
};

class Allocator {
public:
    explicit Allocator(const Device& device);

    Buffer make_buffer(VkDeviceSize size, VkBufferUsageFlags usage, VkMemoryPropertyFlags required,
                       VkMemoryPropertyFlags preferred);
    Owned<VkImage> make_image(VkFormat format, uint32_t side, uint32_t mips, VkImageUsageFlags usage);
    bool integrated() const { return adapter_.deviceType == VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU; }

private:
    struct Block {
        Owned<VkDeviceMemory> memory;
        uint32_t type;
        VkDeviceSize size;
        VkDeviceSize used;
        std::byte* mapped;
    };

    uint32_t find_type(uint32_t allowed, VkMemoryPropertyFlags required, VkMemoryPropertyFlags preferred) const;
    Placement place(const VkMemoryRequirements& needs, uint32_t type);

    const Device& device_;
    VkPhysicalDeviceProperties adapter_{};
    VkPhysicalDeviceMemoryProperties memory_{};
    std::vector<Block> blocks_;
};
