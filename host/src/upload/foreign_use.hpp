#pragma once

#include <ferry/vulkan.h>

#include "device/device.hpp"

namespace ferry::host {

/// What the application's own work uses, checked and pinned, and with the streams for it pulled.
class ForeignUse {
public:
    ForeignUse(Device& device, const ferry_vulkan_use& use);

    /// What it must wait for, which includes `needed`.
    [[nodiscard]] ferry_vulkan_waits prepare(ferry_plugin_fence needed) const;
    /// Gives it its place in the order, through one of the plugin's two slots for that.
    ferry_plugin_fence declare(decltype(ferry_vulkan_interface::declare_use) slot);

private:
    /// For Ferry's work on what it lists.
    [[nodiscard]] ferry_plugin_fence fence() const;
    void add(const ferry_part& given);
    void add_buffer(const ferry_part& given);
    void add_texture(const ferry_part& given);

    Device& device_;
    const ferry_vulkan_use use_;
    std::vector<Pin<Buffer>> buffers_;
    std::vector<std::pair<Pin<Texture>, Subresources>> textures_;
    std::vector<ferry_plugin_part> parts_;
};

} // namespace ferry::host
