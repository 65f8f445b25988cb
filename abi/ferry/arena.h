/* The frame arena: a bump allocator over mapped memory, with one region for each frame in flight.
 *
 * Between begin and end, allocate, fill, and then bind the allocation or ferry_copy it. Its buffer handle goes stale at
 * `end`, so submit the frame's command lists, and declare your own Vulkan submits, before that.
 */
#ifndef FERRY_ARENA_H
#define FERRY_ARENA_H

#include <ferry/core.h>

FERRY_BEGIN_C

/* clang-format off */
typedef struct ferry_arena { uint64_t id; } ferry_arena;
/* clang-format on */

enum {
    FERRY_ARENA_FIXED = 1,      /* Fail when a frame is full, rather than grow. */
    FERRY_ARENA_DIAGNOSTIC = 2, /* Log each allocation at debug level, and total them by tag. */
    FERRY_ARENA_POISON = 4      /* Fill retired space with 0xDD, and report writes to it or to an ended frame. Slow. */
};

typedef struct ferry_arena_desc {
    uint32_t struct_size;
    uint32_t flags;
    uint32_t frames;    /* 3 by default, at most 16. */
    uint32_t alignment; /* Of an allocation that names none: 256 by default. */
    uint64_t capacity;  /* Of one frame: 1 MiB by default. */
    const char* name;
} ferry_arena_desc;

/* The buffer has every buffer usage, and the GPU may only read it. Do not read `data`: it may be uncached. */
typedef struct ferry_allocation {
    uint32_t struct_size;
    void* data;
    ferry_buffer buffer;
    uint64_t offset;
    uint64_t size;
} ferry_allocation;

/* One ended frame. */
typedef struct ferry_arena_metrics {
    uint32_t struct_size;
    uint32_t growths; /* Since the arena was made. */
    uint64_t frame;   /* Counted from 1. */
    uint64_t calls;
    uint64_t bytes;       /* As asked for. */
    uint64_t peak_offset; /* With padding. */
    uint64_t capacity;
    uint64_t last_size; /* Of the last allocation. */
    uint64_t last_offset;
    char last_tag[FERRY_NAME_SIZE];
} ferry_arena_metrics;

typedef struct ferry_arena_tag {
    uint32_t struct_size;
    uint64_t calls;
    uint64_t bytes;
    char tag[FERRY_NAME_SIZE];
} ferry_arena_tag;

/* `desc` may be NULL. [any thread] [no wait] */
FERRY_API ferry_result ferry_arena_create(ferry_device device, const ferry_arena_desc* desc, ferry_arena* arena);
FERRY_API ferry_result ferry_arena_destroy(ferry_device device, ferry_arena arena);

/* Replaces the FERRY_ARENA_* flags, to switch the diagnostics for example. No frame may be open.
 * [any thread] [no wait] */
FERRY_API ferry_result ferry_arena_set_flags(ferry_device device, ferry_arena arena, uint32_t flags);

/* Moves to the next region and resets it. After FERRY_TIMEOUT no frame has begun.
 * [any thread] [waits for the work that used that region] */
FERRY_API ferry_result ferry_arena_begin(ferry_device device, ferry_arena arena, uint64_t timeout_ns);

/* `alignment` is 0 or a power of two up to 64 KiB, and is raised to what the adapter needs for a binding. It applies to
 * `offset`; `data` is aligned to 16 at least. `tag` may be NULL. [any thread] [no wait] */
FERRY_API ferry_result ferry_arena_allocate(ferry_device device, ferry_arena arena, uint64_t size, uint32_t alignment,
                                            const char* tag, ferry_allocation* allocation);

/* Ends the frame and submits batched work. `metrics` may be NULL. With FERRY_ARENA_POISON it returns
 * FERRY_ERROR_BAD_DATA if memory changed that should not have; the frame has ended all the same. [any thread] [submits]
 */
FERRY_API ferry_result ferry_arena_end(ferry_device device, ferry_arena arena, ferry_arena_metrics* metrics);

/* The last ended frame's totals by tag, the most bytes first. Needs FERRY_ARENA_DIAGNOSTIC. `*count` works as in
 * ferry_list_backends. [any thread] [no wait] */
FERRY_API ferry_result ferry_arena_list_tags(ferry_device device, ferry_arena arena, ferry_arena_tag* tags,
                                             uint32_t* count);

FERRY_END_C

#endif
