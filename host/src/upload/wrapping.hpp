// Giving handles to resources that the application has allocated.
#pragma once

#include <ferry/vulkan.h>

#include "device/device.hpp"

namespace ferry::host {

ferry_buffer wrap(Device& device, const ferry_buffer_desc& desc, const ferry_vulkan_buffer& foreign);
ferry_texture wrap(Device& device, const ferry_texture_desc& desc, const ferry_vulkan_image& foreign,
                   uint32_t current_layout);

} // namespace ferry::host
