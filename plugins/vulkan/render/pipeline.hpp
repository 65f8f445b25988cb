#pragma once

#include "queue/resources.hpp"

namespace ferry::vk {

class Sampler final : public Tracked {
public:
    Sampler(const Context& context, const ferry_sampler_desc& desc);

    Owned<VkSampler> handle;
};

class Pipeline final : public Tracked {
public:
    /// `cache` is internally synchronised for creation.
    Pipeline(const Context& context, const ferry_plugin_pipeline_desc& desc, VkPipelineCache cache);

    const VkPipelineBindPoint bind_point;
    const uint32_t push_constant_size;
    VkShaderStageFlags stages = 0;
    std::vector<ferry_plugin_slot> slots;
    std::vector<Owned<VkDescriptorSetLayout>> set_layouts;
    Owned<VkPipelineLayout> layout;
    Owned<VkPipeline> handle;

private:
    void create_layout(const Context& context);
};

VkDescriptorType descriptor_type(ferry_slot_kind kind);

/// FERRY_COMPARE_NONE gives "always".
VkCompareOp compare_op(ferry_compare compare);

Owned<VkPipeline> create_graphics_pipeline(const Context& context, const ferry_graphics_pipeline_desc& desc,
                                           std::span<const VkPipelineShaderStageCreateInfo> stages,
                                           VkPipelineLayout layout, VkPipelineCache cache);

inline Sampler& unwrap(ferry_plugin_sampler* sampler) {
    return *reinterpret_cast<Sampler*>(sampler);
}

inline Pipeline& unwrap(ferry_plugin_pipeline* pipeline) {
    return *reinterpret_cast<Pipeline*>(pipeline);
}

} // namespace ferry::vk
