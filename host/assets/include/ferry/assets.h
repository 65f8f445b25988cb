/* libferry-assets: codecs, and textures from KTX2, KTX and DDS files. Link the CMake target ferry::assets.
 *
 * It stands on Ferry's public interface, and reports its errors through ferry_last_error. A header is never trusted:
 * every size and count is checked against the file before memory is spent on it.
 */
#ifndef FERRY_ASSETS_H
#define FERRY_ASSETS_H

#include <ferry/stream.h>

FERRY_BEGIN_C

typedef uint32_t ferry_codec;
enum {
    FERRY_CODEC_ZSTD = 1,      /* One or more frames. */
    FERRY_CODEC_LZ4 = 2,       /* One or more frames, as the lz4 command writes them. */
    FERRY_CODEC_LZ4_BLOCK = 3, /* One bare block. */
    FERRY_CODEC_ZLIB = 4       /* With a zlib or a gzip header. */
};

/* A decoder for ferry_stream_desc. [any thread] [no wait] */
FERRY_API ferry_result ferry_codec_get_decoder(ferry_codec codec, ferry_decoder* decoder);

/* A KTX2, KTX or DDS file, which is known by its contents. */
typedef struct ferry_texture_file {
    uint32_t struct_size;
    const char* path; /* In UTF-8. With `data`, it is only a name for messages, and may be NULL. */
    const void* data; /* The file's bytes, if you have them. Keep them until the load's callback. */
    uint64_t size;
} ferry_texture_file;

typedef struct ferry_texture_file_info {
    uint32_t struct_size;
    ferry_texture_type type;
    ferry_format format; /* Of the texture that it makes. It is zero for Basis Universal without a transcoder. */
    uint32_t width;
    uint32_t height;
    uint32_t depth;
    uint32_t layers; /* Cubes count their faces. */
    uint32_t mips;
    ferry_swizzle swizzle[4];
    /* The texture's first row is the picture's bottom. Ferry turns other such files the right way up, but it cannot
     * turn compressed blocks, so flip the v coordinate. */
    ferry_bool bottom_up;
    ferry_bool mirrored; /* Its first column is the picture's right edge. */
    uint64_t bytes;      /* Of all its mips in that format, tightly packed. */
    char container[8];   /* "KTX2", "KTX" or "DDS". */
} ferry_texture_file_info;

/* Reads and checks the header. A file that cannot be opened is FERRY_ERROR_NOT_FOUND, one of another kind or with a
 * format that Ferry lacks is FERRY_ERROR_UNSUPPORTED, and a damaged one is FERRY_ERROR_BAD_DATA.
 * [any thread] [waits for the disk] */
FERRY_API ferry_result ferry_texture_file_inspect(const ferry_texture_file* file, ferry_texture_file_info* info);

/* Turns Basis Universal data into a format that the adapter has. Ferry has none of its own. */
typedef struct ferry_transcoder {
    uint32_t struct_size;
    /* Gives the format to make for this file, or zero to refuse it. */
    ferry_format (*choose)(void* user, const ferry_texture_file_info* info, ferry_bool srgb, ferry_bool has_alpha);
    /* Is given the whole KTX2 file, and makes all layers of one of its mips, tightly packed. It runs as a decoder does.
     */
    ferry_result (*transcode)(void* user, const void* file, uint64_t file_size, uint32_t mip, ferry_format format,
                              void* texels, uint64_t size);
    void* user; /* Stays valid until the load's callback. The structure is copied. */
} ferry_transcoder;

/* Runs exactly once, as a stream's callback does, when every mip has arrived or ended otherwise. `result` is the first
 * that was not FERRY_OK, and ferry_last_error then gives its cause. It may run before ferry_texture_load returns. */
typedef void (*ferry_load_callback)(void* user, ferry_texture texture, ferry_result result);

typedef struct ferry_load_desc {
    uint32_t struct_size;
    int32_t priority; /* Of the largest mip of the file. Each smaller mip has one more. */
    const ferry_texture_file* file;
    uint32_t skip_mips; /* How many of the largest mips to leave out. The smallest is always kept. */
    uint32_t flags;     /* For the texture's creation: FERRY_NO_WAIT, and the priorities of its memory. */
    const char* name;   /* The file's name by default. */
    const ferry_transcoder* transcoder;
    ferry_load_callback on_done;
    void* user;
} ferry_load_desc;

/* Returns a sampled texture at once, and streams its mips, the smallest first; ferry_texture_get_arrived tells which
 * are there. Destroying the texture cancels the rest. `info` may be NULL, and describes the texture as it is made.
 * After an error there is no texture, and the callback does not run.
 * [any thread] [waits for the disk to read the header, and as ferry_texture_create does] */
FERRY_API ferry_result ferry_texture_load(ferry_device device, const ferry_load_desc* desc, ferry_texture* texture,
                                          ferry_texture_file_info* info);

FERRY_END_C

#endif
