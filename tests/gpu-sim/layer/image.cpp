#include "image.hpp"

#include <algorithm>

namespace ferry::sim {
namespace {

TexelBlock texel_block(VkFormat format) {
    // The core formats are numbered in runs of one block size; each entry ends a run.
    static constexpr struct {
        VkFormat last;
        TexelBlock block;
    } runs[] = {
        {VK_FORMAT_R4G4_UNORM_PACK8, {1}},
        {VK_FORMAT_A1R5G5B5_UNORM_PACK16, {2}},
        {VK_FORMAT_R8_SRGB, {1}},
        {VK_FORMAT_R8G8_SRGB, {2}},
        {VK_FORMAT_B8G8R8_SRGB, {3}},
        {VK_FORMAT_A2B10G10R10_SINT_PACK32, {4}},
        {VK_FORMAT_R16_SFLOAT, {2}},
        {VK_FORMAT_R16G16_SFLOAT, {4}},
        {VK_FORMAT_R16G16B16_SFLOAT, {6}},
        {VK_FORMAT_R16G16B16A16_SFLOAT, {8}},
        {VK_FORMAT_R32_SFLOAT, {4}},
        {VK_FORMAT_R32G32_SFLOAT, {8}},
        {VK_FORMAT_R32G32B32_SFLOAT, {12}},
        {VK_FORMAT_R32G32B32A32_SFLOAT, {16}},
        {VK_FORMAT_R64_SFLOAT, {8}},
        {VK_FORMAT_R64G64_SFLOAT, {16}},
        {VK_FORMAT_R64G64B64_SFLOAT, {24}},
        {VK_FORMAT_R64G64B64A64_SFLOAT, {32}},
        {VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, {4}},
        {VK_FORMAT_D16_UNORM, {2}},
        {VK_FORMAT_D32_SFLOAT, {4}},
        {VK_FORMAT_S8_UINT, {1}},
        {VK_FORMAT_D16_UNORM_S8_UINT, {2}},
        {VK_FORMAT_D32_SFLOAT_S8_UINT, {4}},
        {VK_FORMAT_BC1_RGBA_SRGB_BLOCK, {8, 4, 4}},
        {VK_FORMAT_BC3_SRGB_BLOCK, {16, 4, 4}},
        {VK_FORMAT_BC4_SNORM_BLOCK, {8, 4, 4}},
        {VK_FORMAT_BC7_SRGB_BLOCK, {16, 4, 4}},
        {VK_FORMAT_ETC2_R8G8B8A1_SRGB_BLOCK, {8, 4, 4}},
        {VK_FORMAT_ETC2_R8G8B8A8_SRGB_BLOCK, {16, 4, 4}},
        {VK_FORMAT_EAC_R11_SNORM_BLOCK, {8, 4, 4}},
        {VK_FORMAT_ASTC_4x4_SRGB_BLOCK, {16, 4, 4}},
        {VK_FORMAT_ASTC_5x4_SRGB_BLOCK, {16, 5, 4}},
        {VK_FORMAT_ASTC_5x5_SRGB_BLOCK, {16, 5, 5}},
        {VK_FORMAT_ASTC_6x5_SRGB_BLOCK, {16, 6, 5}},
        {VK_FORMAT_ASTC_6x6_SRGB_BLOCK, {16, 6, 6}},
        {VK_FORMAT_ASTC_8x5_SRGB_BLOCK, {16, 8, 5}},
        {VK_FORMAT_ASTC_8x6_SRGB_BLOCK, {16, 8, 6}},
        {VK_FORMAT_ASTC_8x8_SRGB_BLOCK, {16, 8, 8}},
        {VK_FORMAT_ASTC_10x5_SRGB_BLOCK, {16, 10, 5}},
        {VK_FORMAT_ASTC_10x6_SRGB_BLOCK, {16, 10, 6}},
        {VK_FORMAT_ASTC_10x8_SRGB_BLOCK, {16, 10, 8}},
        {VK_FORMAT_ASTC_10x10_SRGB_BLOCK, {16, 10, 10}},
        {VK_FORMAT_ASTC_12x10_SRGB_BLOCK, {16, 12, 10}},
        {VK_FORMAT_ASTC_12x12_SRGB_BLOCK, {16, 12, 12}},
    };
    for (const auto& run : runs) {
        if (format <= run.last) return run.block;
    }
    return {};
}

/// A step of zero allows whole levels only.
bool axis_fits(int32_t offset, uint32_t length, uint32_t level_length, uint64_t step) {
    const auto start = static_cast<uint32_t>(offset);
    const bool reaches_edge = start + length == level_length;
    if (step == 0) return start == 0 && reaches_edge;
    return start % step == 0 && (length % step == 0 || reaches_edge);
}

/// The end of a run of levels or layers, for a count that may be VK_REMAINING_*.
uint32_t range_end(uint32_t first, uint32_t count, uint32_t total) {
    return static_cast<uint32_t>(std::min<uint64_t>(uint64_t{first} + count, total));
}

} // namespace

Image::Image(const VkImageCreateInfo& info)
    : tiling_(info.tiling),
      usage_(info.usage),
      block_(texel_block(info.format)),
      extent_(info.extent),
      levels_(info.mipLevels),
      layers_(info.arrayLayers),
      owners_(info.sharingMode == VK_SHARING_MODE_EXCLUSIVE ? std::size_t{levels_} * layers_ : 0) {}

VkExtent3D Image::level_extent(uint32_t level) const {
    const auto shrink = [&](uint32_t length) { return level < 32 ? std::max(length >> level, 1U) : 1U; };
    return {shrink(extent_.width), shrink(extent_.height), shrink(extent_.depth)};
}

uint64_t Image::bytes(const VkImageSubresourceLayers& layers, VkExtent3D extent) const {
    const uint64_t columns = (extent.width + block_.width - 1) / block_.width;
    const uint64_t rows = (extent.height + block_.height - 1) / block_.height;
    return columns * rows * extent.depth * std::min(layers.layerCount, layers_) * block_.bytes;
}

bool Image::is_whole_level(uint32_t level, VkOffset3D offset, VkExtent3D extent) const {
    return fits_granularity(level, offset, extent, {0, 0, 0});
}

bool Image::fits_granularity(uint32_t level, VkOffset3D offset, VkExtent3D extent, VkExtent3D granularity) const {
    const VkExtent3D whole = level_extent(level);
    return axis_fits(offset.x, extent.width, whole.width, uint64_t{granularity.width} * block_.width) &&
           axis_fits(offset.y, extent.height, whole.height, uint64_t{granularity.height} * block_.height) &&
           axis_fits(offset.z, extent.depth, whole.depth, granularity.depth);
}

std::string Owner::fault(Touch touch, uint32_t by, uint32_t peer) const {
    if (touch == Touch::discard) return {};
    if (touch == Touch::acquire) {
        if (released_to == by && family == peer) return {};
        return "acquires it from family " + std::to_string(peer) + ", which has not released it";
    }
    if (released_to != nobody) {
        return "uses it after a release to family " + std::to_string(released_to) + " that was not acquired";
    }
    if (family == nobody || family == by) return {};
    return "uses it without an ownership transfer from family " + std::to_string(family);
}

std::string Image::apply(Touch touch, const VkImageSubresourceRange& range, uint32_t family, uint32_t peer) {
    std::string first_fault;
    const uint32_t level_end = range_end(range.baseMipLevel, range.levelCount, levels_);
    const uint32_t layer_end = range_end(range.baseArrayLayer, range.layerCount, layers_);
    for (uint32_t level = range.baseMipLevel; level < level_end; ++level) {
        for (uint32_t layer = range.baseArrayLayer; layer < layer_end; ++layer) {
            Owner& owner = owners_[std::size_t{level} * layers_ + layer];
            if (const auto what = owner.fault(touch, family, peer); first_fault.empty() && !what.empty()) {
                first_fault = "exclusive image \"" + name + "\", level " + std::to_string(level) + ", layer " +
                              std::to_string(layer) + ": queue family " + std::to_string(family) + " " + what;
            }
            owner = Owner::after(touch, family, peer);
        }
    }
    return first_fault;
}

} // namespace ferry::sim
