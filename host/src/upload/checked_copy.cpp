#include "upload/checked_copy.hpp"

#include "device/device.hpp"

namespace ferry::host {
namespace {

CheckedCopy::Side pin_side(Device& device, ferry_buffer buffer, uint64_t offset, ferry_texture texture,
                           const ferry_region* region, const char* side) {
    if ((buffer.id != 0) == (texture.id != 0)) invalid("copy: give exactly one of {0}_buffer and {0}_texture", side);
    if (buffer.id != 0 && region != nullptr)
        invalid("copy: {0}_region does not apply to a buffer; the texture's region has the pitches", side);
    if (texture.id != 0 && offset != 0) invalid("copy: {0}_offset does not apply to a texture; use {0}_region", side);
    return {.buffer = device.buffers.pin_optional(buffer.id),
            .texture = device.textures.pin_optional(texture.id),
            .offset = offset};
}

void check_within(const CheckedCopy::Side& side, uint64_t size, const char* which) {
    about([which] { return which; }, [&] { check_range(side.offset, size, side.buffer->size); });
}

} // namespace

CheckedCopy::CheckedCopy(Device& device, const ferry_copy_desc* given) {
    const ferry_copy_desc desc = read_desc(given);
    source = pin_side(device, desc.src_buffer, desc.src_offset, desc.src_texture, desc.src_region, "src");
    target = pin_side(device, desc.dst_buffer, desc.dst_offset, desc.dst_texture, desc.dst_region, "dst");
    about([this] { return label(); }, [&] { check_sides(desc); });
}

void CheckedCopy::check_sides(const ferry_copy_desc& desc) {
    source.resource().check_source();
    target.resource().check_target();
    if (target.buffer) target.buffer->check_writable();
    if (source.buffer && target.buffer) return check_buffers(desc);

    if (source.texture) source.region = source.texture->region(desc.src_region);
    if (target.texture)
        target.region = target.texture->region(desc.dst_region, source.region ? &*source.region : nullptr);
    const Region& region = source.region ? *source.region : *target.region;
    size_ = region.span();
    if (desc.size != 0) region.check_fits(desc.size);
    if (source.texture && target.texture) return check_textures();

    const Side& linear = source.buffer ? source : target;
    check_within(linear, std::max(size_, desc.size), "the buffer");
    region.check_suits_gpu(linear.buffer->base + linear.offset);
}

void CheckedCopy::check_buffers(const ferry_copy_desc& desc) {
    size_ = or_default(desc.size, source.buffer->size - std::min(source.offset, source.buffer->size));
    check_within(source, size_, "the source");
    check_within(target, size_, "the destination");
    if (size_ == 0) invalid("src_offset {} is the source's end, which leaves nothing to copy", source.offset);
    if (source.buffer.get() == target.buffer.get() && source.offset < target.offset + size_ &&
        target.offset < source.offset + size_) {
        invalid("the {} bytes at offsets {} and {} overlap; copy through another buffer", size_, source.offset,
                target.offset);
    }
}

void CheckedCopy::check_textures() const {
    const ferry_texture_desc& from = source.texture->desc;
    const ferry_texture_desc& to = target.texture->desc;
    const ferry_region& a = source.region->texels;
    const ferry_region& b = target.region->texels;
    if (from.format != to.format || source.texture->native_format != target.texture->native_format)
        invalid("the formats differ: {} and {}", source.texture->format.name, target.texture->format.name);
    if ((from.type == FERRY_TEXTURE_3D) != (to.type == FERRY_TEXTURE_3D))
        invalid("only one of them is 3D; copy through a buffer");
    if (a.stencil != b.stencil) invalid("only one of the regions asks for stencil");
    if (a.width != b.width || a.height != b.height || a.depth != b.depth || a.layers != b.layers) {
        invalid("the regions differ in size: {}x{}x{} and {}x{}x{}", a.width, a.height, source.region->slices(),
                b.width, b.height, target.region->slices());
    }
    if (source.texture.get() == target.texture.get() && source.region->overlaps(*target.region)) {
        invalid("the regions overlap; copy through another texture");
    }
}

ferry_plugin_copy CheckedCopy::for_plugin() const {
    return {FERRY_INIT(ferry_plugin_copy),
            .src_buffer = source.buffer ? source.buffer->native.get() : nullptr,
            .src_offset = source.offset,
            .src_texture = source.texture ? source.texture->native.get() : nullptr,
            .src_region = source.region ? &source.region->texels : nullptr,
            .dst_buffer = target.buffer ? target.buffer->native.get() : nullptr,
            .dst_offset = target.offset,
            .dst_texture = target.texture ? target.texture->native.get() : nullptr,
            .dst_region = target.region ? &target.region->texels : nullptr,
            .size = size_};
}

} // namespace ferry::host
