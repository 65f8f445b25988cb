// Resources that the application has allocated.
#include "upload/resource_maker.hpp"

namespace ferry::vk {
namespace {

class WrappedBuffer final : public Buffer {
public:
    [[nodiscard]] Mapping mapping() const override { return view; }

    Mapping view;
};

/// With zeros for the fields that an older host lacks.
template <typename Foreign>
Foreign completed(const Foreign& given) {
    Foreign whole{FERRY_INIT(Foreign)};
    ferry_plugin_fill(&whole, &given);
    return whole;
}

Mapping mapping_of(const ferry_vulkan_buffer& foreign) {
    if (!has_all(foreign.memory_properties, kVisible)) {
        fail(FERRY_ERROR_INVALID_ARGUMENT,
             "it is mapped, and memory_properties lacks VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT");
    }
    if (needs_flush(foreign.memory_properties) && foreign.memory == 0)
        fail(FERRY_ERROR_INVALID_ARGUMENT,
             "its memory is not coherent, so give `memory` and `memory_offset` for Ferry to flush");
    return {static_cast<std::byte*>(foreign.mapped) + foreign.offset, foreign.memory_properties,
            handle_from<VkDeviceMemory>(foreign.memory), foreign.memory_offset + foreign.offset, UINT64_MAX};
}

// Each of these has several aspects or planes, or one that is not colour.
bool is_plain_colour(uint32_t format) {
    const auto within = [format](uint32_t first, uint32_t last) { return format >= first && format <= last; };
    const auto planar = [&](uint32_t first) { return within(first, first + 4); };
    return !within(VK_FORMAT_D16_UNORM, VK_FORMAT_D32_SFLOAT_S8_UINT) && !planar(VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM) &&
           !planar(VK_FORMAT_G10X6_B10X6_R10X6_3PLANE_420_UNORM_3PACK16) &&
           !planar(VK_FORMAT_G12X4_B12X4_R12X4_3PLANE_420_UNORM_3PACK16) &&
           !planar(VK_FORMAT_G16_B16_R16_3PLANE_420_UNORM) &&
           !within(VK_FORMAT_G8_B8R8_2PLANE_444_UNORM, VK_FORMAT_G16_B16R16_2PLANE_444_UNORM);
}

} // namespace

void ResourceMaker::adopt(Resource& resource, ferry_vulkan_sharing sharing, const char* name, bool empty) {
    resource.graphics_only |= sharing == FERRY_VULKAN_GRAPHICS_ONLY;
    resource.exclusive = !resource.graphics_only && sharing == FERRY_VULKAN_EXCLUSIVE && context_.has_two_families();
    const Scheduler::Lock lock = scheduler_.lock();
    sharing_.adopt(resource, name, empty ? Sharing::Filled::No : Sharing::Filled::Yes);
}

void ResourceMaker::unshare(Resource& resource) {
    const Scheduler::Lock lock = scheduler_.lock_even_if_lost();
    sharing_.forget(resource);
}

std::unique_ptr<Buffer> ResourceMaker::wrap(const ferry_buffer_desc& desc, const ferry_vulkan_buffer& given) {
    const ferry_vulkan_buffer foreign = completed(given);
    auto made = std::make_unique<WrappedBuffer>();
    made->handle = handle_from<VkBuffer>(foreign.buffer);
    made->base = foreign.offset;
    describe(*made, desc);
    made->usage = foreign.usage;
    made->writes_in_place = foreign.mapped != nullptr;
    if (made->writes_in_place) made->view = mapping_of(foreign);
    adopt(*made, foreign.sharing, desc.name, has_all(desc.flags, FERRY_UNINITIALIZED));
    return made;
}

std::unique_ptr<Texture> ResourceMaker::wrap(const ferry_texture_desc& desc, const ferry_format_info& format,
                                             const ferry_vulkan_image& given, VkImageLayout current) {
    const ferry_vulkan_image foreign = completed(given);
    auto made = std::make_unique<Texture>(context_, desc, format);
    if (desc.format == FERRY_FORMAT_NONE) {
        if (!is_plain_colour(foreign.format))
            fail(FERRY_ERROR_UNSUPPORTED, "VkFormat ", foreign.format, " is not a colour format of one plane");
        made->format = static_cast<VkFormat>(foreign.format);
    } else if (foreign.format != VK_FORMAT_UNDEFINED && foreign.format != static_cast<uint32_t>(made->format)) {
        fail(FERRY_ERROR_INVALID_ARGUMENT, "VkFormat ", foreign.format, " is not the descriptor's format, ",
             format.name, "; give the matching ferry_format, or describe the format's block");
    }
    if (foreign.layout == VK_IMAGE_LAYOUT_PREINITIALIZED) {
        fail(FERRY_ERROR_INVALID_ARGUMENT, "an image cannot be left in VK_IMAGE_LAYOUT_PREINITIALIZED");
    }
    made->image = handle_from<VkImage>(foreign.image);
    made->usage = foreign.usage;
    // Only a graphics queue may copy depth.
    made->graphics_only = made->aspects != VK_IMAGE_ASPECT_COLOR_BIT;
    if (foreign.layout != VK_IMAGE_LAYOUT_UNDEFINED) made->resting = static_cast<VkImageLayout>(foreign.layout);
    made->unsettled.assign(made->whole(), current);
    if (current == made->resting) made->unsettled.clear();
    adopt(*made, foreign.sharing, desc.name, current == VK_IMAGE_LAYOUT_UNDEFINED);
    return made;
}

} // namespace ferry::vk
