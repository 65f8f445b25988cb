// Reads whose arguments have been checked. They wait for that resource's work alone.
#pragma once

#include "upload/resources.hpp"

namespace ferry::host {

void read_buffer(const BackendDevice& device, const Buffer& buffer, uint64_t offset, std::span<std::byte> into);
void read_texture(const BackendDevice& device, const Texture& texture, const Region& region, std::byte* into);

} // namespace ferry::host
