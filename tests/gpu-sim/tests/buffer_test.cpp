#include "gpu.hpp"

namespace ferry::sim::test {
namespace {

void hand_over(Gpu& gpu, const Buffer& buffer, uint32_t from, uint32_t to) {
    const VkBufferMemoryBarrier barrier{
        VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER, nullptr, 0, 0, from, to, buffer.handle, 0, VK_WHOLE_SIZE};
    for (const uint32_t family : {from, to}) {
        const auto record = [&](VkCommandBuffer commands) {
            constexpr VkPipelineStageFlags all = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
            vkCmdPipelineBarrier(commands, all, all, 0, 0, nullptr, 1, &barrier, 0, nullptr);
        };
        gpu.run(gpu.record(family, record), family);
    }
}

TEST(Buffers, AnExclusiveOneIsReadByAnotherFamilyOnlyAfterATransfer) {
    Gpu gpu("discrete-small-bar", unvalidated);
    const Buffer host = gpu.buffer(small_bar::upload, 256);
    const Buffer video = gpu.buffer(small_bar::video, 256);
    const auto upload = [&] {
        gpu.run(gpu.copy(host, video, 256, small_bar::transfer_family), small_bar::transfer_family);
    };
    upload();
    hand_over(gpu, video, small_bar::transfer_family, 0);
    gpu.run(gpu.copy(video, host, 256));
    upload();
    EXPECT_EQ(gpu.control.counters().violations, 0U);
    gpu.run(gpu.copy(video, host, 256));
    EXPECT_TRUE(gpu.claim_violation("exclusive buffer, byte 0: queue family 0 uses it without an ownership transfer"));
}

TEST(Buffers, OneMayNotShareAPageWithAnImage) {
    Gpu gpu("discrete-small-bar", unvalidated);
    const VkDeviceSize page = gpu.properties().limits.bufferImageGranularity;
    const Buffer host = gpu.buffer(small_bar::upload, 4 * page);
    const Buffer block = gpu.buffer(small_bar::video, 1 << 20);
    const VkImageCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                 .imageType = VK_IMAGE_TYPE_2D,
                                 .format = VK_FORMAT_R8G8B8A8_UNORM,
                                 .extent = {4, 4, 1},
                                 .mipLevels = 1,
                                 .arrayLayers = 1,
                                 .samples = VK_SAMPLE_COUNT_1_BIT,
                                 .usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT};
    VkImage image = VK_NULL_HANDLE;
    require(vkCreateImage(gpu.device, &info, nullptr, &image));
    require(vkBindImageMemory(gpu.device, image, block.memory, page + page / 2));
    gpu.copy(host, block, page);
    EXPECT_EQ(gpu.control.counters().violations, 0U);
    gpu.copy(host, block, page + 1);
    EXPECT_TRUE(gpu.claim_violation("share a page with an image"));
    vkDestroyImage(gpu.device, image, nullptr);
    gpu.copy(host, block, page + 1);
}

} // namespace
} // namespace ferry::sim::test
