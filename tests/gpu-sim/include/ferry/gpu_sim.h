/* Control of gpu-sim (VK_LAYER_FERRY_gpu_sim) from the process that runs on it.
 *
 * Open the layer's library with dlopen, look up FERRY_SIM_ENTRY_NAME and call it. The library never unloads, so the
 * table stays valid. Every function may be called from any thread; only `wait_until_blocked`, `lose` and `reset` block.
 * Structures start with their own size and only grow at the end. */
#ifndef FERRY_GPU_SIM_H
#define FERRY_GPU_SIM_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define FERRY_SIM_LAYER_NAME "VK_LAYER_FERRY_gpu_sim"
#define FERRY_SIM_ENTRY_NAME "ferry_sim_entry"
#define FERRY_SIM_MAX_HEAPS 16

/* VkDevices are numbered from 1 in order of creation. A number stays valid after its device is destroyed, and
 * `last_device() + 1` may be used to prepare the device that will be created next. */
typedef uint32_t ferry_sim_device;

typedef int32_t ferry_sim_result;
enum { FERRY_SIM_OK = 0, FERRY_SIM_TIMEOUT = 1, FERRY_SIM_INVALID_ARGUMENT = -1 };

/* Kinds of queue, by the most capable flag of the family. */
typedef uint32_t ferry_sim_queues;
enum {
    FERRY_SIM_QUEUES_GRAPHICS = 1,
    FERRY_SIM_QUEUES_COMPUTE = 2,
    FERRY_SIM_QUEUES_TRANSFER = 4,
    FERRY_SIM_QUEUES_ALL = 7
};

typedef uint32_t ferry_sim_operation;
enum {
    FERRY_SIM_OPERATION_ALLOCATION = 0, /* vkAllocateMemory */
    FERRY_SIM_OPERATION_SUBMIT = 1      /* vkQueueSubmit and vkQueueSubmit2 */
};

typedef uint32_t ferry_sim_list;
enum {
    FERRY_SIM_LIST_VIOLATIONS = 0,   /* the first 1,024 messages */
    FERRY_SIM_LIST_OBJECT_NAMES = 1, /* the first 65,536 distinct VK_EXT_debug_utils names */
    FERRY_SIM_LIST_FEATURES = 2      /* those that the device was created with */
};

/* Totals since the device was created, except for `live_*`, `heap_*`, `pending_submits` and `waiting_threads`. */
typedef struct ferry_sim_counters {
    uint32_t size;
    uint32_t destroyed;        /* 1 after vkDestroyDevice */
    uint64_t graphics_submits; /* calls that were accepted, by kind of queue */
    uint64_t compute_submits;
    uint64_t transfer_submits;
    uint64_t pending_submits; /* batches and presents that have not finished */
    uint64_t allocations;
    uint64_t live_allocations;
    uint64_t live_objects;   /* all that a vkCreate call or vkAllocateMemory made on this device */
    uint64_t leaked_objects; /* those still alive at vkDestroyDevice */
    uint64_t flushes;        /* ranges, on any memory type */
    uint64_t invalidates;
    uint64_t barriers;     /* vkCmdPipelineBarrier and vkCmdPipelineBarrier2 calls */
    uint64_t copied_bytes; /* by copy commands that have run */
    uint64_t queue_wait_idles;
    uint64_t device_wait_idles;
    uint64_t waiting_threads;   /* blocked on a fence, a semaphore, an idle wait or a stall */
    uint64_t blocked_waits;     /* such calls that had to block; a timeout of zero never does */
    uint64_t queue_races;       /* calls that found another thread inside the same VkQueue */
    uint64_t injected_failures; /* calls that `fail` made fail */
    uint64_t uncached_reads;    /* pages, while `watch_uncached` was on */
    uint64_t violations;
    uint64_t heap_allocations[FERRY_SIM_MAX_HEAPS];
    uint64_t heap_bytes[FERRY_SIM_MAX_HEAPS];
    uint64_t dedicated_allocations;     /* made for one buffer or image */
    uint64_t low_priority_allocations;  /* with a VK_EXT_memory_priority below one half */
    uint64_t high_priority_allocations; /* and above it */
    uint64_t batches;                   /* and presents, on all queues */
} ferry_sim_counters;

typedef struct ferry_sim_api {
    uint32_t size;

    /* The device created last, or 0. */
    ferry_sim_device (*last_device)(void);

    /* While `held` is not 0, these queues accept work and start none. Other kinds keep their state. */
    ferry_sim_result (*hold)(ferry_sim_device device, ferry_sim_queues queues, uint32_t held);

    /* Blocks until the counters `waiting_threads` and `blocked_waits` are both at least as given. */
    ferry_sim_result (*wait_until_blocked)(ferry_sim_device device, uint64_t waiting_threads, uint64_t blocked_waits,
                                           uint64_t timeout_ns);

    /* The nth such call from now (1 is the next) returns VK_ERROR_OUT_OF_DEVICE_MEMORY and does nothing; so does every
     * later one if `persistent` is not 0. An nth of 0 cancels. */
    ferry_sim_result (*fail)(ferry_sim_device device, ferry_sim_operation operation, uint64_t nth, uint32_t persistent);

    /* Drops the work that has not started, waits for the batch that has, and wakes every waiter with
     * VK_ERROR_DEVICE_LOST. */
    ferry_sim_result (*lose)(ferry_sim_device device);

    /* While `on` is not 0, CPU reads of host-visible memory that is not cached are counted in `uncached_reads`.
     * This protects pages and handles SIGSEGV, so a system call that is given such memory fails with EFAULT. */
    ferry_sim_result (*watch_uncached)(ferry_sim_device device, uint32_t on);

    /* Fills as much of `counters` as its `size` has room for. */
    ferry_sim_result (*counters)(ferry_sim_device device, ferry_sim_counters* counters);

    /* One entry of a list, or null past its end. The text lives as long as the process. */
    const char* (*text)(ferry_sim_device device, ferry_sim_list list, uint32_t index);

    /* While `stalled` is not 0, such calls block on entry, as they can in a busy driver. */
    ferry_sim_result (*stall)(ferry_sim_device device, ferry_sim_operation operation, uint32_t stalled);

    /* Lowers the budget that is reported for a heap, and the `capacity` past which allocations fail, as when other
     * processes take memory. Zero is the heap's size. An instance reports the budgets of its newest device. */
    ferry_sim_result (*limit_heap)(ferry_sim_device device, uint32_t heap, uint64_t budget, uint64_t capacity);

    /* Buffers and images of at least so many bytes prefer, or require, an allocation of their own. Zero means none. */
    ferry_sim_result (*want_dedicated)(ferry_sim_device device, uint64_t preferred_from, uint64_t required_from);

    /* As `lose`, but in the manner of a GPU reset in Mesa: the dropped work's semaphores read as signalled, and only a
     * wait or a submit returns VK_ERROR_DEVICE_LOST. */
    ferry_sim_result (*reset)(ferry_sim_device device);

    /* Lets the device's first `batches` batches run although their queues are held. */
    ferry_sim_result (*pass)(ferry_sim_device device, uint64_t batches);
} ferry_sim_api;

typedef const ferry_sim_api* (*ferry_sim_entry_fn)(void);

#ifdef __cplusplus
}
#endif

#endif
