// memory.h.
#include <ferry/ferry.h>

#include "device/device_handles.hpp"

using namespace ferry::host;

namespace {

void describe_placement(const Device& device, ferry_plugin_buffer* buffer, ferry_plugin_texture* texture,
                        ferry_placement* out) {
    ferry_placement found{FERRY_INIT(ferry_placement)};
    device.tables.memory.get_placement(device.native(), buffer, texture, &found);
    write_info(out, found, "placement");
}

} // namespace

ferry_result ferry_device_list_heaps(ferry_device device, ferry_heap_info* heaps, uint32_t* count) {
    return with_device(device, [&](Device& owner) { write_list(heaps, count, owner.heaps(), "heaps"); });
}

ferry_result ferry_buffer_get_placement(ferry_device device, ferry_buffer buffer, ferry_placement* placement) {
    return with_interface(device, FERRY_INTERFACE_MEMORY, [&](Device& owner) {
        describe_placement(owner, owner.buffers.pin(buffer.id)->native.get(), nullptr, placement);
    });
}

ferry_result ferry_texture_get_placement(ferry_device device, ferry_texture texture, ferry_placement* placement) {
    return with_interface(device, FERRY_INTERFACE_MEMORY, [&](Device& owner) {
        describe_placement(owner, nullptr, owner.textures.pin(texture.id)->native.get(), placement);
    });
}
