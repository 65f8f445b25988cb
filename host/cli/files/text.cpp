#include "files/text.hpp"

#include <ferry/core.h>
#include <fmt/core.h>

#include <array>
#include <cstdio>
#include <optional>

namespace ferry::cli {
namespace {

struct Character {
    char32_t code;
    std::size_t length;
};

std::optional<Character> first_character(std::string_view text) {
    const auto lead = static_cast<unsigned char>(text.front());
    if (lead < 0x80) return Character{lead, 1};
    if (lead < 0xC0 || lead > 0xF4) return std::nullopt;
    const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    if (text.size() < length) return std::nullopt;
    char32_t code = lead & (0x7FU >> length);
    for (const char next : text.substr(1, length - 1)) {
        const auto byte = static_cast<unsigned char>(next);
        if ((byte & 0xC0U) != 0x80) return std::nullopt;
        code = code << 6U | (byte & 0x3FU);
    }
    constexpr std::array<char32_t, 5> least_of_length{0, 0, 0x80, 0x800, 0x10000};
    if (code < least_of_length[length] || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) return std::nullopt;
    return Character{code, length};
}

bool steers_terminal(char32_t code) {
    const bool control = code < 0x20 || (code >= 0x7F && code <= 0x9F);
    const bool reorders = (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
    return control || reorders;
}

std::string escape(std::string_view text, bool (*unwanted)(char32_t)) {
    std::string escaped;
    while (!text.empty()) {
        const auto character = first_character(text);
        const std::string_view bytes = text.substr(0, character ? character->length : 1);
        if (character && !unwanted(character->code)) {
            escaped += bytes;
        } else {
            for (const char byte : bytes) escaped += fmt::format("\\x{:02x}", static_cast<unsigned char>(byte));
        }
        text.remove_prefix(bytes.size());
    }
    return escaped;
}

} // namespace

std::string valid_utf8(std::string_view text) {
    return escape(text, [](char32_t) { return false; });
}

std::string printable(std::string_view text) {
    return escape(text, steers_terminal);
}

void complain(std::string_view message) {
    std::fprintf(stderr, "ferry: %s\n", printable(message).c_str());
}

std::string lower_case(std::string_view text) {
    std::string lower(text);
    for (char& letter : lower) {
        if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
    }
    return lower;
}

std::string byte_size(std::uint64_t bytes) {
    if (bytes < 1024) return fmt::format("{} B", bytes);
    constexpr std::array units{"KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
    double amount = static_cast<double>(bytes) / 1024;
    std::size_t unit = 0;
    for (; amount >= 1024; ++unit) amount /= 1024;
    return fmt::format("{:.1f} {}", amount, units.at(unit));
}

std::string version_text(std::uint32_t version) {
    return fmt::format("{}.{}.{}", FERRY_VERSION_MAJOR(version), FERRY_VERSION_MINOR(version),
                       FERRY_VERSION_PATCH(version));
}

} // namespace ferry::cli
