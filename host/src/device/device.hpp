#pragma once

#include "render/list_pool.hpp"
#include "render/swapchain.hpp"
#include "upload/frame_arena.hpp"
#include "upload/streamer.hpp"

namespace ferry::host {

/// A device with all its objects. Each member may hold on to objects of those above it, and is destroyed before them.
class Device : public BackendDevice {
public:
    using BackendDevice::BackendDevice;

    HandleTable<Buffer> buffers{identity.value, Kind::Buffer};
    HandleTable<Texture> textures{identity.value, Kind::Texture};
    HandleTable<Reservation> reservations{identity.value, Kind::Reservation};
    HandleTable<Shader> shaders{identity.value, Kind::Shader};
    HandleTable<Sampler> samplers{identity.value, Kind::Sampler};
    HandleTable<Pipeline> pipelines{identity.value, Kind::Pipeline};
    HandleTable<Swapchain> swapchains{identity.value, Kind::Swapchain};
    HandleTable<FrameArena> arenas{identity.value, Kind::Arena};
    CommandListPool list_pool;
    HandleTable<CommandListPool::Lease> lists{identity.value, Kind::Commands};
    Streamer streamer{*this};

    /// Frees the pages that arenas grew for earlier frames. Returns whether there were any.
    bool trim_arenas() {
        bool freed = false;
        arenas.for_each([&freed](FrameArena& arena) { freed |= arena.trim(); });
        return freed;
    }
    /// Runs `create`, and once more if memory ran out and the arenas had some to spare.
    template <typename Create>
    ferry_plugin_fence with_room(Create create) {
        try {
            return create();
        } catch (const Error& error) {
            if (error.code() != FERRY_ERROR_OUT_OF_MEMORY || !trim_arenas()) throw;
        }
        return create();
    }

    /// Call before an operation uses a part: the resource must not be mapped, and streams queued for the part come
    /// first. Returns false if they could not be uploaded in time.
    [[nodiscard]] bool prepare_within(const Resource& resource, Part part, uint64_t timeout_ns) {
        resource.check_unmapped();
        return resource.queued_streams == 0 || streamer.pull(resource, part, timeout_ns);
    }
    /// `flags` may have FERRY_NO_WAIT.
    void prepare(const Resource& resource, Part part, uint32_t flags = 0) {
        if (prepare_within(resource, part, has_any(flags, FERRY_NO_WAIT) ? 0 : FERRY_FOREVER)) return;
        fail(FERRY_WOULD_BLOCK,
             "the streams queued for it come first, and staging has no room for them; try again later");
    }
};

} // namespace ferry::host
