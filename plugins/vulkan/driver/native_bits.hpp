// The Vulkan usages and creation flags that an application adds to Ferry's resources.
#pragma once

#include "driver/context.hpp"

namespace ferry::vk {

struct NativeBits {
    VkFlags usage = 0;
    VkFlags flags = 0;

    [[nodiscard]] bool any() const { return (usage | flags) != 0; }
};

/// Each fails, by name, for a bit that the device or the resource cannot have.
NativeBits native_bits(const Context& context, const ferry_buffer_desc& desc);
NativeBits native_bits(const Context& context, const ferry_texture_desc& desc);

} // namespace ferry::vk
