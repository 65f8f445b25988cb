// Texels that are not laid out as the texture stores them.
#include "checks/catalogue.hpp"
#include "harness/canvas.hpp"
#include "harness/scratch_file.hpp"
#include "harness/stream_log.hpp"
#include "harness/texture.hpp"

namespace ferry::conformance {
namespace {

/// What data with those flags, and with one spare texel after each row, must become.
Bytes converted(const Bytes& data, const Shape& shape, std::uint32_t flags) {
    const std::uint32_t channels = (flags & (FERRY_DATA_RGB | FERRY_DATA_BGR)) != 0 ? 3 : 4;
    const bool swapped = channels == 3 && ((flags & FERRY_DATA_BGR) != 0) != (shape.format == FERRY_FORMAT_BGRA8_UNORM);
    const std::uint64_t pitch = std::uint64_t{shape.width} * channels + channels;
    Bytes texels;
    for (std::uint32_t row = 0; row < shape.slices * shape.height; ++row) {
        const std::uint32_t y = row % shape.height;
        const std::uint32_t stored = (flags & FERRY_DATA_BOTTOM_UP) != 0 ? row - y + shape.height - 1 - y : row;
        for (std::uint64_t x = 0; x < shape.width; ++x) {
            const std::uint8_t* const from = &data[stored * pitch + x * channels];
            texels.insert(texels.end(), {from[swapped ? 2 : 0], from[1], from[swapped ? 0 : 2],
                                         channels == 3 ? std::uint8_t{255} : from[3]});
        }
    }
    return texels;
}

void data_is_widened_and_turned(Trial& trial) {
    const std::array<std::pair<ferry_format, std::uint32_t>, 5> cases{{
        {FERRY_FORMAT_RGBA8_UNORM, FERRY_DATA_RGB},
        {FERRY_FORMAT_RGBA8_UNORM, FERRY_DATA_BGR | FERRY_DATA_BOTTOM_UP},
        {FERRY_FORMAT_RGBA8_UNORM, FERRY_DATA_BOTTOM_UP},
        {FERRY_FORMAT_BGRA8_UNORM, FERRY_DATA_RGB},
        {FERRY_FORMAT_BGRA8_UNORM, FERRY_DATA_BGR},
    }};
    StreamLog log;
    std::size_t streams = 0;
    // The texture is larger than this, so that it goes in pieces.
    const Gpu gpu(trial, {.staging_limit = 64 * kib});
    for (const auto& [format, flags] : cases) {
        if (!supports(gpu, format)) continue;
        const Shape shape{format, 101, 93, 2, 1, FERRY_TEXTURE_2D_ARRAY};
        const std::uint32_t channels = flags == FERRY_DATA_BOTTOM_UP ? 4 : 3;
        const ferry_region padded{FERRY_INIT(ferry_region), .row_pitch = std::uint64_t{shape.width + 1} * channels};
        const Bytes data = noise(padded.row_pitch * shape.height * shape.slices, flags);
        const ScratchFile file(data);
        MirroredTexture written(gpu, shape, 0);
        MirroredTexture streamed(gpu, shape, 0);
        MirroredTexture loaded(gpu, shape, 0);
        EXPECT_OK(ferry_texture_write(gpu, written.handle(), &padded, data.data(), data.size(), flags, nullptr));
        log.enqueue(gpu, {.texture = streamed.handle(), .region = &padded, .flags = flags}, data);
        log.enqueue(gpu, {.texture = loaded.handle(), .region = &padded, .size = data.size(), .flags = flags},
                    ferry_file{.path = file.path()});
        log.endings(trial.subject, streams += 2);
        const Bytes wanted = converted(data, shape, flags);
        for (const auto& [texture, way] :
             {std::pair(&written, "written"), {&streamed, "streamed"}, {&loaded, "loaded"}}) {
            texture->assume(texture->whole(), wanted);
            texture->verify(cat("a texture of format ", format, " that was ", way, " with the flags ", flags));
        }
    }
}

/// Draws a texture of one texel.
void expect_sampled(const Gpu& gpu, ferry_texture_desc desc, const Bytes& texel, Color wanted) {
    desc.struct_size = sizeof desc;
    desc.width = desc.height = 1;
    desc.data = texel.data();
    desc.data_size = texel.size();
    ferry_texture texture{};
    const ferry_result result = ferry_texture_create(gpu, &desc, &texture, nullptr);
    if (result == FERRY_ERROR_UNSUPPORTED) throw Skip(ferry_last_error());
    expect_result(result, FERRY_OK, "making a texture of one texel");
    const ferry_texture canvas = make_canvas(gpu);
    Recorder(gpu)
        .fill(canvas, graphics_pipeline(gpu, Program::rectangle, Program::textured),
              {.texture = texture, .sampler = nearest_sampler(gpu)})
        .submit();
    expect_picture(gpu, canvas, plain(wanted), cat("a sampled texel of format ", desc.format), 1);
}

void packed_formats_have_their_channels(Trial& trial) {
    const Gpu gpu(trial);
    const std::array<std::tuple<ferry_format, std::uint16_t, Color>, 7> cases{{
        {FERRY_FORMAT_R5G6B5_UNORM, 0xFAA0, {255, 85, 0, 255}},
        {FERRY_FORMAT_B5G6R5_UNORM, 0xFAA0, {0, 85, 255, 255}},
        {FERRY_FORMAT_R4G4B4A4_UNORM, 0x1234, {17, 34, 51, 68}},
        {FERRY_FORMAT_B4G4R4A4_UNORM, 0x1234, {51, 34, 17, 68}},
        {FERRY_FORMAT_R5G5B5A1_UNORM, 0xFA01, {255, 66, 0, 255}},
        {FERRY_FORMAT_B5G5R5A1_UNORM, 0xFA00, {0, 66, 255, 0}},
        {FERRY_FORMAT_A1R5G5B5_UNORM, 0xFD00, {255, 66, 0, 255}},
    }};
    const auto offered = [&gpu](const auto& packed) { return supports(gpu, std::get<0>(packed)); };
    if (std::none_of(cases.begin(), cases.end(), offered)) throw Skip("the adapter has no packed 16-bit format");
    for (const auto& [format, word, color] : cases) {
        if (supports(gpu, format)) expect_sampled(gpu, {.format = format}, bytes_of(std::vector{word}), color);
    }
}

void swizzles_are_sampled(Trial& trial) {
    const Gpu gpu(trial);
    expect_sampled(gpu, {.swizzle = {FERRY_SWIZZLE_A, FERRY_SWIZZLE_SAME, FERRY_SWIZZLE_R, FERRY_SWIZZLE_B}},
                   {10, 20, 30, 40}, {40, 20, 10, 30});
    expect_sampled(gpu, {.swizzle = {FERRY_SWIZZLE_G, FERRY_SWIZZLE_ZERO, FERRY_SWIZZLE_ONE, FERRY_SWIZZLE_SAME}},
                   {10, 20, 30, 40}, {20, 0, 255, 40});
    expect_sampled(gpu, {.flags = FERRY_DATA_BGR}, {10, 20, 30}, {30, 20, 10, 255});
}

} // namespace

Checks conversion_checks() {
    return {
        {"file/conversions", "L5", "three-byte texels are widened, and rows are turned over",
         data_is_widened_and_turned},
        {"render/packed-formats", "L5", "packed 16-bit formats have their channels in the named order",
         packed_formats_have_their_channels, needs_render},
        {"render/swizzle", "L5", "a shader samples a texture through its swizzle", swizzles_are_sampled, needs_render},
    };
}

} // namespace ferry::conformance
