/* The optional `present` interface. The host makes one call at a time on each swapchain. */
#ifndef FERRY_PLUGIN_PRESENT_H
#define FERRY_PLUGIN_PRESENT_H

#include <ferry/plugin/entry.h>
#include <ferry/present.h>

FERRY_BEGIN_C

#define FERRY_PRESENT_INTERFACE "present/1"

typedef struct ferry_plugin_swapchain ferry_plugin_swapchain;

typedef struct ferry_present_interface {
    uint32_t struct_size;
    ferry_result (*swapchain_create)(ferry_plugin_device* device, const ferry_swapchain_desc* desc,
                                     ferry_plugin_swapchain** swapchain);
    /* Lets go of the window before it returns, and may wait for the last present to do so. */
    void (*swapchain_destroy)(ferry_plugin_device* device, ferry_plugin_swapchain* swapchain);
    /* `desc` has the current size, which is not zero, and the current choice of vsync. Waits as ferry_present does. */
    ferry_result (*present)(ferry_plugin_device* device, ferry_plugin_swapchain* swapchain,
                            const ferry_swapchain_desc* desc, ferry_plugin_texture* texture, ferry_plugin_fence* fence);
} ferry_present_interface;

FERRY_END_C

#endif
