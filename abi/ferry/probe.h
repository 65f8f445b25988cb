/* For tests: steers a backend that has the optional `probe` interface, as gpu-sim steers a Vulkan driver. */
#ifndef FERRY_PROBE_H
#define FERRY_PROBE_H

#include <ferry/core.h>

FERRY_BEGIN_C

typedef uint32_t ferry_probe_failure;
enum {
    FERRY_PROBE_NOTHING = 0,          /* Cancels a failure that has not come yet. */
    FERRY_PROBE_ALLOCATION = 1,       /* The nth allocation from now finds no memory. */
    FERRY_PROBE_ALLOCATIONS_FROM = 2, /* So does every later one. */
    FERRY_PROBE_SUBMIT = 3,           /* The driver refuses the nth submit from now. */
    FERRY_PROBE_LOSS = 4              /* The driver loses the device now. `nth` is not read. */
};

typedef struct ferry_probe_state {
    uint32_t struct_size;
    uint32_t waiting_threads; /* Blocked on the device's work just now. */
    uint64_t failures;        /* Allocations and submits that were made to fail. */
    uint64_t live_objects;    /* What the device has made in its driver, and not deleted. */
} ferry_probe_state;

/* While `held`, the device accepts work and starts none, except the work of `passing`, which may be zero. Destroying
 * the device ends the hold. [any thread] [no wait] */
FERRY_API ferry_result ferry_probe_hold(ferry_device device, ferry_bool held, ferry_fence passing);

/* Replaces any failure that was asked for before. An `nth` of 1 is the next. [any thread] [no wait] */
FERRY_API ferry_result ferry_probe_fail(ferry_device device, ferry_probe_failure failure, uint64_t nth);

/* [any thread] [no wait] */
FERRY_API ferry_result ferry_probe_get_state(ferry_device device, ferry_probe_state* state);

FERRY_END_C

#endif
