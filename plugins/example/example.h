/* A complete Ferry backend with no GPU. Resources are host memory, and a worker thread stands for the GPU's queue.
 *
 *   plugin.c      the entry point, and the tables that it hands out
 *   device.c      the adapter, and a device's life
 *   queue.c       the worker, and fences
 *   resources.c   creating, destroying and mapping
 *   transfers.c   writes and copies
 *   probe.c       what lets the conformance runner hold the worker and inject failures
 *
 * Jobs run in the order in which they were queued, and a fence is a job's number. One mutex guards a device and all
 * that is in it. Every wait is on its condition variable, so no thread waits with the lock held.
 */
#ifndef EXAMPLE_H
#define EXAMPLE_H

#include <ferry/plugin.h>

#include <pthread.h>
#include <stdbool.h>

enum { MAX_TEXTURE_SIZE = 4096, MAX_MIPS = 13 };

typedef enum block_kind { BLOCK_RESOURCE, BLOCK_STAGING } block_kind;

/* Memory that lives until its resource and every job that uses it have let go. */
typedef struct block {
    block_kind kind;
    uint64_t size;
    uint64_t references;
    ferry_plugin_fence last_write;
    ferry_plugin_fence last_use; /* Read or write. */
    unsigned char* bytes;
    char name[FERRY_NAME_SIZE]; /* Its resource's, for breadcrumbs. */
} block;

/* Where rows of bytes lie. */
typedef struct layout {
    uint64_t offset;
    uint64_t row_pitch;
    uint64_t slice_pitch;
} layout;

/* How many there are. A range of a buffer is one row. */
typedef struct extent {
    uint64_t row_bytes;
    uint64_t rows;
    uint64_t slices;
} extent;

/* The worker's only kind of work: copy rows from one block to another. */
typedef struct job {
    struct job* next;
    block* source;
    block* target;
    layout from;
    layout to;
    extent size;
} job;

struct ferry_plugin_device {
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    pthread_t worker;
    job* first_job;
    job* last_job;
    ferry_plugin_fence issued;
    ferry_plugin_fence finished;
    uint64_t staging_limit;
    ferry_counters counters;
    bool stopping;
    bool lost;
    char loss_reason[FERRY_NAME_SIZE];
    bool breadcrumbs;
    char last_finished[FERRY_NAME_SIZE];
    char first_unfinished[FERRY_NAME_SIZE];

    ferry_plugin_fence last_allowed; /* The worker starts no later job. */
    ferry_probe_failure failure;
    uint64_t failure_countdown;
    ferry_probe_state probe;
};

struct ferry_plugin_buffer {
    block* memory;
};

struct ferry_plugin_texture {
    block* memory;
    ferry_format_info format;
    layout mips[MAX_MIPS];
    layout stencil_mips[MAX_MIPS];
};

/* plugin.c */

/* Sets the thread's error message and returns `result`. */
__attribute__((format(printf, 2, 3))) ferry_result fail(ferry_result result, const char* format, ...);

/* device.c */

ferry_result list_adapters(void (*visit)(void* context, const ferry_adapter_info* adapter), void* context);
ferry_result device_create(const ferry_plugin_device_desc* desc, ferry_plugin_device** created);
void device_destroy(ferry_plugin_device* device);
void device_get_info(ferry_plugin_device* device, ferry_device_info* info);
void device_get_adapter(ferry_plugin_device* device, ferry_adapter_info* adapter);
void device_get_counters(ferry_plugin_device* device, ferry_counters* counters);
void device_lose(ferry_plugin_device* device, const char* reason);
void device_get_loss(ferry_plugin_device* device, ferry_loss_report* report);
/* These two need the lock. The status is FERRY_OK unless the device is lost. */
void device_mark_lost(ferry_plugin_device* device, const char* reason);
ferry_result device_status(const ferry_plugin_device* device);

/* queue.c */

void* queue_run(void* argument);
void copy_rows(unsigned char* target, layout to, const unsigned char* source, layout from, extent size);
/* These two need the lock, and the wait lets go of it meanwhile. */
ferry_result queue_push(ferry_plugin_device* device, job work, ferry_plugin_fence* fence);
ferry_result queue_wait(ferry_plugin_device* device, ferry_plugin_fence fence, uint64_t timeout_ns);
ferry_result fence_wait(ferry_plugin_device* device, ferry_plugin_fence fence, uint64_t timeout_ns);
ferry_result fence_flush(ferry_plugin_device* device, ferry_plugin_fence* fence);
ferry_result fence_join(ferry_plugin_device* device, const ferry_plugin_fence* fences, uint32_t count,
                        ferry_plugin_fence* joined);

/* resources.c */

/* These two need the lock. A new block holds zeros and has one reference. */
ferry_result block_create(ferry_plugin_device* device, block_kind kind, uint64_t size, const char* name,
                          block** created);
void block_release(ferry_plugin_device* device, block* memory);
ferry_result buffer_create(ferry_plugin_device* device, const ferry_buffer_desc* desc, ferry_plugin_buffer** buffer,
                           ferry_plugin_fence* fence);
void buffer_destroy(ferry_plugin_device* device, ferry_plugin_buffer* buffer);
ferry_result buffer_map(ferry_plugin_device* device, ferry_plugin_buffer* buffer, uint64_t offset, uint64_t size,
                        uint32_t access, uint64_t timeout_ns, void** data);
ferry_result buffer_unmap(ferry_plugin_device* device, ferry_plugin_buffer* buffer, uint64_t offset, uint64_t size,
                          uint32_t access);
ferry_result reserve(ferry_plugin_device* device, uint64_t size, uint32_t flags, ferry_plugin_buffer** buffer,
                     void** data);
void query_format(ferry_plugin_device* device, ferry_format format, ferry_format_info* info);
ferry_result texture_create(ferry_plugin_device* device, const ferry_texture_desc* desc,
                            const ferry_format_info* format, ferry_plugin_texture** texture, ferry_plugin_fence* fence);
void texture_destroy(ferry_plugin_device* device, ferry_plugin_texture* texture);

/* transfers.c */

ferry_result buffer_write(ferry_plugin_device* device, ferry_plugin_buffer* buffer, uint64_t offset, const void* data,
                          uint64_t size, uint32_t flags, ferry_plugin_fence* fence);
ferry_result texture_write(ferry_plugin_device* device, ferry_plugin_texture* texture, const ferry_region* region,
                           const void* data, uint32_t flags, ferry_plugin_fence* fence);
ferry_result copy(ferry_plugin_device* device, const ferry_plugin_copy* desc, ferry_plugin_fence* fence);

/* probe.c */

void probe_hold(ferry_plugin_device* device, ferry_bool held, ferry_plugin_fence passing);
void probe_fail(ferry_plugin_device* device, ferry_probe_failure failure, uint64_t nth);
void probe_get_state(ferry_plugin_device* device, ferry_probe_state* state);
/* Whether this allocation or submit is the one to fail. Needs the lock. */
bool probe_injects(ferry_plugin_device* device, ferry_probe_failure failure);

static inline uint64_t divide_up(uint64_t value, uint64_t divisor) {
    return (value + divisor - 1) / divisor;
}

#endif
