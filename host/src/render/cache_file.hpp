// The saved form of a pipeline cache: the plugin's bytes in an envelope that shows damage before a driver reads them.
//
//   8 bytes  "FERRYPC" and a zero
//   4 bytes  format version, 1            All numbers are little-endian.
//   4 bytes  CRC-32 of everything after it
//   8 bytes  size of the plugin's bytes
//   the backend's name and a zero, then the plugin's bytes
#pragma once

#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

namespace ferry::host {

std::vector<std::byte> wrap_cache(std::string_view backend, std::span<const std::byte> payload);

/// Fails with FERRY_ERROR_BAD_DATA and the reason unless the file is whole and is that backend's.
std::span<const std::byte> unwrap_cache(std::string_view backend, std::span<const std::byte> file);

} // namespace ferry::host
