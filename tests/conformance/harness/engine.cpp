#include "harness/engine.hpp"

#include <bit>

namespace ferry::conformance {

Engine::Engine(Gpu& gpu)
    : Application(gpu),
      gpu_(gpu),
      results_(make_buffer(room, FERRY_VULKAN_GRAPHICS_ONLY,
                           VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT)) {}

Shared Engine::wrap(ferry_vulkan_buffer buffer, std::uint64_t size, const char* name, std::uint32_t flags) const {
    Shared made{.bytes = buffer};
    const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = size, .name = name, .flags = flags};
    EXPECT_OK(ferry_vulkan_wrap_buffer(gpu_, &desc, &buffer, &made.buffer));
    return made;
}

Shared Engine::wrap_image(std::uint32_t side, ferry_vulkan_sharing sharing, std::uint32_t mips, std::uint32_t layers) {
    Shared made{.image = make_image(side, sharing, mips, layers), .side = side};
    const ferry_texture_desc desc{FERRY_INIT(ferry_texture_desc),
                                  .type = FERRY_TEXTURE_2D_ARRAY,
                                  .width = side,
                                  .height = side,
                                  .layers = layers,
                                  .mips = mips};
    EXPECT_OK(ferry_vulkan_wrap_image(gpu_, &desc, &made.image, VK_IMAGE_LAYOUT_UNDEFINED, &made.texture));
    return made;
}

Shared Engine::obtain(ferry_buffer buffer) const {
    Shared made{.buffer = buffer, .bytes = {FERRY_INIT(ferry_vulkan_buffer)}};
    ferry_fence ready{};
    EXPECT_OK(ferry_vulkan_get_buffer(gpu_, buffer, &made.bytes, &ready));
    gpu_.wait(ready);
    return made;
}

Engine::Frame Engine::submit_look(const Look& look, const ferry_vulkan_waits& waits, VkFence fence) {
    const bool image = look.at.side != 0;
    const std::uint64_t size = image ? mip_bytes(look.at.side, look.mip) : look.size;
    if (next_ + size > room) {
        finish();
        next_ = 0;
    }
    const std::uint64_t offset = std::exchange(next_, next_ + (size + 15) / 16 * 16);
    const auto record = [&](VkCommandBuffer commands) {
        const auto results = std::bit_cast<VkBuffer>(results_.buffer);
        const std::uint32_t side = look.at.side >> look.mip;
        const VkBufferImageCopy texels{offset,         0, 0, {VK_IMAGE_ASPECT_COLOR_BIT, look.mip, look.layer, 1}, {},
                                       {side, side, 1}};
        const VkBufferCopy bytes{look.at.bytes.offset + look.offset, offset, size};
        if (image) {
            VULKAN_FUNCTION(vulkan(), vkCmdCopyImageToBuffer)
            (commands, std::bit_cast<VkImage>(look.at.image.image), VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, results, 1,
             &texels);
        } else {
            VULKAN_FUNCTION(vulkan(), vkCmdCopyBuffer)
            (commands, std::bit_cast<VkBuffer>(look.at.bytes.buffer), results, 1, &bytes);
        }
        const VkMemoryBarrier to_host{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_TRANSFER_WRITE_BIT,
                                      VK_ACCESS_HOST_READ_BIT};
        VULKAN_FUNCTION(vulkan(), vkCmdPipelineBarrier)
        (commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &to_host, 0, nullptr, 0, nullptr);
    };
    return {submit(waits, record, fence), offset, size};
}

Engine::Frame Engine::frame(const Look& look, ferry_fence needed, VkFence fence) {
    const Frame made = submit_look(look, prepare(needed), fence);
    declare(made.use);
    return made;
}

Bytes Engine::seen(const Frame& frame) const {
    finish();
    const auto* first = static_cast<const std::uint8_t*>(results_.mapped) + frame.offset;
    return {first, first + frame.size};
}

} // namespace ferry::conformance
