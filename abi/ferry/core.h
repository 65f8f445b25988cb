/* Versions, results, handles and logging. */
#ifndef FERRY_CORE_H
#define FERRY_CORE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define FERRY_BEGIN_C extern "C" {
#define FERRY_END_C }
#else
#define FERRY_BEGIN_C
#define FERRY_END_C
#endif

#if defined(__GNUC__)
#define FERRY_API __attribute__((visibility("default")))
#else
#define FERRY_API
#endif

FERRY_BEGIN_C

/* Versions compare as integers. Minor and patch are below 1024. */
#define FERRY_MAKE_VERSION(major, minor, patch) (((major) << 20U) | ((minor) << 10U) | (patch))
#define FERRY_VERSION_MAJOR(version) ((version) >> 20U)
#define FERRY_VERSION_MINOR(version) (((version) >> 10U) & 1023U)
#define FERRY_VERSION_PATCH(version) (1023U & (version))
#define FERRY_VERSION FERRY_MAKE_VERSION(1U, 0U, 0U)

/* The first initialiser of every descriptor. */
#define FERRY_INIT(type) .struct_size = sizeof(type)

/* Timeouts are in nanoseconds. */
#define FERRY_FOREVER UINT64_MAX

/* Sizes of the text fields that Ferry fills in, with the terminator. */
#define FERRY_NAME_SIZE 256
#define FERRY_PATH_SIZE 4096

typedef uint32_t ferry_bool;

typedef int32_t ferry_result;
enum {
    FERRY_OK = 0,
    FERRY_TIMEOUT = 1,     /* The work has not finished yet. */
    FERRY_WOULD_BLOCK = 2, /* Staging or memory is full for now. The call did nothing. */
    FERRY_CANCELLED = 3,   /* A stream was cancelled. */
    FERRY_ERROR_INVALID_ARGUMENT = -1,
    FERRY_ERROR_INVALID_HANDLE = -2, /* Null, stale, of another kind, from another device, or never issued. */
    FERRY_ERROR_INVALID_STATE = -3,  /* A valid call at the wrong time. */
    FERRY_ERROR_UNSUPPORTED = -4,    /* The adapter, the backend or this version of Ferry cannot do it. */
    FERRY_ERROR_NOT_FOUND = -5,
    FERRY_ERROR_ALREADY_EXISTS = -6,
    FERRY_ERROR_OUT_OF_MEMORY = -7,
    FERRY_ERROR_BAD_PLUGIN = -8,
    FERRY_ERROR_BAD_DATA = -9,       /* A damaged or stale file, shader, pipeline cache or arena memory. */
    FERRY_ERROR_SUBMIT_FAILED = -10, /* The driver refused the work. The device is lost from here on. */
    FERRY_ERROR_DEVICE_LOST = -11,
    FERRY_ERROR_DRIVER = -12 /* Any other failure below Ferry. */
};

/* Handles are values: copy them freely. Zero is no object. */
/* clang-format off */
typedef struct ferry_factory { uint64_t id; } ferry_factory;
typedef struct ferry_device { uint64_t id; } ferry_device;
typedef struct ferry_buffer { uint64_t id; } ferry_buffer;
typedef struct ferry_texture { uint64_t id; } ferry_texture;
typedef struct ferry_fence { uint64_t id; } ferry_fence;
/* clang-format on */

typedef uint32_t ferry_log_level;
enum { FERRY_LOG_OFF = 0, FERRY_LOG_ERROR = 1, FERRY_LOG_WARNING = 2, FERRY_LOG_INFO = 3, FERRY_LOG_DEBUG = 4 };

/* Runs on any thread, perhaps on several at once and inside a Ferry call. It must not call Ferry. */
typedef void (*ferry_log_callback)(void* user, ferry_log_level level, const char* message);

/* The version of the loaded library. [any thread] [no wait] */
FERRY_API uint32_t ferry_version(void);

/* Why this thread's last call did not return FERRY_OK. Never NULL; valid until the thread's next Ferry call.
 * [any thread] [no wait] */
FERRY_API const char* ferry_last_error(void);

/* Sets that message, for a decoder or for a library above Ferry that is about to return an error. The text is copied.
 * [any thread] [no wait] */
FERRY_API void ferry_set_last_error(const char* message);

/* A short name, such as "device-lost". [any thread] [no wait] */
FERRY_API const char* ferry_result_name(ferry_result result);

/* Sets the process's log, which serves every device that has no callback of its own. A NULL callback means standard
 * error. The log starts at the level that FERRY_LOG names (error, warning, info or debug), else off. The old callback
 * is not called once this returns. [any thread] [no wait] */
FERRY_API ferry_result ferry_set_log(ferry_log_level level, ferry_log_callback callback, void* user);

FERRY_END_C

#endif
