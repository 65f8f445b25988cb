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

bool Transfers::is_owed_to_frames(const PartUse& write, uint64_t size) {
    if (!write.resource->shared || size >= kBulk) return false;
    const PartUse after_writers{write.resource, write.part, Access::Read};
    return !write.resource->loaded_in_bulk || !scheduler_.pending(scheduler_.blocker(LaneId::Transfer, after_writers));
}

LaneId Transfers::lane_for_upload(const PartUse& write, uint64_t size, Urgency urgency) {
    const Resource& target = *write.resource;
    if (!scheduler_.has_transfer_lane() || target.graphics_only) return LaneId::Graphics;
    const bool background = urgency >= Urgency::Background;
    if (!background && is_owed_to_frames(write, size)) return LaneId::Graphics;
    // A part that frames are using makes the next frame wait for it on either queue.
    const auto needed_soon = [&] { return !background && scheduler_.in_use_by_frames(target, write.part); };
    if (target.exclusive) {
        if (scheduler_.ownership().is_away(write)) return LaneId::Transfer;
        // A part that is on its way home cannot turn back. A stream waits for it, and a small write joins it there.
        const bool returning = scheduler_.pending(scheduler_.blocker(LaneId::Transfer, write));
        if (returning && (background || size < kBulk)) return LaneId::Graphics;
    }
    if (size >= 8 * kMiB || (size >= (background ? kBulkPiece : kBulk) && !needed_soon())) return LaneId::Transfer;

    // Waiting for the transfer queue would hold up every frame, and not just those that use the part.
    if (scheduler_.pending(scheduler_.blocker(LaneId::Transfer, write))) {
        const bool between_frames = needed_soon() && scheduler_.pending(scheduler_.blocker(LaneId::Graphics, write));
        return between_frames ? LaneId::Graphics : LaneId::Transfer;
    }
    const Ticket on_transfer = target.last_use(LaneId::Transfer);
    const bool loading = !target.shared && target.last_use(LaneId::Graphics).value == 0 &&
                         (on_transfer.value == 0 || scheduler_.pending(on_transfer));
    return loading && !scheduler_.pending(scheduler_.lane(LaneId::Transfer).last_bulk()) ? LaneId::Transfer
                                                                                         : LaneId::Graphics;
}

LaneId Transfers::lane_for_texels(const PartUse& write, const TexturePieces& pieces, uint64_t size, Urgency urgency) {
    LaneId lane = lane_for_upload(write, size, urgency);
    for (uint64_t index = 0; lane == LaneId::Transfer && index < pieces.count(); ++index) {
        if (!transfer_lane_can_copy(static_cast<Texture&>(*write.resource), pieces[index].region))
            lane = LaneId::Graphics;
    }
    return lane;
}

void Transfers::keep_clear_of_frames(const PartUse& write, uint64_t size, Urgency urgency) {
    scheduler_.hand_back(write);
    const Ticket earlier = scheduler_.blocker(LaneId::Transfer, write);
    if (scheduler_.pending(earlier)) {
        scheduler_.start(earlier);
        fail(FERRY_TIMEOUT, "only the graphics queue can copy this piece, and it would wait for the transfer queue");
    }
    if (urgency != Urgency::PacedBackground) return;
    Lane& lane = scheduler_.lane(LaneId::Graphics);
    const auto now = std::chrono::steady_clock::now();
    if (scheduler_.pacer().admits(size, lane.completed(), now)) return;
    scheduler_.seal(LaneId::Graphics);
    scheduler_.collect();
    if (!scheduler_.pacer().admits(size, lane.completed(), now))
        fail(FERRY_WOULD_BLOCK, "earlier pieces of streams are still ahead of the next frame");
}

LaneId Transfers::lane_for_copy(const ferry_plugin_copy& copy, const PartUse& source, const PartUse& target) {
    if (!scheduler_.has_transfer_lane() || source.resource->graphics_only || target.resource->graphics_only)
        return LaneId::Graphics;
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
        return lane_for_upload(target, copy.size, Urgency::MayWait);
    // The application's submits do not wait for the transfer queue, and so must not find a layout changed there.
    if (source.resource->exclusive || target.resource->exclusive ||
        (copy.src_texture != nullptr && source.resource->shared))
        return LaneId::Graphics;

    if (is_owed_to_frames(target, copy.size)) return LaneId::Graphics;

    const auto waits_on = [&](LaneId lane) {
        return scheduler_.pending(scheduler_.blocker(lane, source)) ||
               scheduler_.pending(scheduler_.blocker(lane, target));
    };
    const bool behind_graphics = waits_on(LaneId::Graphics);
    if (waits_on(LaneId::Transfer) && (!behind_graphics || !scheduler_.in_use_by_frames(*target.resource, target.part)))
        return LaneId::Transfer;
    if (behind_graphics) return LaneId::Graphics;

    // A read-back that depends on nothing takes a queue with no backlog, if there is one.
    const auto backlog = [this](LaneId lane) { return scheduler_.pending({lane, scheduler_.lane(lane).sealed()}); };
    const bool reads_back = copy.dst_buffer != nullptr && unwrap(copy.dst_buffer).purpose == Purpose::Readback;
    return reads_back && backlog(LaneId::Graphics) && !backlog(LaneId::Transfer) ? LaneId::Transfer : LaneId::Graphics;
}

} // namespace ferry::vk
