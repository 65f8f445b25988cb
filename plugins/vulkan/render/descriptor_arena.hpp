#pragma once

#include "render/pipeline.hpp"

namespace ferry::vk {

/// The mips and layers of its texture that a binding shows to the shader.
VkImageSubresourceRange bound_part(const ferry_plugin_binding& bound, const ferry_plugin_slot& slot);

/// Descriptor sets that live as long as one command list.
class DescriptorArena {
public:
    explicit DescriptorArena(const Context& context) : context_(context) {}

    void reset();
    /// Makes, fills and binds the pipeline's sets. `bindings` has one element for each of its slots.
    void bind(VkCommandBuffer commands, const Pipeline& pipeline, const ferry_plugin_binding* bindings);

private:
    VkDescriptorPool pool_with_room(const Pipeline& pipeline);

    const Context& context_;
    std::vector<Owned<VkDescriptorPool>> pools_;
    size_t pools_in_use_ = 0;
    size_t room_ = 0; ///< In the last pool in use.
    std::vector<VkWriteDescriptorSet> writes_;
    std::vector<VkDescriptorBufferInfo> buffers_;
    std::vector<VkDescriptorImageInfo> images_;
};

} // namespace ferry::vk
