// The `vulkan` interface.
#include "tables/device.hpp"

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

ferry_plugin_fence work_on(Device& device, const Resource& resource) {
    const Scheduler::Lock lock = device.scheduler.lock();
    Work work;
    for (const LaneId id : kLanes) work.add(resource.last_use(id));
    return device.scheduler.fence_for(work);
}

ferry_result get_buffer(Device* device, ferry_plugin_buffer* buffer, ferry_vulkan_buffer* out,
                        ferry_plugin_fence* fence) {
    return guarded(device, [&] {
        const ferry_vulkan_buffer vulkan{FERRY_INIT(ferry_vulkan_buffer), .buffer = handle_bits(unwrap(buffer).handle),
                                         .offset = unwrap(buffer).base};
        ferry_plugin_fill(out, &vulkan);
        *fence = work_on(*device, unwrap(buffer));
    });
}

ferry_result get_image(Device* device, ferry_plugin_texture* handle, ferry_vulkan_image* out,
                       ferry_plugin_fence* fence) {
    return guarded(device, [&] {
        Texture& texture = unwrap(handle);
        device->transfers.settle(texture);
        const ferry_vulkan_image vulkan{
            FERRY_INIT(ferry_vulkan_image), .format = static_cast<uint32_t>(to_vulkan(texture.desc.format)),
            .image = handle_bits(texture.image), .layout = static_cast<uint32_t>(texture.resting)};
        ferry_plugin_fill(out, &vulkan);
        *fence = work_on(*device, texture);
    });
}

ferry_result get_semaphore(Device* device, ferry_plugin_fence fence, uint64_t* semaphore, uint64_t* value) {
    return guarded(device, [&] {
        Scheduler& scheduler = device->scheduler;
        Scheduler::Lock lock = scheduler.lock();
        const Ticket ticket = scheduler.merge(scheduler.work_of(fence));
        // The application's submit must not get onto the queue ahead of the work that it waits for.
        scheduler.send(lock, ticket, Outbox::Leave::Never);
        *semaphore = handle_bits(scheduler.lane(ticket.lane).timeline());
        *value = ticket.value;
        lock.unlock();
        device->keeper.beat(Beat::Semaphore);
    });
}

// The application's work becomes a wait in the graphics lane, and its resources count as used by that lane's next
// submit.
ferry_result declare_use(Device* device, const ferry_plugin_vulkan_use* use, ferry_plugin_fence* fence) {
    return guarded(device, [&] {
        constexpr LaneId kLane = LaneId::Graphics;
        const Access access = use->writes != 0 ? Access::Write : Access::Read;
        Scheduler& scheduler = device->scheduler;
        Scheduler::Lock lock = scheduler.lock();
        Lane& lane = scheduler.lane(kLane);
        // Earlier transfers must not wait for work that comes after them.
        if (!lane.batch().empty()) scheduler.seal(kLane);
        lane.await(handle_from<VkSemaphore>(use->semaphore), use->value);
        if (access == Access::Write) lane.batch().require_barrier();
        const auto mark = [&](Resource& resource, Range part) {
            scheduler.mark(kLane, {&resource, part, access});
            resource.drawn_with = true;
        };
        for (ferry_plugin_buffer* handle : std::span(use->buffers, use->buffer_count))
            mark(unwrap(handle), unwrap(handle).whole());
        for (ferry_plugin_texture* handle : std::span(use->textures, use->texture_count))
            mark(unwrap(handle), unwrap(handle).whole());
        const uint32_t part_count = FERRY_HAS_FIELD(use, ferry_plugin_vulkan_use, part_count) ? use->part_count : 0;
        for (uint32_t index = 0; index < part_count; ++index) for_each_part(element(use->parts, index), mark);
        const Ticket ticket = lane.issue();
        scheduler.trail().drop(
            ticket, [] { return std::string("the application's own work"); },
            [&] { return concat(", to semaphore value ", use->value); });
        scheduler.pacer().note_frame(std::chrono::steady_clock::now());
        scheduler.send(lock, ticket);
        *fence = ticket.fence();
        lock.unlock();
        device->keeper.beat(Beat::Declaration);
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
                                          .wrap_image = wrap_image};

} // namespace ferry::vk
