// Creating buffers and textures, singly and in batches.
#pragma once

#include "device/device.hpp"

namespace ferry::host {

/// Each checks the descriptor, fills in its defaults, and copies it into the record. The result is for the plugin.
/// A texture that has a native format keeps the format that it has.
ferry_buffer_desc complete_desc(const BackendDevice& device, const ferry_buffer_desc& given, Buffer& buffer);
ferry_texture_desc complete_desc(const BackendDevice& device, const ferry_texture_desc& given, Texture& texture);

ferry_plugin_fence create_resource(Device& device, const ferry_buffer_desc& desc, ferry_buffer& handle);
ferry_plugin_fence create_resource(Device& device, const ferry_texture_desc& desc, ferry_texture& handle);
ferry_plugin_fence create_batch(Device& device, const ferry_batch_desc& desc);

/// After a failure the caller has no fence to wait on, so the GPU must be done with the memory that it lent.
void wait_for_borrowed_memory(const BackendDevice& device);

/// Makes a named object in a table. Errors from `build` name it.
template <typename Object, typename Build>
uint64_t create_named(Device& device, HandleTable<Object>& table, Kind kind, const char* name, Build build) {
    return table.make(
        [&](Object& object) { about([&] { return "create " + label_of(kind, object.name); }, [&] { build(object); }); },
        device.name_for(kind, name));
}

} // namespace ferry::host
