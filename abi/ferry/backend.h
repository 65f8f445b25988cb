/* Backends, the adapters they can drive, and unloading.
 *
 * A backend is a plugin file called <name>.so. Ferry looks in the folders of FERRY_PLUGIN_PATH, then in the folder
 * "ferry" beside libferry. Where a function takes `backend` and `path`, give either or both: `path` is a plugin file,
 * or a folder to look in first. With neither, or with the name "auto", every plugin that is found takes part.
 */
#ifndef FERRY_BACKEND_H
#define FERRY_BACKEND_H

#include <ferry/core.h>

FERRY_BEGIN_C

/* The optional interfaces. */
enum {
    FERRY_INTERFACE_RENDER = 1,
    FERRY_INTERFACE_PRESENT = 2,
    FERRY_INTERFACE_VULKAN = 4,
    FERRY_INTERFACE_PARTS = 8,   /* The GPU's work is ordered by range, mip and layer, and not by whole resource. */
    FERRY_INTERFACE_MEMORY = 16, /* See memory.h. */
    FERRY_INTERFACE_PROBE = 32   /* See probe.h. */
};

typedef struct ferry_backend_info {
    uint32_t struct_size;
    uint32_t version;
    uint32_t interfaces; /* FERRY_INTERFACE_* */
    ferry_bool independent_devices;
    char name[FERRY_NAME_SIZE];
    char description[FERRY_NAME_SIZE];
    char path[FERRY_PATH_SIZE];
} ferry_backend_info;

typedef uint32_t ferry_adapter_type;
enum {
    FERRY_ADAPTER_OTHER = 0,
    FERRY_ADAPTER_DISCRETE = 1,
    FERRY_ADAPTER_INTEGRATED = 2,
    FERRY_ADAPTER_VIRTUAL = 3,
    FERRY_ADAPTER_CPU = 4
};

typedef struct ferry_adapter_info {
    uint32_t struct_size;
    ferry_adapter_type type;
    uint32_t vendor_id;
    uint32_t device_id;
    uint8_t uuid[16];
    ferry_bool uma;
    ferry_bool cache_coherent_uma;
    ferry_bool tile_based_renderer;
    ferry_bool resizable_bar;
    /* In bytes, or zero if unknown. A UMA adapter has the local budget alone, and its system figures are zero. */
    uint64_t local_budget;
    uint64_t local_usage;
    uint64_t system_budget;
    uint64_t system_usage;
    /* How well `backend` suits the adapter: 0 if it refuses it, else 1 to 100. */
    uint32_t score;
    /* The score after the user's overrides. "auto" picks the highest, the first by name among equals, and never 0. */
    uint32_t rank;
    char name[FERRY_NAME_SIZE];
    char driver[FERRY_NAME_SIZE];
    char backend[FERRY_NAME_SIZE];
    char reason[FERRY_NAME_SIZE]; /* Why the score and the rank are what they are. */
} ferry_adapter_info;

/* Lists the plugin files in search order, without running them: only `name` and `path` are filled in. On entry `*count`
 * is the room in `backends`, which may be NULL; on return it is the number found. [any thread] [no wait] */
FERRY_API ferry_result ferry_list_backends(ferry_backend_info* backends, uint32_t* count);

/* Loads one plugin and describes it, or says why it cannot be loaded. [any thread] [no wait] */
FERRY_API ferry_result ferry_query_backend(const char* backend, const char* path, ferry_backend_info* info);

/* Lists adapters, discrete ones first and software ones last. An adapter's index is its place in this list. With
 * "auto", each entry names the backend that would be picked. `*count` works as in ferry_list_backends. [any thread] [no
 * wait] */
FERRY_API ferry_result ferry_list_adapters(const char* backend, const char* path, ferry_adapter_info* adapters,
                                           uint32_t* count);

typedef struct ferry_unload_report {
    uint32_t struct_size;
    uint32_t unloaded;     /* Gone from the process. */
    uint32_t in_use;       /* Kept for a factory, a device or a running call, or by ferry_keep_modules_loaded. */
    uint32_t still_mapped; /* Released by Ferry but kept by the system. Each is logged as a warning. */
    char still_mapped_path[FERRY_PATH_SIZE]; /* The first of those. */
} ferry_unload_report;

/* Unloads every plugin that nothing uses. No other call unloads one. `report` may be NULL. [any thread] [no wait] */
FERRY_API ferry_result ferry_free_unused_modules(ferry_unload_report* report);

/* While on, ferry_free_unused_modules unloads nothing, so profilers and leak checkers can name plugin code. It starts
 * on if FERRY_KEEP_MODULES is 1. [any thread] [no wait] */
FERRY_API void ferry_keep_modules_loaded(ferry_bool keep);

FERRY_END_C

#endif
