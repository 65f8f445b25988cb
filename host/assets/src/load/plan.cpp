#include "load/plan.hpp"

#include <algorithm>
#include <ferry/cpp/device.hpp>

#include "base/error.hpp"

namespace ferry::assets {
namespace {

bool can_be_turned(const Encoding& encoding) {
    return encoding.format != FERRY_FORMAT_NONE && !block_of(encoding).compressed();
}

bool can_sample(ferry_device device, ferry_format format) {
    return (query_format(format, device).usage & FERRY_USAGE_SAMPLED) != 0;
}

} // namespace

ferry_texture_file_info describe(const Contents& contents) {
    const Shape& shape = contents.shape;
    ferry_texture_file_info info{FERRY_INIT(ferry_texture_file_info),
                                 .type = shape.type,
                                 .format = contents.encoding.format,
                                 .width = shape.width,
                                 .height = shape.height,
                                 .depth = shape.depth,
                                 .layers = shape.layers,
                                 .mips = shape.mips,
                                 .bottom_up = contents.bottom_up && !can_be_turned(contents.encoding),
                                 .mirrored = contents.mirrored};
    std::copy_n(contents.encoding.swizzle.channels().begin(), std::size(info.swizzle), info.swizzle);
    std::string_view(contents.container).copy(info.container, sizeof info.container - 1);
    if (info.format == FERRY_FORMAT_NONE) return info;
    const Block widened = block_of({info.format});
    for (uint32_t mip = 0; mip < shape.mips; ++mip) info.bytes += shape.from_mip(mip).mip_bytes(widened);
    return info;
}

uint32_t data_flags(const Contents& contents) {
    const bool turn = contents.bottom_up && can_be_turned(contents.encoding);
    return contents.encoding.widening | (turn ? uint32_t{FERRY_DATA_BOTTOM_UP} : 0);
}

void plan_transcoding(Contents& contents, const ferry_transcoder& transcoder, uint64_t file_size) {
    if (!contents.basis) return;
    const BasisTraits basis = *contents.basis;
    if (transcoder.choose == nullptr)
        unsupported("its format is Basis Universal ({}), which needs a transcoder in ferry_load_desc", basis.name);
    if (file_size > kMostDecodedBytes)
        unsupported("it has {} bytes of Basis Universal; the limit is {}", file_size, kMostDecodedBytes);
    const ferry_texture_file_info info = describe(contents);
    contents.encoding.format = transcoder.choose(transcoder.user, &info, basis.srgb, basis.has_alpha);
    if (contents.encoding.format == FERRY_FORMAT_NONE)
        unsupported("its format is Basis Universal ({}), and the transcoder refused it", basis.name);

    const Block block = block_of(contents.encoding);
    for (uint32_t mip = 0; mip < contents.shape.mips; ++mip) {
        const uint64_t decoded_size = contents.shape.from_mip(mip).mip_bytes(block);
        check_decodable(mip, decoded_size);
        contents.pieces.push_back({mip, 0, contents.shape.layers, 0, file_size, decoded_size});
    }
}

void fit_to_adapter(Contents& contents, ferry_device device) {
    if (can_sample(device, contents.encoding.format)) return;
    const std::optional<Encoding> twin = twin_of(contents.encoding);
    if (!twin || !can_sample(device, twin->format))
        unsupported("its format is {}, which the adapter lacks", query_format(contents.encoding.format).name);
    contents.encoding = *twin;
}

uint32_t skip_mips(Contents& contents, uint32_t wanted) {
    const uint32_t skipped = std::min(wanted, contents.shape.mips - 1);
    contents.shape = contents.shape.from_mip(skipped);
    std::erase_if(contents.pieces, [&](const Piece& piece) { return piece.mip < skipped; });
    for (Piece& piece : contents.pieces) piece.mip -= skipped;
    return skipped;
}

} // namespace ferry::assets
