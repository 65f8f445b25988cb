#include "policy/texture_pieces.hpp"

namespace ferry::vk {
namespace {

uint32_t step_for(uint32_t whole, uint64_t unit_bytes, uint64_t max_bytes, uint32_t multiple) {
    const uint64_t fits = std::max<uint64_t>(max_bytes / unit_bytes, 1);
    if (fits >= whole) return whole;
    const auto step = static_cast<uint32_t>(fits);
    return multiple != 0 && step >= multiple ? step - step % multiple : step;
}

bool axis_fits(uint32_t offset, uint32_t size, uint32_t whole, uint32_t unit) {
    const bool to_edge = offset + size == whole;
    if (unit == 0) return offset == 0 && to_edge;
    return offset % unit == 0 && (size % unit == 0 || to_edge);
}

} // namespace

TexturePieces::TexturePieces(const ferry_region& region, TexelBlock block, uint64_t max_bytes, VkExtent3D granularity)
    : region_(region),
      block_(block),
      whole_{divide_up(region.width, block.width), divide_up(region.height, block.height),
             region.depth * region.layers} {
    const uint64_t row_bytes = uint64_t{whole_.width} * block.bytes;
    step_ = {step_for(whole_.width, block.bytes, max_bytes, granularity.width),
             step_for(whole_.height, row_bytes, max_bytes, granularity.height),
             step_for(whole_.depth, row_bytes * whole_.height, max_bytes, region.depth > 1 ? granularity.depth : 1)};
}

uint64_t TexturePieces::count() const {
    return uint64_t{divide_up(whole_.width, step_.width)} * divide_up(whole_.height, step_.height) *
           divide_up(whole_.depth, step_.depth);
}

TexturePiece TexturePieces::operator[](uint64_t index) const {
    const uint32_t across = divide_up(whole_.width, step_.width);
    const uint32_t down = divide_up(whole_.height, step_.height);
    const uint32_t column = static_cast<uint32_t>(index % across) * step_.width;
    const uint32_t row = static_cast<uint32_t>(index / across % down) * step_.height;
    const uint32_t slice = static_cast<uint32_t>(index / across / down) * step_.depth;
    const uint32_t columns = std::min(step_.width, whole_.width - column);

    TexturePiece piece{
        .region = region_,
        .source_offset = slice * region_.slice_pitch + row * region_.row_pitch + uint64_t{column} * block_.bytes,
        .rows = std::min(step_.height, whole_.height - row),
        .slices = std::min(step_.depth, whole_.depth - slice)};
    ferry_region& part = piece.region;
    part.x += column * block_.width;
    part.y += row * block_.height;
    part.width = std::min(columns * block_.width, region_.width - column * block_.width);
    part.height = std::min(piece.rows * block_.height, region_.height - row * block_.height);
    if (region_.depth > 1) {
        part.z += slice;
        part.depth = piece.slices;
    } else {
        part.layer += slice;
        part.layers = piece.slices;
    }
    part.row_pitch = uint64_t{columns} * block_.bytes;
    part.slice_pitch = part.row_pitch * piece.rows;
    return piece;
}

bool fits_granularity(const ferry_region& region, VkExtent3D mip_extent, TexelBlock block, VkExtent3D granularity) {
    return axis_fits(region.x, region.width, mip_extent.width, granularity.width * block.width) &&
           axis_fits(region.y, region.height, mip_extent.height, granularity.height * block.height) &&
           axis_fits(region.z, region.depth, mip_extent.depth, granularity.depth);
}

} // namespace ferry::vk
