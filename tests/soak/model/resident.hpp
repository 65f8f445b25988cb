#pragma once

#include <cstdint>
#include <vector>

namespace ferry::model {

/// Stops malloc from keeping large freed blocks, which would pass for growth. Call it before any thread starts.
void keep_heap_lean();

/// This process's resident memory, after the heap has given back what it can.
std::uint64_t resident_bytes();

/// By how much the last quarter of evenly spaced samples stays above the highest of the second quarter. The first
/// quarter is warm-up, and a passing peak is no growth.
std::uint64_t lasting_growth(const std::vector<std::uint64_t>& samples);

} // namespace ferry::model
