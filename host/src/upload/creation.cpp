#include "upload/creation.hpp"

#include "upload/feeding.hpp"
#include "upload/writes.hpp"

namespace ferry::host {
namespace {

constexpr uint32_t kPriorities = FERRY_LOW_PRIORITY | FERRY_HIGH_PRIORITY;

void check_priority(const BackendDevice& device, uint32_t flags) {
    if (!has_any(flags, kPriorities)) return;
    if ((flags & kPriorities) == kPriorities) invalid("give FERRY_LOW_PRIORITY or FERRY_HIGH_PRIORITY, not both");
    about([] { return "a priority"; }, [&] { device.require(FERRY_INTERFACE_MEMORY); });
}

template <typename Desc>
void check_native_bits(const BackendDevice& device, const Desc& desc) {
    if ((desc.native_usage | desc.native_flags) != 0) device.require_engine_support("native_usage or native_flags");
}

void check_data_flags(uint32_t flags, const void* data) {
    if (data == nullptr && has_any(flags, FERRY_BORROW | FERRY_IMPORT))
        invalid("FERRY_BORROW and FERRY_IMPORT need data");
    if (data == nullptr && has_any(flags, kDataFlags))
        invalid("the FERRY_DATA_* flags need data; give them to each write");
}

void complete_shape(const ferry_device_info& limits, ferry_texture_desc& desc) {
    check_at_most(desc.type, FERRY_TEXTURE_3D, "type");
    const bool cube = desc.type == FERRY_TEXTURE_CUBE || desc.type == FERRY_TEXTURE_CUBE_ARRAY;
    const bool volume = desc.type == FERRY_TEXTURE_3D;
    constexpr uint32_t kFaces = 6;
    if (desc.width == 0) invalid("width is 0");
    desc.height = or_default(desc.height, 1);
    desc.depth = or_default(desc.depth, 1);
    desc.layers = or_default(desc.layers, cube ? kFaces : 1);

    const uint32_t largest =
        volume ? limits.max_texture_size_3d : (cube ? limits.max_texture_size_cube : limits.max_texture_size_2d);
    check_at_most(desc.width, largest, "width");
    check_at_most(desc.height, largest, "height");
    check_at_most(desc.depth, volume ? largest : 1, volume ? "depth" : "the depth of a texture that is not 3D");
    if (desc.type == FERRY_TEXTURE_2D_ARRAY || desc.type == FERRY_TEXTURE_CUBE_ARRAY) {
        check_at_most(desc.layers, limits.max_texture_layers, "layers");
    } else {
        check_at_most(desc.layers, cube ? kFaces : 1, "the number of layers of a texture that is no array");
    }
    if (cube) check_multiple(desc.layers, kFaces, "a cube's number of layers");
    if (cube && desc.width != desc.height) invalid("a cube's faces are square, not {}x{}", desc.width, desc.height);

    const auto full_chain = static_cast<uint32_t>(std::bit_width(std::max({desc.width, desc.height, desc.depth})));
    desc.mips = desc.mips == FERRY_ALL_MIPS ? full_chain : or_default(desc.mips, 1);
    check_at_most(desc.mips, full_chain, "mips");
}

void check_format_support(const ferry_format_info& format, const ferry_texture_desc& desc) {
    if (!has_any(format.usage, FERRY_USAGE_SAMPLED)) {
        fail(FERRY_ERROR_UNSUPPORTED,
             "the adapter has no textures of the format {}; ferry_query_format tells which it has", format.name);
    }
    if (const uint32_t missing = desc.usage & ~format.usage) {
        fail(FERRY_ERROR_UNSUPPORTED, "the adapter does not allow {} for the format {}", usage_name(missing),
             format.name);
    }
    if (desc.type == FERRY_TEXTURE_3D && has_any(desc.usage, FERRY_USAGE_TARGET))
        fail(FERRY_ERROR_UNSUPPORTED, "a 3D texture cannot be a target");
    if (desc.samples == 1) return;
    if (!std::has_single_bit(desc.samples)) invalid("samples is {}; it must be a power of two", desc.samples);
    if (desc.type != FERRY_TEXTURE_2D || desc.mips != 1 || !has_any(desc.usage, FERRY_USAGE_TARGET) ||
        has_any(desc.usage, FERRY_USAGE_STORAGE)) {
        invalid("a multisampled texture is a 2D target with one mip and no storage usage");
    }
    if (!has_any(format.sample_counts, desc.samples))
        fail(FERRY_ERROR_UNSUPPORTED, "the adapter has no {} target with {} samples", format.name, desc.samples);
}

void complete_swizzle(const BackendDevice& device, ferry_texture_desc& desc) {
    bool changes = false;
    for (uint32_t channel = 0; channel < std::size(desc.swizzle); ++channel) {
        ferry_swizzle& source = desc.swizzle[channel];
        check_at_most(source, FERRY_SWIZZLE_A, "a swizzle");
        // Nothing of Ferry's samples on a device that cannot draw.
        if (source == FERRY_SWIZZLE_R + channel || !device.has(FERRY_INTERFACE_RENDER)) source = FERRY_SWIZZLE_SAME;
        changes |= source != FERRY_SWIZZLE_SAME;
    }
    if (!changes) return;
    if (desc.usage != FERRY_USAGE_SAMPLED)
        invalid("a texture with a swizzle can have no usage but FERRY_USAGE_SAMPLED");
    if (device.is_of_1_0())
        fail(FERRY_ERROR_UNSUPPORTED, "{} was built for Ferry 1.0, which has no swizzle", device.module->name);
}

Region initial_region(const ferry_texture_desc& given, const Texture& texture, uint32_t mip) {
    const ferry_region whole{FERRY_INIT(ferry_region), .mip = mip, .row_pitch = given.row_pitch};
    return data_region(texture, &whole, given.flags);
}

uint32_t mips_with_data(const ferry_texture_desc& given, const Texture& texture) {
    if (given.data == nullptr) {
        if (given.data_size != 0) invalid("data_size is {}, and data is NULL", given.data_size);
        return 0;
    }
    initial_region(given, texture, 0).check_fits(given.data_size);
    if (given.row_pitch != 0) return 1;
    uint64_t total = 0;
    for (uint32_t mip = 0; mip < texture.desc.mips; ++mip) {
        const uint64_t before = std::exchange(total, total + initial_region(given, texture, mip).span());
        if (total == given.data_size) return mip + 1;
        if (total > given.data_size)
            invalid("data_size {} ends inside mip {}, which runs from byte {} to {}", given.data_size, mip, before,
                    total);
    }
    invalid("data_size is {}, and the whole texture has {} bytes", given.data_size, total);
}

// The smallest mip goes first. The mips that are too small to borrow are then staged before anything is on loan, so
// FERRY_WOULD_BLOCK leaves the GPU reading none of the caller's memory.
ferry_plugin_fence write_mips(Device& device, const ferry_texture_desc& given, const Texture& texture, uint32_t mips,
                              ferry_plugin_fence fence) {
    uint64_t start = given.data_size;
    for (uint32_t mip = mips; mip-- > 0;) {
        const Region region = initial_region(given, texture, mip);
        start = mip == 0 ? 0 : start - region.span();
        const std::byte* data = static_cast<const std::byte*>(given.data) + start;
        fence = device.join(fence, filled(texture, region, write_texture(device, texture, region, data, given.flags)));
    }
    return fence;
}

} // namespace

ferry_buffer_desc complete_desc(const BackendDevice& device, const ferry_buffer_desc& given, Buffer& buffer) {
    check_flags(given.usage, kBufferUsages, "usage");
    check_flags(given.flags, FERRY_NO_WAIT | FERRY_BORROW | FERRY_UNINITIALIZED | FERRY_IMPORT | kPriorities, "flags");
    check_priority(device, given.flags);
    check_native_bits(device, given);
    check_at_most(given.memory, FERRY_MEMORY_READBACK, "memory");
    if (given.size == 0) invalid("size is 0; a buffer has at least one byte");
    check_at_most(given.size, device.info.max_buffer_size, "size");
    check_data_flags(given.flags, given.data);
    if (has_any(given.flags, FERRY_IMPORT) &&
        (given.memory != FERRY_MEMORY_DEVICE || has_any(given.flags, FERRY_BORROW))) {
        invalid("FERRY_IMPORT goes with neither FERRY_BORROW nor a choice of memory");
    }
    buffer.usage = given.usage;
    buffer.size = given.size;
    buffer.memory = given.memory;
    const uint32_t passed =
        FERRY_UNINITIALIZED | (device.has(FERRY_INTERFACE_MEMORY) ? FERRY_NO_WAIT | kPriorities : 0);
    return {FERRY_INIT(ferry_buffer_desc),
            .usage = given.usage,
            .size = given.size,
            .name = buffer.name.c_str(),
            .memory = given.memory,
            .flags = (given.flags & passed) | (given.data != nullptr ? uint32_t{FERRY_UNINITIALIZED} : 0),
            .native_usage = given.native_usage,
            .native_flags = given.native_flags};
}

ferry_texture_desc complete_desc(const BackendDevice& device, const ferry_texture_desc& given, Texture& texture) {
    check_flags(given.usage, FERRY_USAGE_SAMPLED | FERRY_USAGE_STORAGE | FERRY_USAGE_TARGET, "usage");
    check_flags(given.flags, FERRY_NO_WAIT | FERRY_BORROW | FERRY_UNINITIALIZED | kPriorities | kDataFlags, "flags");
    check_priority(device, given.flags);
    check_data_flags(given.flags, given.data);
    check_native_bits(device, given);
    ferry_texture_desc& desc = texture.desc = given;
    texture.usage = desc.usage = or_default(desc.usage, FERRY_USAGE_SAMPLED);
    desc.samples = or_default(desc.samples, 1);
    desc.data = nullptr;
    desc.data_size = desc.row_pitch = 0;
    desc.name = texture.name.c_str();
    desc.flags &= FERRY_NO_WAIT | FERRY_UNINITIALIZED | kPriorities;
    complete_shape(device.info, desc);
    complete_swizzle(device, desc);
    if (texture.native_format == 0) {
        desc.format = or_default(desc.format, FERRY_FORMAT_RGBA8_UNORM);
        texture.format = facts_of(desc.format);
        check_format_support(device.format(desc.format), desc);
    }
    texture.arrivals = Arrivals(desc);
    return desc;
}

ferry_plugin_fence create_resource(Device& device, const ferry_buffer_desc& desc, ferry_buffer& handle) {
    if (!has_any(desc.flags, FERRY_NO_WAIT)) device.streamer.await_destroyed_target();
    ferry_plugin_fence fence = 0;
    handle.id = create_named(device, device.buffers, Kind::Buffer, desc.name, [&](Buffer& buffer) {
        const ferry_buffer_desc plain = complete_desc(device, desc, buffer);
        if (has_any(desc.flags, FERRY_IMPORT)) {
            buffer.origin = BufferOrigin::Imported;
            if ((plain.native_usage | plain.native_flags) != 0) {
                ++device.import_fallbacks;
            } else {
                buffer.native =
                    try_import(device, {FERRY_INIT(ferry_buffer_desc), .usage = plain.usage, .size = plain.size,
                                        .data = desc.data, .name = plain.name, .flags = FERRY_IMPORT});
            }
            if (buffer.native) return;
        }
        ferry_plugin_buffer* made = nullptr;
        check(device.tables.upload.buffer_create(device.native(), &plain, &made, &fence));
        buffer.native = own(device, made);
        if (desc.data != nullptr)
            fence = device.join(fence, write_buffer(device, buffer, 0, desc.data, desc.size, desc.flags));
    });
    return fence;
}

ferry_plugin_fence create_resource(Device& device, const ferry_texture_desc& desc, ferry_texture& handle) {
    if (!has_any(desc.flags, FERRY_NO_WAIT)) device.streamer.await_destroyed_target();
    ferry_plugin_fence fence = 0;
    handle.id = create_named(device, device.textures, Kind::Texture, desc.name, [&](Texture& texture) {
        ferry_texture_desc plain = complete_desc(device, desc, texture);
        const uint32_t mips = mips_with_data(desc, texture);
        if (mips == plain.mips && texture.format.channels != Channels::DepthStencil) plain.flags |= FERRY_UNINITIALIZED;
        ferry_plugin_texture* made = nullptr;
        check(
            device.tables.upload.texture_create(device.native(), &plain, &device.format(plain.format), &made, &fence));
        texture.native = own(device, made);
        try {
            fence = write_mips(device, desc, texture, mips, fence);
        } catch (const Error& error) {
            if (has_any(desc.flags, FERRY_BORROW) && error.code() != FERRY_WOULD_BLOCK)
                wait_for_borrowed_memory(device);
            throw;
        }
    });
    return fence;
}

void wait_for_borrowed_memory(const BackendDevice& device) {
    // If either call fails the device is lost, which the caller learns from the error in hand or from its next call.
    ferry_plugin_fence all = 0;
    if (device.tables.fence.flush(device.native(), &all) == FERRY_OK)
        device.tables.fence.wait(device.native(), all, FERRY_FOREVER);
}

} // namespace ferry::host
