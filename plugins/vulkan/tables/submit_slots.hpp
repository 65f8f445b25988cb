// The slots of the `vulkan` interface that order Ferry's work and the application's submits.
#pragma once

#include "tables/device.hpp"

namespace ferry::vk {

ferry_result get_semaphore(Device* device, ferry_plugin_fence fence, uint64_t* semaphore, uint64_t* value);
ferry_result declare_use(Device* device, const ferry_plugin_vulkan_use* use, ferry_plugin_fence* fence);
ferry_result prepare_submit(Device* device, ferry_plugin_fence needed, ferry_vulkan_waits* out);
ferry_result declare_submit(Device* device, const ferry_plugin_vulkan_use* use, ferry_plugin_fence* fence);
ferry_result get_reader_fence(Device* device, const ferry_plugin_part* part, ferry_plugin_fence* fence);

} // namespace ferry::vk
