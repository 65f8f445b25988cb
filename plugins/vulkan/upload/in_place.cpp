// The CPU's direct access to buffers.
#include "memory/byte_copy.hpp"
#include "upload/transfers.hpp"

namespace ferry::vk {
namespace {

// Below this, a write to cached memory is likely to be read from the cache again soon.
constexpr uint64_t kWorthStreaming = 768 * kKiB;
// Vulkan allows no more.
constexpr uint64_t kLargestAtom = 256;

Stores stores_for(const Mapping& view, uint64_t size) {
    return !view.cached() || size >= kWorthStreaming ? Stores::Streaming : Stores::Cached;
}

} // namespace

bool Transfers::take_if_idle(const PartUse& write, WriteTerms terms) {
    if (!terms.unread) sharing_.claim_for_cpu(write, false);
    if (scheduler_.busy(write)) return false;
    sharing_.note_write(write);
    return true;
}

bool Transfers::write_in_place(Buffer& buffer, Range range, WriteSource source, WriteTerms terms) {
    const Mapping view = buffer.mapping();
    if (needs_flush(view.flags)) return write_by_atoms(buffer, range, source, terms);
    scheduler_.check_alive();
    if (!scheduler_.idle(buffer) || buffer.shared) {
        const Scheduler::Lock lock = scheduler_.lock();
        if (!take_if_idle({&buffer, range, Access::Write}, terms)) return false;
    }
    source.put(view.data + range.begin, 0, range.size(), view.cached(), stores_for(view, range.size()));
    if (!view.cached()) drain_stores();
    return true;
}

// A flush writes whole atoms. So the bytes that share an atom with either end must be idle too, are refreshed first in
// case the GPU wrote them, and are handled under the lock, so that no other thread gets between refresh and flush.
bool Transfers::write_by_atoms(Buffer& buffer, Range range, WriteSource source, WriteTerms terms) {
    const Mapping view = buffer.mapping();
    const uint64_t atom = context_.limits().nonCoherentAtomSize;
    if (atom > kLargestAtom) return false;
    const Range in_memory = Range::sized(view.offset + range.begin, range.size());
    const Range outer{align_down(in_memory.begin, atom), align_up(in_memory.end, atom)};
    // Ferry pads its own buffers to whole atoms. What lies beside a wrapped one is the application's.
    if (buffer.memory.block == nullptr && (outer.begin < view.offset || outer.end > view.offset + buffer.size))
        return false;

    const uint64_t inner_begin = std::min(align_up(in_memory.begin, atom), in_memory.end);
    const Range inner{inner_begin - view.offset, std::max(align_down(in_memory.end, atom), inner_begin) - view.offset};
    const std::array edges{Range{range.begin, inner.begin}, Range{inner.end, range.end}};
    std::array<std::array<std::byte, kLargestAtom>, 2> edge_bytes;
    for (size_t side = 0; side < edges.size(); ++side) {
        if (const Range edge = edges[side]; !edge.empty())
            source.put(edge_bytes[side].data(), edge.begin - range.begin, edge.size(), true, Stores::Cached);
    }
    {
        const Scheduler::Lock lock = scheduler_.lock();
        if (!take_if_idle({&buffer, {outer.begin - view.offset, outer.end - view.offset}, Access::Write}, terms))
            return false;
        for (size_t side = 0; side < edges.size(); ++side) {
            const Range edge = edges[side];
            view.invalidate(context_, edge);
            std::memcpy(view.data + edge.begin, edge_bytes[side].data(), edge.size());
            view.flush(context_, edge);
        }
    }
    if (inner.empty()) return true;
    // Even what a source that fails has left behind must get out of the cache, or it could land on later data.
    try {
        source.put(view.data + inner.begin, inner.begin - range.begin, inner.size(), view.cached(),
                   stores_for(view, inner.size()));
    } catch (const Error&) {
        view.flush(context_, inner);
        throw;
    }
    view.flush(context_, inner);
    return true;
}

std::byte* Transfers::map(Buffer& buffer, Range range, Access access, uint64_t timeout_ns) {
    const PartUse use{&buffer, range, access};
    if (buffer.shared) {
        const Scheduler::Lock lock = scheduler_.lock();
        buffer.one_frame ? sharing_.begin_frame(buffer) : sharing_.claim_for_cpu(use, timeout_ns != FERRY_FOREVER);
    }
    if (!scheduler_.wait(use, timeout_ns)) return nullptr;
    const Mapping view = buffer.mapping();
    if (needs_flush(view.flags)) {
        const Scheduler::Lock lock = scheduler_.lock();
        view.invalidate(context_, range);
    }
    return view.data + range.begin;
}

void Transfers::unmap(Buffer& buffer, Range range, Access access) {
    if (access == Access::Write) buffer.mapping().flush(context_, range);
    if (!buffer.one_frame || !buffer.shared) return;
    const Scheduler::Lock lock = scheduler_.lock_even_if_lost();
    sharing_.end_frame(buffer);
}

} // namespace ferry::vk
