// Test data, and comparing it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace ferry::conformance {

using Bytes = std::vector<std::uint8_t>;

inline constexpr std::uint64_t kib = 1024;
inline constexpr std::uint64_t mib = 1024 * kib;

/// Bytes that depend on the seed and do not repeat, so that misplaced or stale data shows.
Bytes noise(std::uint64_t size, std::uint64_t seed);

Bytes slice(const Bytes& bytes, std::uint64_t offset, std::uint64_t size);
void overwrite(Bytes& bytes, std::uint64_t offset, const Bytes& patch);

template <typename Value>
Bytes bytes_of(const std::vector<Value>& values) {
    const auto* first = reinterpret_cast<const std::uint8_t*>(values.data());
    return {first, first + values.size() * sizeof(Value)};
}

/// A failure tells how many bytes differ, and shows the first of them.
void expect_bytes(const Bytes& actual, const Bytes& wanted, const std::string& what);

} // namespace ferry::conformance
