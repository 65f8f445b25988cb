// commands.h.
#include <ferry/ferry.h>

#include "device/device_handles.hpp"

using namespace ferry::host;

namespace {

template <typename Command>
ferry_result record(ferry_device device, ferry_commands commands, const char* what, Command command) {
    return with_device(device, [&](Device& owner) { owner.lists.pin(commands.id)->list().record(what, command); });
}

} // namespace

ferry_result ferry_commands_begin(ferry_device device, const char* name, ferry_commands* commands) {
    return with_device(device, [&](Device& owner) {
        ferry_commands& out = output(commands, "commands");
        owner.require(FERRY_INTERFACE_RENDER);
        out.id = owner.lists.make([name](CommandListPool::Lease& lease) { lease.list().start(name); }, owner.list_pool,
                                  owner);
    });
}

ferry_result ferry_commands_submit(ferry_device device, ferry_commands commands, ferry_fence* fence) {
    return with_fence<Occasion::Frame>(device, fence, [&](Device& owner) {
        const auto lease = owner.lists.pin(commands.id);
        lease.retire(commands.id);
        ferry_plugin_fence submitted = 0;
        lease->list().record("submit", [&](CommandList& list) { submitted = list.submit(); });
        return submitted;
    });
}

ferry_result ferry_commands_discard(ferry_device device, ferry_commands commands) {
    return destroy_in(device, &Device::lists, commands.id);
}

ferry_result ferry_cmd_begin_pass(ferry_device device, ferry_commands commands, const ferry_pass_desc* desc) {
    return record(device, commands, "begin pass", [&](CommandList& list) { list.begin_pass(read_desc(desc)); });
}

ferry_result ferry_cmd_end_pass(ferry_device device, ferry_commands commands) {
    return record(device, commands, "end pass", [](CommandList& list) { list.end_pass(); });
}

ferry_result ferry_cmd_set_pipeline(ferry_device device, ferry_commands commands, ferry_pipeline pipeline) {
    return record(device, commands, "set pipeline", [&](CommandList& list) { list.set_pipeline(pipeline); });
}

ferry_result ferry_cmd_bind(ferry_device device, ferry_commands commands, const ferry_binding* binding) {
    return record(device, commands, "bind", [&](CommandList& list) { list.bind(read_desc(binding, "binding")); });
}

ferry_result ferry_cmd_set_vertex_buffer(ferry_device device, ferry_commands commands, uint32_t slot,
                                         ferry_buffer buffer, uint64_t offset) {
    return ferry_cmd_set_vertex_range(device, commands, slot, buffer, offset, 0);
}

ferry_result ferry_cmd_set_vertex_range(ferry_device device, ferry_commands commands, uint32_t slot,
                                        ferry_buffer buffer, uint64_t offset, uint64_t size) {
    return record(device, commands, "set vertex buffer",
                  [&](CommandList& list) { list.bindings().set_vertex_buffer(slot, list.hold(buffer), offset, size); });
}

ferry_result ferry_cmd_set_index_buffer(ferry_device device, ferry_commands commands, ferry_buffer buffer,
                                        uint64_t offset, ferry_index_type type) {
    return ferry_cmd_set_index_range(device, commands, buffer, offset, 0, type);
}

ferry_result ferry_cmd_set_index_range(ferry_device device, ferry_commands commands, ferry_buffer buffer,
                                       uint64_t offset, uint64_t size, ferry_index_type type) {
    return record(device, commands, "set index buffer",
                  [&](CommandList& list) { list.bindings().set_index_buffer(list.hold(buffer), offset, size, type); });
}

ferry_result ferry_cmd_push_constants(ferry_device device, ferry_commands commands, const void* data, uint32_t size) {
    return record(device, commands, "push constants",
                  [&](CommandList& list) { list.bindings().set_push_constants(data, size); });
}

ferry_result ferry_cmd_set_stencil_reference(ferry_device device, ferry_commands commands, uint32_t value) {
    return record(device, commands, "set stencil reference",
                  [&](CommandList& list) { list.set_stencil_reference(value); });
}

ferry_result ferry_cmd_push_label(ferry_device device, ferry_commands commands, const char* label) {
    return record(device, commands, "push label", [&](CommandList& list) { list.push_label(label); });
}

ferry_result ferry_cmd_pop_label(ferry_device device, ferry_commands commands) {
    return record(device, commands, "pop label", [](CommandList& list) { list.pop_label(); });
}

ferry_result ferry_cmd_set_viewport(ferry_device device, ferry_commands commands, float x, float y, float width,
                                    float height) {
    return record(device, commands, "set viewport", [&](CommandList& list) {
        list.set_viewport({x, y, width, height});
    });
}

ferry_result ferry_cmd_set_scissor(ferry_device device, ferry_commands commands, uint32_t x, uint32_t y, uint32_t width,
                                   uint32_t height) {
    return record(device, commands, "set scissor", [&](CommandList& list) { list.set_scissor({x, y, width, height}); });
}

ferry_result ferry_cmd_draw(ferry_device device, ferry_commands commands, uint32_t vertex_count,
                            uint32_t instance_count, uint32_t first_vertex, uint32_t first_instance) {
    return record(device, commands, "draw", [&](CommandList& list) {
        list.draw({vertex_count, instance_count, first_vertex, 0, first_instance}, false);
    });
}

ferry_result ferry_cmd_draw_indexed(ferry_device device, ferry_commands commands, uint32_t index_count,
                                    uint32_t instance_count, uint32_t first_index, int32_t vertex_offset,
                                    uint32_t first_instance) {
    return record(device, commands, "draw", [&](CommandList& list) {
        list.draw({index_count, instance_count, first_index, vertex_offset, first_instance}, true);
    });
}

ferry_result ferry_cmd_draw_indirect(ferry_device device, ferry_commands commands, ferry_buffer buffer, uint64_t offset,
                                     uint32_t count) {
    return record(device, commands, "draw",
                  [&](CommandList& list) { list.draw_indirect(buffer, offset, count, false); });
}

ferry_result ferry_cmd_draw_indexed_indirect(ferry_device device, ferry_commands commands, ferry_buffer buffer,
                                             uint64_t offset, uint32_t count) {
    return record(device, commands, "draw",
                  [&](CommandList& list) { list.draw_indirect(buffer, offset, count, true); });
}

ferry_result ferry_cmd_dispatch(ferry_device device, ferry_commands commands, uint32_t x, uint32_t y, uint32_t z) {
    return record(device, commands, "dispatch", [&](CommandList& list) { list.dispatch({x, y, z}); });
}

ferry_result ferry_cmd_dispatch_indirect(ferry_device device, ferry_commands commands, ferry_buffer buffer,
                                         uint64_t offset) {
    return record(device, commands, "dispatch", [&](CommandList& list) { list.dispatch_indirect(buffer, offset); });
}

ferry_result ferry_cmd_copy(ferry_device device, ferry_commands commands, const ferry_copy_desc* desc) {
    return record(device, commands, "copy", [&](CommandList& list) { list.copy(desc); });
}

ferry_result ferry_cmd_generate_mips(ferry_device device, ferry_commands commands, ferry_texture texture) {
    return record(device, commands, "generate mips", [&](CommandList& list) { list.generate_mips(texture); });
}
