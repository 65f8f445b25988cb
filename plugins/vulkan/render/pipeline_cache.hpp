#pragma once

#include <shared_mutex>

#include "render/pipeline.hpp"

namespace ferry::vk {

/// The device's VkPipelineCache. Merging into it must exclude everything else that uses it.
class PipelineCache {
public:
    explicit PipelineCache(const Context& context) : context_(context), cache_(create({})) {}

    std::unique_ptr<Pipeline> create_pipeline(const ferry_plugin_pipeline_desc& desc);
    std::vector<std::byte> save();
    void load(std::span<const std::byte> data);

private:
    [[nodiscard]] Owned<VkPipelineCache> create(std::span<const std::byte> data) const;

    const Context& context_;
    std::shared_mutex mutex_;
    Owned<VkPipelineCache> cache_;
};

} // namespace ferry::vk
