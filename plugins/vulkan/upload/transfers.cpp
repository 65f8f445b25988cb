#include "upload/transfers.hpp"

#include "memory/byte_copy.hpp"

namespace ferry::vk {
namespace {

// Copying this little takes less time than dropping the lock and taking it again.
constexpr uint64_t kCopyUnderLock = 4 * kKiB;

// The GPU is the next to read these bytes. Even a software one reads them faster from memory than the lines move from
// this core's cache to its own and back.
constexpr Stores kStagingStores = Stores::Streaming;

/// Packs the piece's rows tightly.
void pack(const Stager::Draft& draft, const TexturePiece& piece, const ferry_region& layout, const std::byte* data) {
    const ferry_region& packed = piece.region;
    const bool tight = (piece.rows == 1 || layout.row_pitch == packed.row_pitch) &&
                       (piece.slices == 1 || layout.slice_pitch == packed.slice_pitch);
    if (data == nullptr || tight) {
        return copy_bytes(draft.data(), data != nullptr ? data + piece.source_offset : nullptr, piece.size(),
                          kStagingStores);
    }
    const auto copy_rows = [&](uint64_t first, uint64_t last) {
        for (uint64_t row = first; row < last; ++row) {
            const uint64_t from =
                piece.source_offset + row / piece.rows * layout.slice_pitch + row % piece.rows * layout.row_pitch;
            copy_bytes(draft.data() + row * packed.row_pitch, data + from, packed.row_pitch, kStagingStores);
        }
    };
    const uint64_t rows = uint64_t{piece.rows} * piece.slices;
    piece.size() < kParallelCopy ? copy_rows(0, rows) : parallel_for(rows, copy_rows);
}

std::string no_detail() {
    return {};
}

} // namespace

std::string describe_range(Range range) {
    return concat(", ", range.size(), " bytes at offset ", range.begin);
}

std::string describe_region(const ferry_region& region) {
    return concat(", ", region.width, "x", region.height, "x", region.depth, " at (", region.x, ", ", region.y, ", ",
                  region.z, ") of mip ", region.mip, ", layer ", region.layer);
}

/// Fills `count` pieces of staging memory outside the lock, and records each. With no leave to wait, it takes the
/// memory for them all first, so that running short has done nothing.
template <typename Size, typename Fill, typename Record>
Ticket Transfers::stage(Scheduler::Lock& lock, Stager::Request request, uint64_t count, Size size_of, Fill fill,
                        Record record_piece) {
    const auto draft_for = [&](uint64_t index) {
        return Stager::Draft(stager_, stager_.acquire(lock, size_of(index), request));
    };
    std::vector<Stager::Draft> taken;
    if (!request.may_wait && count > 1) {
        for (uint64_t index = 0; index < count; ++index) taken.push_back(draft_for(index));
    }
    Ticket last;
    for (uint64_t index = 0; index < count; ++index) {
        Stager::Draft draft = taken.empty() ? draft_for(index) : std::move(taken[index]);
        lock.unlock();
        fill(index, draft);
        lock.lock();
        scheduler_.check_alive();
        last = record_piece(index, draft.staged());
        draft.hand_to(scheduler_.lane(request.lane));
        scheduler_.weigh(request.lane, size_of(index));
        request.begun = true;
    }
    return last;
}

Ticket Transfers::record(LaneId lane, const Allocation& staged, Buffer& buffer, Range range) {
    scheduler_.order(lane, buffer, Access::Write);
    scheduler_.lane(lane).batch.write(staged, buffer, range);
    const Ticket ticket = scheduler_.mark(lane, buffer, Access::Write, range);
    scheduler_.trail().drop(
        ticket, [&] { return "write to " + buffer.name; }, [&] { return describe_range(range); });
    context_.counters.bytes_staged.add(range.size());
    return ticket;
}

Ticket Transfers::record(LaneId lane, const Allocation& staged, Texture& texture, const TexturePiece& piece) {
    scheduler_.order(lane, texture, Access::Write);
    scheduler_.lane(lane).batch.write(staged, texture, piece.region);
    const Ticket ticket = scheduler_.mark(lane, texture, Access::Write);
    scheduler_.trail().drop(
        ticket, [&] { return "write to " + texture.name; }, [&] { return describe_region(piece.region); });
    context_.counters.bytes_staged.add(piece.size());
    return ticket;
}

Ticket Transfers::write(Buffer& buffer, Range range, const std::byte* data, bool may_wait) {
    if (buffer.writes_in_place && write_in_place(buffer, range, data)) {
        context_.counters.bytes_in_place.add(range.size());
        return {};
    }
    Scheduler::Lock lock = scheduler_.lock();
    const Stager::Request request{lane_for_upload(buffer, range.size()), range.size(), may_wait};
    if (range.size() <= kCopyUnderLock) {
        const Allocation staged = stager_.acquire(lock, range.size(), request);
        std::byte* const to = staged.block->mapped + staged.range.begin;
        std::memcpy(to, data, range.size());
        // The unlock waits until these bytes are in the cache, so the lines that the next writes will get are fetched
        // now.
        prefetch_for_write(to + range.size() + 8 * kCacheLine);
        const Ticket ticket = record(request.lane, staged, buffer, range);
        scheduler_.lane(request.lane).hold(staged);
        scheduler_.weigh(request.lane, range.size());
        return ticket;
    }
    const uint64_t step = ring_.piece_size();
    const auto piece = [=](uint64_t index) {
        return Range{range.begin + index * step, std::min(range.end, range.begin + (index + 1) * step)};
    };
    return stage(
        lock, request, (range.size() + step - 1) / step, [&](uint64_t index) { return piece(index).size(); },
        [&](uint64_t index, const Stager::Draft& draft) {
            copy_bytes(draft.data(), data + index * step, piece(index).size(), kStagingStores);
        },
        [&](uint64_t index, const Allocation& staged) { return record(request.lane, staged, buffer, piece(index)); });
}

Ticket Transfers::write(Texture& texture, const ferry_region& region, const std::byte* data, bool may_wait) {
    const TexelBlock block = texture.block_of(region);
    const uint64_t total = uint64_t{divide_up(region.width, block.width)} * block.bytes *
                           divide_up(region.height, block.height) * region.depth * region.layers;
    const TexturePieces pieces(region, block, ring_.piece_size(),
                               scheduler_.has_transfer_lane() ? transfer_granularity() : VkExtent3D{1, 1, 1});

    Scheduler::Lock lock = scheduler_.lock();
    LaneId lane = lane_for_upload(texture, total);
    for (uint64_t index = 0; lane == LaneId::Transfer && index < pieces.count(); ++index) {
        if (!transfer_lane_can_copy(texture, pieces[index].region)) lane = LaneId::Graphics;
    }
    return stage(
        lock, {lane, total, may_wait}, pieces.count(), [&](uint64_t index) { return pieces[index].size(); },
        [&](uint64_t index, const Stager::Draft& draft) { pack(draft, pieces[index], region, data); },
        [&](uint64_t index, const Allocation& staged) { return record(lane, staged, texture, pieces[index]); });
}

Ticket Transfers::copy(const ferry_plugin_copy& copy) {
    Buffer* const from = copy.src_buffer != nullptr ? &unwrap(copy.src_buffer) : nullptr;
    Buffer* const to = copy.dst_buffer != nullptr ? &unwrap(copy.dst_buffer) : nullptr;
    Resource& source = from != nullptr ? static_cast<Resource&>(*from) : unwrap(copy.src_texture);
    Resource& target = to != nullptr ? static_cast<Resource&>(*to) : unwrap(copy.dst_texture);
    // Copying from a texture changes its layout, which to the other queue is a write.
    const Access reading = from != nullptr ? Access::Read : Access::Write;
    const Range written = Range::sized(copy.dst_offset, copy.size);

    const Scheduler::Lock lock = scheduler_.lock();
    const LaneId lane = lane_for_copy(copy, source, target);
    scheduler_.order(lane, source, reading);
    scheduler_.order(lane, target, Access::Write);
    scheduler_.lane(lane).batch.copy(copy);
    if (from != nullptr) {
        scheduler_.mark(lane, *from, reading, Range::sized(copy.src_offset, copy.size));
    } else {
        scheduler_.mark(lane, source, reading);
    }
    const Ticket ticket = to != nullptr ? scheduler_.mark(lane, *to, Access::Write, written)
                                        : scheduler_.mark(lane, target, Access::Write);

    const bool uploads = from != nullptr && from->is_upload_source;
    scheduler_.trail().drop(
        ticket,
        [&] { return uploads ? "write to " + target.name : concat("copy from ", source.name, " to ", target.name); },
        [&] { return to != nullptr ? describe_range(written) : describe_region(*copy.dst_region); });
    if (uploads && from->purpose == Purpose::Staging) context_.counters.bytes_staged.add(copy.size);
    scheduler_.weigh(lane, uploads ? copy.size : 0);
    return ticket;
}

Ticket Transfers::zero(Buffer& buffer) {
    const Range whole{0, buffer.size};
    if (buffer.writes_in_place && write_in_place(buffer, whole, nullptr)) return {};
    const Scheduler::Lock lock = scheduler_.lock();
    const LaneId lane = lane_for_upload(buffer, buffer.size);
    scheduler_.lane(lane).batch.zero(buffer);
    const Ticket ticket = scheduler_.mark(lane, buffer, Access::Write, whole);
    scheduler_.trail().drop(
        ticket, [&] { return "zero " + buffer.name; }, no_detail);
    scheduler_.weigh(lane, 0);
    return ticket;
}

Ticket Transfers::zero(Texture& texture, bool may_wait) {
    Ticket ticket;
    // Vulkan cannot clear a compressed image. Each write comes after the one before, so the last ticket covers them
    // all.
    if (texture.block.width > 1) {
        for (uint32_t mip = 0; mip < texture.desc.mips; ++mip) {
            const VkExtent3D extent = texture.extent(mip);
            const ferry_region whole{FERRY_INIT(ferry_region),      .mip = mip,
                                     .layers = texture.desc.layers, .width = extent.width,
                                     .height = extent.height,       .depth = extent.depth};
            ticket = write(texture, whole, nullptr, may_wait);
        }
        return ticket;
    }
    const Scheduler::Lock lock = scheduler_.lock();
    scheduler_.lane(LaneId::Graphics).batch.zero(texture);
    ticket = scheduler_.mark(LaneId::Graphics, texture, Access::Write);
    scheduler_.trail().drop(
        ticket, [&] { return "zero " + texture.name; }, no_detail);
    scheduler_.weigh(LaneId::Graphics, 0);
    return ticket;
}

Ticket Transfers::settle(Texture& texture) {
    const Scheduler::Lock lock = scheduler_.lock();
    const LaneId lane = lane_for_upload(texture, texture.size);
    scheduler_.lane(lane).batch.settle(texture);
    return scheduler_.mark(lane, texture, Access::Write);
}

} // namespace ferry::vk
