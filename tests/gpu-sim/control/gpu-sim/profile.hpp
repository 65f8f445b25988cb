// An adapter as gpu-sim simulates it. Flag values are Vulkan's.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <set>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace ferry::sim {

/// Every failure of this library; the message names the cause.
class Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

struct Profile {
    enum class Type : std::uint32_t { other, integrated, discrete, virtual_gpu, cpu };

    /// Zero stands for a limit that the profile leaves to the driver.
    struct Limits {
        std::uint64_t non_coherent_atom_size = 0;
        std::uint64_t buffer_image_granularity = 0;
        std::uint64_t max_memory_allocation_count = 0;
        std::uint64_t optimal_buffer_copy_offset_alignment = 0;
        std::uint64_t min_uniform_buffer_offset_alignment = 0;
        std::uint64_t min_storage_buffer_offset_alignment = 0;
    };

    struct Heap {
        std::uint64_t size = 0;
        bool device_local = false;
    };

    struct MemoryType {
        enum Flag : std::uint32_t {
            device_local = 0x1,
            host_visible = 0x2,
            host_coherent = 0x4,
            host_cached = 0x8,
            lazy = 0x10,
            protected_memory = 0x20,
            device_coherent = 0x40,
            device_uncached = 0x80,
        };
        std::uint32_t heap = 0;
        std::uint32_t flags = 0;

        bool has(std::uint32_t wanted) const { return (flags & wanted) == wanted; }
        bool non_coherent() const { return has(host_visible) && !has(host_coherent); }
        bool uncached() const { return has(host_visible) && !has(host_cached); }
    };

    struct QueueFamily {
        enum Flag : std::uint32_t { graphics = 0x1, compute = 0x2, transfer = 0x4 };
        std::uint32_t flags = 0;
        std::uint32_t count = 1;
        std::array<std::uint32_t, 3> granularity{1, 1, 1};

        bool transfer_only() const { return flags == transfer; }
    };

    using Names = std::set<std::string, std::less<>>;

    bool lists_extension(std::string_view wanted) const { return extensions && extensions->contains(wanted); }
    bool allows_extension(std::string_view wanted) const { return !extensions || extensions->contains(wanted); }

    std::string name;
    std::string source;
    std::string caveat; ///< What a report left out, for whoever gave it.
    Type type = Type::other;
    std::uint32_t vendor_id = 0;
    std::uint32_t device_id = 0;
    /// The adapter offers what the driver has, but no more than these allow where they are given.
    std::uint32_t api_version = 0;
    std::optional<Names> extensions;
    std::optional<Names> features;
    bool host_import = false;
    bool host_visible_images = true; ///< Whether optimal-tiled images may live in host-visible types.
    Limits limits;
    std::vector<Heap> heaps;
    std::vector<MemoryType> memory_types;
    std::vector<QueueFamily> queues;
};

inline constexpr std::size_t max_profile_bytes = std::size_t{16} << 20;

/// In alphabetical order.
std::vector<std::string> builtin_profile_names();

/// A built-in name wins over a file of that name. Throws Error with the key at fault.
Profile load_profile(const std::string& name_or_file);

/// Takes a profile, or a report of vulkan.gpuinfo.org or of vulkaninfo. Throws Error with the key at fault.
Profile parse_profile(std::string_view json);

} // namespace ferry::sim
