/* Decodes with libferry-assets and has it refuse a file, without a header or a library of any codec. */
#include <ferry/assets.h>
#include <string.h>

int main(void) {
    static const char block[] =
        "\x50" /* Five literal bytes follow. */
        "ferry";
    char decoded[5];
    ferry_decoder lz4 = {FERRY_INIT(ferry_decoder)};
    const ferry_texture_file file = {FERRY_INIT(ferry_texture_file), .data = block, .size = sizeof block};
    ferry_texture_file_info info = {FERRY_INIT(ferry_texture_file_info)};
    return ferry_codec_get_decoder(FERRY_CODEC_LZ4_BLOCK, &lz4) ||
           lz4.decode(lz4.user, block, sizeof block - 1, decoded, sizeof decoded) ||
           memcmp(decoded, "ferry", sizeof decoded) != 0 ||
           ferry_texture_file_inspect(&file, &info) != FERRY_ERROR_UNSUPPORTED;
}
