#include "upload/resource_maker.hpp"

namespace ferry::vk {
namespace {

class BlockTexture final : public Texture {
public:
    BlockTexture(const Context& context, const ferry_texture_desc& description, const ferry_format_info& facts,
                 BlockPool& blocks)
        : Texture(context, description, facts), blocks_(blocks) {}
    ~BlockTexture() override {
        destroy_views();
        owned = {};
        if (memory.block != nullptr) blocks_.free(memory);
    }

    Owned<VkImage> owned;

private:
    BlockPool& blocks_;
};

VkImageCreateInfo image_info(const ferry_texture_desc& desc) {
    const bool cube = desc.type == FERRY_TEXTURE_CUBE || desc.type == FERRY_TEXTURE_CUBE_ARRAY;
    return {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
            .flags = cube ? VkImageCreateFlags{VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT} : 0,
            .imageType = desc.type == FERRY_TEXTURE_3D ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D,
            .format = to_vulkan(desc.format),
            .extent = {desc.width, desc.height, desc.depth},
            .mipLevels = desc.mips,
            .arrayLayers = desc.layers,
            .samples = static_cast<VkSampleCountFlagBits>(desc.samples),
            .tiling = VK_IMAGE_TILING_OPTIMAL,
            .usage = image_usage(desc.usage, desc.format)};
}

void check_support(const Context& context, const ferry_texture_desc& desc, const ferry_format_info& format,
                   const VkImageCreateInfo& info) {
    if (desc.type == FERRY_TEXTURE_CUBE_ARRAY && context.enabled.imageCubeArray == VK_FALSE) {
        fail(FERRY_ERROR_UNSUPPORTED, "a cube array needs the feature imageCubeArray");
    }
    // Drivers' own size arithmetic may overflow long before their limits on each dimension are reached.
    const uint64_t least = uint64_t{divide_up(desc.width, format.block_width)} *
                           divide_up(desc.height, format.block_height) * desc.depth * desc.layers * desc.samples *
                           format.block_bytes;
    if (least > context.adapter.max_allocation) {
        fail(FERRY_ERROR_OUT_OF_MEMORY, "it needs ", least, " bytes or more, and the adapter allocates at most ",
             context.adapter.max_allocation, " at once");
    }
    VkImageFormatProperties most{};
    const VkResult result = context.fn.GetPhysicalDeviceImageFormatProperties(
        context.adapter.handle, info.format, info.imageType, info.tiling, info.usage, info.flags, &most);
    if (result != VK_SUCCESS || desc.width > most.maxExtent.width || desc.height > most.maxExtent.height ||
        desc.depth > most.maxExtent.depth || desc.layers > most.maxArrayLayers || desc.mips > most.maxMipLevels ||
        !has_all(most.sampleCounts, desc.samples)) {
        fail(FERRY_ERROR_UNSUPPORTED, "the adapter has no ", format.name,
             " texture of this type, size, usage, flags and sample count");
    }
}

} // namespace

std::unique_ptr<Texture> ResourceMaker::texture(const ferry_texture_desc& desc, const ferry_format_info& format) {
    scheduler_.check_alive();
    VkImageCreateInfo info = image_info(desc);
    const NativeBits more = native_bits(context_, desc);
    info.usage |= more.usage;
    info.flags |= more.flags;
    check_support(context_, desc, format, info);
    auto made = std::make_unique<BlockTexture>(context_, desc, format, blocks_);
    // Sharing an image that the GPU writes can cost its compression, and only a graphics queue may copy depth.
    made->graphics_only =
        info.usage != image_usage(FERRY_USAGE_SAMPLED, desc.format) || made->aspects != VK_IMAGE_ASPECT_COLOR_BIT;
    if (!made->graphics_only) context_.share_between_queues(info);
    made->owned = context_.create(context_.fn.CreateImage, context_.fn.DestroyImage, info, "vkCreateImage");
    made->image = made->owned.get();
    made->usage = info.usage;

    const Needs needed = heaps_.needs_of(made->image);
    made->memory = keeper_.allocate(wish_for(Purpose::Texture, desc.flags), Contents::Images, needed);
    made->size = needed.size;
    check(context_.fn.BindImageMemory(context_.device, made->image, made->memory.block->memory.get(),
                                      made->memory.range.begin),
          "vkBindImageMemory");
    context_.name_object(VK_OBJECT_TYPE_IMAGE, handle_bits(made->image), desc.name);
    return made;
}

void ResourceMaker::release(Texture& texture) {
    if (texture.shared) unshare(texture);
    scheduler_.release(texture, texture.size);
}

} // namespace ferry::vk
