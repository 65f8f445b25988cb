#include "queue/ownership.hpp"

namespace ferry::vk {

Handover Ownership::handover(Resource& resource, Range part, LaneId to) const {
    const uint32_t home = context_.graphics.family;
    const uint32_t away = context_.transfer.family;
    return to == LaneId::Graphics ? Handover{&resource, part, away, home} : Handover{&resource, part, home, away};
}

Ownership::Away* Ownership::find(const Resource* resource) {
    const auto found =
        std::find_if(away_.begin(), away_.end(), [resource](const Away& each) { return each.resource == resource; });
    return found != away_.end() ? &*found : nullptr;
}

Ticket Ownership::mark(LaneId id, Resource& resource, Range part) {
    const Ticket ticket = lanes_[id]->issue();
    resource.mark(ticket, Access::Write, part, lanes_[id]->completed());
    return ticket;
}

bool Ownership::is_away(const PartUse& use) const {
    return std::any_of(away_.begin(), away_.end(), [&use](const Away& each) {
        return each.resource == use.resource && !each.parts.overlapping(use.part).empty();
    });
}

std::vector<Range> Ownership::keep_away(const PartUse& use) {
    Away* const away = find(use.resource);
    if (away == nullptr) return {use.part};
    std::vector<Range> kept;
    for (const auto& run : away->parts.overlapping(use.part)) kept.push_back(run.range.intersection(use.part));
    std::vector<Range> missing;
    uint64_t next = use.part.begin;
    for (const Range piece : kept) {
        away->parts.assign(piece, Stay::GoesOn);
        if (next < piece.begin) missing.push_back({next, piece.begin});
        next = piece.end;
    }
    if (next < use.part.end) missing.push_back({next, use.part.end});
    return missing;
}

void Ownership::release_at_home(Resource& resource, Range piece) {
    if (!resource.place().image) return;
    lanes_[LaneId::Graphics]->batch().release(handover(resource, piece, LaneId::Transfer));
    mark(LaneId::Graphics, resource, piece);
}

void Ownership::acquire_away(Resource& resource, Range piece) {
    if (resource.place().image) lanes_[LaneId::Transfer]->batch().acquire(handover(resource, piece, LaneId::Transfer));
    Away* const away = find(&resource);
    (away != nullptr ? *away : away_.emplace_back(Away{&resource})).parts.assign(piece, Stay::GoesOn);
}

void Ownership::hand_back(const PartUse& use) {
    Away* const away = find(use.resource);
    if (away == nullptr) return;
    const auto found = away->parts.overlapping(use.part);
    for (const auto& run : std::vector(found.begin(), found.end())) {
        const Range piece = run.range.intersection(use.part);
        away->parts.assign(piece, Stay::Ends);
        mark(LaneId::Transfer, *use.resource, piece);
    }
}

void Ownership::record_releases() {
    Lane& lane = *lanes_[LaneId::Transfer];
    for (Away& away : away_) {
        for (const auto& [part, stay] : std::vector(away.parts.runs().begin(), away.parts.runs().end())) {
            if (stay == Stay::GoesOn) continue;
            lane.batch().release(handover(*away.resource, part, LaneId::Graphics));
            returning_.push({away.resource, part, lane.issued(), away.destroyed});
            away.parts.erase(part);
        }
    }
    std::erase_if(away_, [](const Away& away) { return away.parts.runs().empty(); });
}

void Ownership::take_home(uint64_t value) {
    while (returning_by(value)) {
        const Return back = returning_.pop();
        Lane& home = *lanes_[LaneId::Graphics];
        home.await(*lanes_[LaneId::Transfer], back.released_by);
        home.batch().acquire(handover(*back.resource, back.part, LaneId::Graphics));
        homecomings_.push({back.released_by, mark(LaneId::Graphics, *back.resource, back.part).value, back.destroyed});
    }
}

void Ownership::note_destroyed(const Resource& resource) {
    if (Away* const away = find(&resource)) away->destroyed = true;
    if (resource.last_use(LaneId::Transfer).value <= lanes_[LaneId::Transfer]->completed()) return;
    for (size_t index = 0; index < returning_.size(); ++index)
        returning_[index].destroyed |= returning_[index].resource == &resource;
}

const Ownership::Homecoming* Ownership::holdup() {
    const Lane& home = *lanes_[LaneId::Graphics];
    for (; homecomings_.size() != 0; homecomings_.pop()) {
        const Homecoming& first = homecomings_[0];
        if (first.acquired_by > (first.must_finish ? home.completed() : home.sent())) return &first;
    }
    return nullptr;
}

} // namespace ferry::vk
