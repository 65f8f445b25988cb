// The parts of a device, and what every table needs to reach them from C.
#pragma once

#include "render/pipeline_cache.hpp"
#include "render/recorder.hpp"
#include "upload/resource_maker.hpp"
#include "upload/transfers.hpp"

struct ferry_plugin_device {
    template <typename... Arguments>
    explicit ferry_plugin_device(const Arguments&... arguments) : context(arguments...) {}

    ferry::vk::Context context;
    ferry::vk::FrameClock clock;
    ferry::vk::Heaps heaps{context};
    ferry::vk::BlockPool blocks{context, heaps, clock};
    ferry::vk::SlabPool slabs{context, heaps, blocks, clock};
    ferry::vk::StagingRing ring{clock, context.settings.staging_limit};
    ferry::vk::RecorderPool recorders{context, clock, blocks};
    ferry::vk::PipelineCache pipelines{context};
    ferry::vk::MemoryKeeper keeper{
        context, clock, heaps,     blocks,
        slabs,   ring,  scheduler, [this](ferry::vk::Frame before) { recorders.give_up(before); }};
    ferry::vk::Stager stager{context, scheduler, ring, keeper};
    ferry::vk::Sharing sharing{scheduler};
    ferry::vk::ResourceMaker maker{context, heaps, blocks, slabs, scheduler, sharing, stager, keeper};
    ferry::vk::Transfers transfers{context, scheduler, sharing, ring, stager};
    /// The latest work that a wait has found done. Guarded by the scheduler's lock.
    ferry::vk::Work waited_for;
    /// Last, so that it is destroyed first: it waits for the GPU, then returns its garbage to the parts above.
    ferry::vk::Scheduler scheduler{context, clock, ring};
};

namespace ferry::vk {

using Device = ferry_plugin_device;

/// The module's route, set by plugin_for.
const Route& active_route();

/// Turns the exception in flight into a result and a message. A loss that the driver reported marks `device`, if any.
ferry_result report_exception(Device* device) noexcept;

/// Runs the body of a table's slot, which returns a result or nothing.
template <typename Body>
ferry_result guarded(Device* device, Body body) noexcept {
    ferry_result result = FERRY_OK;
    try {
        if constexpr (std::is_void_v<decltype(body())>) {
            body();
        } else {
            result = body();
        }
    } catch (...) {
        result = report_exception(device);
    }
    // Blocks come free under the scheduler's lock, and go back to the driver here, where none is held.
    if (device != nullptr) device->blocks.free_surplus();
    return result;
}

/// Gives an object to the host once `first_work` on it is under way. If that fails, the object is released like any
/// other, since part of the work may have been recorded.
template <typename Handle, typename Object, typename FirstWork>
ferry_plugin_fence hand_over(Device& device, std::unique_ptr<Object> made, Handle** handle, FirstWork first_work) {
    Object& object = *made.release();
    try {
        const ferry_plugin_fence fence = first_work(object);
        *handle = reinterpret_cast<Handle*>(&object);
        return fence;
    } catch (...) {
        device.maker.release(object);
        throw;
    }
}

template <typename Handle, typename Object>
void hand_over(std::unique_ptr<Object> made, Handle** handle) {
    *handle = reinterpret_cast<Handle*>(made.release());
}

extern const ferry_upload_interface kUploadTable;
extern const ferry_fence_interface kFenceTable;
extern const ferry_parts_interface kPartsTable;
extern const ferry_memory_interface kMemoryTable;
extern const ferry_render_interface kRenderTable;
extern const ferry_present_interface kPresentTable;
extern const ferry_vulkan_interface kVulkanTable;

} // namespace ferry::vk
