// vulkan.h.
#include <ferry/ferry.h>

#include "base/text.hpp"
#include "device/device_request.hpp"
#include "upload/creation.hpp"

using namespace ferry::host;

namespace {

constexpr uint32_t kMostUsedResources = 1U << 20U;

ferry_vulkan_device read_physical_device(const ferry_vulkan_device* given) {
    const ferry_vulkan_device vulkan = read_desc(given, "vulkan");
    if (vulkan.instance == nullptr || vulkan.physical_device == nullptr)
        invalid("vulkan needs an instance and a physical_device");
    return vulkan;
}

template <typename Table, typename Slot, typename Native>
ferry_result get_native(ferry_device device, Table Device::*table, uint64_t handle, Slot slot, Native* out,
                        ferry_fence* fence) {
    return with_fence(device, fence, [&](Device& owner) {
        owner.require(FERRY_INTERFACE_VULKAN);
        checked_struct_size(out, "vulkan");
        const auto resource = (owner.*table).pin(handle);
        owner.prepare(*resource);
        Native found{FERRY_INIT(Native)};
        ferry_plugin_fence work = 0;
        check((owner.tables.vulkan.*slot)(owner.native(), resource->native.get(), &found, &work));
        write_info(out, found);
        return work;
    });
}

/// The plugin's objects behind some handles, which stay pinned while this lives.
template <typename Object>
struct Used {
    template <typename Handle>
    Used(Device& device, HandleTable<Object>& table, const Handle* handles, uint32_t count, const char* what) {
        check_at_most(count, kMostUsedResources, what);
        if (handles == nullptr && count != 0) invalid("{} is {}, and the array is NULL", what, count);
        for (const Handle handle : std::span(handles, count)) {
            Object& resource = *pins.emplace_back(table.pin(handle.id));
            device.prepare(resource);
            natives.push_back(resource.native.get());
        }
    }

    std::vector<Pin<Object>> pins;
    std::vector<decltype(std::declval<Object>().native.get())> natives;
};

} // namespace

ferry_result ferry_vulkan_list_requirements(const ferry_device_desc* desc, const ferry_vulkan_device* vulkan,
                                            ferry_vulkan_requirement* requirements, uint32_t* count) {
    return guarded([&] {
        const ferry_vulkan_device given = read_physical_device(vulkan);
        const Offer offer = DeviceRequest(desc).offer_for(given);
        auto found = collect<ferry_vulkan_requirement>([&](auto visit, void* context) {
            return offer.module->tables.vulkan.list_requirements(&given, visit, context);
        });
        for (ferry_vulkan_requirement& requirement : found) {
            terminate_text(requirement.name);
            terminate_text(requirement.purpose);
        }
        write_list(requirements, count, found, "requirements");
    });
}

ferry_result ferry_vulkan_adopt(const ferry_device_desc* desc, const ferry_vulkan_device* vulkan,
                                ferry_device* device) {
    return guarded([&] {
        ferry_device& out = output(device, "device");
        const ferry_vulkan_device given = read_physical_device(vulkan);
        if (given.device == nullptr || given.create_info == nullptr || given.queue == nullptr)
            invalid("vulkan needs a device, its create_info and a queue");
        if ((given.lock_queue == nullptr) != (given.unlock_queue == nullptr))
            invalid("give both lock_queue and unlock_queue, or neither");
        out = DeviceRequest(desc).adopt(given);
    });
}

ferry_result ferry_vulkan_get_device(ferry_device device, ferry_vulkan_device* vulkan) {
    return with_interface(device, FERRY_INTERFACE_VULKAN, [&](Device& owner) {
        ferry_vulkan_device found{FERRY_INIT(ferry_vulkan_device)};
        owner.tables.vulkan.get_device(owner.native(), &found);
        write_info(vulkan, found, "vulkan");
    });
}

ferry_result ferry_vulkan_get_buffer(ferry_device device, ferry_buffer buffer, ferry_vulkan_buffer* vulkan,
                                     ferry_fence* fence) {
    return get_native(device, &Device::buffers, buffer.id, &ferry_vulkan_interface::get_buffer, vulkan, fence);
}

ferry_result ferry_vulkan_get_image(ferry_device device, ferry_texture texture, ferry_vulkan_image* vulkan,
                                    ferry_fence* fence) {
    return get_native(device, &Device::textures, texture.id, &ferry_vulkan_interface::get_image, vulkan, fence);
}

ferry_result ferry_vulkan_get_semaphore(ferry_device device, ferry_fence fence, uint64_t* semaphore, uint64_t* value) {
    return with_interface(device, FERRY_INTERFACE_VULKAN, [&](Device& owner) {
        check(owner.tables.vulkan.get_semaphore(owner.native(), owner.resolve(fence), &output(semaphore, "semaphore"),
                                                &output(value, "value")));
    });
}

ferry_result ferry_vulkan_declare_use(ferry_device device, const ferry_vulkan_use* use, ferry_fence* fence) {
    return with_fence(device, fence, [&](Device& owner) {
        owner.require(FERRY_INTERFACE_VULKAN);
        const ferry_vulkan_use given = read_desc(use, "use");
        if (given.semaphore == 0) invalid("declare use: semaphore is null");
        const Used buffers(owner, owner.buffers, given.buffers, given.buffer_count, "buffer_count");
        const Used textures(owner, owner.textures, given.textures, given.texture_count, "texture_count");
        for (const Pin<Buffer>& buffer : buffers.pins) {
            if (given.writes != 0) buffer->check_writable();
        }
        const ferry_plugin_vulkan_use resolved{
            FERRY_INIT(ferry_plugin_vulkan_use), .writes = given.writes,
            .semaphore = given.semaphore,        .value = given.value,
            .buffer_count = given.buffer_count,  .texture_count = given.texture_count,
            .buffers = buffers.natives.data(),   .textures = textures.natives.data()};
        ferry_plugin_fence declared = 0;
        check(owner.tables.vulkan.declare_use(owner.native(), &resolved, &declared));
        return declared;
    });
}

ferry_result ferry_vulkan_wrap_buffer(ferry_device device, const ferry_buffer_desc* desc,
                                      const ferry_vulkan_buffer* vulkan, ferry_buffer* buffer) {
    return with_interface(device, FERRY_INTERFACE_VULKAN, [&](Device& owner) {
        ferry_buffer& out = output(buffer, "buffer");
        const ferry_buffer_desc given = read_desc(desc);
        const ferry_vulkan_buffer foreign = read_desc(vulkan, "vulkan");
        out.id = create_named(owner, owner.buffers, Kind::Buffer, given.name, [&](Buffer& made) {
            if (given.data != nullptr || given.flags != 0 || given.memory != FERRY_MEMORY_DEVICE)
                invalid("a wrapped buffer takes no data, flags or memory");
            if (foreign.buffer == 0) invalid("the VkBuffer is null");
            check_at_most(foreign.offset, owner.info.max_buffer_size, "offset");
            const ferry_buffer_desc plain = complete_desc(owner, given, made);
            ferry_plugin_buffer* native = nullptr;
            check(owner.tables.vulkan.wrap_buffer(owner.native(), &plain, &foreign, &native));
            made.native = own(owner, native);
        });
    });
}

ferry_result ferry_vulkan_wrap_image(ferry_device device, const ferry_texture_desc* desc,
                                     const ferry_vulkan_image* vulkan, uint32_t current_layout,
                                     ferry_texture* texture) {
    return with_interface(device, FERRY_INTERFACE_VULKAN, [&](Device& owner) {
        ferry_texture& out = output(texture, "texture");
        const ferry_texture_desc given = read_desc(desc);
        const ferry_vulkan_image foreign = read_desc(vulkan, "vulkan");
        out.id = create_named(owner, owner.textures, Kind::Texture, given.name, [&](Texture& made) {
            if (given.data != nullptr || given.flags != 0) invalid("a wrapped image takes no data or flags");
            if (foreign.image == 0) invalid("the VkImage is null");
            const ferry_texture_desc plain = complete_desc(owner, given, made);
            ferry_plugin_texture* native = nullptr;
            check(owner.tables.vulkan.wrap_image(owner.native(), &plain, &owner.format(plain.format), &foreign,
                                                 current_layout, &native));
            made.native = own(owner, native);
        });
    });
}
