#pragma once

#include "queue/outbox.hpp"

namespace ferry::vk {

/// Follows the parts of exclusive resources to the transfer queue's family and back, and records the barriers for that.
///
/// A part is first *away*: the transfer lane may write it, for as many submissions as one upload takes. It is
/// *returning* from the end of the submission that releases it. It is home once the graphics lane has acquired it. That
/// is put off until the release has run or someone needs the part, since it holds up the frames behind it.
///
/// Guarded by the scheduler's lock. It never seals a lane; the scheduler does that.
class Ownership {
public:
    Ownership(const Context& context, Lanes& lanes) : context_(context), lanes_(lanes) {}

    /// Keeps away what is away of that part, and gives the pieces that are not.
    std::vector<Range> keep_away(const PartUse& use);
    /// The two halves of sending a piece that is home. A buffer needs neither, because all of its piece is overwritten.
    void release_at_home(Resource& resource, Range piece);
    void acquire_away(Resource& resource, Range piece);
    [[nodiscard]] bool is_away(const PartUse& use) const;

    /// Has the transfer lane's open submission release what is away of that part.
    void hand_back(const PartUse& use);
    /// Call as that submission is sealed.
    void record_releases();
    /// Whether the transfer lane's submissions up to that value release anything that is not home yet.
    [[nodiscard]] bool returning_by(uint64_t value) const {
        return returning_.size() != 0 && returning_[0].released_by <= value;
    }
    /// Has the graphics lane's open submission wait for those, and acquire their parts.
    void take_home(uint64_t value);
    /// The resource is destroyed, so the application may free it as soon as its last transfer is done.
    void note_destroyed(const Resource& resource);

    /// A transfer is not done until the application can use its part, which takes the acquire to be on its queue.
    struct Homecoming {
        uint64_t released_by = 0;
        uint64_t acquired_by = 0;
        bool must_finish = false; ///< For a destroyed resource.
    };
    /// The first that is not over yet, if any.
    const Homecoming* holdup();

private:
    enum class Stay : bool { Ends, GoesOn };
    struct Away {
        Resource* resource;
        RangeMap<Stay> parts;
        bool destroyed = false;
    };
    struct Return {
        Resource* resource;
        Range part;
        uint64_t released_by;
        bool destroyed;
    };

    [[nodiscard]] Handover handover(Resource& resource, Range part, LaneId to) const;
    Away* find(const Resource* resource);
    Ticket mark(LaneId id, Resource& resource, Range part);

    const Context& context_;
    Lanes& lanes_;
    std::vector<Away> away_;
    Fifo<Return> returning_;
    Fifo<Homecoming> homecomings_;
};

} // namespace ferry::vk
