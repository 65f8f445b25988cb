#include "upload/stream_queue.hpp"

#include <bit>

namespace ferry::host {

StreamQueue::Place StreamQueue::place_of(const Stream& stream) {
    const Part part = stream.part;
    return {reinterpret_cast<uintptr_t>(&stream.target.resource()), static_cast<uint32_t>(std::bit_width(part.size())),
            part.begin, part.end, stream.serial};
}

void StreamQueue::add(Stream& stream) {
    const auto placed = by_place_.emplace(place_of(stream), &stream).first;
    try {
        by_urgency_.emplace(urgency_of(stream), &stream);
    } catch (...) {
        by_place_.erase(placed);
        throw;
    }
    ++stream.target.resource().queued_streams;
}

void StreamQueue::remove(Stream& stream) {
    by_place_.erase(place_of(stream));
    by_urgency_.erase(urgency_of(stream));
    --stream.target.resource().queued_streams;
}

void StreamQueue::set_priority(Stream& stream, int32_t priority) {
    auto node = by_urgency_.extract(urgency_of(stream));
    stream.priority = priority;
    node.key() = urgency_of(stream);
    by_urgency_.insert(std::move(node));
}

template <typename Visit>
Stream* StreamQueue::visit_all(const Need& need, Visit visit) const {
    const auto& [resource, part, serial] = need;
    const auto key = reinterpret_cast<uintptr_t>(resource);
    for (auto entry = by_place_.lower_bound({key}); entry != by_place_.end() && entry->first.resource == key;) {
        const Place& place = entry->first;
        const uint64_t reach = part.begin - std::min(part.begin, uint64_t{1} << place.scale);
        if (place.begin < reach) {
            entry = by_place_.lower_bound({key, place.scale, reach});
        } else if (place.begin >= part.end) {
            entry = by_place_.lower_bound({key, place.scale + 1});
        } else if (place.end <= part.begin || place.serial >= serial) {
            entry = by_place_.lower_bound({key, place.scale, place.begin, place.end + 1});
        } else if (visit(*entry->second)) {
            return entry->second;
        } else {
            ++entry;
        }
    }
    return nullptr;
}

Stream* StreamQueue::find(const Need& need) const {
    return visit_all(need, [](const Stream& /*stream*/) { return true; });
}

std::vector<Stream*> StreamQueue::all_for(const Resource* resource) const {
    std::vector<Stream*> found;
    visit_all({resource, kWhole, UINT64_MAX}, [&found](Stream& stream) {
        found.push_back(&stream);
        return false;
    });
    std::sort(found.begin(), found.end(),
              [](const Stream* left, const Stream* right) { return left->serial < right->serial; });
    return found;
}

std::vector<StreamQueue::Need> StreamQueue::needs() const {
    std::vector<Need> all;
    all.reserve(by_urgency_.size());
    for (const auto& [urgency, stream] : by_urgency_)
        all.push_back({&stream->target.resource(), stream->part, stream->serial + 1});
    return all;
}

Stream* StreamQueue::most_urgent(uint64_t round) {
    constexpr uint32_t kMostPassedOver = 64;
    auto entry = by_urgency_.begin();
    for (uint32_t passed = 0; entry != by_urgency_.end() && passed < kMostPassedOver;) {
        Stream& stream = *entry->second;
        Stream* const earlier =
            stream.unblocked ? nullptr : find({&stream.target.resource(), stream.part, stream.serial});
        stream.unblocked = earlier == nullptr;
        if (stream.unblocked && !stream.uploading && stream.put_off_in != round) return &stream;
        if (stream.unblocked || earlier->priority >= stream.priority) {
            ++entry;
            ++passed;
            continue;
        }
        set_priority(*earlier, stream.priority);
        entry = by_urgency_.find(urgency_of(*earlier));
    }
    return nullptr;
}

} // namespace ferry::host
