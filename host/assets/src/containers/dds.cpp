// DDS: a header, perhaps a second one, and then each layer with all its mips.
#include "base/error.hpp"
#include "containers/readers.hpp"
#include "formats/direct3d.hpp"

namespace ferry::assets {
namespace {

struct DdsPixelFormat {
    static constexpr uint32_t kHasAlpha = 0x1;
    static constexpr uint32_t kOnlyAlpha = 0x2;
    static constexpr uint32_t kFourCc = 0x4;
    static constexpr uint32_t kPalette = 0x20;
    static constexpr uint32_t kYuv = 0x200;
    static constexpr uint32_t kLuminance = 0x20000;
    static constexpr uint32_t kSignedWithLuminance = 0x40000;
    static constexpr uint32_t kSigned = 0x80000;

    uint32_t size;
    uint32_t flags;
    uint32_t four_cc;
    uint32_t bits;
    uint32_t red;
    uint32_t green;
    uint32_t blue;
    uint32_t alpha;

    [[nodiscard]] bool has(uint32_t any) const { return (flags & any) != 0; }
};

struct DdsHeader {
    static constexpr uint32_t kDepthFlag = 0x800000;
    static constexpr uint32_t kCube = 0x200;
    static constexpr uint32_t kAllFaces = 0xFC00;
    static constexpr uint32_t kVolume = 0x200000;

    uint32_t signature;
    uint32_t size;
    uint32_t flags;
    uint32_t height;
    uint32_t width;
    uint32_t pitch; ///< Writers disagree on it, and rows are tight whatever it says.
    uint32_t depth;
    uint32_t mips;
    std::array<uint32_t, 11> reserved;
    DdsPixelFormat pixels;
    uint32_t caps;
    uint32_t caps2;
    std::array<uint32_t, 3> unused;
};
static_assert(sizeof(DdsHeader) == 128);

struct Dx10Header {
    static constexpr uint32_t kFourCc = 0x30315844;
    static constexpr uint32_t k1d = 2;
    static constexpr uint32_t k3d = 4;
    static constexpr uint32_t kCube = 0x4;
    static constexpr uint32_t kAlphaModes = 0x7;
    static constexpr uint32_t kOpaque = 3;

    uint32_t dxgi_format;
    uint32_t dimension;
    uint32_t flags;
    uint32_t elements;
    uint32_t flags2;
};

// The flags say which fields count. Writers leave anything in the others.
Encoding encoding_of_pixels(const DdsPixelFormat& pixels) {
    using Flag = DdsPixelFormat;
    if (pixels.has(Flag::kFourCc)) return encoding_of_four_cc(pixels.four_cc);
    if (pixels.has(Flag::kPalette)) unsupported("its format is paletted, which Ferry lacks");
    if (pixels.has(Flag::kYuv)) unsupported("its format is YUV, which Ferry lacks");
    if (pixels.has(Flag::kSignedWithLuminance))
        unsupported("its format is a bump map with luminance, which Ferry lacks");
    if (pixels.has(Flag::kSigned))
        return encoding_of_masks({MaskKind::Signed, pixels.bits, pixels.red, pixels.green, pixels.blue, pixels.alpha});
    const uint32_t alpha = pixels.has(Flag::kHasAlpha | Flag::kOnlyAlpha) ? pixels.alpha : 0;
    if (pixels.has(Flag::kLuminance))
        return encoding_of_masks({MaskKind::Luminance, pixels.bits, pixels.red, 0, 0, alpha});
    if (pixels.has(Flag::kOnlyAlpha) && pixels.bits == 8)
        return encoding_of_masks({MaskKind::Color, 8, 0, 0, 0, alpha});
    return encoding_of_masks({MaskKind::Color, pixels.bits, pixels.red, pixels.green, pixels.blue, alpha});
}

StatedShape shape_of_old_header(const DdsHeader& header) {
    StatedShape shape{header.width, header.height, {}, {}, (header.caps2 & DdsHeader::kCube) != 0, header.mips};
    if ((header.caps2 & DdsHeader::kVolume) != 0 || ((header.flags & DdsHeader::kDepthFlag) != 0 && header.depth > 1))
        shape.depth = header.depth;
    return shape;
}

Contents describe_old(const DdsHeader& header) {
    const StatedShape shape = shape_of_old_header(header);
    if (shape.cube && (header.caps2 & DdsHeader::kAllFaces) != DdsHeader::kAllFaces)
        unsupported("it is a cube with {} of its 6 faces", std::popcount(header.caps2 & DdsHeader::kAllFaces));
    return {"DDS", shape.checked(), encoding_of_pixels(header.pixels)};
}

Contents describe_dx10(const DdsHeader& header, const Dx10Header& dx10) {
    if (dx10.dimension < Dx10Header::k1d || dx10.dimension > Dx10Header::k3d)
        damaged("its resourceDimension is {}; a texture has 2, 3 or 4", dx10.dimension);
    StatedShape shape = shape_of_old_header(header); // Some writers mark a cube there alone.
    shape.cube = shape.cube || (dx10.flags & Dx10Header::kCube) != 0;
    shape.depth = dx10.dimension == Dx10Header::k3d ? std::optional(header.depth) : std::nullopt;
    if (dx10.dimension == Dx10Header::k1d) shape.height = 1;
    if (dx10.elements > 1) shape.elements = dx10.elements;

    Encoding encoding = encoding_of_dxgi(dx10.dxgi_format);
    if ((dx10.flags2 & Dx10Header::kAlphaModes) == Dx10Header::kOpaque)
        encoding.swizzle = encoding.swizzle.then("rgb1");
    return {"DDS", shape.checked(), encoding};
}

} // namespace

Contents read_dds(const Source& source) {
    const auto header = source.read<DdsHeader>(0, "the DDS header");
    if (header.size != sizeof header - sizeof header.signature)
        damaged("its header gives its own size as {}, and not as 124", header.size);
    const bool dx10 = header.pixels.has(DdsPixelFormat::kFourCc) && header.pixels.four_cc == Dx10Header::kFourCc;
    Contents contents =
        dx10 ? describe_dx10(header, source.read<Dx10Header>(sizeof header, "the DX10 header")) : describe_old(header);

    const Shape& shape = contents.shape;
    const Block block = block_of(contents.encoding);
    uint64_t chain_bytes = 0;
    for (uint32_t mip = 0; mip < shape.mips; ++mip) chain_bytes += shape.from_mip(mip).layer_bytes(block);
    uint64_t offset = sizeof header + (dx10 ? sizeof(Dx10Header) : 0);
    source.check_holds(offset, chain_bytes * shape.layers, "the texels");

    for (uint32_t mip = 0; mip < shape.mips; ++mip) {
        const uint64_t size = shape.from_mip(mip).layer_bytes(block);
        for (uint32_t layer = 0; layer < shape.layers; ++layer)
            contents.pieces.push_back({mip, layer, 1, offset + layer * chain_bytes, size});
        offset += size;
    }
    return contents;
}

} // namespace ferry::assets
