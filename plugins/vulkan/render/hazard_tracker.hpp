#pragma once

#include <memory_resource>
#include <unordered_map>

#include "queue/command_buffer.hpp"
#include "queue/scheduler.hpp"

namespace ferry::vk {

/// Places the barriers within one command list, and remembers what the list uses.
///
/// A list is a sequence of steps: a pass, a dispatch, a copy. Declare all that a step touches, call `begin_step`, then
/// record it. A barrier goes in only if the step conflicts with one since the last barrier, or needs another layout.
class HazardTracker {
public:
    void reset();

    void use(Buffer& buffer, Access access, Range range);
    void use(Texture& texture, Access access, VkImageLayout layout);
    /// For objects that only have to outlive the list.
    void keep(Tracked& object);
    void begin_step(const CommandBuffer& commands);
    /// Notes a layout change that the step made by itself.
    void now_in(Texture& texture, VkImageLayout layout) { entry(texture).layout = layout; }
    /// Returns textures to their resting layouts, behind a barrier for all later work and for the host.
    void finish(const CommandBuffer& commands);

    /// Orders the list after the transfers that it needs, and marks all that it uses. Needs the scheduler's lock.
    void schedule(Scheduler& scheduler) const;

private:
    /// The bytes that some steps read and wrote. A texture counts as one byte.
    struct Touch {
        Range read;
        Range written;

        void add(Access access, Range range);
    };
    struct Entry {
        Tracked* object;
        Buffer* buffer = nullptr;
        Texture* texture = nullptr;
        VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
        bool changes_layout = false;
        bool in_step = false;
        uint32_t epoch = 0; ///< `recent` counts only while this is the tracker's epoch, which each barrier ends.
        Touch step;
        Touch recent;
        Touch total;
    };

    Entry& entry(Tracked& object);
    void touch(Entry& known, Access access, Range range);

    std::pmr::unsynchronized_pool_resource nodes_;
    std::pmr::unordered_map<Tracked*, uint32_t> index_{&nodes_};
    std::vector<Entry> entries_;
    std::vector<uint32_t> step_;
    std::vector<VkImageMemoryBarrier> transitions_;
    uint32_t epoch_ = 1;
    bool conflict_ = false;
};

} // namespace ferry::vk
