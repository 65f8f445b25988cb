#pragma once

#include <cstddef>
#include <functional>

namespace ferry::cli {

/// Calls `body` with each index below `count`, on TBB. After an exception no more calls start, and it is rethrown.
void for_each_index(std::size_t count, const std::function<void(std::size_t)>& body);

} // namespace ferry::cli
