// The `memory` interface.
#include "tables/device.hpp"

namespace ferry::vk {
namespace {

ferry_result list_heaps(Device* device, void (*visit)(void*, const ferry_heap_info*), void* context) {
    return guarded(device, [&] {
        for (const ferry_heap_info& heap : device->keeper.describe_heaps()) visit(context, &heap);
    });
}

void get_placement(Device* /*device*/, ferry_plugin_buffer* buffer, ferry_plugin_texture* texture,
                   ferry_placement* out) {
    const Allocation& memory = buffer != nullptr ? unwrap(buffer).memory : unwrap(texture).memory;
    ferry_placement placement{FERRY_INIT(ferry_placement)};
    if (memory.block != nullptr && !memory.block->imported) {
        placement.heap = memory.block->heap;
        placement.size = memory.range.size();
        placement.spilled = memory.spilled;
        placement.dedicated = memory.alone;
    }
    ferry_plugin_fill(out, &placement);
}

uint64_t count_warnings(Device* device) {
    return device->keeper.warnings();
}

} // namespace

const ferry_memory_interface kMemoryTable{FERRY_INIT(ferry_memory_interface), .list_heaps = list_heaps,
                                          .get_placement = get_placement, .count_warnings = count_warnings};

} // namespace ferry::vk
