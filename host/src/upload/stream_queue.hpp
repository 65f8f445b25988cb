#pragma once

#include <map>
#include <tuple>

#include "upload/stream.hpp"

namespace ferry::host {

/// The streams that have something left to upload, by urgency and by the part that they write. Nothing here takes
/// longer for the streams that are queued elsewhere, but for the depth of a tree. Not thread-safe.
class StreamQueue {
public:
    /// Stands for the streams before `serial` that overlap the part. `resource` is only a key, and
    /// may be gone.
    struct Need {
        const Resource* resource;
        Part part;
        uint64_t serial;
    };

    [[nodiscard]] bool empty() const { return by_urgency_.empty(); }
    /// The first by urgency, whatever it waits for.
    [[nodiscard]] Stream& front() const { return *by_urgency_.begin()->second; }
    /// One for each stream, the most urgent first.
    [[nodiscard]] std::vector<Need> needs() const;

    void add(Stream& stream);
    void remove(Stream& stream);
    void set_priority(Stream& stream, int32_t priority);

    /// One of those streams, or null.
    [[nodiscard]] Stream* find(const Need& need) const;
    /// In call order.
    [[nodiscard]] std::vector<Stream*> all_for(const Resource* resource) const;
    /// The most urgent stream that may have its next piece written now. Earlier streams that it overlaps go first, and
    /// inherit its priority. It passes over a few that are in other hands, or were put off in this round.
    Stream* most_urgent(uint64_t round);

private:
    /// Sorts the most urgent first: the negated priority, then the serial.
    using Urgency = std::pair<int64_t, uint64_t>;
    /// Parts of one scale differ in size by less than twice, which bounds how far back an overlapping one can begin.
    struct Place {
        uintptr_t resource;
        uint32_t scale;
        uint64_t begin;
        uint64_t end;
        uint64_t serial;

        bool operator<(const Place& other) const {
            return std::tie(resource, scale, begin, end, serial) <
                   std::tie(other.resource, other.scale, other.begin, other.end, other.serial);
        }
    };

    static Urgency urgency_of(const Stream& stream) { return {-int64_t{stream.priority}, stream.serial}; }
    static Place place_of(const Stream& stream);
    /// Calls `visit` for those streams until it returns true, and returns that one.
    template <typename Visit>
    Stream* visit_all(const Need& need, Visit visit) const;

    std::map<Urgency, Stream*> by_urgency_;
    std::map<Place, Stream*> by_place_;
};

} // namespace ferry::host
