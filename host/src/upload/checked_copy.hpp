#pragma once

#include "upload/resources.hpp"

namespace ferry::host {

class Device;

/// A ferry_copy_desc with its handles pinned and its ranges checked.
class CheckedCopy {
public:
    struct Side {
        Pin<Buffer> buffer;
        Pin<Texture> texture;
        uint64_t offset = 0;
        std::optional<Region> region;

        [[nodiscard]] Resource& resource() const { return buffer ? static_cast<Resource&>(*buffer) : *texture; }
    };

    CheckedCopy(Device& device, const ferry_copy_desc* given);

    Side source;
    Side target;

    [[nodiscard]] std::string label() const {
        return fmt::format("copy from {} to {}", source.resource().label(), target.resource().label());
    }
    [[nodiscard]] Part part_of(const Side& side) const {
        return side.region ? side.texture->part(*side.region) : Part::sized(side.offset, size_);
    }
    /// Its regions point into this object.
    [[nodiscard]] ferry_plugin_copy for_plugin() const;

private:
    void check_sides(const ferry_copy_desc& desc);
    void check_buffers(const ferry_copy_desc& desc);
    void check_textures() const;

    uint64_t size_ = 0;
};

} // namespace ferry::host
