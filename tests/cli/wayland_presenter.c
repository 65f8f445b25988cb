/* Opens a Wayland window under validation, and presents six frames at each size WxH on the command line. */

#include <ferry/ferry.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wayland-client.h>
#include <xdg-shell.h>

typedef struct Globals {
    struct wl_compositor* compositor;
    struct xdg_wm_base* shell;
} Globals;

static void require(int holds, const char* what) {
    if (holds) return;
    fprintf(stderr, "%s\n", what);
    exit(1);
}

static void check(ferry_result result) {
    require(result == FERRY_OK, ferry_last_error());
}

static void print_message(void* user, ferry_log_level level, const char* message) {
    (void)user, (void)level;
    fprintf(stderr, "%s\n", message);
}

static void add_global(void* user, struct wl_registry* registry, uint32_t name, const char* kind, uint32_t version) {
    (void)version;
    Globals* globals = user;
    if (strcmp(kind, wl_compositor_interface.name) == 0) {
        globals->compositor = wl_registry_bind(registry, name, &wl_compositor_interface, 1);
    } else if (strcmp(kind, xdg_wm_base_interface.name) == 0) {
        globals->shell = wl_registry_bind(registry, name, &xdg_wm_base_interface, 1);
    }
}

static void acknowledge(void* user, struct xdg_surface* surface, uint32_t serial) {
    xdg_surface_ack_configure(surface, serial);
    *(int*)user = 1;
}

static void present_each_size(struct wl_display* display, struct wl_surface* surface, int count, char** sizes) {
    ferry_factory factory;
    ferry_device device;
    ferry_texture picture;
    ferry_swapchain swapchain;
    const uint32_t texels[] = {0xFF0000FF, 0xFF00FF00, 0xFFFF0000, 0xFFFFFFFF};
    check(ferry_factory_create(NULL, &factory));
    check(ferry_factory_set_config(factory, &(ferry_config){FERRY_INIT(ferry_config), .validation = 1}));
    const ferry_device_desc device_desc = {FERRY_INIT(ferry_device_desc), .factory = factory, .log = print_message};
    check(ferry_device_create(&device_desc, &device));
    const ferry_texture_desc picture_desc = {FERRY_INIT(ferry_texture_desc), .width = 2, .height = 2, .data = texels,
                                             .data_size = sizeof texels};
    check(ferry_texture_create(device, &picture_desc, &picture, NULL));
    /* The window starts minimised. */
    const ferry_swapchain_desc swapchain_desc = {FERRY_INIT(ferry_swapchain_desc),
                                                 .window_system = FERRY_WINDOW_WAYLAND, .display = display,
                                                 .window = (uintptr_t)surface};
    check(ferry_swapchain_create(device, &swapchain_desc, &swapchain));

    for (int step = 0; step < count; ++step) {
        char* cross = NULL;
        const uint32_t width = (uint32_t)strtoul(sizes[step], &cross, 10);
        require(*cross == 'x', "a size is WxH");
        const uint32_t height = (uint32_t)strtoul(cross + 1, NULL, 10);
        fprintf(stderr, "step %s\n", sizes[step]);
        check(ferry_swapchain_configure(device, swapchain, width, height, step % 2 == 1));
        for (int frame = 0; frame < 6; ++frame) {
            ferry_fence shown;
            check(ferry_present(device, swapchain, picture, &shown));
            check(ferry_fence_wait(device, shown, FERRY_FOREVER));
            require(wl_display_roundtrip(display) >= 0, "the compositor ended the connection");
        }
    }
    check(ferry_swapchain_destroy(device, swapchain));
    check(ferry_device_destroy(device));
    check(ferry_factory_destroy(factory));
}

int main(int argc, char** argv) {
    struct wl_display* display = wl_display_connect(NULL);
    require(display != NULL, "cannot connect to the compositor");
    Globals globals = {0};
    const struct wl_registry_listener registry_listener = {.global = add_global};
    struct wl_registry* registry = wl_display_get_registry(display);
    wl_registry_add_listener(registry, &registry_listener, &globals);
    wl_display_roundtrip(display);
    require(globals.compositor != NULL && globals.shell != NULL, "the compositor has no xdg-shell");

    struct wl_surface* surface = wl_compositor_create_surface(globals.compositor);
    struct xdg_surface* window = xdg_wm_base_get_xdg_surface(globals.shell, surface);
    struct xdg_toplevel* toplevel = xdg_surface_get_toplevel(window);
    int configured = 0;
    const struct xdg_surface_listener window_listener = {.configure = acknowledge};
    xdg_surface_add_listener(window, &window_listener, &configured);
    wl_surface_commit(surface);
    while (!configured) require(wl_display_dispatch(display) >= 0, "the compositor ended the connection");

    present_each_size(display, surface, argc - 1, argv + 1);

    xdg_toplevel_destroy(toplevel);
    xdg_surface_destroy(window);
    wl_surface_destroy(surface);
    xdg_wm_base_destroy(globals.shell);
    wl_compositor_destroy(globals.compositor);
    wl_registry_destroy(registry);
    wl_display_disconnect(display);
    return 0;
}
