#pragma once

#include "render/list_storage.hpp"

namespace ferry::host {

/// A checked pass.
class Pass {
public:
    /// What the plugin needs goes into `storage`.
    Pass(Device& device, ListStorage& storage, const ferry_pass_desc& desc);

    ferry_plugin_pass* for_plugin;
    TargetLayout layout;

    [[nodiscard]] bool draws_to(const Texture* texture, const Subresources& subresources) const;

private:
    ferry_plugin_attachment attach(Device& device, ListStorage& storage, const ferry_attachment& desc,
                                   ferry_format& format, bool depth);
    void add_target(ListStorage& storage, const Texture& texture, uint32_t mip, uint32_t layer);

    struct Target {
        const Texture* texture;
        uint32_t mip;
        uint32_t layer;

        bool operator==(const Target&) const = default;
    };
    std::array<Target, FERRY_MAX_COLOR_TARGETS * 2 + 1> targets_{};
    size_t target_count_ = 0;
};

} // namespace ferry::host
