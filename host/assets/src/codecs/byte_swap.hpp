// Big-endian words, as a KTX 1 file may have them.
#pragma once

#include <ferry/stream.h>

namespace ferry::assets {

constexpr uint16_t swapped(uint16_t word) {
    return __builtin_bswap16(word);
}

constexpr uint32_t swapped(uint32_t word) {
    return __builtin_bswap32(word);
}

/// For words of two or four bytes. It makes as many bytes as it is given.
ferry_decoder byte_swapper(uint32_t word_bytes);

} // namespace ferry::assets
