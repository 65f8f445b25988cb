// Finds the regular files under some paths.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "upload/problem.hpp"

namespace ferry::cli {

struct FileWalk {
    std::vector<std::filesystem::path> files; ///< By name within each folder.
    std::vector<Problem> problems;
};

/// Follows symbolic links, and enters each folder once.
FileWalk walk_files(const std::vector<std::string>& roots);

} // namespace ferry::cli
