// vulkan.h.
#include <ferry/ferry.h>

#include "base/text.hpp"
#include "device/device_request.hpp"
#include "upload/foreign_use.hpp"
#include "upload/wrapping.hpp"

using namespace ferry::host;

namespace {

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
        owner.prepare(*resource, kWhole);
        Native found{FERRY_INIT(Native)};
        ferry_plugin_fence work = 0;
        check((owner.tables.vulkan.*slot)(owner.native(), resource->native.get(), &found, &work));
        write_info(out, found);
        return work;
    });
}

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

ferry_result ferry_vulkan_prepare_submit(ferry_device device, const ferry_vulkan_use* use, ferry_fence needed,
                                         ferry_vulkan_waits* waits) {
    return with_interface(device, FERRY_INTERFACE_VULKAN, [&](Device& owner) {
        checked_struct_size(waits, "waits");
        const ferry_plugin_fence first = owner.resolve(needed);
        write_info(waits, ForeignUse(owner, read_optional_desc(use, "use")).prepare(first));
    });
}

ferry_result ferry_vulkan_declare_submit(ferry_device device, const ferry_vulkan_use* use, ferry_fence* fence) {
    return with_fence<Occasion::Frame>(device, fence, [&](Device& owner) {
        owner.require(FERRY_INTERFACE_VULKAN);
        const ferry_vulkan_use given = read_desc(use, "use");
        if ((given.semaphore != 0) == (given.vk_fence != 0))
            invalid("declare a submit: give exactly one of semaphore and vk_fence");
        if (given.listed_only == 0) owner.require_engine_support("a submit that is not listed_only");
        if (given.vk_fence != 0) owner.require_engine_support("vk_fence");
        const ferry_vulkan_interface& table = owner.tables.vulkan;
        return ForeignUse(owner, given).declare(owner.serves_engines() ? table.declare_submit : table.declare_use);
    });
}

ferry_result ferry_vulkan_declare_use(ferry_device device, const ferry_vulkan_use* use, ferry_fence* fence) {
    return with_fence<Occasion::Frame>(device, fence, [&](Device& owner) {
        owner.require(FERRY_INTERFACE_VULKAN);
        const ferry_vulkan_use given = read_desc(use, "use");
        if (given.vk_fence != 0) invalid("declare use: a vk_fence goes to ferry_vulkan_declare_submit");
        if (given.semaphore == 0) invalid("declare use: semaphore is null");
        return ForeignUse(owner, given).declare(owner.tables.vulkan.declare_use);
    });
}

ferry_result ferry_vulkan_wrap_buffer(ferry_device device, const ferry_buffer_desc* desc,
                                      const ferry_vulkan_buffer* vulkan, ferry_buffer* buffer) {
    return with_interface(device, FERRY_INTERFACE_VULKAN, [&](Device& owner) {
        ferry_buffer& out = output(buffer, "buffer");
        out = wrap(owner, read_desc(desc), read_desc(vulkan, "vulkan"));
    });
}

ferry_result ferry_vulkan_wrap_image(ferry_device device, const ferry_texture_desc* desc,
                                     const ferry_vulkan_image* vulkan, uint32_t current_layout,
                                     ferry_texture* texture) {
    return with_interface(device, FERRY_INTERFACE_VULKAN, [&](Device& owner) {
        ferry_texture& out = output(texture, "texture");
        out = wrap(owner, read_desc(desc), read_desc(vulkan, "vulkan"), current_layout);
    });
}
