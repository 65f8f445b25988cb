/* What a plugin exports, and what the host offers it.
 *
 * The host has checked every argument and resolved every default before a call arrives, so a plugin checks only what
 * it alone can know. Unless a slot says otherwise it is required, may run on many threads at once, and must not wait
 * for the GPU. An object is never destroyed while a call uses it, and all of a device's objects are destroyed before it
 * is. Pointers are valid for the call alone, and output pointers are never NULL: on success, set them all. Before
 * returning anything but FERRY_OK or FERRY_TIMEOUT, say why with ferry_host.set_error.
 *
 * The host never passes a format, flag, command or non-zero field that is newer than your `abi_version`, or that
 * belongs to an interface that you lack: it refuses such a request itself. But its structures may be longer than the
 * ones you compiled with, so step through its arrays with ferry_plugin_at. They can also be shorter, if the host is
 * older than your headers: fill outputs with ferry_plugin_fill, and test fields newer than 1.0 with FERRY_HAS_FIELD.
 */
#ifndef FERRY_PLUGIN_ENTRY_H
#define FERRY_PLUGIN_ENTRY_H

#include <ferry/device.h>

#include <string.h>

FERRY_BEGIN_C

/* The host loads any plugin whose major version is its own. */
#define FERRY_ABI_VERSION FERRY_MAKE_VERSION(1U, 1U, 0U)

#define FERRY_HAS_FIELD(pointer, type, field) \
    ((pointer)->struct_size >= offsetof(type, field) + sizeof((pointer)->field))

/* Copies the structure `from` into `to`, as far as both reach, and keeps the size of `to`. */
static inline void ferry_plugin_fill(void* to, const void* from) {
    uint32_t room;
    uint32_t size;
    memcpy(&room, to, sizeof room);
    memcpy(&size, from, sizeof size);
    memcpy(to, from, size < room ? size : room);
    memcpy(to, &room, sizeof room);
}

/* An element of an array of structures that start with their size. */
static inline const void* ferry_plugin_at(const void* array, uint32_t index) {
    uint32_t stride;
    size_t offset = index;
    memcpy(&stride, array, sizeof stride);
    offset *= stride;
#ifdef __cplusplus
    return static_cast<const char*>(array) + offset;
#else
    return (const char*)array + offset;
#endif
}

/* Each plugin defines these for itself. */
typedef struct ferry_plugin_device ferry_plugin_device;
typedef struct ferry_plugin_buffer ferry_plugin_buffer;
typedef struct ferry_plugin_texture ferry_plugin_texture;

/* A value of the plugin's choice below 2^44. Zero is done. */
typedef uint64_t ferry_plugin_fence;

/* The host's side of a device. */
typedef struct ferry_host_device ferry_host_device;

/* Valid from init to deinit. */
typedef struct ferry_host {
    uint32_t struct_size;
    uint32_t abi_version;
    /* Sets the message of the error that this thread is about to return. */
    void (*set_error)(const char* message);
    /* `device` may be NULL. */
    void (*log)(ferry_host_device* device, ferry_log_level level, const char* message);
    /* Calls `body` on ranges that together cover [0, count), on several cores, and returns when all have run. */
    void (*parallel_for)(uint64_t count, void (*body)(void* context, uint64_t begin, uint64_t end), void* context);
} ferry_host;

typedef struct ferry_plugin_device_desc {
    uint32_t struct_size;
    const uint8_t* adapter_uuid;
    /* Refuse, by name, every setting and feature that you do not honour. You may ignore `unchecked_access`. */
    const ferry_config* config;
    uint64_t staging_limit;
    ferry_host_device* host_device; /* For ferry_host.log, until device_destroy returns. */
} ferry_plugin_device_desc;

/* ferry_plugin.flags */
enum { FERRY_PLUGIN_SHARED_DEVICES_ONLY = 1 /* It cannot make independent devices. */ };

typedef struct ferry_plugin {
    uint32_t struct_size;
    uint32_t abi_version; /* FERRY_ABI_VERSION */
    uint32_t version;     /* The plugin's own. */
    uint32_t flags;
    const char* name;        /* Letters, digits, '-', '_' and '.'; the file is <name>.so. */
    const char* description; /* Optional. */

    /* The first call after loading. */
    ferry_result (*init)(const ferry_host* host);
    /* The table for an id such as FERRY_UPLOAD_INTERFACE, or NULL for one that you do not know. */
    const void* (*get_interface)(const char* id);
    /* Calls `visit` for each adapter, with all but `rank` and `backend` filled in. The score is 0 for an adapter that
     * you refuse, 10 for "works anywhere", 50 for "suits this architecture" and 80 for "the best that it allows". */
    ferry_result (*list_adapters)(void (*visit)(void* context, const ferry_adapter_info* adapter), void* context);

    ferry_result (*device_create)(const ferry_plugin_device_desc* desc, ferry_plugin_device** device);
    /* Waits for the device's work, and works on a lost device. No thread of the device may outlive it. */
    void (*device_destroy)(ferry_plugin_device* device);
    /* The limits, and the interfaces that work on this device. The host fills in the rest. Buffers of 64 MiB and 2D
     * textures of 4096 texels a side must be within the limits. */
    void (*device_get_info)(ferry_plugin_device* device, ferry_device_info* info);
    void (*device_get_adapter)(ferry_plugin_device* device, ferry_adapter_info* adapter);
    /* All but `resources` and `import_fallbacks`. */
    void (*device_get_counters)(ferry_plugin_device* device, ferry_counters* counters);
    /* Wakes every waiter. From now on, unfinished fences and all new work give FERRY_ERROR_DEVICE_LOST. */
    void (*device_lose)(ferry_plugin_device* device, const char* reason);
    /* Called once, after a call has reported the loss. The strings may be NULL, and live as long as the device. */
    void (*device_get_loss)(ferry_plugin_device* device, ferry_loss_report* report);

    /* Optional. The last call before unloading, after a successful init. */
    void (*deinit)(void);
} ferry_plugin;

/* The one symbol that a plugin exports. It only returns the table. */
FERRY_API const ferry_plugin* ferry_plugin_entry(void);

FERRY_END_C

#endif
