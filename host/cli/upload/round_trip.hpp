// Uploads files, reads them back and compares.
#pragma once

#include <cstdint>
#include <ferry/ferry.hpp>
#include <filesystem>
#include <functional>
#include <vector>

#include "upload/problem.hpp"

namespace ferry::cli {

struct RoundTrip {
    std::uint64_t empty_files = 0; ///< They need no resource.
    std::uint64_t buffers = 0;
    std::uint64_t textures = 0;
    std::uint64_t uncompared_textures = 0; ///< Converted in a way that stored_mip does not follow.
    std::uint64_t bytes = 0;               ///< Of those resources; an image counts as decoded.
    std::uint64_t peak_bytes = 0;          ///< The most that they held at once.
    std::vector<Problem> problems;
};

/// Called one call at a time, from any thread, with the share of the work that is done, from 0 to 1.
using Progress = std::function<void(double)>;

/// Works in waves whose resources fit in `budget` bytes: creates a whole wave in parallel, then verifies and destroys
/// it. A file that is larger than a wave or a buffer goes in pieces. Throws if the device is lost.
RoundTrip round_trip(const Device& device, const std::vector<std::filesystem::path>& files, std::uint64_t budget,
                     const Progress& progress);

} // namespace ferry::cli
