#include "renderer.hpp"

constexpr size_t target_pixels = size_t{target_side} * target_side;

// tile.vert declares the same layout.
struct DrawData {
    VkDeviceAddress vertices;
    uint32_t first_mip;
    uint32_t frame;
};

Renderer::Renderer(Device& device, Allocator& allocator) : device_(device), pipeline_(device) {
    command_pool_ = device.make(vkCreateCommandPool, vkDestroyCommandPool,
                                {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr,
                                 VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT, device.family()});
    const VkDescriptorPoolSize images{VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, frames_in_flight * tile_count};
    descriptor_pool_ =
        device.make(vkCreateDescriptorPool, vkDestroyDescriptorPool,
                    {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, images.descriptorCount, 1, &images});
    for (Frame& frame : frames_) create_frame(allocator, frame);
    const ferry_arena_desc arena{FERRY_INIT(ferry_arena_desc), .frames = frames_in_flight, .name = "draw data"};
    check_ferry(ferry_arena_create(device.ferry(), &arena, &arena_));
}

Renderer::~Renderer() {
    check_ferry(ferry_arena_destroy(device_.ferry(), arena_));
    // Ferry may look at the frames' VkFences until this returns.
    device_.finish();
}

void Renderer::create_frame(Allocator& allocator, Frame& frame) {
    frame.target = allocator.make_image(color_format, target_side, 1,
                                        VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT);
    frame.view = device_.make_view(frame.target.get(), color_format, 0);
    VkImageView view = frame.view.get();
    frame.framebuffer = device_.make(vkCreateFramebuffer, vkDestroyFramebuffer,
                                     {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, pipeline_.pass.get(), 1,
                                      &view, target_side, target_side, 1});
    frame.readback = allocator.make_buffer(target_pixels * sizeof(uint32_t), VK_BUFFER_USAGE_TRANSFER_DST_BIT,
                                           VK_MEMORY_PROPERTY_HOST_COHERENT_BIT, VK_MEMORY_PROPERTY_HOST_CACHED_BIT);
    frame.done = device_.make(vkCreateFence, vkDestroyFence,
                              {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, nullptr, VK_FENCE_CREATE_SIGNALED_BIT});
    const VkCommandBufferAllocateInfo commands{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr,
                                               command_pool_.get(), VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    check_vulkan(vkAllocateCommandBuffers(device_.vulkan(), &commands, &frame.commands));
    VkDescriptorSetLayout layout = pipeline_.set_layout.get();
    const VkDescriptorSetAllocateInfo one{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr,
                                          descriptor_pool_.get(), 1, &layout};
    for (VkDescriptorSet& set : frame.sets) check_vulkan(vkAllocateDescriptorSets(device_.vulkan(), &one, &set));
}

void Renderer::draw(const std::vector<Draw>& draws) {
    Frame& frame = frames_[frames_drawn_ % frames_in_flight];
    wait_and_check(frame);
    check_ferry(ferry_arena_begin(device_.ferry(), arena_, FERRY_FOREVER));
    record(frame, draws);
    submit(frame);
    // The arena's frame ends after the declaration, so that its memory is not recycled under the submit.
    check_ferry(ferry_arena_end(device_.ferry(), arena_, nullptr));
    frame.expected = expected_pixels(draws, frames_drawn_++);
}

void Renderer::submit(const Frame& frame) {
    // The frame uses only what has arrived, so it lists nothing and needs no fence.
    ferry_vulkan_waits waits{FERRY_INIT(ferry_vulkan_waits)};
    check_ferry(ferry_vulkan_prepare_submit(device_.ferry(), nullptr, ferry_fence{}, &waits));
    VkSemaphore semaphores[FERRY_VULKAN_MAX_WAITS];
    VkPipelineStageFlags stages[FERRY_VULKAN_MAX_WAITS];
    for (uint32_t i = 0; i < waits.count; ++i) {
        semaphores[i] = reinterpret_cast<VkSemaphore>(waits.semaphores[i]);
        stages[i] = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    }
    const VkTimelineSemaphoreSubmitInfo values{VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, waits.count,
                                               waits.values};

    // Ferry cannot tell a reset VkFence from an unfinished one, so the reset comes as late as it can.
    VkFence done = frame.done.get();
    check_vulkan(vkResetFences(device_.vulkan(), 1, &done));
    device_.submit({VK_STRUCTURE_TYPE_SUBMIT_INFO, &values, waits.count, semaphores, stages, 1, &frame.commands}, done);
    const ferry_vulkan_use use{FERRY_INIT(ferry_vulkan_use), .vk_fence = reinterpret_cast<uint64_t>(done)};
    check_ferry(ferry_vulkan_declare_submit(device_.ferry(), &use, nullptr));
}

VkDeviceAddress Renderer::write_draw_data(const Draw& draw) {
    ferry_allocation allocation{FERRY_INIT(ferry_allocation)};
    check_ferry(ferry_arena_allocate(device_.ferry(), arena_, sizeof(DrawData), 0, nullptr, &allocation));
    *static_cast<DrawData*>(allocation.data) = {draw.vertices, draw.first_mip, frames_drawn_};
    // The arena's buffer changes from frame to frame, so its address cannot be kept.
    ferry_vulkan_buffer native{FERRY_INIT(ferry_vulkan_buffer)};
    check_ferry(ferry_vulkan_get_buffer(device_.ferry(), allocation.buffer, &native, nullptr));
    return native.address + allocation.offset;
}

void Renderer::record(const Frame& frame, const std::vector<Draw>& draws) {
    VkCommandBuffer commands = frame.commands;
    const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    check_vulkan(vkBeginCommandBuffer(commands, &begin));
    const VkClearValue black{};
    const VkRect2D whole{{0, 0}, {target_side, target_side}};
    const VkRenderPassBeginInfo pass{VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                     nullptr,
                                     pipeline_.pass.get(),
                                     frame.framebuffer.get(),
                                     whole,
                                     1,
                                     &black};
    vkCmdBeginRenderPass(commands, &pass, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline_.handle.get());
    VkPipelineLayout layout = pipeline_.layout.get();
    for (const Draw& draw : draws) {
        VkDescriptorSet set = frame.sets[draw.tile];
        const VkDescriptorImageInfo image{VK_NULL_HANDLE, draw.view, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL};
        const VkWriteDescriptorSet write{VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, 0, 0, 1,
                                         VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE,       &image};
        vkUpdateDescriptorSets(device_.vulkan(), 1, &write, 0, nullptr);
        vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, layout, 0, 1, &set, 0, nullptr);
        const VkDeviceAddress data = write_draw_data(draw);
        vkCmdPushConstants(commands, layout, VK_SHADER_STAGE_VERTEX_BIT, 0, sizeof data, &data);
        const uint32_t x = draw.tile % tiles_across * tile_side;
        const uint32_t y = draw.tile / tiles_across * tile_side;
        const VkViewport viewport{static_cast<float>(x), static_cast<float>(y), tile_side, tile_side, 0, 1};
        vkCmdSetViewport(commands, 0, 1, &viewport);
        vkCmdDraw(commands, mesh_vertices, 1, 0, 0);
    }
    vkCmdEndRenderPass(commands);

    const VkBufferImageCopy copy{.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                 .imageExtent = {target_side, target_side, 1}};
    vkCmdCopyImageToBuffer(commands, frame.target.get(), VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
                           frame.readback.handle.get(), 1, &copy);
    const VkMemoryBarrier to_host{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_TRANSFER_WRITE_BIT,
                                  VK_ACCESS_HOST_READ_BIT};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &to_host, 0,
                         nullptr, 0, nullptr);
    check_vulkan(vkEndCommandBuffer(commands));
}

std::span<const uint32_t> Renderer::wait_and_check(Frame& frame) {
    VkFence done = frame.done.get();
    check_vulkan(vkWaitForFences(device_.vulkan(), 1, &done, VK_TRUE, UINT64_MAX));
    const std::span pixels(reinterpret_cast<const uint32_t*>(frame.readback.placement.mapped), target_pixels);
    for (size_t i = 0; i < frame.expected.size(); ++i) wrong_pixels_ += pixels[i] != frame.expected[i];
    frame.expected.clear();
    return pixels;
}

std::span<const uint32_t> Renderer::finish() {
    std::span<const uint32_t> last;
    for (uint32_t i = 0; i < frames_in_flight; ++i)
        last = wait_and_check(frames_[(frames_drawn_ + i) % frames_in_flight]);
    return last;
}
