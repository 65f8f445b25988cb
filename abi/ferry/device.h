/* Devices: creation, reflection, counters and loss. */
#ifndef FERRY_DEVICE_H
#define FERRY_DEVICE_H

#include <ferry/factory.h>
#include <ferry/memory.h>

FERRY_BEGIN_C

typedef struct ferry_loss_report {
    uint32_t struct_size;
    uint32_t unfinished_count; /* With breadcrumbs: how many operations were not known to have finished. */
    /* Never NULL. They are empty without the matching setting of ferry_config. */
    const char* reason;
    const char* last_finished;
    const char* first_unfinished;
    const char* unfinished; /* FERRY_BREADCRUMBS_CONTEXT: one operation a line. */
    const char* fault;
} ferry_loss_report;

/* Runs once, on the thread whose call first meets the loss, just before that call returns. It may call Ferry, and may
 * destroy the device unless that call came from a stream callback. */
typedef void (*ferry_loss_callback)(void* user, ferry_device device, const ferry_loss_report* report);

typedef struct ferry_device_desc {
    uint32_t struct_size;
    uint32_t adapter;            /* An index into ferry_list_adapters. */
    const uint8_t* adapter_uuid; /* 16 bytes; takes the place of the index. */
    const char* backend;         /* A name, or "auto" by default. Leave it NULL when you give a factory. */
    ferry_factory factory;
    uint64_t staging_limit; /* The cap on staging memory: 128 MiB by default, at least 64 KiB. */
    /* Return the adapter's shared device, made from the global configuration if there is none. Not with a factory. */
    ferry_bool shared;
    ferry_log_level log_level; /* For `log`; warning by default. */
    ferry_log_callback log;    /* Takes this device's messages in place of the process's log. */
    ferry_loss_callback on_loss;
    void* user;                      /* For all three callbacks. */
    ferry_memory_callback on_memory; /* Never runs for a backend without the `memory` interface. */
} ferry_device_desc;

typedef struct ferry_device_info {
    uint32_t struct_size;
    uint32_t identity; /* Equal for two handles to one shared device. */
    ferry_bool shared;
    uint32_t interfaces; /* FERRY_INTERFACE_* that work on this device. */
    uint64_t staging_limit;
    uint64_t max_buffer_size;
    uint32_t max_texture_size_2d;
    uint32_t max_texture_size_3d;
    uint32_t max_texture_size_cube;
    uint32_t max_texture_layers;
    uint32_t uniform_alignment; /* Of a binding's offset. */
    uint32_t storage_alignment;
    uint32_t max_uniform_range;
    uint32_t max_storage_range;
    uint32_t max_color_targets;
    uint32_t max_dispatch_groups; /* In each dimension. */
} ferry_device_info;

/* Totals since the device was made, unless marked "now". */
typedef struct ferry_counters {
    uint32_t struct_size;
    uint32_t resources;        /* Now: live buffers and textures. */
    uint64_t bytes_staged;     /* Written to staging memory, for the GPU to copy. */
    uint64_t bytes_in_place;   /* Written by the CPU straight into the resource. */
    uint64_t bytes_imported;   /* Read by the GPU from the caller's memory, with no CPU copy. */
    uint64_t import_fallbacks; /* Imports and borrows that were copied instead. */
    uint64_t submits;
    uint64_t transfer_submits; /* Those of `submits` that went to a transfer queue. */
    uint64_t barriers;
    uint64_t copy_regions;
    uint64_t driver_allocations;
    uint64_t cpu_waits;      /* Times that a thread blocked on the GPU. */
    uint64_t memory_bytes;   /* Now: allocated from the driver, staging included. */
    uint64_t staging_bytes;  /* Now: allocated for staging. */
    uint64_t staging_in_use; /* Now: the part of that which holds data. */
    uint64_t staging_peak;   /* The high-water mark of `staging_bytes`. */
} ferry_counters;

/* `desc` may be NULL. Every handle that this returns needs its own ferry_device_destroy. [any thread] [no wait] */
FERRY_API ferry_result ferry_device_create(const ferry_device_desc* desc, ferry_device* device);

/* Releases the handle. The last release cancels queued streams and destroys all that the device still holds. It works
 * on a lost device. A ferry_fence_wait that goes on for more than a second may end with FERRY_ERROR_INVALID_HANDLE.
 * [any thread] [waits for running calls on the handle, and for the device's work] */
FERRY_API ferry_result ferry_device_destroy(ferry_device device);

/* Reflection. The adapter's budget and use are current. `config->features` lives as long as the device.
 * [any thread] [no wait] */
FERRY_API ferry_result ferry_device_get_info(ferry_device device, ferry_device_info* info);
FERRY_API ferry_result ferry_device_get_adapter(ferry_device device, ferry_adapter_info* info);
FERRY_API ferry_result ferry_device_get_backend(ferry_device device, ferry_backend_info* info);
FERRY_API ferry_result ferry_device_get_config(ferry_device device, ferry_config* config);
FERRY_API ferry_result ferry_device_get_counters(ferry_device device, ferry_counters* counters);

/* Gives idle staging memory and empty blocks back to the driver now, as would happen by itself within 256 frames.
 * [any thread] [no wait] */
FERRY_API ferry_result ferry_device_trim(ferry_device device);

/* Marks the device lost, to test recovery or to wake every waiter. [any thread] [no wait] */
FERRY_API ferry_result ferry_device_lose(ferry_device device, const char* reason);

FERRY_END_C

#endif
