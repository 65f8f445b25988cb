#include "memory/byte_copy.hpp"

#include "abi.hpp"
#include "bytes.hpp"
#include "platform.hpp"

#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace ferry::vk {
namespace {

constexpr uint64_t kCopyChunk = 256 * kKiB;

// The two halves of a copy are read in turns of two cache lines, which keeps more of memory's bandwidth in use than one
// run.
constexpr size_t kTurn = 2 * kCacheLine;

#if defined(__x86_64__)
// Copies a multiple of two turns to an aligned address. A macro, because a template cannot vary its target.
#define FERRY_STREAM_HALVES(Vector, load, store)                                                                  \
    for (size_t turn = 0; turn < size / 2; turn += kTurn) {                                                       \
        for (const size_t start : {turn, turn + size / 2}) {                                                      \
            for (size_t at = start; at < start + kTurn; at += sizeof(Vector)) {                                   \
                store(static_cast<Vector*>(static_cast<void*>(to + at)), /* NOLINT(bugprone-macro-parentheses) */ \
                      load(static_cast<const Vector*>(static_cast<const void*>(from + at))));                     \
            }                                                                                                     \
        }                                                                                                         \
    }

[[gnu::target("avx512f")]] void stream_lines_avx512(std::byte* to, const std::byte* from, size_t size) {
    FERRY_STREAM_HALVES(__m512i, _mm512_loadu_si512, _mm512_stream_si512)
}

[[gnu::target("avx")]] void stream_lines_avx(std::byte* to, const std::byte* from, size_t size) {
    FERRY_STREAM_HALVES(__m256i, _mm256_loadu_si256, _mm256_stream_si256)
}

void stream_lines_sse2(std::byte* to, const std::byte* from, size_t size) {
    FERRY_STREAM_HALVES(__m128i, _mm_loadu_si128, _mm_stream_si128)
}
#undef FERRY_STREAM_HALVES
#endif

void stream_lines(std::byte* to, const std::byte* from, size_t size) {
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx512f")) {
        stream_lines_avx512(to, from, size);
    } else if (__builtin_cpu_supports("avx")) {
        stream_lines_avx(to, from, size);
    } else {
        stream_lines_sse2(to, from, size);
    }
    drain_stores();
#else
    std::memcpy(to, from, size);
#endif
}

} // namespace

void drain_stores() {
#if defined(__x86_64__)
    _mm_sfence();
#else
    __sync_synchronize();
#endif
}

void stream_bytes(std::byte* to, const std::byte* from, size_t size) {
    const auto address = reinterpret_cast<uintptr_t>(to);
    const size_t head = std::min<size_t>(size, align_up(address, kCacheLine) - address);
    const size_t body = align_down(size - head, 2 * kTurn);
    std::memcpy(to, from, head);
    stream_lines(to + head, from + head, body);
    std::memcpy(to + head + body, from + head + body, size - head - body);
}

void copy_many_bytes(std::byte* to, const std::byte* from, uint64_t size, Stores stores) {
    const auto copy = [=](uint64_t begin, uint64_t end) {
        if (from == nullptr) {
            std::memset(to + begin, 0, end - begin);
        } else if (stores == Stores::Streaming) {
            stream_bytes(to + begin, from + begin, end - begin);
        } else {
            std::memcpy(to + begin, from + begin, end - begin);
        }
    };
    if (size < kParallelCopy) return copy(0, size);
    parallel_for(align_up(size, kCopyChunk) / kCopyChunk,
                 [&](uint64_t first, uint64_t last) { copy(first * kCopyChunk, std::min(size, last * kCopyChunk)); });
}

} // namespace ferry::vk
