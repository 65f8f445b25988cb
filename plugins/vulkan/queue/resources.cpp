#include "queue/resources.hpp"

#include <bit>

namespace ferry::vk {
namespace {

static_assert(FERRY_SWIZZLE_ZERO == int{VK_COMPONENT_SWIZZLE_ZERO} && FERRY_SWIZZLE_A == int{VK_COMPONENT_SWIZZLE_A});

ferry_texture_desc without_pointers(const ferry_texture_desc& given) {
    ferry_texture_desc desc{FERRY_INIT(ferry_texture_desc)};
    ferry_plugin_fill(&desc, &given);
    desc.data = nullptr;
    desc.name = nullptr;
    return desc;
}

VkImageSubresourceLayers layers_of(const Texture& texture, const ferry_region& region) {
    const VkImageAspectFlags stencil = VK_IMAGE_ASPECT_STENCIL_BIT;
    return {region.stencil != 0 ? stencil : texture.aspects & ~stencil, region.mip, region.layer, region.layers};
}

VkOffset3D offset_of(const ferry_region& region) {
    return {static_cast<int32_t>(region.x), static_cast<int32_t>(region.y), static_cast<int32_t>(region.z)};
}

} // namespace

Ticket Resource::blocker(LaneId lane, Access access, Range part) const {
    if (!parts_) return blocker(lane, access);
    const uint64_t read = access == Access::Write ? parts_->read[lane].latest(part) : 0;
    return {lane, std::max(read, parts_->written[lane].latest(part))};
}

Ticket Resource::last_read(LaneId lane, Range part) const {
    return parts_ ? Ticket{lane, parts_->read[lane].latest(part)} : last_use(lane);
}

void Resource::mark(Ticket ticket, Access access, Range part, uint64_t settled) {
    if (!parts_ && part != whole()) {
        auto made = std::make_unique<PartUses>();
        for (const LaneId lane : kLanes) {
            const uint64_t written = blocker(lane, Access::Read).value;
            if (written != 0) made->written[lane].add(whole(), written);
            if (last_use(lane).value > written) made->read[lane].add(whole(), last_use(lane).value);
        }
        parts_ = std::move(made);
    }
    // First, since it cannot fail and is what keeps the resource alive.
    Tracked::mark(ticket, access);
    if (parts_)
        (access == Access::Write ? parts_->written : parts_->read)[ticket.lane].add(part, ticket.value, settled);
}

Texture::Texture(const Context& context, const ferry_texture_desc& description, const ferry_format_info& facts)
    : desc(without_pointers(description)),
      block{facts.block_width, facts.block_height, facts.block_bytes},
      aspects(aspects_of(desc.format)),
      numeric(numeric_of(facts)),
      filterable(facts.filterable != 0),
      format(to_vulkan(desc.format)),
      resting(desc.usage == FERRY_USAGE_TARGET ? target_layout() : shader_layout()),
      context_(context) {
    if (context.settings.breadcrumbs != FERRY_BREADCRUMBS_OFF) name = concat("texture \"", description.name, "\"");
    unsettled.assign(whole(), VK_IMAGE_LAYOUT_UNDEFINED);
}

VkImageView Texture::view(const VkImageSubresourceRange& range, VkImageViewType type) {
    const std::lock_guard lock(views_mutex_);
    Owned<VkImageView>& known = views_[{static_cast<uint32_t>(type), range.aspectMask, range.baseMipLevel,
                                        range.levelCount, range.baseArrayLayer, range.layerCount}];
    if (known) return known.get();
    // The application may have added usages that only other formats allow.
    const VkImageViewUsageCreateInfo own{.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_USAGE_CREATE_INFO,
                                         .usage = image_usage(desc.usage, desc.format)};
    const VkImageViewCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                     .pNext = desc.native_usage != 0 ? &own : nullptr,
                                     .image = image,
                                     .viewType = type,
                                     .format = format,
                                     .components = std::bit_cast<VkComponentMapping>(desc.swizzle),
                                     .subresourceRange = range};
    known = context_.create(context_.fn.CreateImageView, context_.fn.DestroyImageView, info, "vkCreateImageView");
    return known.get();
}

VkExtent3D Texture::extent(uint32_t mip) const {
    return {std::max(desc.width >> mip, 1U), std::max(desc.height >> mip, 1U), std::max(desc.depth >> mip, 1U)};
}

VkImageLayout Texture::shader_layout() const {
    return has_all(desc.usage, FERRY_USAGE_STORAGE) ? VK_IMAGE_LAYOUT_GENERAL
                                                    : VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL;
}

VkImageLayout Texture::target_layout() const {
    return aspects == VK_IMAGE_ASPECT_COLOR_BIT ? VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL
                                                : VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL;
}

VkImageMemoryBarrier Texture::transition(const VkImageSubresourceRange& range, VkImageLayout from,
                                         VkImageLayout to) const {
    return {.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
            .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
            .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
            .oldLayout = from,
            .newLayout = to,
            .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
            .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
            .image = image,
            .subresourceRange = range};
}

void Texture::add_transitions(Range subresources, VkImageLayout from, VkImageLayout to,
                              std::vector<VkImageMemoryBarrier>& barriers) const {
    if (from != to) add_barriers(subresources, from, to, barriers);
}

void Texture::add_barriers(Range subresources, VkImageLayout from, VkImageLayout to,
                           std::vector<VkImageMemoryBarrier>& barriers) const {
    while (!subresources.empty()) {
        const auto mip = static_cast<uint32_t>(subresources.begin / desc.layers);
        const auto layer = static_cast<uint32_t>(subresources.begin % desc.layers);
        const auto left = static_cast<uint32_t>(subresources.size());
        const uint32_t layers = std::min(left, desc.layers - layer);
        const uint32_t mips = layers == desc.layers ? left / layers : 1;
        barriers.push_back(transition({aspects, mip, mips, layer, layers}, from, to));
        subresources.begin += uint64_t{mips} * layers;
    }
}

VkBufferImageCopy Texture::buffer_copy(const ferry_region& region, uint64_t offset) const {
    const TexelBlock unit = block_of(region);
    return {.bufferOffset = offset,
            .bufferRowLength = static_cast<uint32_t>(region.row_pitch / unit.bytes * unit.width),
            .bufferImageHeight = static_cast<uint32_t>(region.slice_pitch / region.row_pitch * unit.height),
            .imageSubresource = layers_of(*this, region),
            .imageOffset = offset_of(region),
            .imageExtent = {region.width, region.height, region.depth}};
}

PartUse source_of(const ferry_plugin_copy& copy) {
    if (copy.src_buffer != nullptr)
        return {&unwrap(copy.src_buffer), Range::sized(copy.src_offset, copy.size), Access::Read};
    return {&unwrap(copy.src_texture), unwrap(copy.src_texture).part(*copy.src_region), Access::Write};
}

PartUse target_of(const ferry_plugin_copy& copy) {
    if (copy.dst_buffer != nullptr)
        return {&unwrap(copy.dst_buffer), Range::sized(copy.dst_offset, copy.size), Access::Write};
    return {&unwrap(copy.dst_texture), unwrap(copy.dst_texture).part(*copy.dst_region), Access::Write};
}

VkImageCopy image_copy(const Texture& source, const ferry_region& from, const Texture& destination,
                       const ferry_region& to) {
    return {layers_of(source, from),
            offset_of(from),
            layers_of(destination, to),
            offset_of(to),
            {from.width, from.height, from.depth}};
}

} // namespace ferry::vk
