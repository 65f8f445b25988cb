/* Where a device's memory is. These functions need the optional `memory` interface.
 *
 * A resource goes to the heap that suits it best. When that heap is full, Ferry first frees what it holds idle there,
 * and then waits for destroyed resources that would make room. Only then does the resource spill to a slower heap,
 * where it stays until it is destroyed.
 */
#ifndef FERRY_MEMORY_H
#define FERRY_MEMORY_H

#include <ferry/core.h>

FERRY_BEGIN_C

/* One of the adapter's heaps, as it is now. All figures are in bytes. The device holds `live` plus `idle` of it. */
typedef struct ferry_heap_info {
    uint32_t struct_size;
    uint32_t index;
    ferry_bool device_local; /* It is video memory, or the memory of a GPU that has no other. */
    ferry_bool near_budget;  /* Without what is retiring, `usage` is seven eighths of `budget` or more. */
    uint64_t budget;         /* What the driver advises this process to use at most. */
    uint64_t usage;          /* By the whole process where the driver reports that, else by this device. */
    uint64_t live;           /* Holds resources, or data on its way to them. */
    uint64_t idle;           /* Holds nothing, and is kept for reuse. */
    uint64_t retiring;       /* The part of `live` that is destroyed, and waits for the GPU's last work on it. */
    uint64_t spilled;        /* The part of `live` that would lie in another heap if that had had room. */
} ferry_heap_info;

/* Runs when the device has taken more memory from a heap that is near its budget, or the budget has fallen that far.
 * It runs just before a call returns that creates a resource, submits a list, begins an arena's frame, flushes, waits
 * on a fence or declares Vulkan use. It may call Ferry, to destroy resources for example, and never runs twice at once
 * for one device handle. Like the loss callback, it can still be running when another thread has destroyed the device.
 */
typedef void (*ferry_memory_callback)(void* user, ferry_device device, const ferry_heap_info* heap);

/* Where one resource lies. One in memory that Ferry did not allocate, imported or wrapped, has a `size` of zero. */
typedef struct ferry_placement {
    uint32_t struct_size;
    uint32_t heap;
    uint64_t size;        /* What it takes of the heap, with padding. */
    ferry_bool spilled;   /* The heap that suits it best had no room. */
    ferry_bool dedicated; /* It shares its driver allocation with no other resource. */
} ferry_placement;

/* `*count` works as in ferry_list_backends. [any thread] [no wait] */
FERRY_API ferry_result ferry_device_list_heaps(ferry_device device, ferry_heap_info* heaps, uint32_t* count);

/* [any thread] [no wait] */
FERRY_API ferry_result ferry_buffer_get_placement(ferry_device device, ferry_buffer buffer, ferry_placement* placement);
FERRY_API ferry_result ferry_texture_get_placement(ferry_device device, ferry_texture texture,
                                                   ferry_placement* placement);

FERRY_END_C

#endif
