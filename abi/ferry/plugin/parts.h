/* The optional `parts` interface. A plugin that has it keeps call order by buffer range, and by mip and layer, so that
 * work on one part of a resource never waits for work on another. The host then also passes:
 *   - bindings that name some mips and layers, and passes that draw to one part of a texture and sample another;
 *   - the `parts` of a ferry_plugin_vulkan_use;
 *   - the two flags below, to buffer_write and texture_write.
 */
#ifndef FERRY_PLUGIN_PARTS_H
#define FERRY_PLUGIN_PARTS_H

#include <ferry/plugin/entry.h>

FERRY_BEGIN_C

#define FERRY_PARTS_INTERFACE "parts/1"

enum {
    /* With FERRY_NO_WAIT: the write is a piece of a stream that nothing needs yet, so keep it out of the way of frames.
     * If you cannot do that just now, do nothing and return FERRY_WOULD_BLOCK; the host tries again later. Return
     * FERRY_TIMEOUT instead if the obstacle concerns this part alone, and other streams go ahead meanwhile. */
    FERRY_PLUGIN_BACKGROUND = 0x20000,
    /* With that: the application has set no budget, so it is up to you how much may get ahead of a frame. */
    FERRY_PLUGIN_PACED = 0x40000
};

/* A range of a buffer, or some mips and layers of a texture. No size or count of the one that is given is zero. */
typedef struct ferry_plugin_part {
    uint32_t struct_size;
    ferry_plugin_buffer* buffer;
    uint64_t offset;
    uint64_t size;
    ferry_plugin_texture* texture;
    uint32_t mip;
    uint32_t mips;
    uint32_t layer;
    uint32_t layers;
} ferry_plugin_part;

typedef struct ferry_parts_interface {
    uint32_t struct_size;
    /* A fence for the work so far that writes any of the parts, and with `writes` for the work that reads them too. */
    ferry_result (*get_fence)(ferry_plugin_device* device, const ferry_plugin_part* parts, uint32_t count,
                              ferry_bool writes, ferry_plugin_fence* fence);
} ferry_parts_interface;

FERRY_END_C

#endif
