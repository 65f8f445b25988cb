#include "render/hazard_tracker.hpp"

namespace ferry::vk {

void HazardTracker::reset() {
    index_.clear();
    touches_.clear();
    step_begin_ = 0;
    kept_.clear();
    transitions_.clear();
    epoch_ = 1;
    conflict_ = false;
}

HazardTracker::Entry& HazardTracker::entry(Resource& resource) {
    if (index_.size() == entries_.size()) entries_.emplace_back();
    const auto [place, added] = index_.try_emplace(&resource, static_cast<uint32_t>(index_.size()));
    Entry& known = entries_[place->second];
    if (added) {
        known.resource = &resource;
        known.texture = nullptr;
        known.read.clear();
        known.written.clear();
        known.layouts.clear();
    }
    return known;
}

void HazardTracker::touch(Entry& known, Access access, Range part) {
    const Touch made{static_cast<uint32_t>(&known - entries_.data()), access, part};
    if (part.empty() || (touches_.size() > step_begin_ && touches_.back() == made)) return;
    conflict_ = conflict_ || known.written.latest(part) == epoch_ ||
                (access == Access::Write && known.read.latest(part) == epoch_);
    touches_.push_back(made);
}

void HazardTracker::use(Buffer& buffer, Access access, Range range) {
    touch(entry(buffer), access, range);
}

void HazardTracker::use(Texture& texture, Access access, const VkImageSubresourceRange& range, VkImageLayout layout) {
    Entry& known = entry(texture);
    known.texture = &texture;
    texture.for_each_part(range, [&](Range part) {
        const size_t before = transitions_.size();
        known.layouts.cover(part, texture.resting, [&](Range piece, VkImageLayout current) {
            texture.add_transitions(piece, current, layout, transitions_);
        });
        if (transitions_.size() != before) {
            known.layouts.assign(part, layout);
            // To the other queue that is a write. It belongs to the epoch that its own barrier ends.
            known.written.add(part, epoch_);
        }
        touch(known, access, part);
    });
}

void HazardTracker::keep(Tracked& object) {
    if (kept_.empty() || kept_.back() != &object) kept_.push_back(&object);
}

void HazardTracker::begin_step(const CommandBuffer& commands) {
    if (std::exchange(conflict_, false) || !transitions_.empty()) {
        commands.barrier(Audience::Gpu, transitions_);
        transitions_.clear();
        ++epoch_;
    }
    for (const Touch& made : std::span(touches_).subspan(step_begin_)) {
        Entry& known = entries_[made.entry];
        (made.access == Access::Write ? known.written : known.read).add(made.part, epoch_);
    }
    step_begin_ = touches_.size();
}

void HazardTracker::finish(const CommandBuffer& commands) {
    for (const Entry& known : std::span(entries_).first(index_.size())) {
        for (const auto& [range, layout] : known.layouts.runs())
            known.texture->add_transitions(range, layout, known.texture->resting, transitions_);
    }
    commands.barrier(Audience::GpuAndHost, transitions_);
}

void HazardTracker::schedule(Scheduler& scheduler) const {
    constexpr LaneId kLane = LaneId::Graphics;
    // All the ordering comes first, because it may seal the open batch, and the marks must name the batch after that.
    Work needed;
    for (const Touch& made : touches_) {
        // A change of layout needs no more than this, since the transfer lane counts every use of a texture as a write.
        const PartUse use{entries_[made.entry].resource, made.part, made.access};
        scheduler.hand_back(use);
        needed.add(scheduler.blocker(LaneId::Transfer, use));
    }
    scheduler.order(kLane, needed.on(LaneId::Transfer));

    for (const Touch& made : touches_) {
        if (Texture* texture = entries_[made.entry].texture) scheduler.lane(kLane).batch().settle(*texture, made.part);
    }
    for (const Entry& known : std::span(entries_).first(index_.size())) {
        for (const UseMap::Run& run : known.read.runs())
            scheduler.mark(kLane, {known.resource, run.range, Access::Read});
        for (const UseMap::Run& run : known.written.runs())
            scheduler.mark(kLane, {known.resource, run.range, Access::Write});
        known.resource->drawn_with = true;
    }
    for (Tracked* object : kept_) scheduler.keep(kLane, *object);
}

} // namespace ferry::vk
