#include "render/list_encoder.hpp"

namespace ferry::vk {
namespace {

template <typename Payload>
const Payload& payload(const ferry_plugin_command& command) {
    return *static_cast<const Payload*>(command.data);
}

VkClearValue clear_value(const Texture& texture, const ferry_attachment& desc) {
    if (texture.aspects != VK_IMAGE_ASPECT_COLOR_BIT) return {.depthStencil = {desc.clear_depth, desc.clear_stencil}};
    VkClearValue value{};
    for (size_t channel = 0; channel < 4; ++channel) {
        const double wanted = desc.clear_color[channel];
        if (texture.numeric == Numeric::Unsigned) {
            value.color.uint32[channel] = static_cast<uint32_t>(std::clamp<double>(wanted, 0, UINT32_MAX));
        } else if (texture.numeric == Numeric::Signed) {
            value.color.int32[channel] = static_cast<int32_t>(std::clamp<double>(wanted, INT32_MIN, INT32_MAX));
        } else {
            value.color.float32[channel] = desc.clear_color[channel];
        }
    }
    return value;
}

VkRenderingAttachmentInfo declare_attachment(HazardTracker& hazards, const ferry_plugin_attachment& attachment) {
    static_assert(int{FERRY_LOAD_DISCARD} == int{VK_ATTACHMENT_LOAD_OP_DONT_CARE});
    static_assert(int{FERRY_STORE_DISCARD} == int{VK_ATTACHMENT_STORE_OP_DONT_CARE});
    const auto view_of = [&hazards](Texture& target, uint32_t mip, uint32_t layer) {
        const VkImageSubresourceRange part{target.aspects, mip, 1, layer, 1};
        hazards.use(target, Access::Write, part, target.target_layout());
        return target.view(part, VK_IMAGE_VIEW_TYPE_2D);
    };
    Texture& texture = unwrap(attachment.texture);
    const ferry_attachment& desc = *attachment.desc;
    VkRenderingAttachmentInfo info{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                   .imageView = view_of(texture, desc.mip, desc.layer),
                                   .imageLayout = texture.target_layout(),
                                   .loadOp = static_cast<VkAttachmentLoadOp>(desc.load),
                                   .storeOp = static_cast<VkAttachmentStoreOp>(desc.store),
                                   .clearValue = clear_value(texture, desc)};
    if (attachment.resolve != nullptr) {
        const bool integer = texture.numeric == Numeric::Unsigned || texture.numeric == Numeric::Signed;
        info.resolveMode = integer ? VK_RESOLVE_MODE_SAMPLE_ZERO_BIT : VK_RESOLVE_MODE_AVERAGE_BIT;
        info.resolveImageView = view_of(unwrap(attachment.resolve), 0, 0);
        info.resolveImageLayout = info.imageLayout;
    }
    return info;
}

} // namespace

VkOffset3D corner(VkExtent3D extent) {
    return {static_cast<int32_t>(extent.width), static_cast<int32_t>(extent.height),
            static_cast<int32_t>(extent.depth)};
}

void ListEncoder::encode(const ferry_plugin_command* list, uint32_t count) {
    const bool labels = context_.instance.debug_utils;
    for (uint32_t index = 0; index < count; ++index) {
        const ferry_plugin_command& command = element(list, index);
        switch (command.type) {
            case FERRY_COMMAND_BEGIN_PASS:
                begin_pass(payload<ferry_plugin_pass>(command), &element(list, index + 1));
                break;
            case FERRY_COMMAND_END_PASS: fn_.CmdEndRendering(commands_); break;
            case FERRY_COMMAND_DRAW: draw(payload<ferry_plugin_work>(command)); break;
            case FERRY_COMMAND_DISPATCH: dispatch(payload<ferry_plugin_work>(command)); break;
            case FERRY_COMMAND_COPY: copy(payload<ferry_plugin_copy>(command)); break;
            case FERRY_COMMAND_GENERATE_MIPS:
                generate_mips(unwrap(payload<ferry_plugin_binding>(command).texture));
                break;
            case FERRY_COMMAND_PUSH_LABEL: {
                const VkDebugUtilsLabelEXT label{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT,
                                                 .pLabelName = &payload<char>(command)};
                if (labels) fn_.CmdBeginDebugUtilsLabelEXT(commands_, &label);
                break;
            }
            case FERRY_COMMAND_POP_LABEL:
                if (labels) fn_.CmdEndDebugUtilsLabelEXT(commands_);
                break;
            default: fail(FERRY_ERROR_UNSUPPORTED, "command type ", command.type, " is newer than this plugin");
        }
    }
}

void ListEncoder::declare_buffer(const ferry_plugin_binding& bound, Access access) {
    if (bound.buffer != nullptr) hazards_.use(unwrap(bound.buffer), access, Range::sized(bound.offset, bound.size));
}

void ListEncoder::declare(const ferry_plugin_binding& bound, const ferry_plugin_slot& slot) {
    const Access access = slot.writes != 0 ? Access::Write : Access::Read;
    declare_buffer(bound, access);
    if (bound.texture != nullptr)
        hazards_.use(unwrap(bound.texture), access, bound_part(bound, slot), unwrap(bound.texture).shader_layout());
    if (bound.sampler != nullptr) hazards_.keep(unwrap(bound.sampler));
}

void ListEncoder::declare(const ferry_plugin_work& work, const ferry_plugin_work* previous) {
    Pipeline& pipeline = unwrap(work.pipeline);
    const bool fresh = previous == nullptr || previous->pipeline != work.pipeline;
    if (fresh) hazards_.keep(pipeline);
    if (fresh || previous->bindings != work.bindings) {
        for (uint32_t index = 0; index < pipeline.slots.size(); ++index)
            declare(element(work.bindings, index), pipeline.slots[index]);
    }
    if (fresh || previous->vertex_buffers != work.vertex_buffers) {
        for (uint32_t slot = 0; slot < work.vertex_buffer_count; ++slot)
            declare_buffer(element(work.vertex_buffers, slot));
    }
    if (work.index_buffer != nullptr && (fresh || previous->index_buffer != work.index_buffer))
        declare_buffer(*work.index_buffer);
    if (work.indirect != nullptr) declare_buffer(*work.indirect);
}

void ListEncoder::rebase_indices(const ferry_plugin_work& work) {
    if (work.indirect == nullptr || work.index_buffer == nullptr || rebased_.contains(work.index_buffer)) return;
    const ferry_plugin_binding& indices = *work.index_buffer;
    const Buffer& source = unwrap(indices.buffer);
    const VkBufferCopy region{source.base + indices.offset, 0, indices.size};
    if (region.srcOffset == 0 || region.size == 0) return;

    Needs needs{{region.size, sizeof(uint32_t), UINT32_MAX}};
    needs.alone = true;
    recorder_.scratch.reserve(recorder_.scratch.size() + 1);
    const Allocation& copy = recorder_.scratch.emplace_back(
        keeper_.allocate({.purpose = Purpose::Buffer, .patience = Patience::Spill}, Contents::Buffers, needs));
    VkBuffer target = copy.block->buffer.get();
    rebased_[&indices] = target;
    declare_buffer(indices);
    hazards_.begin_step(recorder_.commands);
    fn_.CmdCopyBuffer(commands_, source.handle, target, 1, &region);
    recorder_.commands.barrier(Audience::Gpu, {});
}

void ListEncoder::begin_pass(const ferry_plugin_pass& pass, const ferry_plugin_command* rest) {
    rebased_.clear();
    if (context_.adapter.indirect_ignores_index_offset) {
        for (uint32_t index = 0; element(rest, index).type != FERRY_COMMAND_END_PASS; ++index) {
            const ferry_plugin_command& command = element(rest, index);
            if (command.type == FERRY_COMMAND_DRAW) rebase_indices(payload<ferry_plugin_work>(command));
        }
    }
    // No barrier can go inside a pass, so all its draws are declared before it begins.
    const ferry_plugin_work* previous = nullptr;
    for (uint32_t index = 0; element(rest, index).type != FERRY_COMMAND_END_PASS; ++index) {
        if (element(rest, index).type != FERRY_COMMAND_DRAW) continue;
        const auto& work = payload<ferry_plugin_work>(element(rest, index));
        declare(work, std::exchange(previous, &work));
    }
    std::array<VkRenderingAttachmentInfo, FERRY_MAX_COLOR_TARGETS> colors{};
    for (uint32_t index = 0; index < pass.color_count; ++index)
        colors.at(index) = declare_attachment(hazards_, element(pass.colors, index));
    VkRenderingInfo info{.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                         .renderArea = {.extent = {pass.width, pass.height}},
                         .layerCount = 1,
                         .colorAttachmentCount = pass.color_count,
                         .pColorAttachments = colors.data()};
    VkRenderingAttachmentInfo depth{};
    if (pass.depth != nullptr) {
        depth = declare_attachment(hazards_, *pass.depth);
        info.pDepthAttachment = &depth;
        if (has_all(unwrap(pass.depth->texture).aspects, VK_IMAGE_ASPECT_STENCIL_BIT)) info.pStencilAttachment = &depth;
    }
    hazards_.begin_step(recorder_.commands);
    fn_.CmdBeginRendering(commands_, &info);
    bound_ = nullptr;
}

void ListEncoder::bind_shared_state(const ferry_plugin_work& work) {
    const Pipeline& pipeline = unwrap(work.pipeline);
    const bool fresh = bound_ == nullptr || bound_->pipeline != work.pipeline;
    if (fresh) fn_.CmdBindPipeline(commands_, pipeline.bind_point, pipeline.handle.get());
    if (fresh || bound_->bindings != work.bindings) recorder_.descriptors.bind(commands_, pipeline, work.bindings);
    if (pipeline.push_constant_size != 0 && (fresh || bound_->push_constants != work.push_constants)) {
        fn_.CmdPushConstants(commands_, pipeline.layout.get(), pipeline.stages, 0, pipeline.push_constant_size,
                             work.push_constants);
    }
}

void ListEncoder::bind_draw_state(const ferry_plugin_work& work) {
    const bool first = bound_ == nullptr;
    for (uint32_t slot = 0; slot < work.vertex_buffer_count && (first || bound_->vertex_buffers != work.vertex_buffers);
         ++slot) {
        const ferry_plugin_binding& bound = element(work.vertex_buffers, slot);
        if (bound.buffer == nullptr) continue;
        const Buffer& buffer = unwrap(bound.buffer);
        const VkDeviceSize offset = buffer.base + bound.offset;
        // With a size, a stray index cannot read the next buffer in the block.
        if (fn_.CmdBindVertexBuffers2 != nullptr) {
            fn_.CmdBindVertexBuffers2(commands_, slot, 1, &buffer.handle, &offset, &bound.size, nullptr);
        } else {
            fn_.CmdBindVertexBuffers(commands_, slot, 1, &buffer.handle, &offset);
        }
    }
    if (work.index_buffer != nullptr && (first || bound_->index_buffer != work.index_buffer)) {
        const Buffer& buffer = unwrap(work.index_buffer->buffer);
        const auto copy = rebased_.find(work.index_buffer);
        const bool rebased = copy != rebased_.end();
        fn_.CmdBindIndexBuffer(commands_, rebased ? copy->second : buffer.handle,
                               rebased ? 0 : buffer.base + work.index_buffer->offset,
                               work.index_type == FERRY_INDEX_UINT16 ? VK_INDEX_TYPE_UINT16 : VK_INDEX_TYPE_UINT32);
    }
    if (first || std::to_array(bound_->viewport) != std::to_array(work.viewport)) {
        const VkViewport viewport{work.viewport[0], work.viewport[1], work.viewport[2], work.viewport[3], 0, 1};
        fn_.CmdSetViewport(commands_, 0, 1, &viewport);
    }
    if (first || std::to_array(bound_->scissor) != std::to_array(work.scissor)) {
        const VkRect2D scissor{{static_cast<int32_t>(work.scissor[0]), static_cast<int32_t>(work.scissor[1])},
                               {work.scissor[2], work.scissor[3]}};
        fn_.CmdSetScissor(commands_, 0, 1, &scissor);
    }
    if (first || bound_->stencil_reference != work.stencil_reference) {
        fn_.CmdSetStencilReference(commands_, VK_STENCIL_FACE_FRONT_AND_BACK, work.stencil_reference);
    }
}

void ListEncoder::draw(const ferry_plugin_work& work) {
    bind_shared_state(work);
    bind_draw_state(work);
    bound_ = &work;
    const bool indexed = work.index_buffer != nullptr;
    if (work.indirect == nullptr) {
        if (indexed)
            return fn_.CmdDrawIndexed(commands_, work.count, work.instance_count, work.first, work.vertex_offset,
                                      work.first_instance);
        return fn_.CmdDraw(commands_, work.count, work.instance_count, work.first, work.first_instance);
    }
    const Buffer& buffer = unwrap(work.indirect->buffer);
    const uint32_t stride = indexed ? sizeof(ferry_draw_indexed_args) : sizeof(ferry_draw_args);
    const uint64_t most = context_.enabled.multiDrawIndirect != VK_FALSE ? context_.limits().maxDrawIndirectCount : 1;
    for (uint64_t done = 0; done < work.indirect_count; done += most) {
        (indexed ? fn_.CmdDrawIndexedIndirect : fn_.CmdDrawIndirect)(
            commands_, buffer.handle, buffer.base + work.indirect->offset + done * stride,
            static_cast<uint32_t>(std::min(most, work.indirect_count - done)), stride);
    }
}

void ListEncoder::dispatch(const ferry_plugin_work& work) {
    declare(work, nullptr);
    hazards_.begin_step(recorder_.commands);
    bound_ = nullptr;
    bind_shared_state(work);
    if (work.indirect == nullptr) return fn_.CmdDispatch(commands_, work.groups[0], work.groups[1], work.groups[2]);
    const Buffer& buffer = unwrap(work.indirect->buffer);
    fn_.CmdDispatchIndirect(commands_, buffer.handle, buffer.base + work.indirect->offset);
}

void ListEncoder::copy(const ferry_plugin_copy& copy) {
    const CopyLayouts layouts(copy);
    if (copy.src_buffer != nullptr)
        hazards_.use(unwrap(copy.src_buffer), Access::Read, Range::sized(copy.src_offset, copy.size));
    if (copy.dst_buffer != nullptr)
        hazards_.use(unwrap(copy.dst_buffer), Access::Write, Range::sized(copy.dst_offset, copy.size));
    const auto use = [this](Texture& texture, const ferry_region& region, Access access, VkImageLayout layout) {
        hazards_.use(texture, access, {texture.aspects, region.mip, 1, region.layer, region.layers}, layout);
    };
    if (copy.src_texture != nullptr) use(unwrap(copy.src_texture), *copy.src_region, Access::Read, layouts.source);
    if (copy.dst_texture != nullptr)
        use(unwrap(copy.dst_texture), *copy.dst_region, Access::Write, layouts.destination);
    hazards_.begin_step(recorder_.commands);
    if (copy.src_buffer == nullptr || copy.dst_buffer == nullptr) return recorder_.commands.copy(ImageCopy::from(copy));

    const Buffer& source = unwrap(copy.src_buffer);
    const Buffer& target = unwrap(copy.dst_buffer);
    const VkBufferCopy region{source.base + copy.src_offset, target.base + copy.dst_offset, copy.size};
    fn_.CmdCopyBuffer(commands_, source.handle, target.handle, 1, &region);
    context_.counters.copy_regions.add();
}

void ListEncoder::generate_mips(Texture& texture) {
    constexpr VkImageLayout kFrom = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
    constexpr VkImageLayout kTo = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;
    hazards_.use(texture, Access::Write, texture.everything(), kTo);
    hazards_.begin_step(recorder_.commands);
    for (uint32_t mip = 0; mip < texture.desc.mips; ++mip) {
        const VkImageMemoryBarrier finished =
            texture.transition({texture.aspects, mip, 1, 0, texture.desc.layers}, kTo, kFrom);
        recorder_.commands.barrier(Audience::Copies, {&finished, 1});
        if (mip + 1 == texture.desc.mips) break;
        const VkImageBlit blit{{texture.aspects, mip, 0, texture.desc.layers},
                               {{}, corner(texture.extent(mip))},
                               {texture.aspects, mip + 1, 0, texture.desc.layers},
                               {{}, corner(texture.extent(mip + 1))}};
        fn_.CmdBlitImage(commands_, texture.image, kFrom, texture.image, kTo, 1, &blit,
                         texture.filterable ? VK_FILTER_LINEAR : VK_FILTER_NEAREST);
    }
    hazards_.now_in(texture, kFrom);
}

} // namespace ferry::vk
