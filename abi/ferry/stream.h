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
} ferry_stream_desc;

/* `stream` may be NULL. The handle goes stale when the callback starts. [any thread] [no wait] */
FERRY_API ferry_result ferry_stream_enqueue(ferry_device device, const ferry_stream_desc* desc, ferry_stream* stream);

/* Drops the bytes not yet uploaded; those before them stay written. If none were left, the stream still ends with
 * FERRY_OK. [any thread] [no wait] */
FERRY_API ferry_result ferry_stream_cancel(ferry_device device, ferry_stream stream);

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
