#include "codecs/byte_swap.hpp"

#include <cstring>

namespace ferry::assets {
namespace {

template <typename Word>
ferry_result swap_words(void*, const void* encoded, uint64_t, void* decoded, uint64_t size) {
    for (uint64_t at = 0; at + sizeof(Word) <= size; at += sizeof(Word)) {
        Word word = 0;
        std::memcpy(&word, static_cast<const char*>(encoded) + at, sizeof word);
        word = swapped(word);
        std::memcpy(static_cast<char*>(decoded) + at, &word, sizeof word);
    }
    return FERRY_OK;
}

} // namespace

ferry_decoder byte_swapper(uint32_t word_bytes) {
    return {FERRY_INIT(ferry_decoder), .flags = FERRY_DECODER_WRITES_ONLY,
            .decode = word_bytes == 2 ? swap_words<uint16_t> : swap_words<uint32_t>};
}

} // namespace ferry::assets
