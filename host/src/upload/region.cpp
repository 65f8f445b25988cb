#include "upload/region.hpp"

#include <algorithm>

#include "base/arguments.hpp"

namespace ferry::host {
namespace {

// With these, no offset within a region can overflow, and a GPU can count a row's texels in 32 bits.
constexpr uint64_t kLargestRowPitch = uint64_t{1} << 28U;
constexpr uint64_t kLargestSlicePitch = uint64_t{1} << 44U;

void resolve_axis(uint32_t start, uint32_t& size, uint32_t whole, uint32_t block, const char* start_name,
                  const char* size_name) {
    if (start >= whole) invalid("{} {} is past the end ({})", start_name, start, whole);
    size = or_default(size, whole - start);
    if (size > whole - start) invalid("{} {} + {} {} is past the end ({})", start_name, start, size_name, size, whole);
    if (start % block != 0 || (size % block != 0 && start + size != whole)) {
        invalid("{} {} and {} {} must be multiples of the block size, {}, unless they reach the edge at {}", start_name,
                start, size_name, size, block, whole);
    }
}

} // namespace

Region::Region(const ferry_texture_desc& texture, const FormatFacts& format, const ferry_region* given,
               const Region* sizes)
    : texels(read_optional_desc(given, "region")) {
    if (texture.samples != 1) invalid("a multisampled texture cannot be written, read or copied; resolve it in a pass");
    if (texels.stencil != 0 && format.channels != Channels::DepthStencil)
        invalid("the region asks for stencil, and {} has none", format.name);
    if (texels.mip >= texture.mips) invalid("mip {} is past the end ({} mips)", texels.mip, texture.mips);
    texels.stencil = texels.stencil != 0;
    if (sizes != nullptr) {
        for (const auto size :
             {&ferry_region::width, &ferry_region::height, &ferry_region::depth, &ferry_region::layers}) {
            texels.*size = or_default(texels.*size, sizes->texels.*size);
        }
    }
    const auto of_mip = [this](uint32_t size) { return std::max(size >> texels.mip, 1U); };
    resolve_axis(texels.x, texels.width, of_mip(texture.width), format.block_width, "x", "width");
    resolve_axis(texels.y, texels.height, of_mip(texture.height), format.block_height, "y", "height");
    resolve_axis(texels.z, texels.depth, of_mip(texture.depth), 1, "z", "depth");
    resolve_axis(texels.layer, texels.layers, texture.layers, 1, "layer", "layers");

    block_height_ = format.block_height;
    block_bytes_ = texels.stencil != 0 ? 1 : format.block_bytes;
    offset_alignment_ = format.is_depth() ? 4 : block_bytes_;
    row_bytes_ = uint64_t{(texels.width + format.block_width - 1) / format.block_width} * block_bytes_;
    resolve_pitches();
}

void Region::resolve_pitches() {
    texels.row_pitch = or_default(texels.row_pitch, row_bytes_);
    if (texels.row_pitch < row_bytes_)
        invalid("row_pitch {} is less than a row ({} bytes)", texels.row_pitch, row_bytes_);
    check_at_most(texels.row_pitch, kLargestRowPitch, "row_pitch");
    const uint64_t whole_rows = texels.row_pitch * rows();
    const uint64_t slice_bytes = whole_rows - texels.row_pitch + row_bytes_;
    texels.slice_pitch = or_default(texels.slice_pitch, whole_rows);
    if (texels.slice_pitch < slice_bytes)
        invalid("slice_pitch {} is less than a slice ({} bytes)", texels.slice_pitch, slice_bytes);
    check_at_most(texels.slice_pitch, kLargestSlicePitch, "slice_pitch");
    if (slices() == 1) texels.slice_pitch = whole_rows;
}

void Region::check_fits(uint64_t size) const {
    if (size < span()) {
        invalid("the region of {}x{}x{} needs {} bytes, and {} were given", texels.width, texels.height, slices(),
                span(), size);
    }
}

bool Region::suits_gpu(uint64_t offset) const {
    return offset % offset_alignment_ == 0 && texels.row_pitch % block_bytes_ == 0 &&
           texels.slice_pitch % texels.row_pitch == 0 && texels.slice_pitch / texels.row_pitch <= kLargestRowPitch;
}

void Region::check_suits_gpu(uint64_t offset) const {
    check_multiple(offset, offset_alignment_, "the buffer's offset");
    check_multiple(texels.row_pitch, block_bytes_, "for a GPU copy, row_pitch");
    check_multiple(texels.slice_pitch, texels.row_pitch, "for a GPU copy, slice_pitch");
    check_at_most(texels.slice_pitch, kLargestRowPitch * texels.row_pitch, "for a GPU copy, slice_pitch");
}

bool Region::overlaps(const Region& other) const {
    const auto axis = [&](uint32_t ferry_region::*start, uint32_t ferry_region::*size) {
        return texels.*start < other.texels.*start + other.texels.*size &&
               other.texels.*start < texels.*start + texels.*size;
    };
    return texels.mip == other.texels.mip && axis(&ferry_region::layer, &ferry_region::layers) &&
           axis(&ferry_region::x, &ferry_region::width) && axis(&ferry_region::y, &ferry_region::height) &&
           axis(&ferry_region::z, &ferry_region::depth);
}

Region Region::part(uint64_t first_row, uint64_t max_bytes) const {
    const auto slice = static_cast<uint32_t>(first_row / rows());
    const auto row = static_cast<uint32_t>(first_row % rows());
    const uint64_t most_rows = std::clamp<uint64_t>(max_bytes / row_bytes_, 1, total_rows());
    Region result = *this;
    uint32_t slice_count = 1;
    if (row == 0 && most_rows >= rows()) {
        slice_count = static_cast<uint32_t>(std::min<uint64_t>(most_rows / rows(), slices() - slice));
    } else {
        result.texels.y += row * block_height_;
        result.texels.height =
            static_cast<uint32_t>(std::min<uint64_t>(most_rows * block_height_, texels.height - row * block_height_));
    }
    (texels.depth > 1 ? result.texels.z : result.texels.layer) += slice;
    (texels.depth > 1 ? result.texels.depth : result.texels.layers) = slice_count;
    result.resolve_pitches();
    return result;
}

Region Region::packed() const {
    Region result = *this;
    result.texels.row_pitch = result.texels.slice_pitch = 0;
    result.resolve_pitches();
    return result;
}

} // namespace ferry::host
