// vulkan.h.
#include <ferry/ferry.h>

#include "base/text.hpp"
#include "device/device_request.hpp"
#include "upload/creation.hpp"
#include "upload/foreign_use.hpp"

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

ferry_result ferry_vulkan_prepare_use(ferry_device device, const ferry_vulkan_use* use, ferry_fence* fence) {
    return with_fence(device, fence, [&](Device& owner) {
        owner.require(FERRY_INTERFACE_VULKAN);
        return ForeignUse(owner, read_desc(use, "use")).fence();
    });
}

ferry_result ferry_vulkan_declare_use(ferry_device device, const ferry_vulkan_use* use, ferry_fence* fence) {
    return with_fence<Occasion::Frame>(device, fence, [&](Device& owner) {
        owner.require(FERRY_INTERFACE_VULKAN);
        const ferry_vulkan_use given = read_desc(use, "use");
        if (given.semaphore == 0) invalid("declare use: semaphore is null");
        return ForeignUse(owner, given).declare();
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
            made.wrapped = true;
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
            made.wrapped = true;
            made.arrivals.fill({0, uint64_t{plain.mips} * plain.layers}, 0);
        });
    });
}
