#include "upload/wrapping.hpp"

#include "upload/creation.hpp"

namespace ferry::host {
namespace {

// Vulkan gives these the same values for buffers and for images.
constexpr uint32_t kTransferSource = 1;
constexpr uint32_t kTransferDestination = 2;
constexpr uint32_t kUndefinedLayout = 0;

template <typename Desc, typename Foreign>
void mark_wrapped(Resource& resource, const Desc& desc, const Foreign& foreign) {
    if ((desc.native_usage | desc.native_flags) != 0)
        invalid("native_usage and native_flags are for resources that Ferry makes; give the usage in `vulkan`");
    check_at_most(foreign.sharing, FERRY_VULKAN_CONCURRENT, "sharing");
    resource.wrapped = true;
    resource.can_be_source = foreign.usage == 0 || has_any(foreign.usage, kTransferSource);
    resource.can_be_target = foreign.usage == 0 || has_any(foreign.usage, kTransferDestination);
}

FormatFacts described_format(const ferry_texture_desc& desc, const ferry_vulkan_image& foreign) {
    constexpr uint32_t kLargestBlock = 32;
    constexpr uint32_t kLongestSide = 12;
    if (desc.format != FERRY_FORMAT_NONE) invalid("give a ferry_format or describe a block, not both");
    if (foreign.format == 0) invalid("a block is described, and the VkFormat is missing");
    if (foreign.block_bytes == 0) invalid("block_bytes is 0");
    if (desc.samples > 1) invalid("a multisampled image cannot be written, read or copied");
    check_at_most(foreign.block_bytes, kLargestBlock, "block_bytes");
    check_at_most(foreign.block_width, kLongestSide, "block_width");
    check_at_most(foreign.block_height, kLongestSide, "block_height");
    return {.name = "a described VkFormat",
            .block_width = or_default(foreign.block_width, 1),
            .block_height = or_default(foreign.block_height, 1),
            .block_bytes = foreign.block_bytes};
}

} // namespace

ferry_buffer wrap(Device& device, const ferry_buffer_desc& desc, const ferry_vulkan_buffer& foreign) {
    return {create_named(device, device.buffers, Kind::Buffer, desc.name, [&](Buffer& made) {
        constexpr uint64_t kLargestOffset = uint64_t{1} << 39U;
        if (desc.data != nullptr || has_any(desc.flags, ~uint32_t{FERRY_UNINITIALIZED}) ||
            desc.memory != FERRY_MEMORY_DEVICE)
            invalid("a wrapped buffer takes no data or memory, and no flag but FERRY_UNINITIALIZED");
        if (foreign.buffer == 0) invalid("the VkBuffer is null");
        check_at_most(foreign.offset, kLargestOffset, "offset");
        mark_wrapped(made, desc, foreign);
        made.base = foreign.offset;
        const ferry_buffer_desc plain = complete_desc(device, desc, made);
        // What an older plugin is not told of would only have made it faster.
        const ferry_vulkan_buffer basic{FERRY_INIT(ferry_vulkan_buffer), .buffer = foreign.buffer,
                                        .offset = foreign.offset};
        ferry_plugin_buffer* native = nullptr;
        check(device.tables.vulkan.wrap_buffer(device.native(), &plain, device.serves_engines() ? &foreign : &basic,
                                               &native));
        made.native = own(device, native);
    })};
}

ferry_texture wrap(Device& device, const ferry_texture_desc& desc, const ferry_vulkan_image& foreign,
                   uint32_t current_layout) {
    return {create_named(device, device.textures, Kind::Texture, desc.name, [&](Texture& made) {
        if (desc.data != nullptr || desc.flags != 0) invalid("a wrapped image takes no data or flags");
        if (foreign.image == 0) invalid("the VkImage is null");
        mark_wrapped(made, desc, foreign);
        if ((foreign.block_bytes | foreign.block_width | foreign.block_height) != 0) {
            device.require_engine_support("a described block");
            made.format = described_format(desc, foreign);
            made.native_format = foreign.format;
        }
        const ferry_texture_desc plain = complete_desc(device, desc, made);
        const ferry_format_info described{FERRY_INIT(ferry_format_info), .block_width = made.format.block_width,
                                          .block_height = made.format.block_height,
                                          .block_bytes = made.format.block_bytes, .name = made.format.name};
        const ferry_vulkan_image basic{FERRY_INIT(ferry_vulkan_image), .format = foreign.format, .image = foreign.image,
                                       .layout = foreign.layout};
        ferry_plugin_texture* native = nullptr;
        check(device.tables.vulkan.wrap_image(device.native(), &plain,
                                              made.native_format != 0 ? &described : &device.format(plain.format),
                                              device.serves_engines() ? &foreign : &basic, current_layout, &native));
        made.native = own(device, native);
        if (current_layout != kUndefinedLayout) made.arrivals.fill({0, uint64_t{plain.mips} * plain.layers}, 0);
    })};
}

} // namespace ferry::host
