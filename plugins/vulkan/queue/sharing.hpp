#pragma once

#include <unordered_map>

#include "queue/scheduler.hpp"

namespace ferry::vk {

/// Knows which resources the application has Vulkan handles for, and which of its submits may be using them unlisted.
///
/// A submit that lists nothing marks nothing, so it costs the same for any number of resources. The mark is made later,
/// by `claim`, when an operation is about to touch a part. While the application has declared nothing that covers a
/// resource, anything on the graphics queue is taken to be using it.
///
/// Guarded by the scheduler's lock.
class Sharing {
public:
    /// Whether a wrapped resource comes with contents that the application's submits could be reading.
    enum class Filled : bool { No, Yes };

    explicit Sharing(Scheduler& scheduler) : scheduler_(scheduler) {}

    /// For one of Ferry's own resources.
    void share(Resource& resource);
    /// For one of the application's. Fails if it overlaps another, and comes after those that are destroyed.
    void adopt(Resource& resource, const char* name, Filled filled);
    /// Call before a resource is released.
    void forget(Resource& resource);
    /// For an arena's page, which the application's submits use for one frame.
    void end_frame(Resource& resource);
    void begin_frame(Resource& resource);

    /// Marks the part with the application's work that the use must come after.
    void claim(const PartUse& use) {
        if (use.resource->shared) claim_shared(use);
    }
    /// The same for the CPU's own access. One that has a timeout follows only declared work, because each try would
    /// otherwise find more to wait for.
    void claim_for_cpu(const PartUse& use, bool has_timeout);
    /// Call once a write has been made or recorded.
    void note_write(const PartUse& use);
    /// The application's work so far that may be reading the part.
    Ticket readers(Resource& resource, Range part);

    /// The application is about to submit. Until it declares that, nothing is known of the work.
    void expect_submit() { undeclared_ = true; }
    /// The same, where it makes one such call for each submit, so that two in a row show a forgotten declaration.
    void expect_one_submit();
    void note_declared(Ticket ticket, bool listed_only);
    /// `unseen` if the use writes, and no submission of ours follows it.
    void note_listed(const PartUse& use, bool unseen);

private:
    struct Entry {
        uint64_t since = 0;        ///< The graphics lane's values up to here are older than the application's handle.
        uint64_t declarations = 0; ///< How many there had been by then.
        bool wrapped = false;
        bool listed = false;
        /// Of a resource that came empty: the parts that hold something, until a declaration covers it.
        std::optional<UseMap> filled;
        Range unseen; ///< What the application has written, with no barrier for the host since.
        std::string name;
    };
    /// Whether it is an image, and its handle.
    using Key = std::pair<bool, uint64_t>;
    /// The last work of destroyed resources on each range of one VkBuffer, or on a VkImage.
    using Legacy = PerLane<RangeMap<uint64_t>>;

    Entry& enter(Resource& resource);
    void leave(Resource& resource);
    void refuse_overlap(const Place& place) const;
    void inherit(Resource& resource);
    void bequeath(const Resource& resource);
    void sweep_legacies();
    [[nodiscard]] bool is_covered(const Entry& entry) const { return entry.listed || trusts_frames_; }
    [[nodiscard]] bool is_in_doubt(const Entry& entry, const PartUse& use) const;
    void claim_shared(const PartUse& use);
    void claim_declared(const PartUse& use);
    [[nodiscard]] Ticket last_frame_since(const Entry& entry) const;

    Scheduler& scheduler_;
    std::unordered_map<const Resource*, Entry> entries_;
    std::map<std::pair<Key, uint64_t>, const Resource*> by_place_; ///< By where each ends.
    std::map<Key, Legacy> legacies_;
    size_t legacy_count_ = 0;
    size_t sweep_legacies_at_ = 0;
    Ticket last_frame_; ///< The last submit that may have read anything.
    uint64_t declarations_ = 0;
    bool trusts_frames_ = false; ///< The application declares such submits.
    bool undeclared_ = false;
    bool prepared_ = false;
    bool forgotten_ = false;
};

} // namespace ferry::vk
