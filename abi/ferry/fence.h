/* Fences. A fence is a point in a device's order of work: it needs no destruction and stays valid as long as the
 * device. The zero fence is done.
 */
#ifndef FERRY_FENCE_H
#define FERRY_FENCE_H

#include <ferry/core.h>

FERRY_BEGIN_C

/* Submits what the fence needs, then waits. Returns FERRY_OK when it is done, FERRY_TIMEOUT,
 * FERRY_ERROR_SUBMIT_FAILED or FERRY_ERROR_DEVICE_LOST. Unless its timeout is zero, it is a cancellation point for
 * pthread_cancel, and the only one in Ferry. [any thread] [waits for the fence] */
FERRY_API ferry_result ferry_fence_wait(ferry_device device, ferry_fence fence, uint64_t timeout_ns);

/* ferry_fence_wait with a timeout of zero. [any thread] [no wait] */
FERRY_API ferry_result ferry_fence_poll(ferry_device device, ferry_fence fence);

/* Gives one fence that is done when all `count` are. `joined` may be one of them. [any thread] [no wait] */
FERRY_API ferry_result ferry_fence_join(ferry_device device, const ferry_fence* fences, uint32_t count,
                                        ferry_fence* joined);

/* Submits all batched work and recycles what has finished. The fence covers everything so far, except streams that are
 * still queued. [any thread] [submits] */
FERRY_API ferry_result ferry_device_flush(ferry_device device, ferry_fence* fence);

/* Uploads the queued streams too, whatever the budget, and waits until their callbacks have run.
 * [any thread] [waits for all the device's work so far] */
FERRY_API ferry_result ferry_device_wait_idle(ferry_device device, uint64_t timeout_ns);

FERRY_END_C

#endif
