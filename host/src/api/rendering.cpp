// render.h and present.h.
#include <ferry/ferry.h>

#include "device/device_handles.hpp"
#include "render/cache_file.hpp"
#include "upload/creation.hpp"

using namespace ferry::host;

namespace {

template <typename Desc>
ferry_result create_pipeline(ferry_device device, const Desc* desc, ferry_pipeline* pipeline) {
    return with_interface(device, FERRY_INTERFACE_RENDER, [&](Device& owner) {
        ferry_pipeline& out = output(pipeline, "pipeline");
        const Desc given = read_desc(desc);
        out.id = create_named(owner, owner.pipelines, Kind::Pipeline, given.name,
                              [&](Pipeline& made) { build(owner, made, given); });
    });
}

std::vector<std::byte> save_cache(const Device& device) {
    struct Saved {
        const Device& device;
        std::vector<std::byte> file;
    } saved{device, {}};
    const auto write = [](void* context, const void* data, uint64_t size) {
        auto& state = *static_cast<Saved*>(context);
        guarded([&] {
            state.file = wrap_cache(state.device.module->name, {static_cast<const std::byte*>(data), size});
        });
    };
    check(device.tables.render.cache_save(device.native(), write, &saved));
    if (saved.file.empty()) fail(FERRY_ERROR_OUT_OF_MEMORY, "the pipeline cache could not be copied");
    return std::move(saved.file);
}

void check_window_size(const Device& device, uint32_t width, uint32_t height) {
    check_at_most(width, device.info.max_texture_size_2d, "width");
    check_at_most(height, device.info.max_texture_size_2d, "height");
}

} // namespace

ferry_result ferry_shader_create(ferry_device device, const ferry_shader_desc* desc, ferry_shader* shader) {
    return with_interface(device, FERRY_INTERFACE_RENDER, [&](Device& owner) {
        ferry_shader& out = output(shader, "shader");
        const ferry_shader_desc given = read_desc(desc);
        out.id =
            create_named(owner, owner.shaders, Kind::Shader, given.name, [&](Shader& made) { build(made, given); });
    });
}

ferry_result ferry_sampler_create(ferry_device device, const ferry_sampler_desc* desc, ferry_sampler* sampler) {
    return with_interface(device, FERRY_INTERFACE_RENDER, [&](Device& owner) {
        ferry_sampler& out = output(sampler, "sampler");
        const ferry_sampler_desc given = read_optional_desc(desc);
        out.id = create_named(owner, owner.samplers, Kind::Sampler, given.name,
                              [&](Sampler& made) { build(owner, made, given); });
    });
}

ferry_result ferry_graphics_pipeline_create(ferry_device device, const ferry_graphics_pipeline_desc* desc,
                                            ferry_pipeline* pipeline) {
    return create_pipeline(device, desc, pipeline);
}

ferry_result ferry_compute_pipeline_create(ferry_device device, const ferry_compute_pipeline_desc* desc,
                                           ferry_pipeline* pipeline) {
    return create_pipeline(device, desc, pipeline);
}

ferry_result ferry_shader_destroy(ferry_device device, ferry_shader shader) {
    return destroy_in(device, &Device::shaders, shader.id);
}

ferry_result ferry_sampler_destroy(ferry_device device, ferry_sampler sampler) {
    return destroy_in(device, &Device::samplers, sampler.id);
}

ferry_result ferry_pipeline_destroy(ferry_device device, ferry_pipeline pipeline) {
    return destroy_in(device, &Device::pipelines, pipeline.id);
}

ferry_result ferry_pipeline_cache_save(ferry_device device, void* data, uint64_t* size) {
    return with_interface(device, FERRY_INTERFACE_RENDER, [&](Device& owner) {
        if (size == nullptr) invalid("size is NULL");
        const std::vector<std::byte> file = save_cache(owner);
        const uint64_t room = std::exchange(*size, file.size());
        if (data == nullptr) return;
        if (room < file.size()) invalid("the pipeline cache has {} bytes, and there is room for {}", file.size(), room);
        std::memcpy(data, file.data(), file.size());
    });
}

ferry_result ferry_pipeline_cache_load(ferry_device device, const void* data, uint64_t size) {
    return with_interface(device, FERRY_INTERFACE_RENDER, [&](Device& owner) {
        check_data(data);
        check_at_most(size, 4096 * kMiB, "the pipeline cache's size");
        try {
            about(
                [] { return "the pipeline cache is ignored"; },
                [&] {
                    const auto payload = unwrap_cache(owner.module->name, {static_cast<const std::byte*>(data), size});
                    check(owner.tables.render.cache_load(owner.native(), payload.data(), payload.size()));
                });
        } catch (const Error& error) {
            owner.device_log->write(FERRY_LOG_WARNING, error.what());
            throw;
        }
    });
}

ferry_result ferry_swapchain_create(ferry_device device, const ferry_swapchain_desc* desc, ferry_swapchain* swapchain) {
    return with_interface(device, FERRY_INTERFACE_PRESENT, [&](Device& owner) {
        ferry_swapchain& out = output(swapchain, "swapchain");
        out.id = owner.swapchains.make([&](Swapchain& made) {
            about([] { return "create a swapchain"; },
                  [&] {
                      made.desc = read_desc(desc);
                      check_at_most(made.desc.window_system, FERRY_WINDOW_WAYLAND, "window_system");
                      if (made.desc.display == nullptr || made.desc.window == 0)
                          invalid("it needs a display and a window");
                      check_window_size(owner, made.desc.width, made.desc.height);
                      ferry_plugin_swapchain* native = nullptr;
                      check(owner.tables.present.swapchain_create(owner.native(), &made.desc, &native));
                      made.native = {native, {owner.native(), owner.tables.present.swapchain_destroy}};
                  });
        });
    });
}

ferry_result ferry_swapchain_destroy(ferry_device device, ferry_swapchain swapchain) {
    return with_device(device, [&](Device& owner) {
        // The window may go as soon as this returns, so a present on another thread must end first.
        if (const Pin<Swapchain> target = owner.swapchains.take(swapchain.id)) {
            const std::lock_guard presenting(target->present_mutex);
            target->native.reset();
        }
    });
}

ferry_result ferry_swapchain_configure(ferry_device device, ferry_swapchain swapchain, uint32_t width, uint32_t height,
                                       ferry_bool no_vsync) {
    return with_device(device, [&](Device& owner) {
        const Pin<Swapchain> target = owner.swapchains.pin(swapchain.id);
        check_window_size(owner, width, height);
        const std::lock_guard lock(target->desc_mutex);
        target->desc.width = width;
        target->desc.height = height;
        target->desc.no_vsync = no_vsync;
    });
}

ferry_result ferry_present(ferry_device device, ferry_swapchain swapchain, ferry_texture texture, ferry_fence* fence) {
    return with_fence(device, fence, [&](Device& owner) {
        const Pin<Swapchain> target = owner.swapchains.pin(swapchain.id);
        const Pin<Texture> source = owner.textures.pin(texture.id);
        return about([&] { return "present " + source->label(); },
                     [&] {
                         source->check_source();
                         if (source->desc.type != FERRY_TEXTURE_2D || source->desc.samples != 1 ||
                             source->known_format().channels != Channels::Float) {
                             invalid("only a 2D colour texture with one sample and no integer format can be shown");
                         }
                         const std::lock_guard presenting(target->present_mutex);
                         if (!target->native) fail(FERRY_ERROR_INVALID_HANDLE, "the swapchain was destroyed meanwhile");
                         std::unique_lock reading(target->desc_mutex);
                         const ferry_swapchain_desc desc = target->desc;
                         reading.unlock();
                         ferry_plugin_fence shown = 0;
                         if (desc.width == 0 || desc.height == 0) return shown;
                         owner.prepare(*source, Subresources().part(source->desc));
                         check(owner.tables.present.present(owner.native(), target->native.get(), &desc,
                                                            source->native.get(), &shown));
                         return shown;
                     });
    });
}
