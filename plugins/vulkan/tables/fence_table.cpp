// The `fence` and `parts` interfaces.
#include "tables/device.hpp"

namespace ferry::vk {
namespace {

ferry_result wait_for_fence(Device* device, ferry_plugin_fence fence, uint64_t timeout_ns) {
    return guarded(device, [&]() -> ferry_result {
        // Polling one fence again and again is not many frames. Writes in place all have the zero fence, though.
        bool news = fence == 0;
        if (fence != 0) {
            Scheduler::Lock lock = device->scheduler.lock_even_if_lost();
            const Work work = device->scheduler.work_of(fence);
            if (!device->scheduler.wait(lock, work, timeout_ns)) return FERRY_TIMEOUT;
            for (const LaneId id : kLanes) {
                news |= work[id] > device->waited_for[id];
                device->waited_for.add(work.on(id));
            }
        }
        if (news) device->keeper.beat(Beat::Fence);
        return FERRY_OK;
    });
}

template <bool Soon>
ferry_result flush(Device* device, ferry_plugin_fence* fence) {
    return guarded(device, [&] {
        {
            Scheduler& scheduler = device->scheduler;
            Scheduler::Lock lock = scheduler.lock();
            const Work all = scheduler.everything();
            Soon ? scheduler.start(all) : scheduler.send(lock, all);
            scheduler.collect();
            if (fence != nullptr) *fence = scheduler.fence_for(all);
        }
        device->scheduler.check_alive();
        device->keeper.beat(Beat::Flush);
    });
}

ferry_result join(Device* device, const ferry_plugin_fence* fences, uint32_t count, ferry_plugin_fence* joined) {
    return guarded(device, [&] {
        const Scheduler::Lock lock = device->scheduler.lock();
        Work all;
        for (const ferry_plugin_fence fence : std::span(fences, count)) {
            const Work work = device->scheduler.work_of(fence);
            for (const LaneId id : kLanes) all.add(work.on(id));
        }
        *joined = device->scheduler.fence_for(all);
    });
}

ferry_result get_parts_fence(Device* device, const ferry_plugin_part* parts, uint32_t count, ferry_bool writes,
                             ferry_plugin_fence* fence) {
    return guarded(device, [&] {
        const Scheduler::Lock lock = device->scheduler.lock();
        Work work;
        for (uint32_t index = 0; index < count; ++index) {
            for_each_part(element(parts, index), [&](Resource& resource, Range part) {
                const PartUse use{&resource, part, writes != 0 ? Access::Write : Access::Read};
                device->scheduler.hand_back(use);
                for (const LaneId id : kLanes) work.add(device->scheduler.blocker(id, use));
            });
        }
        *fence = device->scheduler.fence_for(work);
    });
}

} // namespace

const ferry_fence_interface kFenceTable{FERRY_INIT(ferry_fence_interface), .wait = wait_for_fence,
                                        .flush = flush<false>, .join = join, .flush_soon = flush<true>};

const ferry_parts_interface kPartsTable{FERRY_INIT(ferry_parts_interface), .get_fence = get_parts_fence};

} // namespace ferry::vk
