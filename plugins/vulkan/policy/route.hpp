// The policy that makes one backend differ from another. Everything else in this library is shared mechanism.
#pragma once

#include <ferry/plugin.h>

#include <vector>

#include "bytes.hpp"
#include "policy/architecture.hpp"

namespace ferry::vk {

/// What memory is wanted for.
enum class Purpose : uint8_t { SmallBuffer, Buffer, Upload, Readback, Texture, Staging };
constexpr size_t kPurposes = 6;

/// Device buffers up to this size are Purpose::SmallBuffer.
constexpr uint64_t kSmallBuffer = 64 * kKiB;

/// Memory types with all of `required` and none of `unwanted`.
struct MemoryWish {
    VkMemoryPropertyFlags required = 0;
    VkMemoryPropertyFlags unwanted = 0;
};

struct Placement {
    /// Best first. Allocations spill down the list as heaps fill.
    std::vector<MemoryWish> wishes;
    /// The CPU writes an idle range directly, where the memory is host-visible.
    bool writes_in_place = false;
    /// The CPU reads directly, where the memory is cached.
    bool reads_in_place = false;
};

struct Verdict {
    uint32_t score = 0; ///< 0 refuses the adapter.
    const char* reason = "";
};

struct Route {
    const char* name;
    const char* description;
    Verdict (*judge)(const Architecture& architecture);
    /// Upload and staging memory must be coherent, and read-back memory host-visible.
    Placement (*place)(Purpose purpose, const Architecture& architecture);
    /// A buffer may live in the caller's memory for good, and not just be copied from there.
    bool imports_buffers;
};

/// The memory types that a placement accepts, best first.
std::vector<uint32_t> rank_memory_types(const Placement& placement, const VkPhysicalDeviceMemoryProperties& memory);

/// Cached memory if there is any, since the CPU reads uncached memory many times slower.
Placement readback_placement();

/// The table for ferry_plugin_entry to return. A module has one route.
const ferry_plugin* plugin_for(const Route& route);

} // namespace ferry::vk
