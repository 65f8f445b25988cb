#include "harness/bytes.hpp"

#include <algorithm>
#include <cstring>
#include <string_view>

#include "harness/expect.hpp"

namespace ferry::conformance {
namespace {

std::string hex_from(const Bytes& bytes, std::size_t first) {
    constexpr std::string_view digits = "0123456789abcdef";
    std::string text;
    for (std::size_t at = first; at < std::min(first + 8, bytes.size()); ++at) {
        text += {' ', digits[bytes[at] / 16U], digits[bytes[at] % 16U]};
    }
    return text;
}

} // namespace

Bytes noise(std::uint64_t size, std::uint64_t seed) {
    Bytes bytes((size + 7) / 8 * 8);
    std::uint64_t state = (seed + 1) * 0xD1342543DE82EF95U;
    for (std::size_t at = 0; at < bytes.size(); at += 8) {
        state += 0x9E3779B97F4A7C15U;
        std::uint64_t word = (state ^ (state >> 29U)) * 0xBF58476D1CE4E5B9U;
        word ^= word >> 32U;
        std::memcpy(&bytes[at], &word, 8);
    }
    bytes.resize(size);
    return bytes;
}

Bytes slice(const Bytes& bytes, std::uint64_t offset, std::uint64_t size) {
    return {bytes.data() + offset, bytes.data() + offset + size};
}

void overwrite(Bytes& bytes, std::uint64_t offset, const Bytes& patch) {
    std::copy(patch.begin(), patch.end(), bytes.data() + offset);
}

void expect_bytes(const Bytes& actual, const Bytes& wanted, const std::string& what) {
    expect_equal(actual.size(), wanted.size(), "size of " + what);
    if (actual == wanted) return;
    std::size_t first = 0;
    std::size_t wrong = 0;
    for (std::size_t at = 0; at < actual.size(); ++at) {
        if (actual[at] != wanted[at] && wrong++ == 0) first = at;
    }
    throw Failure(cat(what, ": from byte ", first, ",", hex_from(wanted, first)),
                  cat(hex_from(actual, first).substr(1), " (", wrong, " of ", actual.size(), " bytes differ)"));
}

} // namespace ferry::conformance
