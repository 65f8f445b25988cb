#pragma once

#include "render/command_list.hpp"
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

    /// Call before an operation uses the resource: it must not be mapped, and streams queued for it come first.
    /// Returns false if staging had no room for them in time.
    [[nodiscard]] bool prepare_within(Resource& resource, uint64_t timeout_ns) {
        resource.check_unmapped();
        return resource.queued_streams.load(std::memory_order_acquire) == 0 || streamer.pull(resource, timeout_ns);
    }
    /// `flags` may have FERRY_NO_WAIT.
    void prepare(Resource& resource, uint32_t flags = 0) {
        if (prepare_within(resource, has_any(flags, FERRY_NO_WAIT) ? 0 : FERRY_FOREVER)) return;
        fail(FERRY_WOULD_BLOCK,
             "the streams queued for it come first, and staging has no room for them; try again later");
    }
};

} // namespace ferry::host
