#include "codecs/codecs.hpp"

#define ZLIB_CONST
#include <lz4.h>
#include <lz4frame.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <climits>

#include "base/error.hpp"
#include "codecs/context_pool.hpp"

namespace ferry::assets {
namespace {

using Encoded = std::span<const char>;
using Decoded = std::span<char>;

LZ4F_dctx* create_lz4() {
    LZ4F_dctx* context = nullptr;
    return LZ4F_isError(LZ4F_createDecompressionContext(&context, LZ4F_VERSION)) != 0 ? nullptr : context;
}

z_stream* create_zlib() {
    constexpr int kEitherHeader = 32;
    auto stream = std::make_unique<z_stream>();
    const int result = inflateInit2_(stream.get(), MAX_WBITS + kEitherHeader, ZLIB_VERSION, sizeof(z_stream));
    return result == Z_OK ? stream.release() : nullptr;
}

void destroy_zlib(z_stream* stream) {
    inflateEnd(stream);
    delete stream;
}

constinit ContextPool<ZSTD_DCtx, ZSTD_createDCtx, ZSTD_freeDCtx> zstd_contexts;
constinit ContextPool<LZ4F_dctx, create_lz4, LZ4F_freeDecompressionContext> lz4_contexts;
constinit ContextPool<z_stream, create_zlib, destroy_zlib> zlib_contexts;

[[gnu::destructor]] void free_contexts() {
    zstd_contexts.free_idle();
    lz4_contexts.free_idle();
    zlib_contexts.free_idle();
}

void check_filled(const char* codec, size_t made, Decoded decoded) {
    if (made != decoded.size())
        damaged("the {} data decodes to {} bytes, and {} were expected", codec, made, decoded.size());
}

[[noreturn]] void overflowed(const char* codec, Decoded decoded) {
    damaged("the {} data decodes to more than the {} bytes that were expected", codec, decoded.size());
}

[[noreturn]] void cut_short(const char* codec, size_t made) {
    damaged("the {} data is cut short, after {} decoded bytes", codec, made);
}

// In one call zstd needs no window of its own, so no frame can make it allocate.
void decode_zstd(Encoded encoded, Decoded decoded) {
    const auto context = zstd_contexts.borrow();
    const size_t made =
        ZSTD_decompressDCtx(context.get(), decoded.data(), decoded.size(), encoded.data(), encoded.size());
    if (ZSTD_getErrorCode(made) == ZSTD_error_dstSize_tooSmall) overflowed("zstd", decoded);
    if (ZSTD_isError(made) != 0) damaged("the zstd data cannot be decoded: {}", ZSTD_getErrorName(made));
    check_filled("zstd", made, decoded);
}

void decode_lz4_frames(Encoded encoded, Decoded decoded) {
    // A reset leaves the count of a frame's missing bytes behind, so only a context that ended a frame is used again.
    auto context = lz4_contexts.borrow();
    try {
        const LZ4F_decompressOptions_t options{.stableDst = 1};
        size_t made = 0;
        for (size_t wanted = 1; wanted != 0 || !encoded.empty();) {
            size_t taken = encoded.size();
            size_t given = decoded.size() - made;
            wanted = LZ4F_decompress(context.get(), decoded.data() + made, &given, encoded.data(), &taken, &options);
            if (LZ4F_isError(wanted) != 0) damaged("the LZ4 data cannot be decoded: {}", LZ4F_getErrorName(wanted));
            if (taken == 0 && given == 0) {
                if (encoded.empty()) cut_short("LZ4", made);
                overflowed("LZ4", decoded);
            }
            encoded = encoded.subspan(taken);
            made += given;
        }
        check_filled("LZ4", made, decoded);
    } catch (...) {
        LZ4F_freeDecompressionContext(context.release());
        throw;
    }
}

void decode_lz4_block(Encoded encoded, Decoded decoded) {
    if (encoded.size() > INT_MAX || decoded.size() > LZ4_MAX_INPUT_SIZE)
        damaged("an LZ4 block cannot have {} bytes that decode to {}", encoded.size(), decoded.size());
    const int made = LZ4_decompress_safe(encoded.data(), decoded.data(), static_cast<int>(encoded.size()),
                                         static_cast<int>(decoded.size()));
    if (made < 0)
        damaged("the LZ4 block is damaged, or decodes to more than the {} bytes that were expected", decoded.size());
    check_filled("LZ4", static_cast<size_t>(made), decoded);
}

void decode_zlib(Encoded encoded, Decoded decoded) {
    const auto stream = zlib_contexts.borrow();
    size_t made = 0;
    int result = Z_STREAM_END;
    do {
        if (result == Z_STREAM_END) inflateReset(stream.get()); // A gzip file may have several members.
        const auto offered = static_cast<uInt>(std::min<size_t>(encoded.size(), UINT_MAX));
        const auto room = static_cast<uInt>(std::min<size_t>(decoded.size() - made, UINT_MAX));
        stream->next_in = reinterpret_cast<const Bytef*>(encoded.data());
        stream->avail_in = offered;
        stream->next_out = reinterpret_cast<Bytef*>(decoded.data() + made);
        stream->avail_out = room;
        result = inflate(stream.get(), Z_NO_FLUSH);
        encoded = encoded.subspan(offered - stream->avail_in);
        made += room - stream->avail_out;
    } while (result == Z_OK || (result == Z_STREAM_END && !encoded.empty()));

    if (result == Z_MEM_ERROR) throw std::bad_alloc();
    if (result == Z_BUF_ERROR && encoded.empty()) cut_short("zlib", made);
    if (result == Z_BUF_ERROR) overflowed("zlib", decoded);
    if (result != Z_STREAM_END)
        damaged("the zlib data cannot be decoded: {}", stream->msg != nullptr ? stream->msg : zError(result));
    check_filled("zlib", made, decoded);
}

// All of them copy matches from their own output, so none may be given uncached memory.
template <void (*Decode)(Encoded, Decoded)>
ferry_decoder as_decoder() {
    const auto decode = [](void*, const void* encoded, uint64_t encoded_size, void* decoded, uint64_t size) {
        return guarded([&] {
            Decode({static_cast<const char*>(encoded), encoded_size}, {static_cast<char*>(decoded), size});
        });
    };
    return {FERRY_INIT(ferry_decoder), .decode = decode};
}

} // namespace

ferry_decoder decoder_of(ferry_codec codec) {
    switch (codec) {
        case FERRY_CODEC_ZSTD: return as_decoder<decode_zstd>();
        case FERRY_CODEC_LZ4: return as_decoder<decode_lz4_frames>();
        case FERRY_CODEC_LZ4_BLOCK: return as_decoder<decode_lz4_block>();
        case FERRY_CODEC_ZLIB: return as_decoder<decode_zlib>();
        default: invalid("{} is not a codec; they are numbered from 1 to {}", codec, ferry_codec{FERRY_CODEC_ZLIB});
    }
}

} // namespace ferry::assets
