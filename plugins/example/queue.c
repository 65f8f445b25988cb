#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <time.h>

#include "example.h"

void copy_rows(unsigned char* target, layout to, const unsigned char* source, layout from, extent size) {
    for (uint64_t slice = 0; slice < size.slices; ++slice) {
        for (uint64_t row = 0; row < size.rows; ++row) {
            memcpy(target + to.offset + slice * to.slice_pitch + row * to.row_pitch,
                   source + from.offset + slice * from.slice_pitch + row * from.row_pitch, size.row_bytes);
        }
    }
}

void* queue_run(void* argument) {
    ferry_plugin_device* device = argument;
    pthread_mutex_lock(&device->mutex);
    while (device->first_job || !device->stopping) {
        job* work = device->first_job;
        if (!work || (device->finished >= device->last_allowed && !device->lost)) {
            pthread_cond_wait(&device->changed, &device->mutex);
            continue;
        }
        /* A lost device drops its jobs, and their fences never finish. */
        if (!device->lost) {
            pthread_mutex_unlock(&device->mutex);
            copy_rows(work->target->bytes, work->to, work->source->bytes, work->from, work->size);
            pthread_mutex_lock(&device->mutex);
        }
        if (!device->lost) {
            ++device->finished;
            if (device->breadcrumbs) memcpy(device->last_finished, work->target->name, FERRY_NAME_SIZE);
        }
        device->first_job = work->next;
        block_release(device, work->source);
        block_release(device, work->target);
        free(work);
        pthread_cond_broadcast(&device->changed);
    }
    pthread_mutex_unlock(&device->mutex);
    return NULL;
}

ferry_result queue_push(ferry_plugin_device* device, job work, ferry_plugin_fence* fence) {
    if (device->lost) return device_status(device);
    if (probe_injects(device, FERRY_PROBE_SUBMIT)) {
        device_mark_lost(device, "a submit failed");
        return fail(FERRY_ERROR_SUBMIT_FAILED, "the worker refused a job, and the device is lost");
    }
    job* queued = malloc(sizeof *queued);
    if (!queued) return fail(FERRY_ERROR_OUT_OF_MEMORY, "no memory to queue a copy");
    *queued = work;
    *(device->first_job ? &device->last_job->next : &device->first_job) = queued;
    device->last_job = queued;

    *fence = ++device->issued;
    ++work.source->references;
    ++work.target->references;
    work.source->last_use = work.target->last_use = work.target->last_write = *fence;
    ++device->counters.submits;
    ++device->counters.copy_regions;
    pthread_cond_broadcast(&device->changed);
    return FERRY_OK;
}

static struct timespec deadline_after(uint64_t nanoseconds) {
    const uint64_t second = 1000000000;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    const uint64_t fraction = (uint64_t)now.tv_nsec + nanoseconds % second;
    return (struct timespec){.tv_sec = now.tv_sec + (time_t)(nanoseconds / second + fraction / second),
                             .tv_nsec = (long)(fraction % second)};
}

ferry_result queue_wait(ferry_plugin_device* device, ferry_plugin_fence fence, uint64_t timeout_ns) {
    if (device->finished < fence && !device->lost && timeout_ns != 0) {
        const struct timespec deadline = deadline_after(timeout_ns);
        ++device->counters.cpu_waits;
        ++device->probe.waiting_threads;
        while (device->finished < fence && !device->lost) {
            if (pthread_cond_timedwait(&device->changed, &device->mutex, &deadline) == ETIMEDOUT) break;
        }
        --device->probe.waiting_threads;
    }
    if (device->finished >= fence) return FERRY_OK;
    return device->lost ? device_status(device) : FERRY_TIMEOUT;
}

/* Nothing is batched, so neither a wait nor a flush has anything to submit. */
ferry_result fence_wait(ferry_plugin_device* device, ferry_plugin_fence fence, uint64_t timeout_ns) {
    pthread_mutex_lock(&device->mutex);
    const ferry_result result = fence <= device->issued
                                    ? queue_wait(device, fence, timeout_ns)
                                    : fail(FERRY_ERROR_INVALID_HANDLE, "fence %" PRIu64 " was never issued", fence);
    pthread_mutex_unlock(&device->mutex);
    return result;
}

ferry_result fence_flush(ferry_plugin_device* device, ferry_plugin_fence* fence) {
    pthread_mutex_lock(&device->mutex);
    if (fence) *fence = device->issued;
    const ferry_result result = device_status(device);
    pthread_mutex_unlock(&device->mutex);
    return result;
}

/* With one queue, the latest fence covers the others. */
ferry_result fence_join(ferry_plugin_device* device, const ferry_plugin_fence* fences, uint32_t count,
                        ferry_plugin_fence* joined) {
    (void)device;
    *joined = 0;
    for (uint32_t index = 0; index < count; ++index) {
        if (fences[index] > *joined) *joined = fences[index];
    }
    return FERRY_OK;
}
