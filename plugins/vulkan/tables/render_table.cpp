// The `render` and `present` interfaces.
#include "render/list_encoder.hpp"
#include "render/swapchain.hpp"
#include "tables/device.hpp"

namespace ferry::vk {
namespace {

ferry_result sampler_create(Device* device, const ferry_sampler_desc* desc, ferry_plugin_sampler** sampler) {
    return guarded(device, [&] {
        device->scheduler.check_alive();
        hand_over(std::make_unique<Sampler>(device->context, *desc), sampler);
    });
}

ferry_result pipeline_create(Device* device, const ferry_plugin_pipeline_desc* desc, ferry_plugin_pipeline** pipeline) {
    return guarded(device, [&] {
        device->scheduler.check_alive();
        hand_over(device->pipelines.create_pipeline(*desc), pipeline);
    });
}

template <typename Handle>
void release_object(Device* device, Handle* handle) {
    guarded(device, [&] { device->scheduler.release(unwrap(handle)); });
}

std::string list_labels(const ferry_plugin_command* commands, uint32_t count) {
    std::string text = concat(", ", count, " commands");
    for (uint32_t index = 0; index < count; ++index) {
        const ferry_plugin_command& command = element(commands, index);
        if (command.type == FERRY_COMMAND_PUSH_LABEL)
            text += concat(", \"", static_cast<const char*>(command.data), "\"");
    }
    return text;
}

ferry_result submit_list(Device* device, const char* name, const ferry_plugin_command* commands, uint32_t count,
                         ferry_plugin_fence* fence) {
    return guarded(device, [&] {
        device->scheduler.check_alive();
        RecorderPool::Lease recorder = device->recorders.take(count);
        if (device->context.settings.debug_names) {
            device->context.name_object(VK_OBJECT_TYPE_COMMAND_BUFFER, handle_bits(recorder->commands.handle()), name);
        }
        ListEncoder(device->context, device->keeper, *recorder).encode(commands, count);
        *fence = submit_recording(
                     device->scheduler, std::move(recorder), [name] { return concat("command list \"", name, "\""); },
                     [commands, count] { return list_labels(commands, count); })
                     .fence();
        device->keeper.beat(Beat::List);
    });
}

ferry_result cache_save(Device* device, void (*write)(void*, const void*, uint64_t), void* context) {
    return guarded(device, [&] {
        const std::vector<std::byte> data = device->pipelines.save();
        write(context, data.data(), data.size());
    });
}

ferry_result cache_load(Device* device, const void* data, uint64_t size) {
    return guarded(device, [&] { device->pipelines.load({static_cast<const std::byte*>(data), size}); });
}

ferry_result swapchain_create(Device* device, const ferry_swapchain_desc* desc, ferry_plugin_swapchain** swapchain) {
    return guarded(device, [&] {
        device->scheduler.check_alive();
        hand_over(std::make_unique<Swapchain>(device->context, device->scheduler, device->recorders, *desc), swapchain);
    });
}

void swapchain_destroy(Device* /*device*/, ferry_plugin_swapchain* swapchain) {
    delete reinterpret_cast<Swapchain*>(swapchain);
}

ferry_result present_texture(Device* device, ferry_plugin_swapchain* swapchain, const ferry_swapchain_desc* desc,
                             ferry_plugin_texture* texture, ferry_plugin_fence* fence) {
    return guarded(device, [&] {
        *fence = reinterpret_cast<Swapchain*>(swapchain)->present(*desc, unwrap(texture)).fence();
        device->keeper.beat(Beat::Present);
    });
}

} // namespace

const ferry_render_interface kRenderTable{FERRY_INIT(ferry_render_interface),
                                          .sampler_create = sampler_create,
                                          .sampler_destroy = release_object<ferry_plugin_sampler>,
                                          .pipeline_create = pipeline_create,
                                          .pipeline_destroy = release_object<ferry_plugin_pipeline>,
                                          .submit = submit_list,
                                          .cache_save = cache_save,
                                          .cache_load = cache_load};

const ferry_present_interface kPresentTable{FERRY_INIT(ferry_present_interface), .swapchain_create = swapchain_create,
                                            .swapchain_destroy = swapchain_destroy, .present = present_texture};

} // namespace ferry::vk
