// Transfer granularity, queue family ownership and drawing.
#include "gpu.hpp"

namespace ferry::sim::test {
namespace {

constexpr auto general = VK_IMAGE_LAYOUT_GENERAL;
constexpr auto undefined = VK_IMAGE_LAYOUT_UNDEFINED;

void upload(Gpu& gpu, uint32_t family, const Buffer& from, VkImage image, VkBufferImageCopy region) {
    const auto commands = [&](VkCommandBuffer buffer) {
        transition(buffer, image, undefined, general);
        vkCmdCopyBufferToImage(buffer, from.handle, image, general, 1, &region);
    };
    gpu.run(gpu.record(family, commands), family);
}

/// The top left 8 by 8 texels, read on the graphics queue.
std::span<uint8_t> download(Gpu& gpu, VkImage image) {
    const Buffer to = gpu.buffer(small_bar::cached, 256);
    const auto region = square(0, 8);
    gpu.run(gpu.record(0, [&](auto buffer) { vkCmdCopyImageToBuffer(buffer, image, general, to.handle, 1, &region); }));
    return to.bytes;
}

VkImage upload_on_transfer_queue(Gpu& gpu, std::vector<uint32_t> families = {}) {
    const Buffer from = gpu.buffer(small_bar::upload, 256);
    fill(from.bytes, 2);
    VkImage image = gpu.image(8, VK_FORMAT_R8G8B8A8_UNORM, std::move(families));
    upload(gpu, small_bar::transfer_family, from, image, square(0, 8));
    return image;
}

void hand_over(Gpu& gpu, VkImage image, uint32_t on_family) {
    gpu.run(gpu.record(on_family, [&](auto buffer) { transition(buffer, image, general, general, 1, 0); }), on_family);
}

TEST(Granularity, CountsBlocksAndAllowsTheEdge) {
    Gpu gpu("apu-carve-out", unvalidated);
    constexpr uint32_t coarse_family = 2;
    const Buffer from = gpu.buffer(1, 1 << 16);
    VkImage plain = gpu.image(40);
    VkImage compressed = gpu.image(128, VK_FORMAT_BC1_RGB_UNORM_BLOCK);
    upload(gpu, coarse_family, from, plain, square(16, 16));
    upload(gpu, coarse_family, from, plain, square(32, 8));
    upload(gpu, coarse_family, from, compressed, square(64, 64));
    upload(gpu, 0, from, plain, square(3, 5));
    EXPECT_EQ(gpu.control.counters().violations, 0U);
    EXPECT_EQ(gpu.control.counters().copied_bytes, (16U * 16 + 8 * 8 + 5 * 5) * 4 + 16 * 16 * 8);
    EXPECT_EQ(gpu.control.counters().barriers, 4U);

    upload(gpu, coarse_family, from, plain, square(3, 5));
    EXPECT_TRUE(gpu.claim_violation("transfer granularity (16,16,8)"));
    upload(gpu, coarse_family, from, compressed, square(16, 16));
    EXPECT_TRUE(gpu.claim_violation("(16,16,1) at (16,16,0)"));
}

TEST(Granularity, ZeroAllowsWholeLevelsOnly) {
    const TemporaryFile file(R"({"type": "discrete", "heaps": [{"size": 1000000}], "memory_types": [{"heap": 0}],
        "queues": [{"flags": ["transfer"], "granularity": [0, 0, 0]}]})");
    Gpu gpu(file.path, unvalidated);
    const Buffer from = gpu.buffer(0, 256);
    VkImage image = gpu.image(8);
    upload(gpu, 0, from, image, square(0, 8));
    EXPECT_EQ(gpu.control.counters().violations, 0U);
    upload(gpu, 0, from, image, square(4, 4));
    EXPECT_TRUE(gpu.claim_violation("transfer granularity (0,0,0)"));
}

TEST(Ownership, ATransferOrConcurrentSharingCarriesThePixels) {
    Gpu gpu("discrete-small-bar");
    EXPECT_TRUE(all_equal(download(gpu, upload_on_transfer_queue(gpu, {0, 1})), 2));
    VkImage image = upload_on_transfer_queue(gpu);
    hand_over(gpu, image, 1);
    hand_over(gpu, image, 0);
    EXPECT_TRUE(all_equal(download(gpu, image), 2));
}

TEST(Ownership, AMissingTransferOrHalfOfOneIsAViolation) {
    Gpu gpu("discrete-small-bar", unvalidated);
    download(gpu, upload_on_transfer_queue(gpu));
    EXPECT_TRUE(gpu.claim_violation("without an ownership transfer from family 1"));

    VkImage released = upload_on_transfer_queue(gpu);
    hand_over(gpu, released, 1);
    download(gpu, released);
    EXPECT_TRUE(gpu.claim_violation("that was not acquired"));

    hand_over(gpu, upload_on_transfer_queue(gpu), 0);
    EXPECT_TRUE(gpu.claim_violation("which has not released it"));
}

TEST(Drawing, DynamicRenderingReachesTheDriver) {
    Gpu gpu("discrete-small-bar");
    constexpr auto format = VK_FORMAT_R8G8B8A8_UNORM;
    VkImage image = gpu.image(8, format, {}, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT);
    const VkImageViewCreateInfo view_info{.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                          .image = image,
                                          .viewType = VK_IMAGE_VIEW_TYPE_2D,
                                          .format = format,
                                          .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
    VkRenderingAttachmentInfo target{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                     .imageLayout = general,
                                     .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                     .clearValue = {.color = {.float32 = {0.4F, 0.4F, 0.4F, 0.4F}}}};
    require(vkCreateImageView(gpu.device, &view_info, nullptr, &target.imageView));
    const VkRenderingInfo pass{.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                               .renderArea = {{0, 0}, {8, 8}},
                               .layerCount = 1,
                               .colorAttachmentCount = 1,
                               .pColorAttachments = &target};
    gpu.run(gpu.record(0, [&](auto commands) {
        transition(commands, image, undefined, general);
        vkCmdBeginRendering(commands, &pass);
        vkCmdEndRendering(commands);
    }));
    EXPECT_TRUE(all_equal(download(gpu, image), 102));
    vkDestroyImageView(gpu.device, target.imageView, nullptr);
}

} // namespace
} // namespace ferry::sim::test
