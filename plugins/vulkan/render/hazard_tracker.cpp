#include "render/hazard_tracker.hpp"

namespace ferry::vk {

void HazardTracker::Touch::add(Access access, Range range) {
    Range& known = access == Access::Write ? written : read;
    if (!range.empty()) known = known.hull(range);
}

void HazardTracker::reset() {
    index_.clear();
    entries_.clear();
    step_.clear();
    transitions_.clear();
    epoch_ = 1;
    conflict_ = false;
}

HazardTracker::Entry& HazardTracker::entry(Tracked& object) {
    const auto [place, added] = index_.try_emplace(&object, static_cast<uint32_t>(entries_.size()));
    if (added) entries_.push_back({.object = &object});
    return entries_[place->second];
}

void HazardTracker::touch(Entry& known, Access access, Range range) {
    if (known.epoch == epoch_) {
        conflict_ |=
            known.recent.written.overlaps(range) || (access == Access::Write && known.recent.read.overlaps(range));
    }
    known.step.add(access, range);
    known.total.add(access, range);
    if (!std::exchange(known.in_step, true)) step_.push_back(static_cast<uint32_t>(&known - entries_.data()));
}

void HazardTracker::use(Buffer& buffer, Access access, Range range) {
    Entry& known = entry(buffer);
    known.buffer = &buffer;
    touch(known, access, range);
}

void HazardTracker::use(Texture& texture, Access access, VkImageLayout layout) {
    Entry& known = entry(texture);
    if (std::exchange(known.texture, &texture) == nullptr) known.layout = texture.resting;
    if (known.layout != layout) {
        transitions_.push_back(texture.transition(std::exchange(known.layout, layout), layout));
        known.changes_layout = true;
    }
    touch(known, access, {0, 1});
}

void HazardTracker::keep(Tracked& object) {
    entry(object);
}

void HazardTracker::begin_step(const CommandBuffer& commands) {
    if (std::exchange(conflict_, false) || !transitions_.empty()) {
        commands.barrier(Audience::Gpu, transitions_);
        transitions_.clear();
        ++epoch_;
    }
    for (const uint32_t index : step_) {
        Entry& known = entries_[index];
        if (std::exchange(known.epoch, epoch_) != epoch_) known.recent = {};
        known.recent.add(Access::Read, known.step.read);
        known.recent.add(Access::Write, known.step.written);
        known.step = {};
        known.in_step = false;
    }
    step_.clear();
}

void HazardTracker::finish(const CommandBuffer& commands) {
    for (const Entry& known : entries_) {
        if (known.texture != nullptr && known.layout != known.texture->resting) {
            transitions_.push_back(known.texture->transition(known.layout, known.texture->resting));
        }
    }
    commands.barrier(Audience::GpuAndHost, transitions_);
}

void HazardTracker::schedule(Scheduler& scheduler) const {
    const auto access_of = [](const Entry& known) {
        return known.changes_layout || !known.total.written.empty() ? Access::Write : Access::Read;
    };
    // All the ordering comes first, because it may submit the open batch, and the marks must name the batch after that.
    for (const Entry& known : entries_) scheduler.order(LaneId::Graphics, *known.object, access_of(known));
    for (const Entry& known : entries_) {
        if (known.buffer != nullptr) {
            Touch all = known.total;
            all.add(Access::Read, all.written);
            scheduler.mark(LaneId::Graphics, *known.buffer, access_of(known), all.read);
            known.buffer->drawn_with = true;
        } else {
            scheduler.mark(LaneId::Graphics, *known.object, access_of(known));
            if (known.texture != nullptr) known.texture->drawn_with = true;
        }
    }
}

} // namespace ferry::vk
