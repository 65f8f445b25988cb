// The render pass and the pipeline. Nothing here involves Ferry.
#pragma once

#include "device.hpp"

struct Pipeline {
    explicit Pipeline(const Device& device);

    Owned<VkRenderPass> pass;
    Owned<VkDescriptorSetLayout> set_layout;
    Owned<VkPipelineLayout> layout;
    Owned<VkPipeline> handle;
};
