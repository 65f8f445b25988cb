#pragma once

#include "device/backend_device.hpp"
#include "upload/part.hpp"

namespace ferry::host {

/// Which of a texture's subresources have been filled, and by which work. Safe from many threads.
class Arrivals {
public:
    Arrivals() = default;
    /// All start empty.
    explicit Arrivals(const ferry_texture_desc& texture) : states_(uint64_t{texture.mips} * texture.layers) {}

    /// Work that is not a stream writes the part. What has been filled before does not leave again for that.
    void fill(Part part, ferry_plugin_fence fence);
    /// A stream has written the part, which arrives anew when the fence is done.
    void expect(Part part, ferry_plugin_fence fence);
    /// A stream has ended before it wrote all of the part.
    void abandon(Part part);

    /// Polls the fences that it needs to.
    bool arrived(const BackendDevice& device, Part part);

private:
    static constexpr uint64_t kEmpty = UINT64_MAX;
    struct State {
        std::atomic<uint64_t> fence{kEmpty};
    };

    std::span<State> states(Part part) { return std::span(states_).subspan(part.begin, part.size()); }

    std::vector<State> states_;
};

} // namespace ferry::host
