#pragma once

#include <filesystem>

#include "gpu-sim/profile.hpp"

namespace ferry::sim {

/// A file of the layer, given relative to the folder of the running program. Throws Error if it is missing.
inline std::filesystem::path installed_file(const char* relative) {
    auto path = (std::filesystem::read_symlink("/proc/self/exe").parent_path() / relative).lexically_normal();
    if (!std::filesystem::exists(path)) throw Error("gpu-sim is not installed: " + path.string() + " is missing");
    return path;
}

} // namespace ferry::sim
