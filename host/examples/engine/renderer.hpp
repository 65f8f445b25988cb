// The frame loop. It keeps two frames in flight, and checks each one's pixels when it has finished.
#pragma once

#include <array>
#include <span>

#include "allocator.hpp"
#include "pipeline.hpp"
#include "scene.hpp"

class Renderer {
public:
    Renderer(Device& device, Allocator& allocator);
    ~Renderer();

    void draw(const std::vector<Draw>& draws);
    // Checks the frames that are still in flight, and returns the pixels of the last.
    std::span<const uint32_t> finish();

    uint32_t frames() const { return frames_drawn_; }
    uint64_t wrong_pixels() const { return wrong_pixels_; }

private:
    static constexpr uint32_t frames_in_flight = 2;

    struct Frame {
        Owned<VkImage> target;
        Owned<VkImageView> view;
        Owned<VkFramebuffer> framebuffer;
        Buffer readback;
        Owned<VkFence> done;
        VkCommandBuffer commands;
        std::array<VkDescriptorSet, tile_count> sets;
        std::vector<uint32_t> expected; // This is empty once the frame has been checked.
    };

    void create_frame(Allocator& allocator, Frame& frame);
    std::span<const uint32_t> wait_and_check(Frame& frame);
    VkDeviceAddress write_draw_data(const Draw& draw);
    void record(const Frame& frame, const std::vector<Draw>& draws);
    void submit(const Frame& frame);

    Device& device_;
    Pipeline pipeline_;
    Owned<VkCommandPool> command_pool_;
    Owned<VkDescriptorPool> descriptor_pool_;
    std::array<Frame, frames_in_flight> frames_{};
    ferry_arena arena_{};
    uint32_t frames_drawn_ = 0;
    uint64_t wrong_pixels_ = 0;
};
