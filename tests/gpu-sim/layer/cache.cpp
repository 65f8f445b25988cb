// The CPU's cache of non-coherent memory.
#include <sys/mman.h>

#include <cstring>

#include "device.hpp"

namespace ferry::sim {
namespace {

std::string range_fault(const Allocation& allocation, VkDeviceSize begin, VkDeviceSize size, VkDeviceSize atom) {
    if (!allocation.mapped) return "is in memory that is not mapped";
    if (begin < allocation.map_begin || begin > allocation.map_end || size > allocation.map_end - begin) {
        return "is outside the mapping";
    }
    if (begin % atom != 0 || (size % atom != 0 && begin + size != allocation.size)) {
        return "is not made of whole " + std::to_string(atom) + "-byte atoms";
    }
    return {};
}

template <bool Flush>
VkResult move_atoms(VkDevice handle, uint32_t count, const VkMappedMemoryRange* ranges) {
    Device& device = device_of(handle);
    const bool ignored = Flush ? device.settings().ignore_flushes : device.settings().ignore_invalidates;
    for (const auto& range : std::span(ranges, count)) {
        auto lock = device.lock();
        ++(Flush ? device.record.counters.flushes : device.record.counters.invalidates);
        Allocation& allocation = device.allocations.at(range.memory);
        const VkDeviceSize atom = device.limits.nonCoherentAtomSize;
        const VkDeviceSize begin = std::min(range.offset, allocation.size);
        const VkDeviceSize size =
            range.size == VK_WHOLE_SIZE ? std::max(allocation.map_end, begin) - begin : range.size;
        if (const auto fault = range_fault(allocation, range.offset, size, atom); !fault.empty()) {
            device.record.add_violation((Flush ? "vkFlushMappedMemoryRanges" : "vkInvalidateMappedMemoryRanges") +
                                        (": offset " + std::to_string(range.offset)) + " + size " +
                                        std::to_string(size) + " " + fault);
        }
        if (!allocation.cache || ignored) continue;

        // An illegal range still moves every atom it touches, and so harms its neighbours as hardware would.
        const VkDeviceSize end = begin + std::min(size, allocation.size - begin);
        const VkDeviceSize first = begin / atom * atom;
        const VkDeviceSize last = std::min((end + atom - 1) / atom * atom, allocation.size);
        // The lock stays held: two threads may flush one atom at once, which is legal.
        if (Flush) {
            allocation.cache->flush(allocation.gpu_view, {first, last});
        } else {
            allocation.cache->invalidate(allocation.gpu_view, {first, last}, atom);
        }
    }
    return VK_SUCCESS;
}

} // namespace

// Both start as zeros, which costs no memory until they are touched.
Cache::Cache(VkDeviceSize size, std::size_t alignment) {
    const std::size_t length = size + alignment;
    void* pages = mmap(nullptr, 2 * length, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (pages == MAP_FAILED) return;
    pages_ = {static_cast<std::byte*>(pages), [length](std::byte* start) { munmap(start, 2 * length); }};
    view_ = pages_.get() + (alignment - reinterpret_cast<std::uintptr_t>(pages) % alignment) % alignment;
    filled_ = pages_.get() + length;
}

void Cache::mark_clean(VkDeviceSize bytes) {
    std::memcpy(filled_, view_, bytes);
}

void Cache::flush(std::byte* memory, ByteRange range) {
    const VkDeviceSize at = range.lower();
    std::memcpy(memory + at, view_ + at, range.upper() - at);
    std::memcpy(filled_ + at, view_ + at, range.upper() - at);
    unseen -= range;
}

void Cache::invalidate(std::byte* memory, ByteRange range, VkDeviceSize atom) {
    const auto is_dirty = [&](VkDeviceSize begin, VkDeviceSize end) {
        return std::memcmp(view_ + begin, filled_ + begin, end - begin) != 0;
    };
    // As on arm64, where the only instruction that a program has for this writes a dirty line back first.
    const bool any_dirty = is_dirty(range.lower(), range.upper());
    for (VkDeviceSize at = range.lower(); any_dirty && at < range.upper(); at += atom) {
        const VkDeviceSize end = std::min(at + atom, range.upper());
        if (is_dirty(at, end)) flush(memory, {at, end});
    }
    for (const ByteRange seen : ByteSet(range) - (unseen & range)) {
        const VkDeviceSize at = seen.lower();
        std::memcpy(view_ + at, memory + at, seen.upper() - at);
        std::memcpy(filled_ + at, view_ + at, seen.upper() - at);
    }
}

void note_visibility(Device& device, const Effects& effects) {
    if (effects.host_barrier) {
        for (VkDeviceMemory memory : std::exchange(device.with_unseen_writes, {})) {
            if (auto& cache = device.allocations.at(memory).cache) cache->unseen.clear();
        }
    }
    for (const MemoryWrite& write : effects.unseen) {
        const auto found = device.allocations.find(write.memory);
        if (found == device.allocations.end()) continue;
        if (auto& cache = found->second.cache) cache->unseen += write.range;
        device.with_unseen_writes.insert(write.memory);
    }
}

Hooks cache_hooks() {
    static const Hook hooks[] = {
        FERRY_SIM_HOOK(FlushMappedMemoryRanges, move_atoms<true>),
        FERRY_SIM_HOOK(InvalidateMappedMemoryRanges, move_atoms<false>),
    };
    return hooks;
}

} // namespace ferry::sim
