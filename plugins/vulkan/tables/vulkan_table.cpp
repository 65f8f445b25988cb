// The `vulkan` interface.
#include "tables/submit_slots.hpp"

namespace ferry::vk {
namespace {

ferry_result describe_physical_device(const ferry_vulkan_device* vulkan, ferry_adapter_info* out) {
    return guarded(nullptr, [&] {
        const Instance instance(*vulkan);
        const ferry_adapter_info info =
            Adapter(instance, static_cast<VkPhysicalDevice>(vulkan->physical_device)).describe(active_route());
        ferry_plugin_fill(out, &info);
    });
}

ferry_result list_requirements(const ferry_vulkan_device* vulkan, void (*visit)(void*, const ferry_vulkan_requirement*),
                               void* context) {
    return guarded(nullptr, [&] {
        const Instance instance(*vulkan);
        const Adapter adapter(instance, static_cast<VkPhysicalDevice>(vulkan->physical_device));
        const auto list = [&](ferry_vulkan_requirement_kind kind, std::span<const FeatureEntry> entries) {
            for (const FeatureEntry& entry : entries) {
                const bool required =
                    entry.member == &Features::timelineSemaphore ||
                    (entry.member == &Features::timeline_extension && adapter.api_version < VK_API_VERSION_1_2);
                ferry_vulkan_requirement requirement{FERRY_INIT(ferry_vulkan_requirement), .kind = kind,
                                                     .required = required, .available = adapter.features.*entry.member};
                set_text(requirement.name, entry.name);
                set_text(requirement.purpose, entry.purpose);
                visit(context, &requirement);
            }
        };
        list(FERRY_VULKAN_FEATURE, known_features());
        list(FERRY_VULKAN_DEVICE_EXTENSION, known_extensions());
    });
}

ferry_result adopt(const ferry_plugin_device_desc* desc, const ferry_vulkan_device* vulkan, Device** device) {
    return guarded(nullptr, [&] { *device = new Device(active_route(), *desc, *vulkan); });
}

void get_device(Device* device, ferry_vulkan_device* out) {
    const ferry_vulkan_device vulkan = device->context.describe();
    ferry_plugin_fill(out, &vulkan);
}

/// Notes that the application has the resource's handle, and gives a fence for the work on it.
ferry_plugin_fence hand_out(Device& device, Resource& resource) {
    const Scheduler::Lock lock = device.scheduler.lock();
    device.sharing.share(resource);
    device.scheduler.hand_back({&resource, resource.whole(), Access::Write});
    Work work;
    for (const LaneId id : kLanes) work.add(resource.last_use(id));
    return device.scheduler.fence_for(work);
}

ferry_vulkan_sharing sharing_of(const Context& context, const Resource& resource) {
    if (resource.graphics_only || !context.has_two_families()) return FERRY_VULKAN_GRAPHICS_ONLY;
    return resource.exclusive ? FERRY_VULKAN_EXCLUSIVE : FERRY_VULKAN_CONCURRENT;
}

VkDeviceAddress address_of(const Context& context, const Buffer& buffer) {
    if (context.enabled.bufferDeviceAddress == VK_FALSE ||
        !has_all(buffer.usage, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT))
        return 0;
    const VkBufferDeviceAddressInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO,
                                         .buffer = buffer.handle};
    return context.fn.GetBufferDeviceAddress(context.device, &info) + buffer.base;
}

ferry_result get_buffer(Device* device, ferry_plugin_buffer* handle, ferry_vulkan_buffer* out,
                        ferry_plugin_fence* fence) {
    return guarded(device, [&] {
        Buffer& buffer = unwrap(handle);
        const ferry_vulkan_buffer vulkan{
            FERRY_INIT(ferry_vulkan_buffer), .buffer = handle_bits(buffer.handle),
            .offset = buffer.base,           .address = address_of(device->context, buffer),
            .usage = buffer.usage,           .sharing = sharing_of(device->context, buffer)};
        ferry_plugin_fill(out, &vulkan);
        *fence = hand_out(*device, buffer);
    });
}

ferry_result get_image(Device* device, ferry_plugin_texture* handle, ferry_vulkan_image* out,
                       ferry_plugin_fence* fence) {
    return guarded(device, [&] {
        Texture& texture = unwrap(handle);
        device->transfers.settle(texture);
        const ferry_vulkan_image vulkan{FERRY_INIT(ferry_vulkan_image),
                                        .format = static_cast<uint32_t>(texture.format),
                                        .image = handle_bits(texture.image),
                                        .layout = static_cast<uint32_t>(texture.resting),
                                        .usage = texture.usage,
                                        .sharing = sharing_of(device->context, texture)};
        ferry_plugin_fill(out, &vulkan);
        *fence = hand_out(*device, texture);
    });
}

ferry_result wrap_buffer(Device* device, const ferry_buffer_desc* desc, const ferry_vulkan_buffer* vulkan,
                         ferry_plugin_buffer** buffer) {
    return guarded(device, [&] { hand_over(device->maker.wrap(*desc, *vulkan), buffer); });
}

ferry_result wrap_image(Device* device, const ferry_texture_desc* desc, const ferry_format_info* format,
                        const ferry_vulkan_image* vulkan, uint32_t current_layout, ferry_plugin_texture** texture) {
    return guarded(device, [&] {
        hand_over(*device, device->maker.wrap(*desc, *format, *vulkan, static_cast<VkImageLayout>(current_layout)),
                  texture, [&](Texture& made) {
                      device->transfers.settle(made);
                      return ferry_plugin_fence{0};
                  });
    });
}

} // namespace

const ferry_vulkan_interface kVulkanTable{FERRY_INIT(ferry_vulkan_interface),
                                          .describe = describe_physical_device,
                                          .list_requirements = list_requirements,
                                          .adopt = adopt,
                                          .get_device = get_device,
                                          .get_buffer = get_buffer,
                                          .get_image = get_image,
                                          .get_semaphore = get_semaphore,
                                          .declare_use = declare_use,
                                          .wrap_buffer = wrap_buffer,
                                          .wrap_image = wrap_image,
                                          .prepare_submit = prepare_submit,
                                          .declare_submit = declare_submit,
                                          .get_reader_fence = get_reader_fence};

} // namespace ferry::vk
