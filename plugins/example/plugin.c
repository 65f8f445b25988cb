#include <stdarg.h>
#include <stdio.h>

#include "example.h"

static const ferry_host* host;

ferry_result fail(ferry_result result, const char* format, ...) {
    char message[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    host->set_error(message);
    return result;
}

static ferry_result init(const ferry_host* services) {
    host = services;
    return FERRY_OK;
}

/* `trim` and `buffer_import` are optional: this backend keeps no idle memory, and lets the host copy imports. */
static const ferry_upload_interface upload_table = {
    FERRY_INIT(ferry_upload_interface),
    .buffer_create = buffer_create,
    .buffer_destroy = buffer_destroy,
    .buffer_write = buffer_write,
    .buffer_map = buffer_map,
    .buffer_unmap = buffer_unmap,
    .reserve = reserve,
    .query_format = query_format,
    .texture_create = texture_create,
    .texture_destroy = texture_destroy,
    .texture_write = texture_write,
    .copy = copy,
};

static const ferry_fence_interface fence_table = {
    FERRY_INIT(ferry_fence_interface),
    .wait = fence_wait,
    .flush = fence_flush,
    .join = fence_join,
};

static const ferry_probe_interface probe_table = {
    FERRY_INIT(ferry_probe_interface),
    .hold = probe_hold,
    .fail = probe_fail,
    .get_state = probe_get_state,
};

static const void* get_interface(const char* id) {
    if (strcmp(id, FERRY_UPLOAD_INTERFACE) == 0) return &upload_table;
    if (strcmp(id, FERRY_FENCE_INTERFACE) == 0) return &fence_table;
    if (strcmp(id, FERRY_PROBE_INTERFACE) == 0) return &probe_table;
    return NULL;
}

const ferry_plugin* ferry_plugin_entry(void) {
    static const ferry_plugin plugin = {
        FERRY_INIT(ferry_plugin),
        .abi_version = FERRY_ABI_VERSION,
        .version = FERRY_MAKE_VERSION(1U, 0U, 0U),
        .name = "example",
        .description = "Host memory and a worker thread",
        .init = init,
        .get_interface = get_interface,
        .list_adapters = list_adapters,
        .device_create = device_create,
        .device_destroy = device_destroy,
        .device_get_info = device_get_info,
        .device_get_adapter = device_get_adapter,
        .device_get_counters = device_get_counters,
        .device_lose = device_lose,
        .device_get_loss = device_get_loss,
    };
    return &plugin;
}
