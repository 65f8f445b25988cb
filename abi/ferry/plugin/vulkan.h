/* The optional `vulkan` interface. Each slot backs the ferry_vulkan_* function of the same name. */
#ifndef FERRY_PLUGIN_VULKAN_H
#define FERRY_PLUGIN_VULKAN_H

#include <ferry/plugin/parts.h>
#include <ferry/vulkan.h>

FERRY_BEGIN_C

#define FERRY_VULKAN_INTERFACE "vulkan/1"

/* The last three slots go together, and need the `parts` interface. The host passes a plugin that has them:
 *   - the fields of ferry_vulkan_buffer and ferry_vulkan_image that follow `offset` and `reserved`;
 *   - a wrapped image whose format is FERRY_FORMAT_NONE, with its block in the ferry_format_info;
 *   - `native_usage` and `native_flags` in descriptors;
 *   - these flags.
 */
enum {
    /* To a write: the fence that get_reader_fence gave for it is done, and later submits may not use the part. */
    FERRY_PLUGIN_UNREAD = 0x80000,
    /* To texture_write: more of the same mip and layers will follow, or else a call of the `parts` interface. */
    FERRY_PLUGIN_MORE = 0x100000,
    /* To buffer_create: it is an arena's page, which a submit uses only if the application got it in that frame. */
    FERRY_PLUGIN_ONE_FRAME = 0x200000
};

typedef struct ferry_plugin_vulkan_use {
    uint32_t struct_size;
    ferry_bool writes;
    uint64_t semaphore;
    uint64_t value;
    uint32_t buffer_count;
    uint32_t texture_count;
    ferry_plugin_buffer* const* buffers;
    ferry_plugin_texture* const* textures;
    const ferry_plugin_part* parts;
    uint32_t part_count;
    ferry_bool listed_only; /* This and the next are for declare_submit alone. */
    uint64_t vk_fence;
} ferry_plugin_vulkan_use;

typedef struct ferry_vulkan_interface {
    uint32_t struct_size;
    /* Describes and scores the application's physical device, as ferry_plugin.list_adapters would. */
    ferry_result (*describe)(const ferry_vulkan_device* vulkan, ferry_adapter_info* adapter);
    ferry_result (*list_requirements)(const ferry_vulkan_device* vulkan,
                                      void (*visit)(void* context, const ferry_vulkan_requirement* requirement),
                                      void* context);
    ferry_result (*adopt)(const ferry_plugin_device_desc* desc, const ferry_vulkan_device* vulkan,
                          ferry_plugin_device** device);
    void (*get_device)(ferry_plugin_device* device, ferry_vulkan_device* vulkan);
    ferry_result (*get_buffer)(ferry_plugin_device* device, ferry_plugin_buffer* buffer, ferry_vulkan_buffer* vulkan,
                               ferry_plugin_fence* fence);
    ferry_result (*get_image)(ferry_plugin_device* device, ferry_plugin_texture* texture, ferry_vulkan_image* vulkan,
                              ferry_plugin_fence* fence);
    ferry_result (*get_semaphore)(ferry_plugin_device* device, ferry_plugin_fence fence, uint64_t* semaphore,
                                  uint64_t* value);
    ferry_result (*declare_use)(ferry_plugin_device* device, const ferry_plugin_vulkan_use* use,
                                ferry_plugin_fence* fence);
    ferry_result (*wrap_buffer)(ferry_plugin_device* device, const ferry_buffer_desc* desc,
                                const ferry_vulkan_buffer* vulkan, ferry_plugin_buffer** buffer);
    ferry_result (*wrap_image)(ferry_plugin_device* device, const ferry_texture_desc* desc,
                               const ferry_format_info* format, const ferry_vulkan_image* vulkan,
                               uint32_t current_layout, ferry_plugin_texture** texture);

    /* Optional. `needed` includes the work on what the application has listed. */
    ferry_result (*prepare_submit)(ferry_plugin_device* device, ferry_plugin_fence needed, ferry_vulkan_waits* waits);
    ferry_result (*declare_submit)(ferry_plugin_device* device, const ferry_plugin_vulkan_use* use,
                                   ferry_plugin_fence* fence);
    /* A fence for the application's submits so far that may read the part without having listed it. The host asks as it
     * queues a stream, and holds the stream back until the fence is done. */
    ferry_result (*get_reader_fence)(ferry_plugin_device* device, const ferry_plugin_part* part,
                                     ferry_plugin_fence* fence);
} ferry_vulkan_interface;

FERRY_END_C

#endif
