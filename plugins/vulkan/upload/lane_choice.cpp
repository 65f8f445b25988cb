// Which queue carries a transfer. Bulk goes to the transfer queue, so that loading does not hold up frames; what frames
// need at once stays on the graphics queue, so that it does not wait behind bulk.
#include "upload/transfers.hpp"

namespace ferry::vk {

VkExtent3D Transfers::transfer_granularity() const {
    return context_.adapter.families[context_.transfer.family].minImageTransferGranularity;
}

bool Transfers::transfer_lane_can_copy(const Texture& texture, const ferry_region& region) const {
    // On a queue that copies whole mips only, the validation layer counts layers as depth and accepts no array copy.
    if (transfer_granularity().width == 0 && texture.desc.layers > 1) return false;
    return fits_granularity(region, texture.extent(region.mip), texture.block, transfer_granularity());
}

LaneId Transfers::lane_for_upload(const Resource& target, uint64_t size) {
    if (!scheduler_.has_transfer_lane() || target.graphics_only) return LaneId::Graphics;
    // A resource that frames already use makes the next frame wait for it on either queue.
    if (size >= (target.drawn_with ? 8 * kMiB : kBulk)) return LaneId::Transfer;
    const Ticket on_graphics = target.last_use(LaneId::Graphics);
    const Ticket on_transfer = target.last_use(LaneId::Transfer);
    if (on_graphics.value == 0 && on_transfer.value == 0) {
        return scheduler_.pending(scheduler_.lane(LaneId::Transfer).last_bulk()) ? LaneId::Graphics : LaneId::Transfer;
    }
    // Waiting for the transfer queue would hold up every frame, and not just those that use the resource.
    const bool follows = scheduler_.pending(on_transfer) && (!target.drawn_with || !scheduler_.pending(on_graphics));
    return follows ? LaneId::Transfer : LaneId::Graphics;
}

LaneId Transfers::lane_for_copy(const ferry_plugin_copy& copy, const Resource& source, const Resource& target) {
    if (!scheduler_.has_transfer_lane() || source.graphics_only || target.graphics_only) return LaneId::Graphics;
    if (copy.src_texture != nullptr || copy.dst_texture != nullptr) {
        const auto legal = [this](ferry_plugin_texture* texture, const ferry_region* region, uint64_t buffer_offset) {
            return texture != nullptr ? transfer_lane_can_copy(unwrap(texture), *region)
                                      : buffer_offset % sizeof(uint32_t) == 0;
        };
        const auto start = [](ferry_plugin_buffer* buffer, uint64_t offset) {
            return buffer != nullptr ? unwrap(buffer).base + offset : 0;
        };
        if (!legal(copy.src_texture, copy.src_region, start(copy.src_buffer, copy.src_offset)) ||
            !legal(copy.dst_texture, copy.dst_region, start(copy.dst_buffer, copy.dst_offset))) {
            return LaneId::Graphics;
        }
    }
    if (copy.src_buffer != nullptr && unwrap(copy.src_buffer).is_upload_source)
        return lane_for_upload(target, copy.size);

    const auto waits_on = [&](LaneId lane) {
        const Access reading = copy.src_buffer != nullptr ? Access::Read : Access::Write;
        return scheduler_.pending(source.blocker(lane, reading)) || scheduler_.pending(target.last_use(lane));
    };
    const bool behind_graphics = waits_on(LaneId::Graphics);
    if (waits_on(LaneId::Transfer) && (!behind_graphics || !target.drawn_with)) return LaneId::Transfer;
    if (behind_graphics) return LaneId::Graphics;

    // A read-back that depends on nothing takes a queue with no backlog, if there is one.
    const auto backlog = [this](LaneId lane) { return scheduler_.pending({lane, scheduler_.lane(lane).submitted()}); };
    const bool reads_back = copy.dst_buffer != nullptr && unwrap(copy.dst_buffer).purpose == Purpose::Readback;
    return reads_back && backlog(LaneId::Graphics) && !backlog(LaneId::Transfer) ? LaneId::Transfer : LaneId::Graphics;
}

} // namespace ferry::vk
