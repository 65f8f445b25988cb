// Writes whose arguments have been checked. `flags` may have FERRY_BORROW, and those that the plugin takes.
#pragma once

#include "upload/resources.hpp"

namespace ferry::host {

constexpr uint32_t kPluginWriteFlags =
    uint32_t{FERRY_NO_WAIT} | FERRY_PLUGIN_BACKGROUND | FERRY_PLUGIN_PACED | FERRY_PLUGIN_UNREAD | FERRY_PLUGIN_MORE;

/// Null, and counted as a fallback, if the plugin will not import the memory that `desc` names.
PluginBuffer try_import(BackendDevice& device, const ferry_buffer_desc& desc);

ferry_plugin_fence copy_into(const BackendDevice& device, ferry_plugin_buffer* source, uint64_t size,
                             const Buffer& buffer, uint64_t offset);
ferry_plugin_fence copy_into(const BackendDevice& device, ferry_plugin_buffer* source, const Texture& texture,
                             const Region& region);

/// Nothing if the bytes are better copied, or must be.
std::optional<ferry_plugin_fence> write_borrowed(BackendDevice& device, const Buffer& buffer, uint64_t offset,
                                                 const void* data, uint64_t size);

inline ferry_plugin_fence write_buffer(BackendDevice& device, const Buffer& buffer, uint64_t offset, const void* data,
                                       uint64_t size, uint32_t flags) {
    if (has_any(flags, FERRY_BORROW)) {
        if (const auto fence = write_borrowed(device, buffer, offset, data, size)) return *fence;
    }
    ferry_plugin_fence fence = 0;
    check(device.tables.upload.buffer_write(device.native(), buffer.native.get(), offset, data, size,
                                            flags & kPluginWriteFlags, &fence));
    return fence;
}

/// `flags` may also have those that `region` was made with by data_region.
ferry_plugin_fence write_texture(BackendDevice& device, const Texture& texture, const Region& region, const void* data,
                                 uint32_t flags);

/// Notes that work other than a stream writes the region, and passes its fence on.
inline ferry_plugin_fence filled(const Texture& texture, const Region& region, ferry_plugin_fence fence) {
    texture.arrivals.fill(texture.part(region), fence);
    return fence;
}

} // namespace ferry::host
