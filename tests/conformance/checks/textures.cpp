// Any texture, as the caller has it.
#include <cstring>

#include "checks/catalogue.hpp"
#include "harness/texture.hpp"

namespace ferry::conformance {
namespace {

bool is_depth(ferry_format format) {
    return format >= FERRY_FORMAT_D16_UNORM && format <= FERRY_FORMAT_D32_FLOAT_S8_UINT;
}

void every_format_round_trips(Trial& trial) {
    const Gpu gpu(trial);
    expect(supports(gpu, FERRY_FORMAT_RGBA8_UNORM), "RGBA8_UNORM is supported", "it is not");
    std::vector<MirroredTexture> textures;
    ferry_format_info info{FERRY_INIT(ferry_format_info)};
    for (ferry_format format = 1; ferry_query_format(gpu, format, &info) == FERRY_OK; ++format) {
        if ((info.usage & FERRY_USAGE_SAMPLED) == 0) {
            const ferry_texture_desc desc{FERRY_INIT(ferry_texture_desc), .format = format, .width = 16, .height = 16};
            ferry_texture texture{};
            expect_error(ferry_texture_create(gpu, &desc, &texture, nullptr), FERRY_ERROR_UNSUPPORTED, info.name,
                         "a texture of a format that the adapter lacks");
        } else if (!is_depth(format)) {
            // No block divides these sizes, and the patch ends at the edge.
            MirroredTexture& texture = textures.emplace_back(gpu, Shape{format, 37, 29, 1, 2}, format);
            texture.write({37 - info.block_width, 29 - info.block_height, info.block_width, info.block_height}, format,
                          {.row = 1});
        }
    }
    for (const MirroredTexture& texture : textures) texture.verify("a patched texture");
}

void every_type_round_trips(Trial& trial) {
    const Gpu gpu(trial);
    const auto rgba = FERRY_FORMAT_RGBA8_UNORM;
    for (const Shape& shape :
         {Shape{rgba, 1, 1}, Shape{rgba, 33, 7, 1, 6}, Shape{FERRY_FORMAT_R8_UNORM, 3, 17, 1, 5},
          Shape{rgba, 9, 9, 5, 4, FERRY_TEXTURE_2D_ARRAY}, Shape{rgba, 10, 10, 6, 4, FERRY_TEXTURE_CUBE},
          Shape{rgba, 4, 4, 12, 2, FERRY_TEXTURE_CUBE_ARRAY}, Shape{rgba, 11, 6, 13, 4, FERRY_TEXTURE_3D}}) {
        if (!supports(gpu, shape.format)) continue;
        const std::string what = cat("a texture of type ", shape.type, ", ", shape.width, " wide");
        MirroredTexture texture(gpu, shape, shape.width);
        texture.verify(what);
        for (std::uint32_t mip = 0; mip < shape.mips; ++mip) {
            Box last_slice = texture.whole(mip);
            last_slice.slice = std::exchange(last_slice.slices, 1) - 1;
            texture.write(last_slice, mip);
        }
        texture.verify(what + ", with its last slices rewritten");
    }
}

void any_pitch_works(Trial& trial) {
    const Gpu gpu(trial, {.staging_limit = 64 * kib});
    for (const ferry_texture_type type : {FERRY_TEXTURE_2D_ARRAY, FERRY_TEXTURE_3D}) {
        for (const ferry_format format : {FERRY_FORMAT_R8_UNORM, FERRY_FORMAT_RGBA8_UNORM, FERRY_FORMAT_RGBA32_UINT}) {
            if (!supports(gpu, format)) continue;
            MirroredTexture texture(gpu, {format, 70, 40, 4, 2, type}, 1);
            const Box box{.width = 61, .height = 33, .x = 5, .y = 3, .slice = 1, .slices = 3};
            for (const Padding padding : {Padding{1, 0}, Padding{256, 0}, Padding{0, 7}, Padding{13, 1001}}) {
                const std::string what = cat("a region with ", padding.row, " bytes after each row and ", padding.slice,
                                             " after each slice");
                texture.write(box, padding.row + 1, padding);
                texture.verify(texture.whole(), {}, "the texture after writing " + what);
                texture.verify(box, padding, what);
            }
        }
    }
}

void compressed_tails_round_trip(Trial& trial) {
    const Gpu gpu(trial);
    unsigned tried = 0;
    for (const Shape& shape : {Shape{FERRY_FORMAT_BC7_UNORM, 4, 4, 1, 3}, Shape{FERRY_FORMAT_BC1_UNORM, 250, 250, 1, 8},
                               Shape{FERRY_FORMAT_ETC2_RGB8_UNORM, 30, 7, 3, 5, FERRY_TEXTURE_2D_ARRAY},
                               Shape{FERRY_FORMAT_ASTC_10X6_UNORM, 25, 25, 6, 5, FERRY_TEXTURE_CUBE}}) {
        if (!supports(gpu, shape.format)) continue;
        ++tried;
        MirroredTexture texture(gpu, shape, 1);
        texture.verify("a full chain of mips");
        texture.write(texture.whole(shape.mips - 1), 2);
        texture.verify("the chain, with its last mip rewritten");
    }
    if (tried == 0) throw Skip("the adapter has no compressed format");
}

/// Depth values that every depth format holds exactly.
Bytes depth_noise(ferry_format format, std::uint64_t texels, std::uint64_t seed) {
    if (format == FERRY_FORMAT_D16_UNORM) return noise(texels * 2, seed);
    if (format == FERRY_FORMAT_D24_UNORM_S8_UINT) return noise(texels * 4, seed);
    std::vector<float> depths;
    for (const std::uint8_t value : noise(texels, seed)) depths.push_back(static_cast<float>(value) / 256);
    return bytes_of(depths);
}

/// The fourth byte of a 24-bit depth is padding.
Bytes without_padding(ferry_format format, Bytes depths) {
    for (std::size_t at = 3; format == FERRY_FORMAT_D24_UNORM_S8_UINT && at < depths.size(); at += 4) depths[at] = 0;
    return depths;
}

void depth_and_stencil_round_trip(Trial& trial) {
    constexpr std::uint64_t texels = std::uint64_t{13} * 9;
    const Gpu gpu(trial);
    unsigned tried = 0;
    for (ferry_format format = FERRY_FORMAT_D16_UNORM; is_depth(format); ++format) {
        if (!supports(gpu, format)) continue;
        ++tried;
        const std::string name = describe_format(gpu, format).name;
        const bool has_stencil = format >= FERRY_FORMAT_D24_UNORM_S8_UINT;
        Bytes depth = depth_noise(format, texels, 1);
        Bytes stencil(texels);
        const ferry_texture_desc desc{
            FERRY_INIT(ferry_texture_desc), .format = format,         .width = 13, .height = 9,
            .data = depth.data(),           .data_size = depth.size()};
        ferry_texture texture{};
        EXPECT_OK(ferry_texture_create(gpu, &desc, &texture, nullptr));
        const ferry_region stencil_plane{FERRY_INIT(ferry_region), .stencil = 1};
        const auto verify = [&](const char* when) {
            Bytes seen(depth.size());
            EXPECT_OK(ferry_texture_read(gpu, texture, nullptr, seen.data(), seen.size()));
            expect_bytes(without_padding(format, seen), without_padding(format, depth), cat(name, " depth ", when));
            if (!has_stencil) return;
            seen.resize(texels);
            EXPECT_OK(ferry_texture_read(gpu, texture, &stencil_plane, seen.data(), seen.size()));
            expect_bytes(seen, stencil, cat(name, " stencil ", when));
        };
        verify("after creation");
        if (has_stencil) {
            stencil = noise(texels, 2);
            EXPECT_OK(ferry_texture_write(gpu, texture, &stencil_plane, stencil.data(), texels, 0, nullptr));
        }
        const Bytes rows = depth_noise(format, std::uint64_t{13} * 3, 3);
        const ferry_region middle{FERRY_INIT(ferry_region), .y = 3, .height = 3};
        EXPECT_OK(ferry_texture_write(gpu, texture, &middle, rows.data(), rows.size(), 0, nullptr));
        overwrite(depth, rows.size(), rows);
        verify("after writing the stencil and three rows of depth");
    }
    if (tried == 0) throw Skip("the adapter has no depth format");
}

void regions_ignore_queue_granularity(Trial& trial) {
    const Gpu gpu(trial, {.staging_limit = 512 * kib});
    const auto rgba = FERRY_FORMAT_RGBA8_UNORM;
    MirroredTexture tiny(gpu, {rgba, 4, 4, 4, 3, FERRY_TEXTURE_3D}, 1);
    MirroredTexture flat(gpu, {rgba, 501, 403, 1, 2}, 2);
    MirroredTexture volume(gpu, {rgba, 90, 70, 27, 1, FERRY_TEXTURE_3D}, 3);
    flat.write({5, 5, 3, 3}, 4);
    flat.write({401, 351, 7, 9}, 5);
    volume.write({81, 63, 3, 5, 0, 3, 21}, 6);
    tiny.verify("a 4x4x4 texture");
    flat.verify("a patched mip that is larger than staging");
    volume.verify("a patched volume that is larger than staging");
    if (!supports(gpu, FERRY_FORMAT_BC7_UNORM)) return;
    // A queue's granularity counts blocks, so these are 4 and not 16 from the edge.
    MirroredTexture compressed(gpu, {FERRY_FORMAT_BC7_UNORM, 1024, 1024}, 7);
    compressed.write({1024, 512, 0, 16}, 8);
    compressed.write({512, 1024, 16, 0}, 9);
    compressed.verify("a patched compressed mip");
}

void patches_keep_the_rest(Trial& trial) {
    const Gpu gpu(trial);
    // Patches of both sizes, in case the size decides the queue.
    for (const std::uint32_t side : {64U, 600U}) {
        MirroredTexture texture(gpu, {.width = side, .height = side}, 1);
        MirroredTexture before(gpu, texture.shape(), 0);
        MirroredTexture after(gpu, texture.shape(), 0);
        before.copy_from(texture, texture.whole(), texture.whole());
        gpu.flush();
        texture.write({side / 2, side / 2, 16, 16}, 2);
        after.copy_from(texture, texture.whole(), texture.whole());
        before.verify("the copy before the patch");
        after.verify("the copy after the patch");
    }
}

void copies_reach_any_region(Trial& trial) {
    const Gpu gpu(trial);
    for (const ferry_texture_type type : {FERRY_TEXTURE_2D_ARRAY, FERRY_TEXTURE_3D}) {
        MirroredTexture source(
            gpu,
            {supports(gpu, FERRY_FORMAT_RG8_UNORM) ? FERRY_FORMAT_RG8_UNORM : FERRY_FORMAT_RGBA8_UNORM, 24, 20, 6, 2,
             type},
            1);
        MirroredTexture target(gpu, source.shape(), 2);
        const Box from{7, 5, 9, 11, 0, 3, 2};
        const Box to{7, 5, 2, 3, 1, 1, 2};
        target.copy_from(source, from, to);
        source.copy_from(source, from, to);
        target.verify("the target of a copy between textures");
        source.verify("a texture copied from one mip to the next");

        // Out to a padded buffer at an offset, and back in elsewhere.
        const std::uint64_t texel = source.size({});
        const std::uint64_t row_bytes = from.width * texel;
        const std::uint64_t offset = 3 * texel;
        const Padding padding{.row = 3 * texel, .slice = 20 * texel};
        const ferry_buffer buffer = gpu.zeros(kib);
        const Box back{7, 5, 1, 0, 0, 4, 2};
        const ferry_region read = source.region(from, padding);
        const ferry_region written = target.region(back, padding);
        const ferry_copy_desc out{FERRY_INIT(ferry_copy_desc), .src_texture = source.handle(), .src_region = &read,
                                  .dst_buffer = buffer, .dst_offset = offset};
        const ferry_copy_desc in{FERRY_INIT(ferry_copy_desc), .src_buffer = buffer, .src_offset = offset,
                                 .dst_texture = target.handle(), .dst_region = &written};
        EXPECT_OK(ferry_copy(gpu, &out, nullptr));
        EXPECT_OK(ferry_copy(gpu, &in, nullptr));
        const Bytes texels = source.expected(from);
        Bytes laid_out(kib);
        for (std::uint64_t row = 0; row < 10; ++row) {
            overwrite(laid_out, offset + row / 5 * read.slice_pitch + row % 5 * read.row_pitch,
                      slice(texels, row * row_bytes, row_bytes));
        }
        gpu.expect_holds(buffer, laid_out, "a padded buffer copied from a texture");
        target.assume(back, texels);
        target.verify("a texture copied from a padded buffer");
    }
}

} // namespace

Checks texture_checks() {
    return {
        {"upload/formats", "U9", "each format round-trips, or is refused by name", every_format_round_trips},
        {"upload/texture-types", "U9", "2D, array, cube and 3D textures round-trip with mips", every_type_round_trips},
        {"upload/row-pitch", "U9", "a region may have any row and slice pitch", any_pitch_works},
        {"upload/compressed-mips", "U9", "mips smaller than a block round-trip", compressed_tails_round_trip},
        {"upload/depth-stencil", "U9", "depth and stencil are written apart", depth_and_stencil_round_trip},
        {"upload/granularity", "U9", "any region works, whatever a queue's granularity",
         regions_ignore_queue_granularity},
        {"upload/patch", "U1", "patching a texture in use keeps its other texels", patches_keep_the_rest},
        {"upload/texture-copies", "U9", "copies reach any region, through a buffer too", copies_reach_any_region},
    };
}

} // namespace ferry::conformance
