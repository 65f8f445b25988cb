#pragma once

#include "policy/write_merger.hpp"
#include "queue/command_buffer.hpp"

namespace ferry::vk {

/// One half of a change of owner, between two queue families.
struct Handover {
    Resource* resource;
    Range part;
    uint32_t from;
    uint32_t to;
};

/// The copies that wait for one submit.
///
/// Each goes into the earliest step that comes after everything it conflicts with, and one barrier separates two steps.
/// So the barriers count the longest chain of dependent copies, not the copies. Buffer writes that overlap each other
/// do not even conflict, because the merger trims them.
class TransferBatch {
public:
    explicit TransferBatch(LaneId lane) : lane_(lane) {}

    void write(const Allocation& staged, Buffer& buffer, Range range);
    void write(const Allocation& staged, Texture& texture, const ferry_region& region);
    void copy(const ferry_plugin_copy& copy);
    void zero(Buffer& buffer);
    void zero(Texture& texture);
    /// Only takes to the resting layout what is unsettled of that part.
    void settle(Texture& texture, Range part);
    /// Has the batch end in its barrier even if it copies nothing.
    void require_barrier() { step(0); }
    /// Has it come after all that is on its queue, whatever that work ends in.
    void follow_everything();
    /// These go before all of its copies, and after them.
    void acquire(const Handover& handover) { add(acquires_, handover); }
    void release(const Handover& handover) { add(releases_, handover); }

    [[nodiscard]] bool empty() const { return step_count_ == 0; }
    /// Records everything, ending in a barrier for all later work and for the host, and empties the batch.
    void record(const Context& context, const CommandBuffer& commands);

private:
    using StepIndex = int32_t;
    static constexpr StepIndex kNever = -1;
    static constexpr uint32_t kNoBox = UINT32_MAX;

    struct Fill {
        VkBuffer buffer;
        Range range;
    };
    struct Step {
        std::vector<VkImageMemoryBarrier> transitions;
        std::vector<BufferWrite> writes;
        std::vector<Fill> fills;
        std::vector<ImageCopy> image_copies;
        std::vector<const Texture*> clears;
    };
    /// What the latest step that made one kind of access touched.
    struct Footprint {
        StepIndex step = kNever;
        Range range;

        [[nodiscard]] StepIndex first_free(Range wanted) const {
            return range.overlaps(wanted) ? step + 1 : std::max(step, 0);
        }
        void add(StepIndex at, Range touched);
    };
    struct BufferVisit {
        const Buffer* buffer;
        Footprint read;
        Footprint written;
        Footprint untrimmable; ///< The writes that are not buffer-to-buffer copies.
    };
    /// The last step that used some subresources, and the layout that it left them in.
    struct Stop {
        StepIndex step;
        VkImageLayout layout;

        bool operator==(const Stop&) const = default;
    };
    struct TextureVisit {
        Texture* texture = nullptr;
        RangeMap<Stop> stops;
        StepIndex box_step = kNever; ///< The last step that writes it.
        uint32_t last_box = kNoBox;  ///< The head of the list of regions that `box_step` writes.
        uint32_t box_count = 0;
    };
    struct Box {
        ferry_region region;
        uint32_t previous;
    };

    struct Handovers {
        std::vector<VkImageMemoryBarrier> images;
        std::vector<VkBufferMemoryBarrier> buffers;

        /// Returns whether there were any, and forgets them.
        bool record(const CommandBuffer& commands);
    };

    Step& step(StepIndex index);
    void add(Handovers& handovers, const Handover& handover);
    uint32_t visit(Buffer& buffer);
    uint32_t visit(Texture& texture, Range part);
    [[nodiscard]] bool overlaps_a_write(const TextureVisit& visit, StepIndex at, const ferry_region& region) const;
    [[nodiscard]] StepIndex first_free(const TextureVisit& visit, VkImageLayout layout,
                                       const ferry_region& region) const;
    /// `region` is null for the whole texture.
    void use(TextureVisit& visit, StepIndex at, VkImageLayout layout, const ferry_region* region);
    void record_writes(const Context& context, const CommandBuffer& commands, std::span<const BufferWrite> writes);

    LaneId lane_;
    std::vector<Step> steps_; ///< Those past `step_count_` keep their capacity for the next batch.
    size_t step_count_ = 0;
    std::vector<BufferVisit> buffers_;
    std::vector<TextureVisit> textures_; ///< Those past `texture_count_` keep their capacity too.
    uint32_t texture_count_ = 0;
    std::vector<Box> boxes_;
    WriteMerger merger_;
    std::vector<VkBufferCopy> regions_;
    std::vector<VkImageMemoryBarrier> to_resting_;
    Handovers acquires_;
    Handovers releases_;
    bool follows_everything_ = false;
};

} // namespace ferry::vk
