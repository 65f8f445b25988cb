// Copy commands: their size, their fit to the queue's granularity, and the resources that they touch.
#include "device.hpp"

namespace ferry::sim {
namespace {

struct ImageRegion {
    VkImage image;
    VkImageSubresourceLayers layers;
    VkOffset3D offset;
    VkExtent3D extent;
};

template <class Number>
std::string triple(Number x, Number y, Number z) {
    return std::string("(").append(std::to_string(x)) + "," + std::to_string(y) + "," + std::to_string(z) + ")";
}

VkImageSubresourceRange to_range(const VkImageSubresourceLayers& layers) {
    return {layers.aspectMask, layers.mipLevel, 1, layers.baseArrayLayer, layers.layerCount};
}

/// Returns the bytes in the region.
uint64_t note_region(const Recording& recording, const ImageRegion& region, bool written) {
    const auto image = recording.image(region.image);
    if (!image) return 0;
    auto [handle, layers, offset, extent] = region;
    const auto& step = recording.device.profile().queues[recording.commands.family].granularity;
    if (!image->fits_granularity(layers.mipLevel, offset, extent, {step[0], step[1], step[2]})) {
        recording.device.record.add_violation(
            "a copy of " + triple(extent.width, extent.height, extent.depth) + " at " +
            triple(offset.x, offset.y, offset.z) + " in level " + std::to_string(layers.mipLevel) + " of image \"" +
            image->name + "\" does not fit the transfer granularity " + triple(step[0], step[1], step[2]) +
            " of queue family " + std::to_string(recording.commands.family));
    }
    // Vulkan lets a family take over an image without a transfer if the old contents are not needed.
    const bool replaced = written && image->is_whole_level(layers.mipLevel, offset, extent);
    recording.touch(handle, replaced ? Touch::discard : Touch::use, to_range(layers));
    return image->bytes(layers, extent);
}

template <class Region>
void note_buffer_copy(VkCommandBuffer handle, VkBuffer source, VkBuffer target, const Region* regions, uint32_t count) {
    const Recording recording(handle);
    for (const Region& region : std::span(regions, count)) {
        recording.touch(source, Touch::use, region.srcOffset, region.size);
        recording.touch(target, Touch::discard, region.dstOffset, region.size);
        recording.commands.effects.copied_bytes += region.size;
    }
}

template <class Region>
void note_buffer_image_copy(VkCommandBuffer handle, VkBuffer buffer, VkImage image, bool written, const Region* regions,
                            uint32_t count) {
    const Recording recording(handle);
    for (const Region& region : std::span(regions, count)) {
        const uint64_t bytes =
            note_region(recording, {image, region.imageSubresource, region.imageOffset, region.imageExtent}, written);
        recording.commands.effects.copied_bytes += bytes;
        // With padding, or with one aspect of two, the bytes are not one run, and only the first is followed.
        const bool packed = region.imageSubresource.aspectMask == VK_IMAGE_ASPECT_COLOR_BIT &&
                            region.bufferRowLength <= region.imageExtent.width &&
                            region.bufferImageHeight <= region.imageExtent.height;
        recording.touch(buffer, written ? Touch::use : Touch::discard, region.bufferOffset, packed ? bytes : 1);
    }
}

template <class Region>
void note_image_copy(VkCommandBuffer handle, VkImage source, VkImage target, const Region* regions, uint32_t count) {
    const Recording recording(handle);
    const auto from = recording.image(source);
    const auto to = recording.image(target);
    for (const Region& region : std::span(regions, count)) {
        // The extent is in the source's texels; between formats, one block becomes one block.
        VkExtent3D extent = region.extent;
        if (from && to && from->block().width != to->block().width) {
            extent.width = (extent.width + from->block().width - 1) / from->block().width * to->block().width;
            extent.height = (extent.height + from->block().height - 1) / from->block().height * to->block().height;
        }
        note_region(recording, {target, region.dstSubresource, region.dstOffset, extent}, true);
        recording.commands.effects.copied_bytes +=
            note_region(recording, {source, region.srcSubresource, region.srcOffset, region.extent}, false);
    }
}

template <class Region>
void note_blit(VkCommandBuffer handle, VkImage source, const Region* regions, uint32_t count) {
    const Recording recording(handle);
    for (const Region& region : std::span(regions, count)) {
        recording.touch(source, Touch::use, to_range(region.srcSubresource));
    }
}

void copy_buffer(VkCommandBuffer handle, VkBuffer source, VkBuffer target, uint32_t count,
                 const VkBufferCopy* regions) {
    note_buffer_copy(handle, source, target, regions, count);
    device_of(handle).driver.CmdCopyBuffer(handle, source, target, count, regions);
}

void copy_buffer2(VkCommandBuffer handle, const VkCopyBufferInfo2* info) {
    note_buffer_copy(handle, info->srcBuffer, info->dstBuffer, info->pRegions, info->regionCount);
    device_of(handle).driver.CmdCopyBuffer2(handle, info);
}

void fill_buffer(VkCommandBuffer handle, VkBuffer target, VkDeviceSize offset, VkDeviceSize size, uint32_t word) {
    Recording(handle).touch(target, Touch::discard, offset, size);
    device_of(handle).driver.CmdFillBuffer(handle, target, offset, size, word);
}

void update_buffer(VkCommandBuffer handle, VkBuffer target, VkDeviceSize offset, VkDeviceSize size, const void* data) {
    Recording(handle).touch(target, Touch::discard, offset, size);
    device_of(handle).driver.CmdUpdateBuffer(handle, target, offset, size, data);
}

void copy_to_image(VkCommandBuffer handle, VkBuffer source, VkImage target, VkImageLayout layout, uint32_t count,
                   const VkBufferImageCopy* regions) {
    note_buffer_image_copy(handle, source, target, true, regions, count);
    device_of(handle).driver.CmdCopyBufferToImage(handle, source, target, layout, count, regions);
}

void copy_to_image2(VkCommandBuffer handle, const VkCopyBufferToImageInfo2* info) {
    note_buffer_image_copy(handle, info->srcBuffer, info->dstImage, true, info->pRegions, info->regionCount);
    device_of(handle).driver.CmdCopyBufferToImage2(handle, info);
}

void copy_from_image(VkCommandBuffer handle, VkImage source, VkImageLayout layout, VkBuffer target, uint32_t count,
                     const VkBufferImageCopy* regions) {
    note_buffer_image_copy(handle, target, source, false, regions, count);
    device_of(handle).driver.CmdCopyImageToBuffer(handle, source, layout, target, count, regions);
}

void copy_from_image2(VkCommandBuffer handle, const VkCopyImageToBufferInfo2* info) {
    note_buffer_image_copy(handle, info->dstBuffer, info->srcImage, false, info->pRegions, info->regionCount);
    device_of(handle).driver.CmdCopyImageToBuffer2(handle, info);
}

void copy_image(VkCommandBuffer handle, VkImage source, VkImageLayout source_layout, VkImage target,
                VkImageLayout target_layout, uint32_t count, const VkImageCopy* regions) {
    note_image_copy(handle, source, target, regions, count);
    device_of(handle).driver.CmdCopyImage(handle, source, source_layout, target, target_layout, count, regions);
}

void copy_image2(VkCommandBuffer handle, const VkCopyImageInfo2* info) {
    note_image_copy(handle, info->srcImage, info->dstImage, info->pRegions, info->regionCount);
    device_of(handle).driver.CmdCopyImage2(handle, info);
}

void blit_image(VkCommandBuffer handle, VkImage source, VkImageLayout source_layout, VkImage target,
                VkImageLayout target_layout, uint32_t count, const VkImageBlit* regions, VkFilter filter) {
    note_blit(handle, source, regions, count);
    device_of(handle).driver.CmdBlitImage(handle, source, source_layout, target, target_layout, count, regions, filter);
}

void blit_image2(VkCommandBuffer handle, const VkBlitImageInfo2* info) {
    note_blit(handle, info->srcImage, info->pRegions, info->regionCount);
    device_of(handle).driver.CmdBlitImage2(handle, info);
}

} // namespace

Hooks copy_hooks() {
    static const Hook hooks[] = {
        FERRY_SIM_HOOK(CmdCopyBuffer, copy_buffer),
        FERRY_SIM_HOOK(CmdCopyBuffer2, copy_buffer2),
        FERRY_SIM_HOOK(CmdFillBuffer, fill_buffer),
        FERRY_SIM_HOOK(CmdUpdateBuffer, update_buffer),
        FERRY_SIM_HOOK(CmdCopyBufferToImage, copy_to_image),
        FERRY_SIM_HOOK(CmdCopyBufferToImage2, copy_to_image2),
        FERRY_SIM_HOOK(CmdCopyImageToBuffer, copy_from_image),
        FERRY_SIM_HOOK(CmdCopyImageToBuffer2, copy_from_image2),
        FERRY_SIM_HOOK(CmdCopyImage, copy_image),
        FERRY_SIM_HOOK(CmdCopyImage2, copy_image2),
        FERRY_SIM_HOOK(CmdBlitImage, blit_image),
        FERRY_SIM_HOOK(CmdBlitImage2, blit_image2),
    };
    return hooks;
}

} // namespace ferry::sim
