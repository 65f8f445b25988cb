/* Factories: one loaded plugin with a configuration of its own, from which devices are made. */
#ifndef FERRY_FACTORY_H
#define FERRY_FACTORY_H

#include <ferry/backend.h>

FERRY_BEGIN_C

typedef uint32_t ferry_breadcrumbs;
enum {
    FERRY_BREADCRUMBS_OFF = 0,
    FERRY_BREADCRUMBS_MARKERS = 1, /* A loss report names operations and their resources. */
    FERRY_BREADCRUMBS_CONTEXT = 2  /* Also their ranges, and the other unfinished operations. */
};

typedef struct ferry_feature {
    uint32_t struct_size;
    uint32_t data_size;
    const char* name;
    const void* data;
} ferry_feature;

/* Everything is off by default. A setting that the adapter or the plugin cannot honour fails ferry_device_create. */
typedef struct ferry_config {
    uint32_t struct_size;
    ferry_bool validation;             /* The driver's validation messages go to the log. */
    ferry_bool gpu_validation;         /* GPU-assisted validation. Needs `validation`. */
    ferry_bool shader_instrumentation; /* What shaders print goes to the log, at info level. Needs `validation`. */
    ferry_breadcrumbs breadcrumbs;
    ferry_bool fault_reporting; /* A loss report has the driver's description of the fault. */
    ferry_bool debug_names;     /* Every object has a name in the driver; unnamed ones get a generated name. */
    uint32_t feature_count;
    const ferry_feature* features; /* Experimental features, which each backend defines for itself. */
    /* The device need not keep shaders and draws within their buffers, which is faster on some GPUs. A stray index or
     * address can then lose the device. A backend may ignore this, and an adopted device is as you created it. */
    ferry_bool unchecked_access;
    ferry_bool sync_validation; /* Validation also looks for missing barriers and waits. Needs `validation`. */
} ferry_config;

/* What ferry_device_create does about the adapter's shared device. */
enum {
    FERRY_FACTORY_ALLOW_EXISTING = 1,     /* Return it if it is compatible. */
    FERRY_FACTORY_ALLOW_INCOMPATIBLE = 2, /* With ALLOW_EXISTING: return it even if it is not. */
    FERRY_FACTORY_NEVER_SHARE = 4         /* Fail rather than store a new device as the shared one. */
};

typedef struct ferry_factory_desc {
    uint32_t struct_size;
    uint32_t flags;      /* FERRY_FACTORY_* */
    const char* backend; /* See backend.h. "auto" picks for the first adapter. */
    const char* path;
    uint32_t min_version; /* The least version of the plugin. */
    uint32_t reserved;
} ferry_factory_desc;

/* `desc` may be NULL. [any thread] [no wait] */
FERRY_API ferry_result ferry_factory_create(const ferry_factory_desc* desc, ferry_factory* factory);

/* Its devices live on. [any thread] [no wait] */
FERRY_API ferry_result ferry_factory_destroy(ferry_factory factory);

/* [any thread] [no wait] */
FERRY_API ferry_result ferry_factory_get_backend(ferry_factory factory, ferry_backend_info* info);

/* The FERRY_FACTORY_* flags. A change applies to the devices made from then on. [any thread] [no wait] */
FERRY_API ferry_result ferry_factory_get_flags(ferry_factory factory, uint32_t* flags);
FERRY_API ferry_result ferry_factory_set_flags(ferry_factory factory, uint32_t flags);

/* Copies `config` for the devices made from now on. [any thread] [no wait] */
FERRY_API ferry_result ferry_factory_set_config(ferry_factory factory, const ferry_config* config);

/* `config->features` stays valid until the factory's configuration changes or it is destroyed. [any thread] [no wait]
 */
FERRY_API ferry_result ferry_factory_get_config(ferry_factory factory, ferry_config* config);

/* Replaces the factory's configuration with the global one. [any thread] [no wait] */
FERRY_API ferry_result ferry_factory_load_global(ferry_factory factory);

/* Makes the factory's configuration and plugin the global ones. If that changes anything, the shared devices are lost.
 * Fails if it would lower the plugin's version, or while another plugin has a shared device. [any thread] [no wait] */
FERRY_API ferry_result ferry_factory_apply_global(ferry_factory factory);

FERRY_END_C

#endif
