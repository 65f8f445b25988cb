// Vulkan's formats, by which KTX2 names its own.
#pragma once

#include "formats/encoding.hpp"

namespace ferry::assets {

Encoding encoding_of_vulkan(uint32_t vk_format);

} // namespace ferry::assets
