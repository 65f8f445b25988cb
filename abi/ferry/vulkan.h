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
    uint32_t transfer_family;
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

typedef struct ferry_vulkan_buffer {
    uint32_t struct_size;
    uint64_t buffer; /* A VkBuffer, which other buffers may share. */
    uint64_t offset;
} ferry_vulkan_buffer;

typedef struct ferry_vulkan_image {
    uint32_t struct_size;
    uint32_t format; /* VkFormat. */
    uint64_t image;
    uint32_t layout; /* The VkImageLayout that it has between Ferry's operations. Leave it in that layout. */
    uint32_t reserved;
} ferry_vulkan_image;

/* `fence` covers Ferry's work on the whole resource so far. Use the resource on the family of `queue`. The handles
 * never change, so get them before you queue streams, and call ferry_vulkan_prepare_use for each submit.
 * [any thread] [pulls] */
FERRY_API ferry_result ferry_vulkan_get_buffer(ferry_device device, ferry_buffer buffer, ferry_vulkan_buffer* vulkan,
                                               ferry_fence* fence);
FERRY_API ferry_result ferry_vulkan_get_image(ferry_device device, ferry_texture texture, ferry_vulkan_image* vulkan,
                                              ferry_fence* fence);

/* Submits what the fence needs, and gives the timeline semaphore and value for your own submit to wait on.
 * If the fence has unfinished work on both queues, as a flush's can, later frames may wait for its transfers too.
 * [any thread] [waits until that work is on its queue, and so for the queue's lock] */
FERRY_API ferry_result ferry_vulkan_get_semaphore(ferry_device device, ferry_fence fence, uint64_t* semaphore,
                                                  uint64_t* value);

/* Work of yours that uses Ferry's resources, and signals a timeline semaphore when it is done. */
typedef struct ferry_vulkan_use {
    uint32_t struct_size;
    ferry_bool writes; /* The work may write the resources, and not just read them. */
    uint64_t semaphore;
    uint64_t value;
    uint32_t buffer_count;
    uint32_t texture_count;
    const ferry_buffer* buffers;
    const ferry_texture* textures;
    const ferry_part* parts; /* Of resources that the work does not use whole. */
    uint32_t part_count;
    uint32_t reserved;
} ferry_vulkan_use;

/* Call before your vkQueueSubmit. `fence` covers the work of Ferry's that yours must come after, and none on other
 * parts if the backend has the `parts` interface. The semaphore and value are not read. [any thread] [pulls] */
FERRY_API ferry_result ferry_vulkan_prepare_use(ferry_device device, const ferry_vulkan_use* use, ferry_fence* fence);

/* Call just after your vkQueueSubmit. The work takes its place in the order, so later writes do not race it, reads see
 * its results, and memory is not recycled under it. Keep the semaphore until `fence` has ended.
 * [any thread] [pulls] [submits] */
FERRY_API ferry_result ferry_vulkan_declare_use(ferry_device device, const ferry_vulkan_use* use, ferry_fence* fence);

/* Makes a Ferry resource of one that you allocated, with both transfer usages, for the family of `queue`. `desc`
 * describes it and has no data. Ferry never frees it; keep it until you have destroyed the handle and then waited on a
 * ferry_device_flush fence. An image is in `current_layout` now, and in `vulkan->layout` after each operation.
 * [any thread] [no wait] */
FERRY_API ferry_result ferry_vulkan_wrap_buffer(ferry_device device, const ferry_buffer_desc* desc,
                                                const ferry_vulkan_buffer* vulkan, ferry_buffer* buffer);
FERRY_API ferry_result ferry_vulkan_wrap_image(ferry_device device, const ferry_texture_desc* desc,
                                               const ferry_vulkan_image* vulkan, uint32_t current_layout,
                                               ferry_texture* texture);

FERRY_END_C

#endif
