#include "render/descriptor_arena.hpp"

namespace ferry::vk {
namespace {

// A pool has this many sets, and this many descriptors of each type, so counting descriptors alone keeps within both.
constexpr uint32_t kPoolSize = 1024;

VkImageView shader_view(const ferry_plugin_binding& bound, const ferry_plugin_slot& slot) {
    constexpr std::array kTypes{VK_IMAGE_VIEW_TYPE_2D, VK_IMAGE_VIEW_TYPE_2D_ARRAY, VK_IMAGE_VIEW_TYPE_CUBE,
                                VK_IMAGE_VIEW_TYPE_CUBE_ARRAY, VK_IMAGE_VIEW_TYPE_3D};
    Texture& texture = unwrap(bound.texture);
    VkImageSubresourceRange range = bound_part(bound, slot);
    range.aspectMask &= ~VkImageAspectFlags{VK_IMAGE_ASPECT_STENCIL_BIT};
    return texture.view(range, kTypes.at(texture.desc.type));
}

} // namespace

VkImageSubresourceRange bound_part(const ferry_plugin_binding& bound, const ferry_plugin_slot& slot) {
    const Texture& texture = unwrap(bound.texture);
    if (FERRY_HAS_FIELD(&bound, ferry_plugin_binding, layers) && bound.mips != 0)
        return {texture.aspects, bound.mip, bound.mips, bound.layer, bound.layers};
    if (slot.kind == FERRY_SLOT_STORAGE_TEXTURE) return {texture.aspects, bound.mip, 1, 0, texture.desc.layers};
    return texture.everything();
}

void DescriptorArena::reset() {
    for (size_t index = 0; index < pools_in_use_; ++index) {
        check(context_.fn.ResetDescriptorPool(context_.device, pools_[index].get(), 0), "vkResetDescriptorPool");
    }
    pools_in_use_ = 0;
    room_ = 0;
}

VkDescriptorPool DescriptorArena::pool_with_room(const Pipeline& pipeline) {
    const size_t needed = std::max(pipeline.slots.size(), pipeline.set_layouts.size());
    if (needed > room_) {
        if (pools_in_use_ == pools_.size()) {
            std::array<VkDescriptorPoolSize, FERRY_SLOT_STORAGE_TEXTURE + 1> sizes{};
            for (uint32_t kind = 0; kind < sizes.size(); ++kind) sizes[kind] = {descriptor_type(kind), kPoolSize};
            const VkDescriptorPoolCreateInfo info{.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                                  .maxSets = kPoolSize,
                                                  .poolSizeCount = sizes.size(),
                                                  .pPoolSizes = sizes.data()};
            pools_.push_back(context_.create(context_.fn.CreateDescriptorPool, context_.fn.DestroyDescriptorPool, info,
                                             "vkCreateDescriptorPool"));
        }
        ++pools_in_use_;
        room_ = kPoolSize;
    }
    room_ -= needed;
    return pools_[pools_in_use_ - 1].get();
}

void DescriptorArena::bind(VkCommandBuffer commands, const Pipeline& pipeline, const ferry_plugin_binding* bindings) {
    if (pipeline.slots.empty()) return;
    const auto set_count = static_cast<uint32_t>(pipeline.set_layouts.size());
    std::array<VkDescriptorSetLayout, FERRY_MAX_SETS> layouts{};
    for (uint32_t set = 0; set < set_count; ++set) layouts.at(set) = pipeline.set_layouts[set].get();
    const VkDescriptorSetAllocateInfo info{.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
                                           .descriptorPool = pool_with_room(pipeline),
                                           .descriptorSetCount = set_count,
                                           .pSetLayouts = layouts.data()};
    std::array<VkDescriptorSet, FERRY_MAX_SETS> sets{};
    check(context_.fn.AllocateDescriptorSets(context_.device, &info, sets.data()), "vkAllocateDescriptorSets");

    const auto count = static_cast<uint32_t>(pipeline.slots.size());
    writes_.resize(count);
    buffers_.assign(count, {});
    images_.assign(count, {});
    for (uint32_t index = 0; index < count; ++index) {
        const ferry_plugin_slot& slot = pipeline.slots[index];
        const ferry_plugin_binding& bound = element(bindings, index);
        if (bound.buffer != nullptr)
            buffers_[index] = {unwrap(bound.buffer).handle, unwrap(bound.buffer).base + bound.offset, bound.size};
        if (bound.sampler != nullptr) images_[index].sampler = unwrap(bound.sampler).handle.get();
        if (bound.texture != nullptr) {
            images_[index].imageView = shader_view(bound, slot);
            images_[index].imageLayout = unwrap(bound.texture).shader_layout();
        }
        writes_[index] = {.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                          .dstSet = sets[slot.set],
                          .dstBinding = slot.binding,
                          .descriptorCount = 1,
                          .descriptorType = descriptor_type(slot.kind),
                          .pImageInfo = bound.buffer == nullptr ? &images_[index] : nullptr,
                          .pBufferInfo = bound.buffer != nullptr ? &buffers_[index] : nullptr};
    }
    context_.fn.UpdateDescriptorSets(context_.device, count, writes_.data(), 0, nullptr);
    context_.fn.CmdBindDescriptorSets(commands, pipeline.bind_point, pipeline.layout.get(), 0, set_count, sets.data(),
                                      0, nullptr);
}

} // namespace ferry::vk
