#include "queue/transfer_batch.hpp"

namespace ferry::vk {
namespace {

constexpr VkImageLayout kWriteLayout = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;

// Past this many regions of one texture in one step, a barrier is cheaper than comparing against them all.
constexpr uint32_t kMostBoxes = 256;

bool regions_overlap(const ferry_region& a, const ferry_region& b) {
    const auto axis = [&](uint32_t ferry_region::*start, uint32_t ferry_region::*size) {
        return Range::sized(a.*start, a.*size).overlaps(Range::sized(b.*start, b.*size));
    };
    return a.mip == b.mip && axis(&ferry_region::layer, &ferry_region::layers) &&
           axis(&ferry_region::x, &ferry_region::width) && axis(&ferry_region::y, &ferry_region::height) &&
           axis(&ferry_region::z, &ferry_region::depth);
}

void record_clear(const Context& context, VkCommandBuffer commands, const Texture& texture) {
    const VkImageSubresourceRange range = texture.everything();
    const VkClearValue zero{};
    if (texture.aspects == VK_IMAGE_ASPECT_COLOR_BIT) {
        context.fn.CmdClearColorImage(commands, texture.image, kWriteLayout, &zero.color, 1, &range);
    } else {
        const VkClearDepthStencilValue depth{};
        context.fn.CmdClearDepthStencilImage(commands, texture.image, kWriteLayout, &depth, 1, &range);
    }
}

} // namespace

void TransferBatch::Footprint::add(StepIndex at, Range touched) {
    if (at > step) *this = {at, touched};
    if (at == step) range = range.hull(touched);
}

TransferBatch::Step& TransferBatch::step(StepIndex index) {
    const auto place = static_cast<size_t>(index);
    if (place >= steps_.size()) steps_.resize(place + 1);
    step_count_ = std::max(step_count_, place + 1);
    return steps_[place];
}

void TransferBatch::follow_everything() {
    follows_everything_ = !empty();
    require_barrier();
}

// A texture changes hands at rest, so the two halves name no change of layout.
void TransferBatch::add(Handovers& handovers, const Handover& handover) {
    require_barrier();
    const auto& [resource, part, from, to] = handover;
    if (const Place place = resource->place(); !place.image) {
        handovers.buffers.push_back({VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER, nullptr, VK_ACCESS_MEMORY_WRITE_BIT,
                                     VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT, from, to,
                                     handle_from<VkBuffer>(place.handle), place.range.begin + part.begin, part.size()});
        return;
    }
    const auto& texture = static_cast<const Texture&>(*resource);
    const size_t first = handovers.images.size();
    texture.add_barriers(part, texture.resting, texture.resting, handovers.images);
    for (VkImageMemoryBarrier& barrier : std::span(handovers.images).subspan(first)) {
        barrier.srcQueueFamilyIndex = from;
        barrier.dstQueueFamilyIndex = to;
    }
}

bool TransferBatch::Handovers::record(const CommandBuffer& commands) {
    if (images.empty() && buffers.empty()) return false;
    commands.barrier(Audience::Gpu, images, buffers);
    images.clear();
    buffers.clear();
    return true;
}

uint32_t TransferBatch::visit(Buffer& buffer) {
    uint32_t& index = buffer.visit[lane_];
    if (index >= buffers_.size() || buffers_[index].buffer != &buffer) {
        index = static_cast<uint32_t>(buffers_.size());
        buffers_.push_back({.buffer = &buffer});
    }
    return index;
}

uint32_t TransferBatch::visit(Texture& texture, Range part) {
    uint32_t& index = texture.visit[lane_];
    if (index >= texture_count_ || textures_[index].texture != &texture) {
        if (texture_count_ == textures_.size()) textures_.emplace_back();
        index = texture_count_++;
        TextureVisit& fresh = textures_[index];
        fresh = {.texture = &texture, .stops = std::move(fresh.stops)};
        fresh.stops.clear();
    }
    const auto unsettled = texture.unsettled.overlapping(part);
    for (const auto& run : unsettled) textures_[index].stops.assign(run.range.intersection(part), {kNever, run.value});
    if (!unsettled.empty()) texture.unsettled.erase(part);
    return index;
}

bool TransferBatch::overlaps_a_write(const TextureVisit& visit, StepIndex at, const ferry_region& region) const {
    if (at != visit.box_step || visit.box_count >= kMostBoxes) return true;
    for (uint32_t box = visit.last_box; box != kNoBox; box = boxes_[box].previous) {
        if (regions_overlap(boxes_[box].region, region)) return true;
    }
    return false;
}

TransferBatch::StepIndex TransferBatch::first_free(const TextureVisit& visit, VkImageLayout layout,
                                                   const ferry_region& region) const {
    StepIndex first = 0;
    for (const auto& [range, stop] : visit.stops.overlapping(visit.texture->part(region))) {
        const bool conflicts = layout != stop.layout || layout == VK_IMAGE_LAYOUT_GENERAL ||
                               (layout == kWriteLayout && overlaps_a_write(visit, stop.step, region));
        first = std::max(first, stop.step + (conflicts ? 1 : 0));
    }
    return first;
}

void TransferBatch::use(TextureVisit& visit, StepIndex at, VkImageLayout layout, const ferry_region* region) {
    const Texture& texture = *visit.texture;
    const Range part = region != nullptr ? texture.part(*region) : texture.whole();
    std::vector<VkImageMemoryBarrier>& transitions = step(at).transitions;
    visit.stops.cover(part, {kNever, texture.resting}, [&](Range piece, const Stop& stop) {
        texture.add_transitions(piece, stop.layout, layout, transitions);
    });
    visit.stops.assign(part, {at, layout});

    if (layout != kWriteLayout || at < visit.box_step) return;
    if (std::exchange(visit.box_step, at) != at) {
        visit.last_box = kNoBox;
        visit.box_count = 0;
    }
    if (region == nullptr) {
        visit.box_count = kMostBoxes;
        return;
    }
    boxes_.push_back({*region, visit.last_box});
    visit.last_box = static_cast<uint32_t>(boxes_.size() - 1);
    ++visit.box_count;
}

void TransferBatch::write(const Allocation& staged, Buffer& buffer, Range range) {
    BufferVisit& to = buffers_[visit(buffer)];
    const StepIndex at = std::max({to.read.first_free(range), to.untrimmable.first_free(range), to.written.step});
    step(at).writes.push_back(
        {staged.block->buffer.get(), buffer.handle, {staged.range.begin, buffer.base + range.begin, range.size()}});
    to.written.add(at, range);
}

void TransferBatch::write(const Allocation& staged, Texture& texture, const ferry_region& region) {
    TextureVisit& to = textures_[visit(texture, texture.part(region))];
    const StepIndex at = first_free(to, kWriteLayout, region);
    use(to, at, kWriteLayout, &region);
    step(at).image_copies.push_back({.destination = texture.image,
                                     .buffer = staged.block->buffer.get(),
                                     .with_buffer = texture.buffer_copy(region, staged.range.begin)});
}

void TransferBatch::copy(const ferry_plugin_copy& copy) {
    // Indices, since visiting the second side may move the first.
    const Range read = source_of(copy).part;
    const Range written = target_of(copy).part;
    const uint32_t from =
        copy.src_buffer != nullptr ? visit(unwrap(copy.src_buffer)) : visit(unwrap(copy.src_texture), read);
    const uint32_t to =
        copy.dst_buffer != nullptr ? visit(unwrap(copy.dst_buffer)) : visit(unwrap(copy.dst_texture), written);
    const bool between_buffers = copy.src_buffer != nullptr && copy.dst_buffer != nullptr;
    const CopyLayouts layouts(copy);

    StepIndex at = copy.src_buffer != nullptr ? buffers_[from].written.first_free(read)
                                              : first_free(textures_[from], layouts.source, *copy.src_region);
    if (copy.dst_buffer != nullptr) {
        const BufferVisit& target = buffers_[to];
        const Footprint& rivals = between_buffers ? target.untrimmable : target.written;
        at = std::max({at, target.read.first_free(written), rivals.first_free(written), target.written.step});
    } else {
        at = std::max(at, first_free(textures_[to], layouts.destination, *copy.dst_region));
    }

    if (copy.src_buffer != nullptr) {
        buffers_[from].read.add(at, read);
    } else {
        use(textures_[from], at, layouts.source, copy.src_region);
    }
    if (copy.dst_buffer != nullptr) {
        buffers_[to].written.add(at, written);
        if (!between_buffers) buffers_[to].untrimmable.add(at, written);
    } else {
        use(textures_[to], at, layouts.destination, copy.dst_region);
    }

    if (between_buffers) {
        const Buffer& source = *buffers_[from].buffer;
        const Buffer& target = *buffers_[to].buffer;
        step(at).writes.push_back(
            {source.handle, target.handle, {source.base + read.begin, target.base + written.begin, copy.size}});
    } else {
        step(at).image_copies.push_back(ImageCopy::from(copy));
    }
}

void TransferBatch::zero(Buffer& buffer) {
    // The buffer is new, so nothing comes before this. Its memory is padded to whole words.
    const Range whole{0, align_up(buffer.size, sizeof(uint32_t))};
    BufferVisit& to = buffers_[visit(buffer)];
    to.written.add(0, whole);
    to.untrimmable.add(0, whole);
    std::vector<Fill>& fills = step(0).fills;
    if (!fills.empty() && fills.back().buffer == buffer.handle && fills.back().range.end == buffer.base) {
        fills.back().range.end += whole.size();
    } else {
        fills.push_back({buffer.handle, Range::sized(buffer.base, whole.size())});
    }
}

void TransferBatch::zero(Texture& texture) {
    use(textures_[visit(texture, texture.whole())], 0, kWriteLayout, nullptr);
    step(0).clears.push_back(&texture);
}

void TransferBatch::settle(Texture& texture, Range part) {
    if (texture.unsettled.overlapping(part).empty()) return;
    require_barrier();
    visit(texture, part);
}

void TransferBatch::record_writes(const Context& context, const CommandBuffer& commands,
                                  std::span<const BufferWrite> writes) {
    const std::span<const BufferWrite> merged = merger_.merge(writes);
    for (size_t next = 0; next < merged.size();) {
        const BufferWrite& first = merged[next];
        regions_.clear();
        for (; next < merged.size() && merged[next].source == first.source &&
               merged[next].destination == first.destination;
             ++next) {
            regions_.push_back(merged[next].region);
        }
        context.fn.CmdCopyBuffer(commands.handle(), first.source, first.destination,
                                 static_cast<uint32_t>(regions_.size()), regions_.data());
    }
    context.counters.copy_regions.add(merged.size());
}

void TransferBatch::record(const Context& context, const CommandBuffer& commands) {
    const bool acquired = acquires_.record(commands);
    const bool leads = std::exchange(follows_everything_, false) && !acquired;
    for (size_t index = 0; index < step_count_; ++index) {
        Step& current = steps_[index];
        // Every earlier batch and list ended in a barrier, so the first step needs one only to change layouts.
        if (index != 0 || leads || !current.transitions.empty())
            commands.barrier(Audience::Copies, current.transitions);
        for (const Fill& fill : current.fills) {
            context.fn.CmdFillBuffer(commands.handle(), fill.buffer, fill.range.begin, fill.range.size(), 0);
        }
        for (const Texture* texture : current.clears) record_clear(context, commands.handle(), *texture);
        record_writes(context, commands, current.writes);
        for (const ImageCopy& copy : current.image_copies) commands.copy(copy);
        current.transitions.clear();
        current.writes.clear();
        current.fills.clear();
        current.image_copies.clear();
        current.clears.clear();
    }
    to_resting_.clear();
    for (const TextureVisit& seen : std::span(textures_).first(texture_count_)) {
        for (const auto& [range, stop] : seen.stops.runs())
            seen.texture->add_transitions(range, stop.layout, seen.texture->resting, to_resting_);
    }
    commands.barrier(Audience::GpuAndHost, to_resting_);
    releases_.record(commands);
    step_count_ = 0;
    buffers_.clear();
    texture_count_ = 0;
    boxes_.clear();
}

} // namespace ferry::vk
