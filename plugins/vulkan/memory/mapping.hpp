#pragma once

#include "driver/context.hpp"

namespace ferry::vk {

/// The CPU's view of one buffer. Ranges count from the buffer's first byte.
struct Mapping {
    std::byte* data = nullptr;
    VkMemoryPropertyFlags flags = 0;
    VkDeviceMemory memory = VK_NULL_HANDLE;
    uint64_t offset = 0;     ///< Of the buffer in `memory`.
    uint64_t memory_end = 0; ///< No atom reaches past this.

    [[nodiscard]] bool cached() const { return has_all(flags, kCached); }
    /// Both widen the range to whole atoms, and do nothing on coherent memory.
    void flush(const Context& context, Range range) const {
        if (!needs_flush(flags) || range.empty()) return;
        const VkMappedMemoryRange whole = atoms(context, range);
        check(context.fn.FlushMappedMemoryRanges(context.device, 1, &whole), "vkFlushMappedMemoryRanges");
    }
    void invalidate(const Context& context, Range range) const {
        if (!needs_flush(flags) || range.empty()) return;
        const VkMappedMemoryRange whole = atoms(context, range);
        check(context.fn.InvalidateMappedMemoryRanges(context.device, 1, &whole), "vkInvalidateMappedMemoryRanges");
    }

private:
    [[nodiscard]] VkMappedMemoryRange atoms(const Context& context, Range range) const {
        const uint64_t atom = context.limits().nonCoherentAtomSize;
        const uint64_t begin = align_down(offset + range.begin, atom);
        return {.sType = VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE,
                .memory = memory,
                .offset = begin,
                .size = std::min(align_up(offset + range.end, atom), memory_end) - begin};
    }
};

} // namespace ferry::vk
