// Text for people and for JSON, made from names and messages that may hold any bytes.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace ferry::cli {

/// Replaces each byte that is not part of valid UTF-8 with \xNN.
std::string valid_utf8(std::string_view text);

/// Also replaces the characters that would steer a terminal or reorder a line.
std::string printable(std::string_view text);

/// Prints "ferry: <message>" as one printable line on standard error.
void complain(std::string_view message);

/// Changes ASCII letters alone.
std::string lower_case(std::string_view text);

/// Such as "512 B" or "1.5 MiB".
std::string byte_size(std::uint64_t bytes);

/// Such as "1.0.0".
std::string version_text(std::uint32_t version);

} // namespace ferry::cli
