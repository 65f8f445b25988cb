#include "render/pipeline.hpp"

namespace ferry::vk {
namespace {

VkShaderStageFlags stage_flags(uint32_t stages) {
    VkShaderStageFlags flags = 0;
    if (has_all(stages, FERRY_STAGE_VERTEX)) flags |= VK_SHADER_STAGE_VERTEX_BIT;
    if (has_all(stages, FERRY_STAGE_FRAGMENT)) flags |= VK_SHADER_STAGE_FRAGMENT_BIT;
    if (has_all(stages, FERRY_STAGE_COMPUTE)) flags |= VK_SHADER_STAGE_COMPUTE_BIT;
    return flags;
}

void check_shader(const Context& context, const ferry_plugin_shader& shader) {
    for (const uint32_t capability : std::span(shader.capabilities, shader.capability_count)) {
        if (const char* missing = missing_feature(capability, context.enabled, context.adapter.subgroup_operations)) {
            fail(FERRY_ERROR_UNSUPPORTED, "shader \"", shader.name, "\" declares SPIR-V capability ", capability,
                 ", which needs ", missing);
        }
    }
    const VkPhysicalDeviceLimits& limits = context.limits();
    const auto& size = shader.local_size;
    const auto& most = limits.maxComputeWorkGroupSize;
    if (size[0] > most[0] || size[1] > most[1] || size[2] > most[2] ||
        size[0] * size[1] * size[2] > limits.maxComputeWorkGroupInvocations) {
        fail(FERRY_ERROR_UNSUPPORTED, "shader \"", shader.name, "\" has a work group of ", size[0], "x", size[1], "x",
             size[2], "; the adapter allows ", most[0], "x", most[1], "x", most[2], " and ",
             limits.maxComputeWorkGroupInvocations, " invocations");
    }
}

void check_slots(const Context& context, std::span<const ferry_plugin_slot> slots, uint32_t stage) {
    const auto at_most = [&](uint32_t limit, const char* what, std::initializer_list<ferry_slot_kind> kinds) {
        const auto count = std::count_if(slots.begin(), slots.end(), [&](const ferry_plugin_slot& slot) {
            return has_all(slot.stages, stage) && std::find(kinds.begin(), kinds.end(), slot.kind) != kinds.end();
        });
        if (count > limit)
            fail(FERRY_ERROR_UNSUPPORTED, "a shader binds ", count, " ", what, "; the adapter allows ", limit);
    };
    const VkPhysicalDeviceLimits& limits = context.limits();
    at_most(limits.maxPerStageDescriptorUniformBuffers, "uniform buffers", {FERRY_SLOT_UNIFORM_BUFFER});
    at_most(limits.maxPerStageDescriptorStorageBuffers, "storage buffers", {FERRY_SLOT_STORAGE_BUFFER});
    at_most(limits.maxPerStageDescriptorSampledImages, "textures",
            {FERRY_SLOT_TEXTURE, FERRY_SLOT_TEXTURE_AND_SAMPLER});
    at_most(limits.maxPerStageDescriptorSamplers, "samplers", {FERRY_SLOT_SAMPLER, FERRY_SLOT_TEXTURE_AND_SAMPLER});
    at_most(limits.maxPerStageDescriptorStorageImages, "storage textures", {FERRY_SLOT_STORAGE_TEXTURE});

    const bool vertex = stage == FERRY_STAGE_VERTEX;
    const VkBool32 may_write =
        vertex ? context.enabled.vertexPipelineStoresAndAtomics : context.enabled.fragmentStoresAndAtomics;
    for (const ferry_plugin_slot& slot : slots) {
        if (stage != FERRY_STAGE_COMPUTE && slot.writes != 0 && has_all(slot.stages, stage) && may_write == VK_FALSE) {
            fail(FERRY_ERROR_UNSUPPORTED, "set ", slot.set, " binding ", slot.binding,
                 " is writable, which needs the feature ",
                 vertex ? "vertexPipelineStoresAndAtomics" : "fragmentStoresAndAtomics", "; declare it readonly");
        }
    }
}

} // namespace

VkDescriptorType descriptor_type(ferry_slot_kind kind) {
    switch (kind) {
        case FERRY_SLOT_UNIFORM_BUFFER: return VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER;
        case FERRY_SLOT_STORAGE_BUFFER: return VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
        case FERRY_SLOT_TEXTURE_AND_SAMPLER: return VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
        case FERRY_SLOT_TEXTURE: return VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE;
        case FERRY_SLOT_SAMPLER: return VK_DESCRIPTOR_TYPE_SAMPLER;
        case FERRY_SLOT_STORAGE_TEXTURE: return VK_DESCRIPTOR_TYPE_STORAGE_IMAGE;
        default: fail(FERRY_ERROR_UNSUPPORTED, "binding kind ", kind, " is newer than this plugin");
    }
}

VkCompareOp compare_op(ferry_compare compare) {
    static_assert(FERRY_COMPARE_ALWAYS - FERRY_COMPARE_NEVER == int{VK_COMPARE_OP_ALWAYS});
    return compare == FERRY_COMPARE_NONE ? VK_COMPARE_OP_ALWAYS
                                         : static_cast<VkCompareOp>(compare - FERRY_COMPARE_NEVER);
}

Sampler::Sampler(const Context& context, const ferry_sampler_desc& desc) {
    const bool anisotropic = desc.anisotropy > 1;
    if (anisotropic && context.enabled.samplerAnisotropy == VK_FALSE) {
        fail(FERRY_ERROR_UNSUPPORTED, "anisotropy needs the feature samplerAnisotropy");
    }
    if (desc.compare != FERRY_COMPARE_NONE && !context.enabled.has(&Features::mutableComparisonSamplers)) {
        fail(FERRY_ERROR_UNSUPPORTED, "a comparing sampler needs the feature mutableComparisonSamplers");
    }
    static_assert(int{FERRY_WRAP_CLAMP} == int{VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE});
    const auto filter = [](ferry_filter chosen) {
        return chosen == FERRY_FILTER_LINEAR ? VK_FILTER_LINEAR : VK_FILTER_NEAREST;
    };
    VkSamplerCreateInfo info{
        .sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
        .magFilter = filter(desc.mag_filter),
        .minFilter = filter(desc.min_filter),
        .mipmapMode =
            desc.mip_filter == FERRY_FILTER_LINEAR ? VK_SAMPLER_MIPMAP_MODE_LINEAR : VK_SAMPLER_MIPMAP_MODE_NEAREST,
        .addressModeU = static_cast<VkSamplerAddressMode>(desc.wrap_u),
        .addressModeV = static_cast<VkSamplerAddressMode>(desc.wrap_v),
        .addressModeW = static_cast<VkSamplerAddressMode>(desc.wrap_w),
        .anisotropyEnable = anisotropic,
        .maxAnisotropy = std::min(static_cast<float>(desc.anisotropy), context.limits().maxSamplerAnisotropy),
        .compareEnable = desc.compare != FERRY_COMPARE_NONE,
        .compareOp = compare_op(desc.compare),
        .minLod = static_cast<float>(desc.first_mip),
        .maxLod = desc.mips == 0 ? VK_LOD_CLAMP_NONE : static_cast<float>(desc.first_mip + desc.mips - 1)};
    // A level of detail clamped to zero would always count as magnified.
    if (desc.mips == 1) {
        info.mipmapMode = VK_SAMPLER_MIPMAP_MODE_NEAREST;
        info.maxLod += 0.25F;
    }
    handle = context.create(context.fn.CreateSampler, context.fn.DestroySampler, info, "vkCreateSampler");
    context.name_object(VK_OBJECT_TYPE_SAMPLER, handle_bits(handle.get()), desc.name);
}

Pipeline::Pipeline(const Context& context, const ferry_plugin_pipeline_desc& desc, VkPipelineCache cache)
    : bind_point(desc.graphics != nullptr ? VK_PIPELINE_BIND_POINT_GRAPHICS : VK_PIPELINE_BIND_POINT_COMPUTE),
      push_constant_size(desc.push_constant_size) {
    for (uint32_t index = 0; index < desc.slot_count; ++index) slots.push_back(element(desc.slots, index));

    std::vector<Owned<VkShaderModule>> modules;
    std::vector<VkPipelineShaderStageCreateInfo> stage_infos;
    for (uint32_t index = 0; index < desc.shader_count; ++index) {
        const ferry_plugin_shader& shader = element(desc.shaders, index);
        check_shader(context, shader);
        check_slots(context, slots, shader.stage);
        const VkShaderModuleCreateInfo info{.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                            .codeSize = shader.word_count * sizeof(uint32_t),
                                            .pCode = shader.words};
        modules.push_back(context.create(context.fn.CreateShaderModule, context.fn.DestroyShaderModule, info,
                                         "vkCreateShaderModule"));
        context.name_object(VK_OBJECT_TYPE_SHADER_MODULE, handle_bits(modules.back().get()), shader.name);
        stages |= stage_flags(shader.stage);
        stage_infos.push_back({.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                               .stage = static_cast<VkShaderStageFlagBits>(stage_flags(shader.stage)),
                               .module = modules.back().get(),
                               .pName = shader.entry});
    }
    create_layout(context);

    if (desc.graphics != nullptr) {
        handle = create_graphics_pipeline(context, *desc.graphics, stage_infos, layout.get(), cache);
    } else {
        const VkComputePipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
                                               .stage = stage_infos.front(),
                                               .layout = layout.get()};
        VkPipeline made = VK_NULL_HANDLE;
        check(context.fn.CreateComputePipelines(context.device, cache, 1, &info, nullptr, &made),
              "vkCreateComputePipelines");
        handle = {context.device, made, context.fn.DestroyPipeline};
    }
    context.name_object(VK_OBJECT_TYPE_PIPELINE, handle_bits(handle.get()), desc.name);
}

void Pipeline::create_layout(const Context& context) {
    std::vector<VkDescriptorSetLayout> handles;
    for (uint32_t set = 0; !slots.empty() && set <= slots.back().set; ++set) {
        std::vector<VkDescriptorSetLayoutBinding> bindings;
        for (const ferry_plugin_slot& slot : slots) {
            if (slot.set == set)
                bindings.push_back({slot.binding, descriptor_type(slot.kind), 1, stage_flags(slot.stages)});
        }
        const VkDescriptorSetLayoutCreateInfo info{.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                                   .bindingCount = static_cast<uint32_t>(bindings.size()),
                                                   .pBindings = bindings.data()};
        set_layouts.push_back(context.create(context.fn.CreateDescriptorSetLayout,
                                             context.fn.DestroyDescriptorSetLayout, info,
                                             "vkCreateDescriptorSetLayout"));
        handles.push_back(set_layouts.back().get());
    }
    const VkPushConstantRange constants{stages, 0, push_constant_size};
    const VkPipelineLayoutCreateInfo info{.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                          .setLayoutCount = static_cast<uint32_t>(handles.size()),
                                          .pSetLayouts = handles.data(),
                                          .pushConstantRangeCount = push_constant_size != 0 ? 1U : 0U,
                                          .pPushConstantRanges = &constants};
    layout = context.create(context.fn.CreatePipelineLayout, context.fn.DestroyPipelineLayout, info,
                            "vkCreatePipelineLayout");
}

} // namespace ferry::vk
