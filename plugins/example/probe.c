#include "example.h"

void probe_hold(ferry_plugin_device* device, ferry_bool held, ferry_plugin_fence passing) {
    pthread_mutex_lock(&device->mutex);
    device->last_allowed = held ? passing : UINT64_MAX;
    pthread_cond_broadcast(&device->changed);
    pthread_mutex_unlock(&device->mutex);
}

void probe_fail(ferry_plugin_device* device, ferry_probe_failure failure, uint64_t nth) {
    pthread_mutex_lock(&device->mutex);
    device->failure = failure;
    device->failure_countdown = nth;
    if (failure == FERRY_PROBE_LOSS) device_mark_lost(device, "the probe stopped the worker");
    pthread_mutex_unlock(&device->mutex);
}

void probe_get_state(ferry_plugin_device* device, ferry_probe_state* state) {
    pthread_mutex_lock(&device->mutex);
    ferry_plugin_fill(state, &device->probe);
    pthread_mutex_unlock(&device->mutex);
}

bool probe_injects(ferry_plugin_device* device, ferry_probe_failure failure) {
    const bool lasting = device->failure == FERRY_PROBE_ALLOCATIONS_FROM;
    if ((lasting ? FERRY_PROBE_ALLOCATION : device->failure) != failure) return false;
    if (device->failure_countdown > 1) {
        --device->failure_countdown;
        return false;
    }
    if (!lasting) device->failure = FERRY_PROBE_NOTHING;
    ++device->probe.failures;
    return true;
}
