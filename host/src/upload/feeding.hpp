// Writes whose bytes are read, decoded or converted straight into the memory that the plugin offers.
#pragma once

#include "upload/payload.hpp"
#include "upload/resources.hpp"

namespace ferry::host {

constexpr uint32_t kDataFlags = FERRY_DATA_RGB | FERRY_DATA_BGR | FERRY_DATA_BOTTOM_UP;

/// The region with its pitches as the data has them. Fails if the FERRY_DATA_* among the flags do not suit the texture.
Region data_region(const Texture& texture, const ferry_region* given, uint32_t flags);

/// Writes `size` bytes of the payload, from `first` on, at `offset`. `flags` are those of a plugin's write.
ferry_plugin_fence feed_buffer(const BackendDevice& device, const Buffer& buffer, uint64_t offset, Payload& payload,
                               uint64_t first, uint64_t size, uint32_t flags);

/// Writes the piece of `whole` that starts at `first_row`. Both are from `data_region`, and `flags` may have its flags
/// too.
ferry_plugin_fence feed_texture(const BackendDevice& device, const Texture& texture, const Region& whole,
                                Payload& payload, uint64_t first_row, const Region& piece, uint32_t flags);

} // namespace ferry::host
