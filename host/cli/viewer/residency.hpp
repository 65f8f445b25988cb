// Decides which mips of which textures to hold within a budget. It knows nothing of devices or files.
//
// A texture cannot gain or lose mips, so a change loads a new version of it beside the old one. A version is named by
// its largest mip, in the file's numbering.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace ferry::viewer {

/// Nothing stands for no texture at all.
using Version = std::optional<std::uint32_t>;

struct Residency {
    std::vector<std::uint64_t> costs; ///< The bytes of each version. Empty if the texture cannot be used.
    Version needed;                   ///< By what is on screen.
    Version held;
    Version loading;
    std::uint64_t last_seen = 0; ///< Higher is more recent.
};

struct ResidencyStep {
    enum class Kind {
        drop,   ///< Destroy the version that is held.
        cancel, ///< Destroy the version that is loading.
        load,
    };

    Kind kind;
    std::size_t texture;
    std::uint32_t version = 0; ///< To load.
};

struct MemoryUse {
    std::uint64_t budget = 0;
    std::uint64_t textures = 0; ///< Every version that is held or loading.
    std::uint64_t retiring = 0;

    std::uint64_t room() const { return budget > textures + retiring ? budget - textures - retiring : 0; }
};

/// The version that each texture should end up with. What is on screen comes first, and shares the budget evenly if it
/// does not fit. What is already there stays while there is room, the most recently seen first.
std::vector<Version> choose_versions(std::span<const Residency> textures, std::uint64_t budget);

/// What to do now to get nearer to those versions. The loads fit the room that there is before any of the steps.
std::vector<ResidencyStep> plan_steps(std::span<const Residency> textures, std::span<const Version> chosen,
                                      const MemoryUse& memory);

} // namespace ferry::viewer
