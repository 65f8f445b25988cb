/* The optional `vulkan` interface: Ferry inside your Vulkan renderer, or your Vulkan code on Ferry's device.
 *
 * This header needs no Vulkan header. Dispatchable handles are void*, and the others uint64_t.
 */
#ifndef FERRY_VULKAN_H
#define FERRY_VULKAN_H

#include <ferry/device.h>
#include <ferry/resource.h>

FERRY_BEGIN_C

typedef void (*ferry_vulkan_function)(void);

typedef struct ferry_vulkan_device {
    uint32_t struct_size;
    uint32_t api_version;                         /* The instance's VkApplicationInfo::apiVersion. */
    ferry_vulkan_function get_instance_proc_addr; /* The system loader's by default. */
    void* instance;
    void* physical_device;
    void* device;
    const void* create_info; /* The VkDeviceCreateInfo that made `device`. Read only during ferry_vulkan_adopt. */
    void* queue;             /* Of a graphics family. */
    void* transfer_queue;    /* Optional. */
    uint32_t queue_family;
    uint32_t transfer_family; /* Read only with a `transfer_queue`. */
    /* Held around every call on either queue, on any thread, Ferry's own among them. They must not call Ferry, and a
     * thread that holds the lock must not call Ferry. Leave both NULL if only Ferry uses the queues. */
    void (*lock_queue)(void* user, void* queue);
    void (*unlock_queue)(void* user, void* queue);
    void* user;
    ferry_bool debug_utils; /* The instance has VK_EXT_debug_utils enabled. */
    uint32_t reserved;
} ferry_vulkan_device;

typedef uint32_t ferry_vulkan_requirement_kind;
enum { FERRY_VULKAN_FEATURE = 0, FERRY_VULKAN_DEVICE_EXTENSION = 1 };

typedef struct ferry_vulkan_requirement {
    uint32_t struct_size;
    ferry_vulkan_requirement_kind kind;
    ferry_bool required;           /* Otherwise Ferry uses it if it is enabled. */
    ferry_bool available;          /* The physical device has it. */
    char name[FERRY_NAME_SIZE];    /* As Vulkan spells it: "timelineSemaphore", "VK_EXT_external_memory_host". */
    char purpose[FERRY_NAME_SIZE]; /* What Ferry does with it. */
} ferry_vulkan_requirement;

/* What to enable before you create the VkDevice. Ferry needs Vulkan 1.1. `desc` is as for ferry_vulkan_adopt, and
 * `vulkan` needs only its version, instance and physical device. `*count` works as in ferry_list_backends.
 * [any thread] [no wait] */
FERRY_API ferry_result ferry_vulkan_list_requirements(const ferry_device_desc* desc, const ferry_vulkan_device* vulkan,
                                                      ferry_vulkan_requirement* requirements, uint32_t* count);

/* Makes an independent device on your VkDevice, which must outlive it and which Ferry never destroys or waits idle.
 * `desc` may be NULL, and names no adapter. A missing requirement is named. [any thread] [no wait] */
FERRY_API ferry_result ferry_vulkan_adopt(const ferry_device_desc* desc, const ferry_vulkan_device* vulkan,
                                          ferry_device* device);

/* The Vulkan objects of any device, valid as long as it is. `create_info` is NULL. Hold the lock around your own calls
 * on the queues. [any thread] [no wait] */
FERRY_API ferry_result ferry_vulkan_get_device(ferry_device device, ferry_vulkan_device* vulkan);

/* Which queue families may use a resource. */
typedef uint32_t ferry_vulkan_sharing;
enum {
    FERRY_VULKAN_GRAPHICS_ONLY = 0, /* Ferry uses it on `queue` alone, which suits any sharing mode. */
    FERRY_VULKAN_EXCLUSIVE = 1,     /* VK_SHARING_MODE_EXCLUSIVE. Ferry lends parts to `transfer_family` and back. */
    FERRY_VULKAN_CONCURRENT = 2     /* VK_SHARING_MODE_CONCURRENT, with `queue_family` and `transfer_family`. */
};

typedef struct ferry_vulkan_buffer {
    uint32_t struct_size;
    uint64_t buffer; /* A VkBuffer, which other buffers may share. */
    uint64_t offset;
    /* Output only: the VkDeviceAddress of the byte at `offset`. It is zero without the feature bufferDeviceAddress, and
     * for a wrapped buffer whose `usage` does not allow it. An arena allocation lies at this plus its own offset. */
    uint64_t address;
    uint32_t usage; /* VkBufferUsageFlags. Zero stands for both transfer usages. */
    ferry_vulkan_sharing sharing;
    /* The rest is for wrapping only, and optional. It lets Ferry write idle ranges in place. */
    void* mapped;               /* Where the VkBuffer's first byte is mapped, for as long as it is wrapped. */
    uint64_t memory;            /* The VkDeviceMemory. It is needed only if that is not coherent. */
    uint64_t memory_offset;     /* Where the VkBuffer is bound in it. */
    uint32_t memory_properties; /* VkMemoryPropertyFlags. */
    uint32_t reserved;
} ferry_vulkan_buffer;

typedef struct ferry_vulkan_image {
    uint32_t struct_size;
    uint32_t format; /* VkFormat. To wrap, it may be zero if the descriptor has the format. */
    uint64_t image;
    uint32_t layout; /* The VkImageLayout that it has between Ferry's operations. Leave it in that layout. */
    uint32_t reserved;
    uint32_t usage; /* VkImageUsageFlags. Zero stands for both transfer usages. */
    ferry_vulkan_sharing sharing;
    /* To wrap a colour format that has no ferry_format, describe its block, and leave the descriptor's format zero.
     * Such a texture can be written, streamed, read and copied, but Ferry's own lists cannot draw with it. */
    uint32_t block_bytes;
    uint16_t block_width; /* In texels. This and the height default to 1. */
    uint16_t block_height;
} ferry_vulkan_image;

/* `fence` covers Ferry's work on the whole resource so far. Use the resource on the family of `queue`. The handles
 * never change, so get them once, before you queue streams. An arena's buffer is a new one in each frame.
 * [any thread] [pulls] */
FERRY_API ferry_result ferry_vulkan_get_buffer(ferry_device device, ferry_buffer buffer, ferry_vulkan_buffer* vulkan,
                                               ferry_fence* fence);
FERRY_API ferry_result ferry_vulkan_get_image(ferry_device device, ferry_texture texture, ferry_vulkan_image* vulkan,
                                              ferry_fence* fence);

/* Makes a Ferry resource of one that you allocated, and that belongs to the family of `queue`. `desc` describes it and
 * has no data; its `usage` is only for Ferry's own lists. Writing needs the transfer-destination usage, and reading or
 * copying from it the transfer-source usage. An image is in `current_layout` now, and all of it is in `vulkan->layout`
 * for the next submit that you prepare. If you give `sharing` or `mapped`, no unfinished work of yours may be using it.
 * Give a new buffer FERRY_UNINITIALIZED, which says that you read nothing of it that Ferry has not written. Until you
 * have declared a submit, only such a buffer is known to be idle, and so written in place.
 *
 * Ferry never frees it; keep it until you have destroyed the handle and then waited on a ferry_device_flush fence. An
 * image, or a byte of a buffer, has one handle at a time, and a second is FERRY_ERROR_ALREADY_EXISTS.
 * [any thread] [no wait] */
FERRY_API ferry_result ferry_vulkan_wrap_buffer(ferry_device device, const ferry_buffer_desc* desc,
                                                const ferry_vulkan_buffer* vulkan, ferry_buffer* buffer);
FERRY_API ferry_result ferry_vulkan_wrap_image(ferry_device device, const ferry_texture_desc* desc,
                                               const ferry_vulkan_image* vulkan, uint32_t current_layout,
                                               ferry_texture* texture);

/* One submit of yours, on the family of `queue`. It need list nothing that it only reads. */
typedef struct ferry_vulkan_use {
    uint32_t struct_size;
    ferry_bool writes;  /* It may write what it lists, and not just read it. */
    uint64_t semaphore; /* A timeline semaphore, which it signals with `value` when it is done. */
    uint64_t value;
    uint32_t buffer_count;
    uint32_t texture_count;
    const ferry_buffer* buffers;
    const ferry_texture* textures;
    const ferry_part* parts; /* Of resources that it does not use whole. */
    uint32_t part_count;
    /* It uses only what it lists. Otherwise it may also read any resource that is wrapped or handed out. */
    ferry_bool listed_only;
    /* In place of the semaphore: the VkFence of a submit to `queue` itself. You may reset and reuse it as ever. Ferry
     * asks for its status within calls from the thread that declared it, so no other thread may reset or submit it
     * during such a call. */
    uint64_t vk_fence;
} ferry_vulkan_use;

#define FERRY_VULKAN_MAX_WAITS 4

/* Timeline semaphores and their values, for a VkSubmitInfo to wait on. */
typedef struct ferry_vulkan_waits {
    uint32_t struct_size;
    uint32_t count;
    uint64_t semaphores[FERRY_VULKAN_MAX_WAITS];
    uint64_t values[FERRY_VULKAN_MAX_WAITS];
} ferry_vulkan_waits;

/* Call just before your vkQueueSubmit. It gets Ferry's batched work under way, and gives waits that cover:
 *   - the fence `needed`, which may be zero or joined from many, and Ferry's work on what `use` lists;
 *   - all that has arrived, which is work whose fence is done, or whose stream has ended with FERRY_OK;
 *   - writes and copies of less than 256 KiB to resources that are wrapped or handed out, except those that follow a
 *     larger one to the same part.
 * They cover no other upload, so the submit must not touch a part that one is still filling. `use` may be NULL, and
 * what it says of its semaphore or VkFence is not read.
 * [any thread] [pulls what is listed] [waits until that work is on its queue, and so for the queue's lock] */
FERRY_API ferry_result ferry_vulkan_prepare_submit(ferry_device device, const ferry_vulkan_use* use, ferry_fence needed,
                                                   ferry_vulkan_waits* waits);

/* Call just after your vkQueueSubmit. The work takes its place in the order, so later writes do not race it, reads see
 * its results, and memory is not recycled under it. Keep the semaphore or VkFence until the device is destroyed, or
 * until ferry_fence_wait has returned FERRY_OK for `fence` or for a later flush. [any thread] [pulls what is listed] */
FERRY_API ferry_result ferry_vulkan_declare_submit(ferry_device device, const ferry_vulkan_use* use,
                                                   ferry_fence* fence);

/* Submits what the fence needs, and gives one timeline semaphore and value for your own submit to wait on.
 * If the fence has unfinished work on both queues, as a flush's can, later frames may wait for its transfers too.
 * [any thread] [waits until that work is on its queue, and so for the queue's lock] */
FERRY_API ferry_result ferry_vulkan_get_semaphore(ferry_device device, ferry_fence fence, uint64_t* semaphore,
                                                  uint64_t* value);

/* As ferry_vulkan_declare_submit, but it always means `listed_only`, needs a semaphore, and costs a submit. In return
 * the semaphore can go as soon as the GPU has finished `fence`. [any thread] [pulls] [submits] */
FERRY_API ferry_result ferry_vulkan_declare_use(ferry_device device, const ferry_vulkan_use* use, ferry_fence* fence);

FERRY_END_C

#endif
