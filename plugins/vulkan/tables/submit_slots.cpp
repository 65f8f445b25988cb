#include "tables/submit_slots.hpp"

namespace ferry::vk {
namespace {

/// Marks what the application's work lists as used by that submission of the graphics lane.
void note_declaration(Device& device, const ferry_plugin_vulkan_use& use, Ticket ticket, bool listed_only) {
    const bool foreign = device.scheduler.lane(LaneId::Graphics).submission(ticket.value).foreign.has_value();
    const auto mark = [&](Resource& resource, Range part) {
        const PartUse listed{&resource, part, use.writes != 0 ? Access::Write : Access::Read};
        device.scheduler.mark(ticket, listed);
        device.sharing.note_listed(listed, use.writes != 0 && foreign);
        resource.drawn_with = true;
    };
    for (ferry_plugin_buffer* handle : std::span(use.buffers, use.buffer_count))
        mark(unwrap(handle), unwrap(handle).whole());
    for (ferry_plugin_texture* handle : std::span(use.textures, use.texture_count))
        mark(unwrap(handle), unwrap(handle).whole());
    const uint32_t part_count = FERRY_HAS_FIELD(&use, ferry_plugin_vulkan_use, part_count) ? use.part_count : 0;
    for (uint32_t index = 0; index < part_count; ++index) for_each_part(element(use.parts, index), mark);
    device.sharing.note_declared(ticket, listed_only);
    device.scheduler.trail().drop(
        ticket, [] { return std::string("the application's own work"); },
        [&] { return use.semaphore != 0 ? concat(", to semaphore value ", use.value) : std::string(); });
    device.scheduler.pacer().note_frame(std::chrono::steady_clock::now());
}

void add_wait(ferry_vulkan_waits& waits, VkSemaphore semaphore, uint64_t value) {
    waits.semaphores[waits.count] = handle_bits(semaphore);
    waits.values[waits.count++] = value;
}

/// Adds the semaphores of the application's own submits up to that value, which may be on its other queues. Returns
/// false if they leave no room for the lanes' timelines.
bool add_foreign_waits(Lane& graphics, uint64_t last, ferry_vulkan_waits& waits) {
    const uint64_t covered = std::max(graphics.own_sealed(), graphics.completed());
    for (uint64_t value = std::min(last, graphics.sealed()); value > covered; --value) {
        const std::optional<ForeignSubmit>& submit = graphics.submission(value).foreign;
        if (!submit || submit->semaphore == VK_NULL_HANDLE ||
            std::count(waits.semaphores, waits.semaphores + waits.count, handle_bits(submit->semaphore)) != 0) {
            continue;
        }
        if (waits.count == FERRY_VULKAN_MAX_WAITS - kLanes.size()) return false;
        add_wait(waits, submit->semaphore, submit->value);
    }
    return true;
}

} // namespace

ferry_result get_semaphore(Device* device, ferry_plugin_fence fence, uint64_t* semaphore, uint64_t* value) {
    return guarded(device, [&] {
        Scheduler& scheduler = device->scheduler;
        Scheduler::Lock lock = scheduler.lock();
        const Ticket ticket = scheduler.merge(scheduler.work_of(fence));
        // The application's submit must not get onto the queue ahead of the work that it waits for.
        scheduler.send(lock, ticket, Outbox::Leave::Never);
        *semaphore = handle_bits(scheduler.lane(ticket.lane).timeline());
        *value = ticket.value;
        device->sharing.expect_submit();
        lock.unlock();
        device->keeper.beat(Beat::Semaphore);
    });
}

// The application's work becomes a wait in the graphics lane, and its resources count as used by that submit.
ferry_result declare_use(Device* device, const ferry_plugin_vulkan_use* use, ferry_plugin_fence* fence) {
    return guarded(device, [&] {
        Scheduler& scheduler = device->scheduler;
        Scheduler::Lock lock = scheduler.lock();
        Lane& lane = scheduler.lane(LaneId::Graphics);
        // Earlier transfers must not wait for work that comes after them.
        if (!lane.batch().empty()) scheduler.seal(LaneId::Graphics);
        lane.await(handle_from<VkSemaphore>(use->semaphore), use->value);
        const Ticket ticket = lane.issue();
        note_declaration(*device, *use, ticket, true);
        scheduler.send(lock, ticket);
        *fence = ticket.fence();
        lock.unlock();
        device->keeper.beat(Beat::Declaration);
    });
}

// All that is on the graphics lane stands ahead of the submit in any case. Of the transfer lane it takes only what is
// needed or has finished.
ferry_result prepare_submit(Device* device, ferry_plugin_fence needed, ferry_vulkan_waits* out) {
    return guarded(device, [&] {
        Scheduler& scheduler = device->scheduler;
        Scheduler::Lock lock = scheduler.lock();
        const Work wanted = scheduler.work_of(needed);
        Work work = wanted.on(LaneId::Transfer);
        scheduler.collect();
        if (scheduler.has_transfer_lane()) {
            scheduler.seal(LaneId::Transfer);
            work.add({LaneId::Transfer, scheduler.lane(LaneId::Transfer).completed()});
            scheduler.ownership().take_home(work[LaneId::Transfer]);
        }
        Lane& graphics = scheduler.lane(LaneId::Graphics);
        ferry_vulkan_waits waits{FERRY_INIT(ferry_vulkan_waits)};
        if (!add_foreign_waits(graphics, wanted[LaneId::Graphics], waits)) {
            waits.count = 0;
            graphics.issue();
        }
        scheduler.seal(LaneId::Graphics);
        work.add({LaneId::Graphics, graphics.own_sealed()});
        scheduler.send(lock, work, Outbox::Leave::Never);
        for (const LaneId id : kLanes) {
            if (work[id] != 0) add_wait(waits, scheduler.lane(id).timeline(), work[id]);
        }
        ferry_plugin_fill(out, &waits);
        device->sharing.expect_one_submit();
        lock.unlock();
        device->keeper.beat(Beat::Semaphore);
    });
}

ferry_result declare_submit(Device* device, const ferry_plugin_vulkan_use* use, ferry_plugin_fence* fence) {
    return guarded(device, [&] {
        Scheduler::Lock lock = device->scheduler.lock();
        const Ticket ticket = device->scheduler.add(
            {handle_from<VkSemaphore>(use->semaphore), use->value, handle_from<VkFence>(use->vk_fence)});
        note_declaration(*device, *use, ticket, use->listed_only != 0);
        *fence = ticket.fence();
        lock.unlock();
        device->keeper.beat(Beat::Declaration);
    });
}

ferry_result get_reader_fence(Device* device, const ferry_plugin_part* part, ferry_plugin_fence* fence) {
    *fence = 0;
    Resource& target = part->buffer != nullptr ? static_cast<Resource&>(unwrap(part->buffer)) : unwrap(part->texture);
    // What the graphics queue writes or releases comes after the application's submits anyway.
    const bool in_place = part->buffer != nullptr && unwrap(part->buffer).writes_in_place;
    const bool by_graphics = target.graphics_only || !device->scheduler.has_transfer_lane() ||
                             (target.exclusive && part->texture != nullptr);
    if (!target.shared || (by_graphics && !in_place)) return FERRY_OK;
    return guarded(device, [&] {
        const Scheduler::Lock lock = device->scheduler.lock_even_if_lost();
        Work work;
        for_each_part(*part,
                      [&](Resource& resource, Range range) { work.add(device->sharing.readers(resource, range)); });
        *fence = work.on(LaneId::Graphics).fence();
    });
}

} // namespace ferry::vk
