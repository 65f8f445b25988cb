#pragma once

#include <memory_resource>
#include <unordered_map>

#include "queue/command_buffer.hpp"
#include "queue/scheduler.hpp"

namespace ferry::vk {

/// Places the barriers within one command list, and remembers the parts that the list uses.
///
/// A list is a sequence of steps: a pass, a dispatch, a copy. Declare all that a step touches, call `begin_step`, then
/// record it. A barrier goes in only if the step conflicts with one since the last barrier, or needs another layout.
class HazardTracker {
public:
    void reset();

    void use(Buffer& buffer, Access access, Range range);
    void use(Texture& texture, Access access, const VkImageSubresourceRange& range, VkImageLayout layout);
    /// For objects that only have to outlive the list.
    void keep(Tracked& object);
    void begin_step(const CommandBuffer& commands);
    /// Notes that the step itself has changed the layout of the whole texture.
    void now_in(Texture& texture, VkImageLayout layout) { entry(texture).layouts.assign(texture.whole(), layout); }
    /// Returns textures to their resting layouts, behind a barrier for all later work and for the host.
    void finish(const CommandBuffer& commands);

    /// Orders the list after the transfers that it needs, and marks all that it uses. Needs the scheduler's lock.
    void schedule(Scheduler& scheduler) const;

private:
    struct Entry {
        Resource* resource = nullptr;
        Texture* texture = nullptr; ///< The same, if it is one.
        UseMap read;                ///< This and the next count in epochs, each of which a barrier ends.
        UseMap written;
        RangeMap<VkImageLayout> layouts;
    };
    /// The maps may join ranges, so the list waits for transfers by these, which are exact.
    struct Touch {
        uint32_t entry;
        Access access;
        Range part;

        bool operator==(const Touch&) const = default;
    };

    Entry& entry(Resource& resource);
    void touch(Entry& known, Access access, Range part);

    std::pmr::unsynchronized_pool_resource nodes_;
    std::pmr::unordered_map<Resource*, uint32_t> index_{&nodes_};
    std::vector<Entry> entries_; ///< Those past the size of `index_` keep their capacity for the next list.
    std::vector<Touch> touches_;
    size_t step_begin_ = 0; ///< In `touches_`.
    std::vector<Tracked*> kept_;
    std::vector<VkImageMemoryBarrier> transitions_;
    uint64_t epoch_ = 1;
    bool conflict_ = false;
};

} // namespace ferry::vk
