// Finds the lines of the user's override file that have no effect. The library warns of them when it picks a backend,
// but the command picks for itself, so that only one plugin enters its process.
#pragma once

#include <string>
#include <vector>

#include "backend_choice.hpp"

namespace ferry::cli {

/// One warning for each. The survey is of every backend.
std::vector<std::string> idle_overrides(const Survey& survey);

} // namespace ferry::cli
