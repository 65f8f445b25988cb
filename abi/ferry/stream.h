/* Streams: writes that a background thread makes, by priority and within a byte budget per frame.
 *
 * A stream takes its place in the order when it is queued. Any later call that uses its resource first uploads what is
 * left of it, on the calling thread and whatever the budget; that call can then wait at the staging limit,
 * within its timeout or FERRY_NO_WAIT if it has one.
 */
#ifndef FERRY_STREAM_H
#define FERRY_STREAM_H

#include <ferry/upload.h>

FERRY_BEGIN_C

/* clang-format off */
typedef struct ferry_stream { uint64_t id; } ferry_stream;
/* clang-format on */

/* Runs exactly once, on the device's streaming thread: with FERRY_OK when the data is on the GPU, else with
 * FERRY_CANCELLED or an error. It may call Ferry, except to destroy this device or to wait until it is idle. */
typedef void (*ferry_stream_callback)(void* user, ferry_stream stream, ferry_result result);

typedef struct ferry_stream_desc {
    uint32_t struct_size;
    int32_t priority;    /* Higher goes first. Equal priorities, and streams to one resource, keep their order. */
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
 * starts at UINT64_MAX, which is no limit. Textures go in whole rows of blocks, and a budget smaller than one row still
 * moves one. [any thread] [no wait] */
FERRY_API ferry_result ferry_stream_set_budget(ferry_device device, uint64_t bytes);

FERRY_END_C

#endif
