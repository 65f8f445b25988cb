#pragma once

#include "driver/context.hpp"

namespace ferry::vk {

/// How a format's channels read. Shaders see sRGB and floating-point texels as linear light.
enum class Numeric : uint8_t { Normalized, LinearLight, Unsigned, Signed };

VkFormat to_vulkan(ferry_format format);
VkImageAspectFlags aspects_of(ferry_format format);
Numeric numeric_of(const ferry_format_info& format);
VkImageUsageFlags image_usage(uint32_t usage, ferry_format format);

/// Adds what the adapter allows to `info`.
void describe_format(const Context& context, ferry_format format, ferry_format_info& info);

} // namespace ferry::vk
