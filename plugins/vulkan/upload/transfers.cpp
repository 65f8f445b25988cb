#include "upload/transfers.hpp"

#include <numeric>

#include "memory/byte_copy.hpp"

namespace ferry::vk {
namespace {

// Copying this little takes less time than dropping the lock and taking it again.
constexpr uint64_t kCopyUnderLock = 4 * kKiB;

// The GPU is the next to read these bytes. Even a software one reads them faster from memory than the lines move from
// this core's cache to its own and back.
constexpr Stores kStagingStores = Stores::Streaming;

/// Packs the piece's rows tightly.
void pack(const Allocation& staged, const TexturePiece& piece, const ferry_region& layout, WriteSource source) {
    std::byte* const to = staged.block->mapped + staged.range.begin;
    const std::byte* const data = source.data;
    const ferry_region& packed = piece.region;
    const bool tight = (piece.rows == 1 || layout.row_pitch == packed.row_pitch) &&
                       (piece.slices == 1 || layout.slice_pitch == packed.slice_pitch);
    if (data == nullptr || tight)
        return source.put(to, piece.source_offset, piece.size(), staged.block->cached(), kStagingStores);
    const auto copy_rows = [&](uint64_t first, uint64_t last) {
        for (uint64_t row = first; row < last; ++row) {
            const uint64_t from =
                piece.source_offset + row / piece.rows * layout.slice_pitch + row % piece.rows * layout.row_pitch;
            copy_bytes(to + row * packed.row_pitch, data + from, packed.row_pitch, kStagingStores);
        }
    };
    const uint64_t rows = uint64_t{piece.rows} * piece.slices;
    piece.size() < kParallelCopy ? copy_rows(0, rows) : parallel_for(rows, copy_rows);
}

Stager::Request request_for(LaneId lane, uint64_t size, Urgency urgency) {
    return {lane, size, urgency == Urgency::MayWait, urgency >= Urgency::Background};
}

/// Staging memory suits the usual blocks as it comes. The others start a few bytes in.
class StagedTexels {
public:
    explicit StagedTexels(TexelBlock block) : unit_(std::lcm<uint64_t>(block.bytes, sizeof(uint32_t))) {}

    [[nodiscard]] uint64_t slack() const { return StagingRing::kAlignment % unit_ == 0 ? 0 : unit_; }
    [[nodiscard]] Allocation within(Allocation staged) const {
        staged.range.begin = (staged.range.begin + unit_ - 1) / unit_ * unit_;
        return staged;
    }

private:
    uint64_t unit_;
};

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
Ticket Transfers::stage(Scheduler::Lock& lock, Stager::Request request, Resource& target, uint64_t count, Size size_of,
                        Fill fill, Record record_piece) {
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
        try {
            fill(index, draft);
        } catch (...) {
            lock.lock(); // For the drafts.
            throw;
        }
        lock.lock();
        scheduler_.check_alive();
        last = record_piece(index, draft.staged());
        draft.hand_to(scheduler_.lane(request.lane));
        weigh(request.lane, target, size_of(index));
        request.begun = true;
    }
    return last;
}

// The submission that ends an upload must also release an exclusive part, so the next operation seals it.
void Transfers::weigh(LaneId lane, Resource& target, uint64_t bytes) {
    target.loaded_in_bulk |= lane == LaneId::Transfer && bytes >= kBulkPiece;
    if (lane == LaneId::Transfer && target.exclusive) {
        scheduler_.lane(lane).weigh(bytes);
    } else {
        scheduler_.weigh(lane, bytes);
    }
}

template <typename Stage>
Ticket Transfers::paced(const PartUse& write, const Stager::Request& request, WriteTerms terms, Stage stage) {
    if (request.background && request.lane == LaneId::Graphics)
        keep_clear_of_frames(write, request.total, terms.urgency);
    if (!terms.unread) sharing_.claim(write);
    Ticket ticket;
    try {
        ticket = stage();
    } catch (const Error& error) {
        // A write that only has to wait will be tried again.
        if (error.code() < 0) scheduler_.hand_back(write);
        throw;
    }
    sharing_.note_write(write);
    if (!terms.more) scheduler_.hand_back(write);
    if (request.lane == LaneId::Graphics && terms.urgency == Urgency::PacedBackground)
        scheduler_.pacer().note_piece(ticket.value, request.total, std::chrono::steady_clock::now());
    return ticket;
}

Ticket Transfers::record(LaneId lane, const Allocation& staged, Buffer& buffer, Range range) {
    const PartUse use{&buffer, range, Access::Write};
    scheduler_.order(lane, use);
    scheduler_.lane(lane).batch().write(staged, buffer, range);
    const Ticket ticket = scheduler_.mark(lane, use);
    scheduler_.trail().drop(
        ticket, [&] { return "write to " + buffer.name; }, [&] { return describe_range(range); });
    context_.counters.bytes_staged.add(range.size());
    return ticket;
}

Ticket Transfers::record(LaneId lane, const Allocation& staged, Texture& texture, const TexturePiece& piece) {
    const PartUse use{&texture, texture.part(piece.region), Access::Write};
    scheduler_.order(lane, use);
    scheduler_.lane(lane).batch().write(staged, texture, piece.region);
    const Ticket ticket = scheduler_.mark(lane, use);
    scheduler_.trail().drop(
        ticket, [&] { return "write to " + texture.name; }, [&] { return describe_region(piece.region); });
    context_.counters.bytes_staged.add(piece.size());
    return ticket;
}

Ticket Transfers::write(Buffer& buffer, Range range, WriteSource source, WriteTerms terms) {
    const Urgency urgency = terms.urgency;
    if (buffer.writes_in_place && write_in_place(buffer, range, source, terms)) {
        if (source.data == nullptr) scheduler_.check_alive(); // A disk or a decoder may have taken long.
        context_.counters.bytes_in_place.add(range.size());
        return {};
    }
    Scheduler::Lock lock = scheduler_.lock();
    const PartUse use{&buffer, range, Access::Write};
    const Stager::Request request = request_for(lane_for_upload(use, range.size(), urgency), range.size(), urgency);
    return paced(use, request, terms, [&] { return stage_bytes(lock, request, buffer, range, source); });
}

Ticket Transfers::stage_bytes(Scheduler::Lock& lock, const Stager::Request& request, Buffer& buffer, Range range,
                              WriteSource source) {
    if (range.size() <= kCopyUnderLock && source.data != nullptr) {
        const Allocation staged = stager_.acquire(lock, range.size(), request);
        std::byte* const to = staged.block->mapped + staged.range.begin;
        std::memcpy(to, source.data, range.size());
        // The unlock waits until these bytes are in the cache, so the lines that the next writes will get are fetched
        // now.
        prefetch_for_write(to + range.size() + 8 * kCacheLine);
        const Ticket ticket = record(request.lane, staged, buffer, range);
        scheduler_.lane(request.lane).hold(staged);
        weigh(request.lane, buffer, range.size());
        return ticket;
    }
    const uint64_t step = ring_.piece_size();
    const auto piece = [=](uint64_t index) {
        return Range{range.begin + index * step, std::min(range.end, range.begin + (index + 1) * step)};
    };
    return stage(
        lock, request, buffer, (range.size() + step - 1) / step, [&](uint64_t index) { return piece(index).size(); },
        [&](uint64_t index, const Stager::Draft& draft) {
            source.put(draft.data(), index * step, piece(index).size(), draft.staged().block->cached(), kStagingStores);
        },
        [&](uint64_t index, const Allocation& staged) { return record(request.lane, staged, buffer, piece(index)); });
}

Ticket Transfers::write(Texture& texture, const ferry_region& region, WriteSource source, WriteTerms terms) {
    const Urgency urgency = terms.urgency;
    const TexelBlock block = texture.block_of(region);
    const StagedTexels texels(block);
    const uint64_t total = uint64_t{divide_up(region.width, block.width)} * block.bytes *
                           divide_up(region.height, block.height) * region.depth * region.layers;
    const TexturePieces pieces(region, block, ring_.piece_size(),
                               scheduler_.has_transfer_lane() ? transfer_granularity() : VkExtent3D{1, 1, 1});

    Scheduler::Lock lock = scheduler_.lock();
    const PartUse use{&texture, texture.part(region), Access::Write};
    const Stager::Request request = request_for(lane_for_texels(use, pieces, total, urgency), total, urgency);
    return paced(use, request, terms, [&] {
        return stage(
            lock, request, texture, pieces.count(),
            [&](uint64_t index) { return pieces[index].size() + texels.slack(); },
            [&](uint64_t index, const Stager::Draft& draft) {
                pack(texels.within(draft.staged()), pieces[index], region, source);
            },
            [&](uint64_t index, const Allocation& staged) {
                return record(request.lane, texels.within(staged), texture, pieces[index]);
            });
    });
}

Ticket Transfers::copy(const ferry_plugin_copy& copy) {
    const PartUse source = source_of(copy);
    const PartUse target = target_of(copy);
    const Scheduler::Lock lock = scheduler_.lock();
    sharing_.claim(source);
    sharing_.claim(target);
    const LaneId lane = lane_for_copy(copy, source, target);
    scheduler_.order(lane, source);
    scheduler_.order(lane, target);
    scheduler_.lane(lane).batch().copy(copy);
    scheduler_.mark(lane, source);
    const Ticket ticket = scheduler_.mark(lane, target);
    sharing_.note_write(target);
    scheduler_.hand_back(target);

    const Buffer* const from = copy.src_buffer != nullptr ? &unwrap(copy.src_buffer) : nullptr;
    const bool uploads = from != nullptr && from->is_upload_source;
    scheduler_.trail().drop(
        ticket,
        [&] {
            return uploads ? "write to " + target.resource->name
                           : concat("copy from ", source.resource->name, " to ", target.resource->name);
        },
        [&] { return copy.dst_buffer != nullptr ? describe_range(target.part) : describe_region(*copy.dst_region); });
    if (uploads && from->purpose == Purpose::Staging) context_.counters.bytes_staged.add(copy.size);
    weigh(lane, *target.resource, uploads ? copy.size : 0);
    return ticket;
}

Ticket Transfers::zero(Buffer& buffer) {
    const PartUse use{&buffer, buffer.whole(), Access::Write};
    if (buffer.writes_in_place && write_in_place(buffer, use.part, {}, {})) return {};
    const Scheduler::Lock lock = scheduler_.lock();
    const LaneId lane = lane_for_upload(use, buffer.size, Urgency::MayWait);
    scheduler_.lane(lane).batch().zero(buffer);
    const Ticket ticket = scheduler_.mark(lane, use);
    scheduler_.trail().drop(
        ticket, [&] { return "zero " + buffer.name; }, no_detail);
    scheduler_.weigh(lane, 0);
    return ticket;
}

ferry_plugin_fence Transfers::zero(Texture& texture, Urgency urgency) {
    // Vulkan cannot clear a compressed image. The smallest mip goes first, so that none waits behind a larger one.
    if (texture.block.width > 1) {
        Work work;
        for (uint32_t mip = texture.desc.mips; mip-- > 0;) {
            const VkExtent3D extent = texture.extent(mip);
            const ferry_region whole{FERRY_INIT(ferry_region),      .mip = mip,
                                     .layers = texture.desc.layers, .width = extent.width,
                                     .height = extent.height,       .depth = extent.depth};
            work.add(write(texture, whole, {}, {urgency}));
        }
        const Scheduler::Lock lock = scheduler_.lock();
        return scheduler_.fence_for(work);
    }
    const Scheduler::Lock lock = scheduler_.lock();
    scheduler_.lane(LaneId::Graphics).batch().zero(texture);
    const Ticket ticket = scheduler_.mark(LaneId::Graphics, {&texture, texture.whole(), Access::Write});
    scheduler_.trail().drop(
        ticket, [&] { return "zero " + texture.name; }, no_detail);
    scheduler_.weigh(LaneId::Graphics, 0);
    return ticket.fence();
}

void Transfers::settle(Texture& texture) {
    const Scheduler::Lock lock = scheduler_.lock();
    while (!texture.unsettled.runs().empty()) {
        const Range part = texture.unsettled.runs().front().range;
        const PartUse use{&texture, part, Access::Write};
        scheduler_.order(LaneId::Graphics, use); // A wrapped image may have had another handle.
        scheduler_.lane(LaneId::Graphics).batch().settle(texture, part);
        scheduler_.mark(LaneId::Graphics, use);
    }
}

} // namespace ferry::vk
