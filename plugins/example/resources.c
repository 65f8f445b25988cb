#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "example.h"

/* malloc is this backend's sub-allocator and there is no driver below it, so `driver_allocations` stays zero. */
ferry_result block_create(ferry_plugin_device* device, block_kind kind, uint64_t size, const char* name,
                          block** created) {
    if (device->lost) return device_status(device);
    block* memory = malloc(sizeof *memory);
    unsigned char* bytes = probe_injects(device, FERRY_PROBE_ALLOCATION) ? NULL : calloc(1, size);
    if (!memory || !bytes) {
        free(memory);
        free(bytes);
        return fail(FERRY_ERROR_OUT_OF_MEMORY, "cannot allocate %" PRIu64 " bytes", size);
    }
    *memory = (block){.kind = kind, .size = size, .references = 1, .bytes = bytes};
    if (device->breadcrumbs) snprintf(memory->name, sizeof memory->name, "%s", name);
    *created = memory;
    ++device->probe.live_objects;

    ferry_counters* counters = &device->counters;
    counters->memory_bytes += size;
    if (kind == BLOCK_STAGING) {
        counters->bytes_staged += size;
        counters->staging_in_use = counters->staging_bytes += size;
        if (counters->staging_bytes > counters->staging_peak) counters->staging_peak = counters->staging_bytes;
    }
    return FERRY_OK;
}

void block_release(ferry_plugin_device* device, block* memory) {
    if (--memory->references != 0) return;
    --device->probe.live_objects;
    device->counters.memory_bytes -= memory->size;
    if (memory->kind == BLOCK_STAGING) device->counters.staging_in_use = device->counters.staging_bytes -= memory->size;
    free(memory->bytes);
    free(memory);
}

/* Needs the lock. */
static ferry_result buffer_allocate(ferry_plugin_device* device, block_kind kind, uint64_t size, const char* name,
                                    ferry_plugin_buffer** buffer) {
    ferry_plugin_buffer* made = malloc(sizeof *made);
    if (!made) return fail(FERRY_ERROR_OUT_OF_MEMORY, "no memory for a buffer");
    const ferry_result result = block_create(device, kind, size, name, &made->memory);
    if (result == FERRY_OK) {
        *buffer = made;
    } else {
        free(made);
    }
    return result;
}

ferry_result buffer_create(ferry_plugin_device* device, const ferry_buffer_desc* desc, ferry_plugin_buffer** buffer,
                           ferry_plugin_fence* fence) {
    *fence = 0;
    pthread_mutex_lock(&device->mutex);
    const ferry_result result = buffer_allocate(device, BLOCK_RESOURCE, desc->size, desc->name, buffer);
    pthread_mutex_unlock(&device->mutex);
    return result;
}

/* Unfinished jobs hold references of their own, so the memory stays until they are done. */
static void release_resource(ferry_plugin_device* device, block* memory) {
    pthread_mutex_lock(&device->mutex);
    block_release(device, memory);
    pthread_mutex_unlock(&device->mutex);
}

void buffer_destroy(ferry_plugin_device* device, ferry_plugin_buffer* buffer) {
    release_resource(device, buffer->memory);
    free(buffer);
}

ferry_result buffer_map(ferry_plugin_device* device, ferry_plugin_buffer* buffer, uint64_t offset, uint64_t size,
                        uint32_t access, uint64_t timeout_ns, void** data) {
    (void)size;
    const block* memory = buffer->memory;
    pthread_mutex_lock(&device->mutex);
    const ferry_plugin_fence needed = (access & FERRY_MAP_WRITE) ? memory->last_use : memory->last_write;
    const ferry_result result = device->lost ? device_status(device) : queue_wait(device, needed, timeout_ns);
    pthread_mutex_unlock(&device->mutex);
    *data = memory->bytes + offset;
    return result;
}

/* Host memory is coherent, so there is nothing to flush. */
ferry_result buffer_unmap(ferry_plugin_device* device, ferry_plugin_buffer* buffer, uint64_t offset, uint64_t size,
                          uint32_t access) {
    (void)device, (void)buffer, (void)offset, (void)size, (void)access;
    return FERRY_OK;
}

ferry_result reserve(ferry_plugin_device* device, uint64_t size, uint32_t flags, ferry_plugin_buffer** buffer,
                     void** data) {
    ferry_result result = FERRY_OK;
    pthread_mutex_lock(&device->mutex);
    while (result == FERRY_OK && device->counters.staging_bytes + size > device->staging_limit) {
        /* With no job left, open reservations hold the space and no wait could free it. */
        const bool can_wait = device->finished != device->issued && !(flags & FERRY_NO_WAIT);
        result = can_wait ? queue_wait(device, device->finished + 1, FERRY_FOREVER)
                          : fail(FERRY_WOULD_BLOCK, "staging has no room for %" PRIu64 " bytes", size);
    }
    if (result == FERRY_OK) result = buffer_allocate(device, BLOCK_STAGING, size, "", buffer);
    if (result == FERRY_OK) *data = (*buffer)->memory->bytes;
    pthread_mutex_unlock(&device->mutex);
    return result;
}

/* Texels are only ever copied, so every texture format works. */
void query_format(ferry_plugin_device* device, ferry_format format, ferry_format_info* info) {
    (void)device;
    const bool vertices_only = format >= FERRY_FORMAT_RGB32_UINT && format <= FERRY_FORMAT_RGB32_FLOAT;
    info->usage = vertices_only ? 0 : FERRY_USAGE_SAMPLED;
    info->sample_counts = 1;
}

static uint64_t mip_extent(uint32_t size, uint32_t mip) {
    return size >> mip ? size >> mip : 1;
}

/* Lays the mips out one after another from `offset`, tightly packed, and returns where they end. */
static uint64_t lay_out(const ferry_texture_desc* desc, const ferry_format_info* format, uint64_t block_bytes,
                        uint64_t offset, layout* mips) {
    for (uint32_t mip = 0; mip < desc->mips; ++mip) {
        const uint64_t row_pitch = divide_up(mip_extent(desc->width, mip), format->block_width) * block_bytes;
        const uint64_t slice_pitch = divide_up(mip_extent(desc->height, mip), format->block_height) * row_pitch;
        mips[mip] = (layout){offset, row_pitch, slice_pitch};
        offset += slice_pitch * mip_extent(desc->depth, mip) * desc->layers;
    }
    return offset;
}

ferry_result texture_create(ferry_plugin_device* device, const ferry_texture_desc* desc,
                            const ferry_format_info* format, ferry_plugin_texture** texture,
                            ferry_plugin_fence* fence) {
    ferry_plugin_texture* made = calloc(1, sizeof *made);
    if (!made) return fail(FERRY_ERROR_OUT_OF_MEMORY, "no memory for texture \"%s\"", desc->name);
    made->format = *format;
    uint64_t size = lay_out(desc, format, format->block_bytes, 0, made->mips);
    if (desc->format == FERRY_FORMAT_D24_UNORM_S8_UINT || desc->format == FERRY_FORMAT_D32_FLOAT_S8_UINT) {
        size = lay_out(desc, format, 1, size, made->stencil_mips);
    }

    *fence = 0;
    pthread_mutex_lock(&device->mutex);
    const ferry_result result = block_create(device, BLOCK_RESOURCE, size, desc->name, &made->memory);
    pthread_mutex_unlock(&device->mutex);
    if (result == FERRY_OK) {
        *texture = made;
    } else {
        free(made);
    }
    return result;
}

void texture_destroy(ferry_plugin_device* device, ferry_plugin_texture* texture) {
    release_resource(device, texture->memory);
    free(texture);
}
