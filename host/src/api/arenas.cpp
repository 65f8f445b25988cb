// arena.h.
#include <ferry/ferry.h>

#include "device/device_handles.hpp"

using namespace ferry::host;

namespace {

template <Occasion kOccasion = Occasion::None, typename Body>
ferry_result with_arena(ferry_device device, ferry_arena handle, Body body) {
    return with_device<kOccasion>(device, [&](Device& owner) {
        const Pin<FrameArena> arena = owner.arenas.pin(handle.id);
        return about([&] { return arena->label(); }, [&] { return body(*arena); });
    });
}

} // namespace

ferry_result ferry_arena_create(ferry_device device, const ferry_arena_desc* desc, ferry_arena* arena) {
    return with_device(device, [&](Device& owner) {
        ferry_arena& out = output(arena, "arena");
        out.id = owner.arenas.emplace(owner, owner.buffers, read_optional_desc(desc));
    });
}

ferry_result ferry_arena_destroy(ferry_device device, ferry_arena arena) {
    return with_device(device, [&](Device& owner) {
        if (const Pin<FrameArena> pinned = owner.arenas.take(arena.id)) pinned->abandon();
    });
}

ferry_result ferry_arena_set_flags(ferry_device device, ferry_arena arena, uint32_t flags) {
    return with_arena(device, arena, [&](FrameArena& frames) { frames.set_flags(flags); });
}

ferry_result ferry_arena_begin(ferry_device device, ferry_arena arena, uint64_t timeout_ns) {
    return with_arena<Occasion::Frame>(device, arena, [&](FrameArena& frames) {
        return done_or_timeout(frames.begin(timeout_ns), "the frame's region is still in use");
    });
}

ferry_result ferry_arena_allocate(ferry_device device, ferry_arena arena, uint64_t size, uint32_t alignment,
                                  const char* tag, ferry_allocation* allocation) {
    return with_arena(device, arena, [&](FrameArena& frames) {
        checked_struct_size(allocation, "allocation");
        const std::string_view name = checked_name(tag, "tag");
        about([&] { return fmt::format("allocate \"{}\"", name); },
              [&] { write_info(allocation, frames.allocate(size, alignment, name)); });
    });
}

ferry_result ferry_arena_end(ferry_device device, ferry_arena arena, ferry_arena_metrics* metrics) {
    return with_arena(device, arena, [&](FrameArena& frames) {
        if (metrics != nullptr) checked_struct_size(metrics, "metrics");
        frames.end(metrics);
    });
}

ferry_result ferry_arena_list_tags(ferry_device device, ferry_arena arena, ferry_arena_tag* tags, uint32_t* count) {
    return with_arena(device, arena, [&](FrameArena& frames) { write_list(tags, count, frames.tags(), "tags"); });
}
