// The CPU's direct access to buffers.
#include "memory/byte_copy.hpp"
#include "upload/transfers.hpp"

namespace ferry::vk {
namespace {

// Below this, a write to cached memory is likely to be read from the cache again soon.
constexpr uint64_t kWorthStreaming = 768 * kKiB;

Stores stores_for(const Block& block, uint64_t size) {
    return !block.cached() || size >= kWorthStreaming ? Stores::Streaming : Stores::Cached;
}

} // namespace

bool Transfers::write_in_place(Buffer& buffer, Range range, const std::byte* data) {
    const Block& block = *buffer.memory.block;
    if (needs_flush(block.flags)) return write_by_atoms(buffer, range, data);
    scheduler_.check_alive();
    if (!scheduler_.idle(buffer)) {
        const Scheduler::Lock lock = scheduler_.lock();
        if (scheduler_.busy({&buffer, range, Access::Write})) return false;
    }
    copy_bytes(buffer.mapped() + range.begin, data, range.size(), stores_for(block, range.size()));
    if (!block.cached()) drain_stores();
    return true;
}

// A flush writes whole atoms. So the bytes that share an atom with either end must be idle too, are refreshed first in
// case the GPU wrote them, and are handled under the lock, so that no other thread gets between refresh and flush.
bool Transfers::write_by_atoms(Buffer& buffer, Range range, const std::byte* data) {
    const Block& block = *buffer.memory.block;
    const uint64_t atom = context_.limits().nonCoherentAtomSize;
    const auto put = [&](Range part) {
        copy_bytes(buffer.mapped() + part.begin, data != nullptr ? data + (part.begin - range.begin) : nullptr,
                   part.size(), stores_for(block, part.size()));
        block.flush(buffer.in_block(part));
    };
    const uint64_t inner_begin = std::min(align_up(range.begin, atom), range.end);
    const Range inner{inner_begin, std::max(align_down(range.end, atom), inner_begin)};
    {
        const Scheduler::Lock lock = scheduler_.lock();
        if (scheduler_.busy({&buffer, {align_down(range.begin, atom), align_up(range.end, atom)}, Access::Write}))
            return false;
        for (const Range edge : {Range{range.begin, inner.begin}, Range{inner.end, range.end}}) {
            if (edge.empty()) continue;
            block.invalidate(buffer.in_block(edge));
            put(edge);
        }
    }
    if (!inner.empty()) put(inner);
    return true;
}

std::byte* Transfers::map(Buffer& buffer, Range range, Access access, uint64_t timeout_ns) {
    if (!scheduler_.wait({&buffer, range, access}, timeout_ns)) return nullptr;
    if (needs_flush(buffer.memory.block->flags)) {
        const Scheduler::Lock lock = scheduler_.lock();
        buffer.memory.block->invalidate(buffer.in_block(range));
    }
    return buffer.mapped() + range.begin;
}

void Transfers::unmap(Buffer& buffer, Range range, Access access) {
    if (access == Access::Write) buffer.memory.block->flush(buffer.in_block(range));
}

} // namespace ferry::vk
