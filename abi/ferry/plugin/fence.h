/* The required `fence` interface. */
#ifndef FERRY_PLUGIN_FENCE_H
#define FERRY_PLUGIN_FENCE_H

#include <ferry/plugin/entry.h>

FERRY_BEGIN_C

#define FERRY_FENCE_INTERFACE "fence/1"

typedef struct ferry_fence_interface {
    uint32_t struct_size;
    /* Submits what the fence needs and waits, holding no lock. A value never issued is FERRY_ERROR_INVALID_HANDLE. When
     * it returns FERRY_OK, destroyed resources whose work the fence covers have been freed, imported memory included.
     */
    ferry_result (*wait)(ferry_plugin_device* device, ferry_plugin_fence fence, uint64_t timeout_ns);
    /* Submits all batched work and recycles what has finished. `fence` may be NULL; it covers all work so far. */
    ferry_result (*flush)(ferry_plugin_device* device, ferry_plugin_fence* fence);
    /* One fence that is done when all `count` are. */
    ferry_result (*join)(ferry_plugin_device* device, const ferry_plugin_fence* fences, uint32_t count,
                         ferry_plugin_fence* joined);
    /* Optional. As `flush`, for a call with a timeout: it never waits for a queue's lock, and so may return before the
     * work has reached the queue. */
    ferry_result (*flush_soon)(ferry_plugin_device* device, ferry_plugin_fence* fence);
} ferry_fence_interface;

FERRY_END_C

#endif
