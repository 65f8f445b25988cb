#include "queue/sharing.hpp"

namespace ferry::vk {

Sharing::Entry& Sharing::enter(Resource& resource) {
    const auto [place, added] = entries_.try_emplace(&resource);
    Entry& entry = place->second;
    if (!added) return entry;
    const Place where = resource.place();
    by_place_[{{where.image, where.handle}, where.range.end}] = &resource;
    entry.since = scheduler_.lane(LaneId::Graphics).issued();
    entry.declarations = declarations_;
    scheduler_.lane(LaneId::Graphics).expect_foreign_work();
    resource.shared = true;
    return entry;
}

void Sharing::leave(Resource& resource) {
    const Place where = resource.place();
    by_place_.erase({{where.image, where.handle}, where.range.end});
    entries_.erase(&resource);
    resource.shared = false;
}

void Sharing::share(Resource& resource) {
    enter(resource);
}

void Sharing::refuse_overlap(const Place& place) const {
    const Key key{place.image, place.handle};
    const auto next = by_place_.upper_bound({key, place.range.begin});
    if (next == by_place_.end() || next->first.first != key || !next->second->place().range.overlaps(place.range))
        return;
    const Entry& other = entries_.at(next->second);
    const Range taken = next->second->place().range;
    fail(FERRY_ERROR_ALREADY_EXISTS,
         place.image ? std::string("the VkImage")
                     : concat("the range of the VkBuffer from ", taken.begin, " to ", taken.end),
         " has a handle already, ",
         other.wrapped ? concat("named \"", other.name, "\"") : "as one of Ferry's own resources",
         "; use that one, or destroy it first");
}

void Sharing::adopt(Resource& resource, const char* name, Filled filled) {
    refuse_overlap(resource.place());
    inherit(resource);
    std::string kept = name;
    Entry& entry = enter(resource);
    entry.wrapped = true;
    if (filled == Filled::No) entry.filled.emplace();
    entry.name = std::move(kept);
}

// A batch orders its copies by resource, so the earlier handle's must not share one with the new handle's.
void Sharing::inherit(Resource& resource) {
    const Place place = resource.place();
    const auto found = legacies_.find({place.image, place.handle});
    if (found == legacies_.end()) return;
    for (const LaneId id : kLanes) {
        const auto overlapping = found->second[id].overlapping(place.range);
        std::vector runs(overlapping.begin(), overlapping.end());
        std::sort(runs.begin(), runs.end(),
                  [](const auto& left, const auto& right) { return left.value < right.value; });
        for (const auto& [range, value] : runs) {
            if (scheduler_.done({id, value})) continue;
            scheduler_.start(Ticket{id, value});
            const Range bytes = range.intersection(place.range);
            const Range part =
                place.image ? resource.whole() : Range::sized(bytes.begin - place.range.begin, bytes.size());
            scheduler_.mark(Ticket{id, value}, {&resource, part, Access::Write});
        }
    }
}

void Sharing::bequeath(const Resource& resource) {
    if (scheduler_.idle(resource)) return;
    if (++legacy_count_ > sweep_legacies_at_) sweep_legacies();
    const Place place = resource.place();
    for (const LaneId id : kLanes) {
        if (const Ticket last = resource.last_use(id); !scheduler_.done(last))
            legacies_[{place.image, place.handle}][id].assign(place.range, last.value);
    }
}

void Sharing::sweep_legacies() {
    legacy_count_ = 0;
    for (auto& [key, legacy] : legacies_) {
        for (const LaneId id : kLanes) {
            legacy[id].erase_if([&](uint64_t value) { return scheduler_.done({id, value}); });
            legacy_count_ += legacy[id].runs().size();
        }
    }
    std::erase_if(legacies_, [](const auto& each) {
        return each.second[LaneId::Graphics].runs().empty() && each.second[LaneId::Transfer].runs().empty();
    });
    sweep_legacies_at_ = 2 * legacy_count_;
}

void Sharing::forget(Resource& resource) {
    const PartUse all{&resource, resource.whole(), Access::Write};
    const bool wrapped = entries_.at(&resource).wrapped;
    claim_shared(all);
    leave(resource);
    if (resource.exclusive) {
        scheduler_.hand_back(all);
        scheduler_.ownership().note_destroyed(resource);
    }
    if (wrapped) bequeath(resource);
}

// An application that submits only after the frame has ended keeps the page, and the next begin waits for all its work.
void Sharing::end_frame(Resource& resource) {
    if (resource.shared && !undeclared_ && declarations_ > entries_.at(&resource).declarations) forget(resource);
}

void Sharing::begin_frame(Resource& resource) {
    if (resource.shared) forget(resource);
}

bool Sharing::is_in_doubt(const Entry& entry, const PartUse& use) const {
    if (undeclared_ || is_covered(entry)) return undeclared_;
    return !entry.filled || use.access == Access::Read || entry.filled->latest(use.part) != 0;
}

Ticket Sharing::last_frame_since(const Entry& entry) const {
    return last_frame_.value > entry.since && !scheduler_.done(last_frame_) ? last_frame_ : Ticket{};
}

Ticket Sharing::readers(Resource& resource, Range part) {
    const Entry& entry = entries_.at(&resource);
    return is_in_doubt(entry, {&resource, part, Access::Write}) ? scheduler_.lane(LaneId::Graphics).issue()
                                                                : last_frame_since(entry);
}

void Sharing::claim_shared(const PartUse& use) {
    if (!is_in_doubt(entries_.at(use.resource), use)) return claim_declared(use);
    scheduler_.mark(LaneId::Graphics, {use.resource, use.part, Access::Write});
}

void Sharing::claim_declared(const PartUse& use) {
    const Ticket frame = last_frame_since(entries_.at(use.resource));
    if (use.access == Access::Read || frame.value == 0) return;
    const uint64_t value = std::max(frame.value, use.resource->last_use(LaneId::Graphics).value);
    scheduler_.mark(Ticket{LaneId::Graphics, value}, {use.resource, use.part, Access::Read});
}

void Sharing::claim_for_cpu(const PartUse& use, bool has_timeout) {
    if (!use.resource->shared) return;
    has_timeout ? claim_declared(use) : claim_shared(use);
    // What the application writes reaches the host only through the barrier of a submission of ours.
    if (Range& unseen = entries_.at(use.resource).unseen; unseen.overlaps(use.part))
        scheduler_.mark(LaneId::Graphics, {use.resource, std::exchange(unseen, {}), Access::Write});
}

void Sharing::note_write(const PartUse& use) {
    if (!use.resource->shared) return;
    Entry& entry = entries_.at(use.resource);
    if (entry.filled && !is_covered(entry)) entry.filled->add(use.part, 1);
}

void Sharing::expect_one_submit() {
    forgotten_ |= std::exchange(prepared_, true);
    expect_submit();
}

void Sharing::note_declared(Ticket ticket, bool listed_only) {
    if (!listed_only || forgotten_) last_frame_ = ticket;
    trusts_frames_ |= !listed_only;
    undeclared_ = prepared_ = forgotten_ = false;
    ++declarations_;
}

void Sharing::note_listed(const PartUse& use, bool unseen) {
    if (!use.resource->shared) return;
    Entry& entry = entries_.at(use.resource);
    entry.listed = true;
    if (unseen) entry.unseen = entry.unseen.hull(use.part);
}

} // namespace ferry::vk
