/* The optional `present` interface: shows textures in a window. */
#ifndef FERRY_PRESENT_H
#define FERRY_PRESENT_H

#include <ferry/core.h>

FERRY_BEGIN_C

/* clang-format off */
typedef struct ferry_swapchain { uint64_t id; } ferry_swapchain;
/* clang-format on */

typedef uint32_t ferry_window_system;
enum { FERRY_WINDOW_X11 = 0, FERRY_WINDOW_WAYLAND = 1 };

typedef struct ferry_swapchain_desc {
    uint32_t struct_size;
    ferry_window_system window_system;
    void* display;   /* An Xlib Display* or a wl_display*. */
    uint64_t window; /* An X11 Window, or a wl_surface* as an integer. */
    uint32_t width;  /* The window's size in pixels; zero while it is minimised. */
    uint32_t height;
    ferry_bool no_vsync; /* Do not wait for the display, where the window system has a way. */
    uint32_t reserved;
} ferry_swapchain_desc;

/* The window must outlive the swapchain. [any thread] [no wait] */
FERRY_API ferry_result ferry_swapchain_create(ferry_device device, const ferry_swapchain_desc* desc,
                                              ferry_swapchain* swapchain);

/* [any thread] [waits for the swapchain's last present] */
FERRY_API ferry_result ferry_swapchain_destroy(ferry_device device, ferry_swapchain swapchain);

/* Call when the window's size or the choice of vsync changes. The next present applies it. [any thread] [no wait] */
FERRY_API ferry_result ferry_swapchain_configure(ferry_device device, ferry_swapchain swapchain, uint32_t width,
                                                 uint32_t height, ferry_bool no_vsync);

/* Shows the first mip of a 2D colour texture, scaled to the window, in order with all other work. UNORM texels are
 * shown as they are; sRGB and float ones are encoded as sRGB. While the window is minimised or takes no image, this
 * succeeds and shows nothing. [any thread] [pulls] [waits for a free image of the window, for the display where the
 * driver blocks, and after a resize for the last present] */
FERRY_API ferry_result ferry_present(ferry_device device, ferry_swapchain swapchain, ferry_texture texture,
                                     ferry_fence* fence);

FERRY_END_C

#endif
