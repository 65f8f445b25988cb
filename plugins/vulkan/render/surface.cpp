#include "render/surface.hpp"

#include <dlfcn.h>

namespace ferry::vk {
namespace {

/// The create infos of the Xlib, XCB and Wayland surfaces differ only in the type of the window.
template <typename Window>
struct SurfaceInfo {
    VkStructureType type;
    const void* next;
    VkFlags flags;
    void* display;
    Window window;
};

/// Empty if the instance lacks the function.
template <typename Window>
Owned<VkSurfaceKHR, VkInstance> try_surface(const Context& context, const char* function, VkStructureType type,
                                            void* display, uint64_t window) {
    using Create =
        VkResult(VKAPI_PTR*)(VkInstance, const SurfaceInfo<Window>*, const VkAllocationCallbacks*, VkSurfaceKHR*);
    const auto create = reinterpret_cast<Create>(context.fn.GetInstanceProcAddr(context.instance.handle, function));
    if (create == nullptr || display == nullptr) return {};
    const SurfaceInfo<Window> info{type, nullptr, 0, display, static_cast<Window>(window)};
    VkSurfaceKHR surface = VK_NULL_HANDLE;
    check(create(context.instance.handle, &info, nullptr, &surface), function);
    return {context.instance.handle, surface, context.fn.DestroySurfaceKHR};
}

/// For drivers that know XCB alone. The connection belongs to the display, and outlives the library that finds it.
void* xcb_connection(void* display) {
    const std::unique_ptr<void, int (*)(void*)> library(dlopen("libX11-xcb.so.1", RTLD_LAZY | RTLD_LOCAL), dlclose);
    const auto find = library ? reinterpret_cast<void* (*)(void*)>(dlsym(library.get(), "XGetXCBConnection")) : nullptr;
    return find != nullptr ? find(display) : nullptr;
}

} // namespace

Owned<VkSurfaceKHR, VkInstance> create_surface(const Context& context, const ferry_swapchain_desc& desc) {
    const bool wayland = desc.window_system == FERRY_WINDOW_WAYLAND;
    auto surface =
        wayland ? try_surface<uintptr_t>(context, "vkCreateWaylandSurfaceKHR",
                                         VK_STRUCTURE_TYPE_WAYLAND_SURFACE_CREATE_INFO_KHR, desc.display, desc.window)
                : try_surface<unsigned long>(context, "vkCreateXlibSurfaceKHR",
                                             VK_STRUCTURE_TYPE_XLIB_SURFACE_CREATE_INFO_KHR, desc.display, desc.window);
    if (!surface && !wayland) {
        surface = try_surface<uint32_t>(context, "vkCreateXcbSurfaceKHR", VK_STRUCTURE_TYPE_XCB_SURFACE_CREATE_INFO_KHR,
                                        xcb_connection(desc.display), desc.window);
    }
    if (!surface)
        fail(FERRY_ERROR_UNSUPPORTED, "the Vulkan instance lacks ",
             wayland ? "VK_KHR_wayland_surface" : "VK_KHR_xlib_surface");

    VkBool32 supported = VK_FALSE;
    check(context.fn.GetPhysicalDeviceSurfaceSupportKHR(context.adapter.handle, context.graphics.family, surface.get(),
                                                        &supported),
          "vkGetPhysicalDeviceSurfaceSupportKHR");
    if (supported == VK_FALSE)
        fail(FERRY_ERROR_UNSUPPORTED, "\"", context.adapter.properties.deviceName, "\" cannot present to this window");
    return surface;
}

} // namespace ferry::vk
