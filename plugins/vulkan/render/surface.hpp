#pragma once

#include "driver/context.hpp"

namespace ferry::vk {

/// The surface of an X11 or Wayland window. No window system's headers or libraries are needed to build this.
Owned<VkSurfaceKHR, VkInstance> create_surface(const Context& context, const ferry_swapchain_desc& desc);

} // namespace ferry::vk
