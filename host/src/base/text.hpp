// The fixed-size text fields of the ABI.
#pragma once

#include <algorithm>
#include <string_view>

namespace ferry::host {

/// Cuts overlong text between UTF-8 characters.
template <size_t Size>
void set_text(char (&field)[Size], std::string_view text) {
    size_t length = std::min(text.size(), Size - 1);
    while (length > 0 && length < text.size() && (static_cast<unsigned char>(text[length]) & 0xC0U) == 0x80U) --length;
    field[text.copy(field, length)] = '\0';
}

/// Makes a field that a plugin filled in safe to read.
template <size_t Size>
void terminate_text(char (&field)[Size]) {
    field[Size - 1] = '\0';
}

inline const char* or_empty(const char* text) {
    return text != nullptr ? text : "";
}

} // namespace ferry::host
