// The CPU's direct access to buffers.
#include "memory/byte_copy.hpp"
#include "upload/transfers.hpp"

namespace ferry::vk {
namespace {

// Below this, a write to cached memory is likely to be read from the cache again soon.
constexpr uint64_t kWorthStreaming = 768 * kKiB;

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

bool Transfers::write_in_place(Buffer& buffer, Range range, const std::byte* data, WriteTerms terms) {
    const Mapping view = buffer.mapping();
    if (needs_flush(view.flags)) return write_by_atoms(buffer, range, data, terms);
    scheduler_.check_alive();
    if (!scheduler_.idle(buffer) || buffer.shared) {
        const Scheduler::Lock lock = scheduler_.lock();
        if (!take_if_idle({&buffer, range, Access::Write}, terms)) return false;
    }
    copy_bytes(view.data + range.begin, data, range.size(), stores_for(view, range.size()));
    if (!view.cached()) drain_stores();
    return true;
}

// A flush writes whole atoms. So the bytes that share an atom with either end must be idle too, are refreshed first in
// case the GPU wrote them, and are handled under the lock, so that no other thread gets between refresh and flush.
bool Transfers::write_by_atoms(Buffer& buffer, Range range, const std::byte* data, WriteTerms terms) {
    const Mapping view = buffer.mapping();
    const uint64_t atom = context_.limits().nonCoherentAtomSize;
    const Range in_memory = Range::sized(view.offset + range.begin, range.size());
    const Range outer{align_down(in_memory.begin, atom), align_up(in_memory.end, atom)};
    // Ferry pads its own buffers to whole atoms. What lies beside a wrapped one is the application's.
    if (buffer.memory.block == nullptr && (outer.begin < view.offset || outer.end > view.offset + buffer.size))
        return false;

    const auto put = [&](Range part) {
        copy_bytes(view.data + part.begin, data != nullptr ? data + (part.begin - range.begin) : nullptr, part.size(),
                   stores_for(view, part.size()));
        view.flush(context_, part);
    };
    const uint64_t inner_begin = std::min(align_up(in_memory.begin, atom), in_memory.end);
    const Range inner{inner_begin - view.offset, std::max(align_down(in_memory.end, atom), inner_begin) - view.offset};
    {
        const Scheduler::Lock lock = scheduler_.lock();
        if (!take_if_idle({&buffer, {outer.begin - view.offset, outer.end - view.offset}, Access::Write}, terms))
            return false;
        for (const Range edge : {Range{range.begin, inner.begin}, Range{inner.end, range.end}}) {
            if (edge.empty()) continue;
            view.invalidate(context_, edge);
            put(edge);
        }
    }
    if (!inner.empty()) put(inner);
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
