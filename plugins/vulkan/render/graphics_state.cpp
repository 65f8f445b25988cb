// A graphics pipeline's fixed-function state, in Vulkan's terms.
#include <cstring>

#include "render/pipeline.hpp"

namespace ferry::vk {
namespace {

// Ferry's blend, stencil and cull values are Vulkan's, or one above where zero stands for a default.
static_assert(FERRY_BLEND_ONE_MINUS_DST_ALPHA - FERRY_BLEND_ZERO == int{VK_BLEND_FACTOR_ONE_MINUS_DST_ALPHA});
static_assert(int{FERRY_BLEND_OP_MAX} == int{VK_BLEND_OP_MAX});
static_assert(int{FERRY_STENCIL_DECREMENT_WRAP} == int{VK_STENCIL_OP_DECREMENT_AND_WRAP});
static_assert(int{FERRY_CULL_BACK} == int{VK_CULL_MODE_BACK_BIT});

VkPipelineColorBlendAttachmentState blend_state(const ferry_color_target& target) {
    const auto factor = [](ferry_blend_factor chosen, VkBlendFactor fallback) {
        return chosen == FERRY_BLEND_DEFAULT ? fallback : static_cast<VkBlendFactor>(chosen - FERRY_BLEND_ZERO);
    };
    constexpr uint32_t kAllChannels = 0xF;
    return {.blendEnable = (target.src_color | target.dst_color | target.color_op | target.src_alpha |
                            target.dst_alpha | target.alpha_op) != 0,
            .srcColorBlendFactor = factor(target.src_color, VK_BLEND_FACTOR_ONE),
            .dstColorBlendFactor = factor(target.dst_color, VK_BLEND_FACTOR_ZERO),
            .colorBlendOp = static_cast<VkBlendOp>(target.color_op),
            .srcAlphaBlendFactor = factor(target.src_alpha, VK_BLEND_FACTOR_ONE),
            .dstAlphaBlendFactor = factor(target.dst_alpha, VK_BLEND_FACTOR_ZERO),
            .alphaBlendOp = static_cast<VkBlendOp>(target.alpha_op),
            .colorWriteMask = kAllChannels & ~target.masked_channels};
}

VkStencilOpState stencil_state(const ferry_stencil_desc* desc) {
    if (desc == nullptr) return {};
    return {.failOp = static_cast<VkStencilOp>(desc->on_fail),
            .passOp = static_cast<VkStencilOp>(desc->on_pass),
            .depthFailOp = static_cast<VkStencilOp>(desc->on_depth_fail),
            .compareOp = compare_op(desc->compare),
            .compareMask = desc->read_mask,
            .writeMask = desc->write_mask};
}

VkPrimitiveTopology topology_of(ferry_topology topology) {
    switch (topology) {
        case FERRY_TOPOLOGY_TRIANGLE_STRIP: return VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP;
        case FERRY_TOPOLOGY_LINES: return VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
        case FERRY_TOPOLOGY_LINE_STRIP: return VK_PRIMITIVE_TOPOLOGY_LINE_STRIP;
        case FERRY_TOPOLOGY_POINTS: return VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
        default: return VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
    }
}

struct VertexInput {
    explicit VertexInput(const ferry_graphics_pipeline_desc& desc) {
        uint32_t used_slots = 0;
        for (uint32_t index = 0; index < desc.attribute_count; ++index) {
            const ferry_attribute& attribute = element(desc.attributes, index);
            attributes.push_back({attribute.location, attribute.slot, to_vulkan(attribute.format), attribute.offset});
            used_slots |= 1U << attribute.slot;
        }
        for (uint32_t slot = 0; slot < desc.layout_count; ++slot) {
            if (!has_all(used_slots, 1U << slot)) continue;
            const ferry_vertex_layout& layout = element(desc.layouts, slot);
            bindings.push_back(
                {slot, layout.stride,
                 layout.per_instance != 0 ? VK_VERTEX_INPUT_RATE_INSTANCE : VK_VERTEX_INPUT_RATE_VERTEX});
        }
    }

    std::vector<VkVertexInputBindingDescription> bindings;
    std::vector<VkVertexInputAttributeDescription> attributes;
};

struct ColorOutput {
    ColorOutput(const Context& context, const ferry_graphics_pipeline_desc& desc) {
        for (uint32_t index = 0; index < desc.color_count; ++index) {
            formats.push_back(to_vulkan(element(desc.colors, index).format));
            blends.push_back(blend_state(element(desc.colors, index)));
            if (context.enabled.independentBlend == VK_FALSE &&
                std::memcmp(&blends.front(), &blends.back(), sizeof blends.back()) != 0) {
                fail(FERRY_ERROR_UNSUPPORTED, "targets that blend differently need the feature independentBlend");
            }
        }
    }

    std::vector<VkFormat> formats;
    std::vector<VkPipelineColorBlendAttachmentState> blends;
};

} // namespace

Owned<VkPipeline> create_graphics_pipeline(const Context& context, const ferry_graphics_pipeline_desc& desc,
                                           std::span<const VkPipelineShaderStageCreateInfo> stages,
                                           VkPipelineLayout layout, VkPipelineCache cache) {
    const VertexInput input(desc);
    const ColorOutput output(context, desc);
    const VkPipelineVertexInputStateCreateInfo vertices{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
        .vertexBindingDescriptionCount = static_cast<uint32_t>(input.bindings.size()),
        .pVertexBindingDescriptions = input.bindings.data(),
        .vertexAttributeDescriptionCount = desc.attribute_count,
        .pVertexAttributeDescriptions = input.attributes.data()};
    const VkPipelineInputAssemblyStateCreateInfo assembly{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO, .topology = topology_of(desc.topology)};
    const VkPipelineViewportStateCreateInfo viewport{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, .viewportCount = 1, .scissorCount = 1};
    const VkPipelineRasterizationStateCreateInfo raster{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
        .cullMode = desc.cull,
        .frontFace = desc.clockwise != 0 ? VK_FRONT_FACE_CLOCKWISE : VK_FRONT_FACE_COUNTER_CLOCKWISE,
        .depthBiasEnable = desc.depth_bias != 0 || desc.depth_bias_slope != 0,
        .depthBiasConstantFactor = desc.depth_bias,
        .depthBiasSlopeFactor = desc.depth_bias_slope,
        .lineWidth = 1};
    const VkPipelineMultisampleStateCreateInfo multisample{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
        .rasterizationSamples = static_cast<VkSampleCountFlagBits>(desc.samples)};
    const VkPipelineDepthStencilStateCreateInfo depth{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
        .depthTestEnable = desc.depth_compare != FERRY_COMPARE_NONE || desc.depth_write != 0,
        .depthWriteEnable = desc.depth_write != 0,
        .depthCompareOp = compare_op(desc.depth_compare),
        .stencilTestEnable = desc.stencil != nullptr,
        .front = stencil_state(desc.stencil),
        .back = stencil_state(desc.stencil_back)};
    const VkPipelineColorBlendStateCreateInfo blend{.sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
                                                    .attachmentCount = desc.color_count,
                                                    .pAttachments = output.blends.data()};
    constexpr std::array kDynamic{VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR,
                                  VK_DYNAMIC_STATE_STENCIL_REFERENCE};
    const VkPipelineDynamicStateCreateInfo dynamic{.sType = VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
                                                   .dynamicStateCount = kDynamic.size(),
                                                   .pDynamicStates = kDynamic.data()};
    const bool has_stencil = has_all(aspects_of(desc.depth_format), VK_IMAGE_ASPECT_STENCIL_BIT);
    const VkPipelineRenderingCreateInfo targets{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
        .colorAttachmentCount = desc.color_count,
        .pColorAttachmentFormats = output.formats.data(),
        .depthAttachmentFormat = to_vulkan(desc.depth_format),
        .stencilAttachmentFormat = has_stencil ? to_vulkan(desc.depth_format) : VK_FORMAT_UNDEFINED};
    const VkGraphicsPipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                            .pNext = &targets,
                                            .stageCount = static_cast<uint32_t>(stages.size()),
                                            .pStages = stages.data(),
                                            .pVertexInputState = &vertices,
                                            .pInputAssemblyState = &assembly,
                                            .pViewportState = &viewport,
                                            .pRasterizationState = &raster,
                                            .pMultisampleState = &multisample,
                                            .pDepthStencilState = &depth,
                                            .pColorBlendState = &blend,
                                            .pDynamicState = &dynamic,
                                            .layout = layout};
    VkPipeline made = VK_NULL_HANDLE;
    check(context.fn.CreateGraphicsPipelines(context.device, cache, 1, &info, nullptr, &made),
          "vkCreateGraphicsPipelines");
    return {context.device, made, context.fn.DestroyPipeline};
}

} // namespace ferry::vk
