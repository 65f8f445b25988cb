// Heaps, allocations and mapping.
#include <bit>
#include <cstring>

#include "device.hpp"

namespace ferry::sim {
namespace {

using MemoryFlag = Profile::MemoryType::Flag;

/// Fills memory with bytes that are never zero and differ between the GPU's view and the CPU's. Returns how many.
VkDeviceSize fill_with_garbage(std::byte* memory, VkDeviceSize size, bool cpu_view) {
    constexpr std::size_t tile = 4096;
    static const auto pattern = [] {
        std::array<uint8_t, tile + 1> bytes{};
        uint32_t state = 1;
        for (auto& byte : bytes) {
            state = state * 1664525 + 1013904223;
            byte = static_cast<uint8_t>(state >> 24 | 1);
        }
        return bytes;
    }();
    // Leaving the rest untouched lets a test fill a heap that is larger than this machine's memory.
    constexpr VkDeviceSize most = 256 << 20;
    size = std::min(size, most);
    for (VkDeviceSize offset = 0; offset < size; offset += tile) {
        std::memcpy(memory + offset, pattern.data() + cpu_view, std::min<VkDeviceSize>(tile, size - offset));
    }
    return size;
}

uint32_t importable_types(const Profile& profile) {
    const auto matching = [&](uint32_t flags) {
        uint32_t bits = 0;
        for (uint32_t index = 0; index < profile.memory_types.size(); ++index) {
            const auto& type = profile.memory_types[index];
            const bool video_memory = profile.type == Profile::Type::discrete && type.has(MemoryFlag::device_local);
            if (type.has(flags | MemoryFlag::host_visible | MemoryFlag::host_coherent) && !video_memory) {
                bits |= 1U << index;
            }
        }
        return bits;
    };
    // The application's pages are ordinary cached memory.
    const uint32_t cached = matching(MemoryFlag::host_cached);
    return cached ? cached : matching(0);
}

/// Applies the simulated adapter's rules and, if they allow the allocation, books it.
VkResult admit_allocation(Device& device, const VkMemoryAllocateInfo& info, bool imported) {
    auto lock = device.lock();
    device.record.sit_out_stall(lock, FERRY_SIM_OPERATION_ALLOCATION);
    const auto refuse = [&](const std::string& reason, VkResult result) {
        device.record.add_violation("vkAllocateMemory: memory type " + std::to_string(info.memoryTypeIndex) + reason);
        return result;
    };
    const Profile& profile = device.profile();
    auto& counters = device.record.counters;
    if (info.memoryTypeIndex >= profile.memory_types.size()) return refuse(" does not exist", VK_ERROR_UNKNOWN);
    const auto& type = profile.memory_types[info.memoryTypeIndex];
    if (type.has(MemoryFlag::protected_memory)) return refuse(" needs the protectedMemory feature", VK_ERROR_UNKNOWN);
    if (type.has(MemoryFlag::device_coherent) && !device.device_coherent_memory) {
        return refuse(" needs the deviceCoherentMemory feature", VK_ERROR_UNKNOWN);
    }
    if (imported && !(importable_types(profile) >> info.memoryTypeIndex & 1)) {
        return refuse(" cannot hold an imported host pointer", VK_ERROR_INVALID_EXTERNAL_HANDLE);
    }
    if (counters.live_allocations >= device.limits.maxMemoryAllocationCount) {
        return refuse(": all " + std::to_string(counters.live_allocations) + " of maxMemoryAllocationCount are in use",
                      VK_ERROR_TOO_MANY_OBJECTS);
    }
    const auto capacity = std::min(profile.heaps[type.heap].size, device.record.heap_limits[type.heap].capacity);
    if (device.record.inject_failure(FERRY_SIM_OPERATION_ALLOCATION) ||
        !device.instance.heaps.take(type.heap, info.allocationSize, capacity)) {
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    }
    ++counters.live_allocations;
    ++counters.heap_allocations[type.heap];
    counters.heap_bytes[type.heap] += info.allocationSize;
    return VK_SUCCESS;
}

VkResult create_views(const Device& device, VkDeviceMemory memory, Allocation& allocation, bool garbage) {
    void* mapping = nullptr;
    const auto result = device.driver.MapMemory(device.handle, memory, 0, VK_WHOLE_SIZE, 0, &mapping);
    if (result != VK_SUCCESS) return VK_ERROR_OUT_OF_HOST_MEMORY;
    allocation.gpu_view = static_cast<std::byte*>(mapping);
    if (garbage) fill_with_garbage(allocation.gpu_view, allocation.size, false);
    if (!device.profile().memory_types[allocation.type].non_coherent()) return VK_SUCCESS;

    Cache& cache = allocation.cache.emplace(allocation.size, device.limits.minMemoryMapAlignment);
    if (!cache.view()) return VK_ERROR_OUT_OF_HOST_MEMORY;
    if (garbage) cache.mark_clean(fill_with_garbage(cache.view(), allocation.size, true));
    return VK_SUCCESS;
}

/// Notes what the extensions of a successful allocation say. Expects the lock held.
void note_extensions(ferry_sim_counters& counters, const VkMemoryAllocateInfo& info, Allocation& allocation) {
    if (const auto* owner =
            find_input<VkMemoryDedicatedAllocateInfo>(info.pNext, VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO)) {
        allocation.dedicated_to = std::bit_cast<uint64_t>(owner->image) | std::bit_cast<uint64_t>(owner->buffer);
        if (allocation.dedicated_to != 0) ++counters.dedicated_allocations;
    }
    if (const auto* rank = find_input<VkMemoryPriorityAllocateInfoEXT>(
            info.pNext, VK_STRUCTURE_TYPE_MEMORY_PRIORITY_ALLOCATE_INFO_EXT)) {
        if (rank->priority < 0.5F) ++counters.low_priority_allocations;
        if (rank->priority > 0.5F) ++counters.high_priority_allocations;
    }
}

VkResult allocate_in_driver(const Device& device, VkMemoryAllocateInfo info, const VkAllocationCallbacks* allocator,
                            VkDeviceMemory* out) {
    info.memoryTypeIndex = device.driver_memory_type;
    const Unchained priority(info, VK_STRUCTURE_TYPE_MEMORY_PRIORITY_ALLOCATE_INFO_EXT);
    return device.driver.AllocateMemory(device.handle, &info, allocator, out);
}

VkResult allocate_memory(VkDevice handle, const VkMemoryAllocateInfo* info, const VkAllocationCallbacks* allocator,
                         VkDeviceMemory* out) {
    Device& device = device_of(handle);
    const auto* import = find_input<VkImportMemoryHostPointerInfoEXT>(
        info->pNext, VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT);
    const bool imported = import && import->handleType;
    if (const auto result = admit_allocation(device, *info, imported); result != VK_SUCCESS) return result;

    Allocation allocation{.type = info->memoryTypeIndex, .size = info->allocationSize};
    VkDeviceMemory memory = VK_NULL_HANDLE;
    auto result = allocate_in_driver(device, *info, allocator, &memory);
    if (result == VK_SUCCESS) {
        result = create_views(device, memory, allocation, device.settings().garbage && !imported);
        if (result != VK_SUCCESS) device.driver.FreeMemory(handle, memory, allocator);
    }
    if (result != VK_SUCCESS) {
        const auto lock = device.lock();
        retire_allocation(device, allocation);
        return result;
    }
    *out = memory;
    return device.created(result, [&] {
        ++device.record.counters.allocations;
        note_extensions(device.record.counters, *info, allocation);
        if (device.profile().memory_types[allocation.type].uncached() && !allocation.cache && !imported) {
            device.record.uncached.add(allocation.gpu_view, allocation.size);
        }
        if (imported) device.imports[memory] = {static_cast<const std::byte*>(import->pHostPointer), allocation.size};
        device.allocations[memory] = std::move(allocation);
    });
}

void free_memory(VkDevice handle, VkDeviceMemory memory, const VkAllocationCallbacks* allocator) {
    if (!memory) return;
    Device& device = device_of(handle);
    auto lock = device.lock();
    const auto node = device.allocations.extract(memory);
    if (!node) return device.record.add_violation("vkFreeMemory: this memory is not allocated");
    retire_allocation(device, node.mapped());
    device.imports.erase(memory);
    device.with_unseen_writes.erase(memory);
    --device.record.counters.live_objects;
    lock.unlock();
    device.driver.FreeMemory(handle, memory, allocator);
}

VkResult map_memory(VkDevice handle, VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize size, VkMemoryMapFlags,
                    void** out) {
    Device& device = device_of(handle);
    const auto lock = device.lock();
    Allocation& allocation = device.allocations.at(memory);
    const auto refuse = [&](const std::string& reason) {
        device.record.add_violation("vkMapMemory: " + reason);
        return VK_ERROR_MEMORY_MAP_FAILED;
    };
    if (!device.profile().memory_types[allocation.type].has(MemoryFlag::host_visible)) {
        return refuse("memory type " + std::to_string(allocation.type) + " is not host-visible");
    }
    if (allocation.mapped) return refuse("the memory is already mapped");
    if (offset >= allocation.size || (size != VK_WHOLE_SIZE && size > allocation.size - offset)) {
        return refuse("the range is outside the " + std::to_string(allocation.size) + " bytes of the allocation");
    }
    allocation.mapped = true;
    allocation.map_begin = offset;
    allocation.map_end = size == VK_WHOLE_SIZE ? allocation.size : offset + size;
    *out = (allocation.cache ? allocation.cache->view() : allocation.gpu_view) + offset;
    return VK_SUCCESS;
}

// The CPU's view survives, unflushed writes and all, as a cache would.
void unmap_memory(VkDevice handle, VkDeviceMemory memory) {
    Device& device = device_of(handle);
    const auto lock = device.lock();
    if (!std::exchange(device.allocations.at(memory).mapped, false)) {
        device.record.add_violation("vkUnmapMemory: the memory is not mapped");
    }
}

void get_commitment(VkDevice handle, VkDeviceMemory memory, VkDeviceSize* bytes) {
    Device& device = device_of(handle);
    const auto lock = device.lock();
    *bytes = device.allocations.at(memory).size;
}

VkResult get_host_pointer_properties(VkDevice handle, VkExternalMemoryHandleTypeFlagBits type, const void* pointer,
                                     VkMemoryHostPointerPropertiesEXT* out) {
    const Device& device = device_of(handle);
    const auto result = device.driver.GetMemoryHostPointerPropertiesEXT(handle, type, pointer, out);
    if (result == VK_SUCCESS) {
        const bool possible = out->memoryTypeBits >> device.driver_memory_type & 1;
        out->memoryTypeBits = possible ? importable_types(device.profile()) : 0;
    }
    return result;
}

} // namespace

void retire_allocation(Device& device, const Allocation& allocation) {
    const uint32_t heap = device.profile().memory_types[allocation.type].heap;
    auto& counters = device.record.counters;
    --counters.live_allocations;
    --counters.heap_allocations[heap];
    counters.heap_bytes[heap] -= allocation.size;
    device.instance.heaps.give_back(heap, allocation.size);
    device.record.uncached.remove(allocation.gpu_view);
}

Hooks memory_hooks() {
    static const Hook hooks[] = {
        FERRY_SIM_HOOK(AllocateMemory, allocate_memory),
        FERRY_SIM_HOOK(FreeMemory, free_memory),
        FERRY_SIM_HOOK(MapMemory, map_memory),
        FERRY_SIM_HOOK(UnmapMemory, unmap_memory),
        FERRY_SIM_HOOK(GetDeviceMemoryCommitment, get_commitment),
        FERRY_SIM_HOOK(GetMemoryHostPointerPropertiesEXT, get_host_pointer_properties),
    };
    return hooks;
}

} // namespace ferry::sim
