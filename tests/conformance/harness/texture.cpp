#include "harness/texture.hpp"

#include <algorithm>
#include <cstring>

namespace ferry::conformance {
namespace {

constexpr std::uint8_t padding_byte = 0xEE;

} // namespace

ferry_format_info describe_format(ferry_device device, ferry_format format) {
    ferry_format_info info{FERRY_INIT(ferry_format_info)};
    EXPECT_OK(ferry_query_format(device, format, &info));
    return info;
}

bool supports(ferry_device device, ferry_format format, std::uint32_t usage) {
    return (describe_format(device, format).usage & usage) == usage;
}

MirroredTexture::MirroredTexture(const Gpu& gpu, const Shape& shape, std::uint64_t seed)
    : gpu_(&gpu), shape_(shape), format_(describe_format(gpu, shape.format)) {
    Bytes data;
    for (std::uint32_t mip = 0; mip < shape.mips; ++mip) {
        mips_.push_back(seed == 0 ? Bytes(size(whole(mip))) : noise(size(whole(mip)), seed * 100 + mip));
        if (seed != 0) data.insert(data.end(), mips_.back().begin(), mips_.back().end());
    }
    const bool volume = shape.type == FERRY_TEXTURE_3D;
    const ferry_texture_desc desc{FERRY_INIT(ferry_texture_desc),
                                  .usage = shape.usage,
                                  .type = shape.type,
                                  .format = shape.format,
                                  .width = shape.width,
                                  .height = shape.height,
                                  .depth = volume ? shape.slices : 1,
                                  .layers = volume ? 1 : shape.slices,
                                  .mips = shape.mips,
                                  .data = seed == 0 ? nullptr : data.data(),
                                  .data_size = data.size(),
                                  .name = format_.name};
    expect_result(ferry_texture_create(gpu, &desc, &handle_, &created_), FERRY_OK,
                  cat("creating a ", shape.width, "x", shape.height, " texture of ", format_.name));
}

Box MirroredTexture::whole(std::uint32_t mip) const {
    const auto reduced = [mip](std::uint32_t extent) { return std::max(1U, extent >> mip); };
    return {.width = reduced(shape_.width),
            .height = reduced(shape_.height),
            .mip = mip,
            .slices = shape_.type == FERRY_TEXTURE_3D ? reduced(shape_.slices) : shape_.slices};
}

MirroredTexture::Blocks MirroredTexture::blocks(const Box& box) const {
    return {std::uint64_t{(box.width + format_.block_width - 1) / format_.block_width} * format_.block_bytes,
            (box.height + format_.block_height - 1) / format_.block_height};
}

std::uint64_t MirroredTexture::size(const Box& box) const {
    return blocks(box).row_bytes * blocks(box).rows * box.slices;
}

ferry_region MirroredTexture::region(const Box& box, const Padding& padding) const {
    const bool volume = shape_.type == FERRY_TEXTURE_3D;
    const std::uint64_t row_pitch = blocks(box).row_bytes + padding.row;
    return {FERRY_INIT(ferry_region),
            .mip = box.mip,
            .layer = volume ? 0 : box.slice,
            .layers = volume ? 1 : box.slices,
            .x = box.x,
            .y = box.y,
            .z = volume ? box.slice : 0,
            .width = box.width,
            .height = box.height,
            .depth = volume ? box.slices : 1,
            .row_pitch = row_pitch,
            .slice_pitch = row_pitch * blocks(box).rows + padding.slice};
}

std::uint64_t MirroredTexture::mirror_offset(const Box& box, std::uint32_t slice, std::uint64_t row) const {
    const Blocks mip = blocks(whole(box.mip));
    return ((box.slice + slice) * mip.rows + box.y / format_.block_height + row) * mip.row_bytes +
           std::uint64_t{box.x / format_.block_width} * format_.block_bytes;
}

void MirroredTexture::assume(const Box& box, const Bytes& texels) {
    const Blocks part = blocks(box);
    for (std::uint32_t slice = 0; slice < box.slices; ++slice) {
        for (std::uint64_t row = 0; row < part.rows; ++row) {
            std::memcpy(&mips_[box.mip][mirror_offset(box, slice, row)],
                        &texels[(slice * part.rows + row) * part.row_bytes], part.row_bytes);
        }
    }
}

Bytes MirroredTexture::expected(const Box& box) const {
    const Blocks part = blocks(box);
    Bytes texels(size(box));
    for (std::uint32_t slice = 0; slice < box.slices; ++slice) {
        for (std::uint64_t row = 0; row < part.rows; ++row) {
            std::memcpy(&texels[(slice * part.rows + row) * part.row_bytes],
                        &mips_[box.mip][mirror_offset(box, slice, row)], part.row_bytes);
        }
    }
    return texels;
}

// The result ends with the last texel, so that a plugin which touches a whole last pitch overruns it.
Bytes MirroredTexture::padded(const Box& box, const Bytes& texels, const Padding& padding) const {
    const Blocks part = blocks(box);
    const ferry_region layout = region(box, padding);
    Bytes memory(layout.slice_pitch * box.slices - padding.slice - padding.row, padding_byte);
    for (std::uint32_t slice = 0; slice < box.slices; ++slice) {
        for (std::uint64_t row = 0; row < part.rows; ++row) {
            std::memcpy(&memory[slice * layout.slice_pitch + row * layout.row_pitch],
                        &texels[(slice * part.rows + row) * part.row_bytes], part.row_bytes);
        }
    }
    return memory;
}

ferry_fence MirroredTexture::write(const Box& box, std::uint64_t seed, const Padding& padding) {
    const Bytes texels = noise(size(box), seed);
    Bytes memory = padded(box, texels, padding);
    memory.insert(memory.begin(), padding_byte);
    const ferry_region target = region(box, padding);
    ferry_fence fence{};
    expect_result(ferry_texture_write(*gpu_, handle_, &target, &memory[1], memory.size() - 1, 0, &fence), FERRY_OK,
                  cat("writing a texture of ", format_.name));
    assume(box, texels);
    return fence;
}

ferry_fence MirroredTexture::copy_from(const MirroredTexture& source, const Box& from, const Box& to) {
    const ferry_region read = source.region(from);
    const ferry_region written = region(to);
    const ferry_copy_desc desc{FERRY_INIT(ferry_copy_desc), .src_texture = source.handle_, .src_region = &read,
                               .dst_texture = handle_, .dst_region = &written};
    ferry_fence fence{};
    expect_result(ferry_copy(*gpu_, &desc, &fence), FERRY_OK, "copying between textures");
    assume(to, source.expected(from));
    return fence;
}

void MirroredTexture::verify(const Box& box, const Padding& padding, const std::string& what) const {
    const Bytes wanted = padded(box, expected(box), padding);
    Bytes actual(wanted.size(), padding_byte);
    const ferry_region source = region(box, padding);
    expect_result(ferry_texture_read(*gpu_, handle_, &source, actual.data(), actual.size()), FERRY_OK,
                  "reading " + what);
    expect_bytes(actual, wanted, cat(what, " (", format_.name, ", mip ", box.mip, ")"));
}

void MirroredTexture::verify(const std::string& what) const {
    for (std::uint32_t mip = 0; mip < shape_.mips; ++mip) verify(whole(mip), {}, what);
}

void MirroredTexture::destroy() const {
    expect_result(ferry_texture_destroy(*gpu_, handle_), FERRY_OK, "destroying a texture");
}

} // namespace ferry::conformance
