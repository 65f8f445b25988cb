#pragma once

#include "queue/sharing.hpp"
#include "upload/stager.hpp"
#include "upload/write_source.hpp"

namespace ferry::vk {

/// How a write behaves when it cannot be made at once. The last two do not wait either, and nothing needs them soon.
enum class Urgency : uint8_t { MayWait, NoWait, Background, PacedBackground };

/// What the host has said of one write.
struct WriteTerms {
    Urgency urgency = Urgency::MayWait;
    bool unread = false; ///< No submit of the application's uses the part unlisted.
    bool more = false;   ///< More of the same part will follow.
};

/// Writes, copies and mappings: in place where that is safe, else staged and batched on the better lane.
class Transfers {
public:
    Transfers(const Context& context, Scheduler& scheduler, Sharing& sharing, StagingRing& ring, Stager& stager)
        : context_(context), scheduler_(scheduler), sharing_(sharing), ring_(ring), stager_(stager) {}

    /// The common case of a write, kept short: a few bytes, into an idle buffer in write-back memory. It takes no lock,
    /// and returns false, having done nothing, in any other case.
    bool write_quickly(Buffer& buffer, uint64_t offset, const void* data, uint64_t size) noexcept {
        if (size > kFewBytes || buffer.coherent_data == nullptr) return false;
        std::byte* const to = buffer.coherent_data + offset;
        if (scheduler_.lost() || !scheduler_.idle(buffer) || buffer.shared.load(std::memory_order_relaxed))
            return false;
        context_.counters.bytes_in_place.add(size);
        std::memcpy(to, data, size);
        return true;
    }
    Ticket write(Buffer& buffer, Range range, WriteSource source, WriteTerms terms);
    Ticket write(Texture& texture, const ferry_region& region, WriteSource source, WriteTerms terms);
    Ticket copy(const ferry_plugin_copy& copy);

    /// For resources that are new.
    Ticket zero(Buffer& buffer);
    ferry_plugin_fence zero(Texture& texture, Urgency urgency);
    /// Brings every part to its resting layout, for the application's own work.
    void settle(Texture& texture);

    /// Null if the timeout passes.
    std::byte* map(Buffer& buffer, Range range, Access access, uint64_t timeout_ns);
    void unmap(Buffer& buffer, Range range, Access access);

private:
    bool write_in_place(Buffer& buffer, Range range, WriteSource source, WriteTerms terms);
    bool write_by_atoms(Buffer& buffer, Range range, WriteSource source, WriteTerms terms);
    /// Needs the lock. If it returns true, the caller must write the part.
    bool take_if_idle(const PartUse& write, WriteTerms terms);
    void weigh(LaneId lane, Resource& target, uint64_t bytes);
    Ticket stage_bytes(Scheduler::Lock& lock, const Stager::Request& request, Buffer& buffer, Range range,
                       WriteSource source);
    Ticket record(LaneId lane, const Allocation& staged, Buffer& buffer, Range range);
    Ticket record(LaneId lane, const Allocation& staged, Texture& texture, const TexturePiece& piece);
    template <typename Size, typename Fill, typename Record>
    Ticket stage(Scheduler::Lock& lock, Stager::Request request, Resource& target, uint64_t count, Size size_of,
                 Fill fill, Record record_piece);

    /// Whether the application's next submit must see the write without having asked for it.
    bool is_owed_to_frames(const PartUse& write, uint64_t size);
    LaneId lane_for_upload(const PartUse& write, uint64_t size, Urgency urgency);
    LaneId lane_for_texels(const PartUse& write, const TexturePieces& pieces, uint64_t size, Urgency urgency);
    /// For a background write on the graphics lane: fails with FERRY_WOULD_BLOCK if it would hold up frames just now.
    void keep_clear_of_frames(const PartUse& write, uint64_t size, Urgency urgency);
    /// Runs `stage`, which records the write and returns its ticket, at the pace that its urgency allows,
    /// and behind the application's work on the part.
    template <typename Stage>
    Ticket paced(const PartUse& write, const Stager::Request& request, WriteTerms terms, Stage stage);
    LaneId lane_for_copy(const ferry_plugin_copy& copy, const PartUse& source, const PartUse& target);
    [[nodiscard]] VkExtent3D transfer_granularity() const;
    [[nodiscard]] bool transfer_lane_can_copy(const Texture& texture, const ferry_region& region) const;

    const Context& context_;
    Scheduler& scheduler_;
    Sharing& sharing_;
    StagingRing& ring_;
    Stager& stager_;
};

/// For breadcrumbs.
std::string describe_range(Range range);
std::string describe_region(const ferry_region& region);

} // namespace ferry::vk
