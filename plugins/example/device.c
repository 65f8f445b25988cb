#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "example.h"

static ferry_adapter_info describe_adapter(void) {
    return (ferry_adapter_info){
        FERRY_INIT(ferry_adapter_info),
        .type = FERRY_ADAPTER_CPU,
        .uuid = {'f', 'e', 'r', 'r', 'y', '-', 'e', 'x', 'a', 'm', 'p', 'l', 'e'},
        .uma = true,
        .cache_coherent_uma = true,
        .local_budget = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE) / 2,
        .score = 10,
        .name = "Host memory",
        .driver = "a worker thread",
        .reason = "works anywhere, and cannot draw",
    };
}

ferry_result list_adapters(void (*visit)(void* context, const ferry_adapter_info* adapter), void* context) {
    const ferry_adapter_info adapter = describe_adapter();
    visit(context, &adapter);
    return FERRY_OK;
}

/* A setting that would be ignored has to be refused, by name. */
static const char* first_setting(const ferry_config* config) {
    if (config->validation) return "validation";
    if (config->gpu_validation) return "gpu_validation";
    if (config->shader_instrumentation) return "shader_instrumentation";
    if (config->breadcrumbs > FERRY_BREADCRUMBS_MARKERS) return "breadcrumbs with context";
    if (config->fault_reporting) return "fault_reporting";
    if (config->debug_names) return "debug_names";
    return config->feature_count != 0 ? config->features[0].name : NULL;
}

static void device_free(ferry_plugin_device* device) {
    pthread_cond_destroy(&device->changed);
    pthread_mutex_destroy(&device->mutex);
    free(device);
}

ferry_result device_create(const ferry_plugin_device_desc* desc, ferry_plugin_device** created) {
    const char* setting = first_setting(desc->config);
    if (setting) return fail(FERRY_ERROR_UNSUPPORTED, "the example backend does not support \"%s\"", setting);

    ferry_plugin_device* device = calloc(1, sizeof *device);
    if (!device) return fail(FERRY_ERROR_OUT_OF_MEMORY, "no memory for a device");
    device->staging_limit = desc->staging_limit;
    device->breadcrumbs = desc->config->breadcrumbs != FERRY_BREADCRUMBS_OFF;
    device->last_allowed = UINT64_MAX;
    device->counters.struct_size = sizeof device->counters;
    device->probe.struct_size = sizeof device->probe;

    /* Timeouts must not jump with the time of day. */
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&device->changed, &attributes);
    pthread_condattr_destroy(&attributes);
    pthread_mutex_init(&device->mutex, NULL);

    const int error = pthread_create(&device->worker, NULL, queue_run, device);
    if (error) {
        device_free(device);
        return fail(FERRY_ERROR_DRIVER, "cannot start the worker thread: %s", strerror(error));
    }
    *created = device;
    return FERRY_OK;
}

/* The worker empties the queue before it ends, which frees the last blocks. */
void device_destroy(ferry_plugin_device* device) {
    pthread_mutex_lock(&device->mutex);
    device->stopping = true;
    device->last_allowed = UINT64_MAX;
    pthread_cond_broadcast(&device->changed);
    pthread_mutex_unlock(&device->mutex);
    pthread_join(device->worker, NULL);
    device_free(device);
}

void device_get_info(ferry_plugin_device* device, ferry_device_info* info) {
    (void)device;
    const ferry_device_info limits = {
        FERRY_INIT(ferry_device_info),
        .interfaces = FERRY_INTERFACE_PROBE,
        .max_buffer_size = UINT64_C(1) << 31U,
        .max_texture_size_2d = MAX_TEXTURE_SIZE,
        .max_texture_size_3d = 512,
        .max_texture_size_cube = MAX_TEXTURE_SIZE,
        .max_texture_layers = 256,
        .uniform_alignment = 16,
        .storage_alignment = 16,
    };
    ferry_plugin_fill(info, &limits);
}

void device_get_adapter(ferry_plugin_device* device, ferry_adapter_info* adapter) {
    ferry_adapter_info current = describe_adapter();
    pthread_mutex_lock(&device->mutex);
    current.local_usage = device->counters.memory_bytes;
    pthread_mutex_unlock(&device->mutex);
    ferry_plugin_fill(adapter, &current);
}

void device_get_counters(ferry_plugin_device* device, ferry_counters* counters) {
    pthread_mutex_lock(&device->mutex);
    ferry_plugin_fill(counters, &device->counters);
    pthread_mutex_unlock(&device->mutex);
}

void device_mark_lost(ferry_plugin_device* device, const char* reason) {
    if (device->lost) return;
    snprintf(device->loss_reason, sizeof device->loss_reason, "%s", reason);
    if (device->breadcrumbs && device->first_job)
        memcpy(device->first_unfinished, device->first_job->target->name, FERRY_NAME_SIZE);
    device->lost = true;
    pthread_cond_broadcast(&device->changed);
}

void device_lose(ferry_plugin_device* device, const char* reason) {
    pthread_mutex_lock(&device->mutex);
    device_mark_lost(device, reason);
    pthread_mutex_unlock(&device->mutex);
}

/* None of this changes any more, so it needs no lock. */
void device_get_loss(ferry_plugin_device* device, ferry_loss_report* report) {
    ferry_plugin_fill(report, &(ferry_loss_report){FERRY_INIT(ferry_loss_report), .reason = device->loss_reason,
                                                   .last_finished = device->last_finished,
                                                   .first_unfinished = device->first_unfinished});
}

ferry_result device_status(const ferry_plugin_device* device) {
    return device->lost ? fail(FERRY_ERROR_DEVICE_LOST, "the device is lost: %s", device->loss_reason) : FERRY_OK;
}
