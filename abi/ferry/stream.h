/* Streams: writes that a background thread makes, by priority and within a byte budget per frame.
 *
 * A stream takes its place in the order when it is queued, for the part that it writes: its range of a buffer, or its
 * mip and layers of a texture. A later call that uses that part pulls the stream: it first uploads what is left of it,
 * on the calling thread and whatever the budget. That call can then wait at the staging limit, within its timeout or
 * FERRY_NO_WAIT if it has one. Calls that use other parts of the resource leave the stream alone.
 */
#ifndef FERRY_STREAM_H
#define FERRY_STREAM_H

#include <ferry/upload.h>

FERRY_BEGIN_C

/* clang-format off */
typedef struct ferry_stream { uint64_t id; } ferry_stream;
/* clang-format on */

/* Runs exactly once, on the device's streaming thread: with FERRY_OK when the data is on the GPU, else with
 * FERRY_CANCELLED or an error. It may call Ferry, except to destroy this device or to wait until it is idle. The
 * thread is scheduled as batch work, and so is any thread that the callback starts. */
typedef void (*ferry_stream_callback)(void* user, ferry_stream stream, ferry_result result);

/* Where a stream's bytes lie in a file. A file that is missing, too short or unreadable fails that stream alone, and
 * ferry_last_error then names the path, the offset and the cause in its callback. */
typedef struct ferry_file {
    uint32_t struct_size;
    int32_t descriptor; /* Used if `path` is NULL. Keep it open until the callback. Its position is left alone. */
    const char* path;   /* In UTF-8. It is copied, and the file is opened only when the stream's turn comes. */
    uint64_t offset;
} ferry_file;

/* ferry_decoder.flags: the decoder never reads what it has written, so it may be given uncached memory. */
enum { FERRY_DECODER_WRITES_ONLY = 1 };

/* Turns all of a stream's bytes into exactly `size` others, or calls ferry_set_last_error and returns an error. It runs
 * on Ferry's and TBB's threads, on several at once, or on a thread that pulls the stream. It must return, and calls
 * nothing else of Ferry's. After an error the stream's part holds undefined bytes. */
typedef struct ferry_decoder {
    uint32_t struct_size;
    uint32_t flags;
    ferry_result (*decode)(void* user, const void* encoded, uint64_t encoded_size, void* decoded, uint64_t size);
    void* user; /* Stays valid until the stream's callback. */
} ferry_decoder;

typedef struct ferry_stream_desc {
    uint32_t struct_size;
    int32_t priority;    /* Higher goes first. Equal priorities, and streams that overlap, keep their order. */
    ferry_buffer buffer; /* A buffer and an offset, or a texture and a region. */
    uint64_t offset;
    ferry_texture texture;
    const ferry_region* region;
    const void* data; /* Stays valid and unchanged until the callback runs, or ferry_device_wait_idle succeeds. */
    uint64_t size;
    ferry_stream_callback on_done;
    void* user;
    const ferry_file* file;       /* In place of `data`: the stream reads `size` bytes of it. */
    const ferry_decoder* decoder; /* Optional. `size` then counts the encoded bytes. The structure is copied. */
    uint64_t decoded_size;        /* With a decoder: the bytes that it makes, which are what the stream writes. */
    uint32_t flags;               /* For a texture: FERRY_DATA_*. */
    uint32_t reserved;
} ferry_stream_desc;

/* `stream` may be NULL. The handle goes stale when the callback starts. [any thread] [no wait] */
FERRY_API ferry_result ferry_stream_enqueue(ferry_device device, const ferry_stream_desc* desc, ferry_stream* stream);

/* Drops the bytes not yet uploaded; those before them stay written. If none were left, the stream still ends with
 * FERRY_OK. [any thread] [no wait] */
FERRY_API ferry_result ferry_stream_cancel(ferry_device device, ferry_stream stream);

/* Gives a queued stream another priority. For one that has nothing left to upload, it does nothing.
 * [any thread] [no wait] */
FERRY_API ferry_result ferry_stream_set_priority(ferry_device device, ferry_stream stream, int32_t priority);

/* Call once a frame: until the next call, the streaming thread uploads at most `bytes`. Zero pauses it. The budget
 * starts at UINT64_MAX, which sets none: a backend then paces the streams that share a queue with frames. Textures go
 * in whole rows of blocks, and a budget smaller than one row still moves one. [any thread] [no wait] */
FERRY_API ferry_result ferry_stream_set_budget(ferry_device device, uint64_t bytes);

/* Sets bit n of `*mips` if mip n has arrived in all of these layers. `layers` may be zero, for all that are left.
 *
 * A mip has arrived once the GPU has finished the first write, copy or list that filled it, or any piece of it. It has
 * not arrived while a stream to it is queued or under way, nor after such a stream failed or was cancelled halfway,
 * until it is filled again. A list that binds only mips that have arrived pulls no stream and waits for none. A wrapped
 * image starts with every mip arrived, unless its layout was undefined. [any thread] [no wait] */
FERRY_API ferry_result ferry_texture_get_arrived(ferry_device device, ferry_texture texture, uint32_t layer,
                                                 uint32_t layers, uint32_t* mips);

FERRY_END_C

#endif
