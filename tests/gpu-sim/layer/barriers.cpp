// Pipeline barriers: ownership transfers are noted, then taken out for a driver that has one queue family.
#include "device.hpp"

namespace ferry::sim {
namespace {

template <class Barrier>
void note_image_barrier(const Recording& recording, Barrier& barrier) {
    const auto touch = [&](Touch kind, uint32_t peer = 0) {
        recording.touch(barrier.image, kind, barrier.subresourceRange, peer);
    };
    const uint32_t from = barrier.srcQueueFamilyIndex;
    const uint32_t to = barrier.dstQueueFamilyIndex;
    const uint32_t family = recording.commands.family;
    const auto families = recording.device.profile().queues.size();
    const auto image = recording.image(barrier.image);
    const bool external = from != to && (from >= families || to >= families);
    const bool transfer = from != to && !external && (!image || image->exclusive());

    if (transfer && to == family) {
        touch(Touch::acquire, from);
        // The two halves of a transfer name one layout transition, and the release has made it.
        barrier.oldLayout = barrier.newLayout;
        return;
    }
    if (external || barrier.oldLayout == VK_IMAGE_LAYOUT_UNDEFINED) touch(Touch::discard);
    touch(transfer ? Touch::release : Touch::use, to);
}

template <class Barrier>
void note_buffer_barrier(const Recording& recording, const Barrier& barrier) {
    const uint32_t from = barrier.srcQueueFamilyIndex;
    const uint32_t to = barrier.dstQueueFamilyIndex;
    if (from == to) return;
    const auto families = recording.device.profile().queues.size();
    const bool acquires = to == recording.commands.family;
    const Touch touch = from >= families || to >= families ? Touch::discard
                        : acquires                         ? Touch::acquire
                                                           : Touch::release;
    recording.touch(barrier.buffer, touch, barrier.offset, barrier.size, acquires ? from : to);
}

/// The first forms of barrier have their stages beside them, in `stages`.
template <class Barrier>
void note_host_barriers(const Recording& recording, const Barrier* barriers, uint32_t count, uint64_t stages = 0) {
    for (const Barrier& barrier : std::span(barriers, count)) {
        if constexpr (requires { barrier.dstStageMask; }) stages = barrier.dstStageMask;
        if ((stages & VK_PIPELINE_STAGE_HOST_BIT) &&
            (barrier.dstAccessMask & (VK_ACCESS_HOST_READ_BIT | VK_ACCESS_MEMORY_READ_BIT))) {
            recording.commands.effects.add_host_barrier();
        }
    }
}

template <class Barrier>
std::vector<Barrier> for_driver(const Recording& recording, const Barrier* barriers, uint32_t count) {
    std::vector<Barrier> copies(barriers, barriers + count);
    for (Barrier& barrier : copies) {
        if constexpr (requires { barrier.image; }) note_image_barrier(recording, barrier);
        if constexpr (requires { barrier.buffer; }) note_buffer_barrier(recording, barrier);
        barrier.srcQueueFamilyIndex = barrier.dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED;
    }
    return copies;
}

void pipeline_barrier(VkCommandBuffer handle, VkPipelineStageFlags before, VkPipelineStageFlags after,
                      VkDependencyFlags flags, uint32_t memory_count, const VkMemoryBarrier* memory,
                      uint32_t buffer_count, const VkBufferMemoryBarrier* buffers, uint32_t image_count,
                      const VkImageMemoryBarrier* images) {
    const Recording recording(handle);
    ++recording.device.record.counters.barriers;
    note_host_barriers(recording, memory, memory_count, after);
    note_host_barriers(recording, buffers, buffer_count, after);
    recording.device.driver.CmdPipelineBarrier(handle, before, after, flags, memory_count, memory, buffer_count,
                                               for_driver(recording, buffers, buffer_count).data(), image_count,
                                               for_driver(recording, images, image_count).data());
}

void pipeline_barrier2(VkCommandBuffer handle, const VkDependencyInfo* info) {
    const Recording recording(handle);
    ++recording.device.record.counters.barriers;
    note_host_barriers(recording, info->pMemoryBarriers, info->memoryBarrierCount);
    note_host_barriers(recording, info->pBufferMemoryBarriers, info->bufferMemoryBarrierCount);
    const auto buffers = for_driver(recording, info->pBufferMemoryBarriers, info->bufferMemoryBarrierCount);
    const auto images = for_driver(recording, info->pImageMemoryBarriers, info->imageMemoryBarrierCount);
    VkDependencyInfo driver_info = *info;
    driver_info.pBufferMemoryBarriers = buffers.data();
    driver_info.pImageMemoryBarriers = images.data();
    recording.device.driver.CmdPipelineBarrier2(handle, &driver_info);
}

} // namespace

Hooks barrier_hooks() {
    static const Hook hooks[] = {
        FERRY_SIM_HOOK(CmdPipelineBarrier, pipeline_barrier),
        FERRY_SIM_HOOK(CmdPipelineBarrier2, pipeline_barrier2),
    };
    return hooks;
}

} // namespace ferry::sim
