#include "containers/contents.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "containers/readers.hpp"

namespace ferry::assets {
namespace {

void check_count(uint64_t count, uint32_t most, const char* what) {
    if (count == 0) damaged("its {} is 0", what);
    if (count > most) damaged("its {} is {}; the limit is {}", what, count, most);
}

} // namespace

Shape Shape::from_mip(uint32_t mip) const {
    const auto halved = [mip](uint32_t extent) { return std::max(extent >> mip, 1U); };
    return {type, halved(width), halved(height), halved(depth), layers, mips - mip};
}

uint64_t Shape::row_bytes(Block block) const {
    return uint64_t{(width + block.width - 1) / block.width} * block.bytes;
}

uint64_t Shape::rows(Block block) const {
    return (height + block.height - 1) / block.height;
}

Shape StatedShape::checked() const {
    const uint64_t layers = uint64_t{elements.value_or(1)} * (cube ? kCubeFaces : 1);
    check_count(width, kLargestExtent, "width");
    check_count(height, kLargestExtent, "height");
    check_count(depth.value_or(1), kMostSlices, "depth");
    check_count(layers, kMostSlices, "number of layers");
    Shape shape{FERRY_TEXTURE_2D, width, height, depth.value_or(1), static_cast<uint32_t>(layers), std::max(mips, 1U)};

    if (cube) {
        if (width != height || shape.depth > 1)
            damaged("it is a cube, but its faces of {}x{}x{} are not squares", width, height, shape.depth);
        shape.type = elements ? FERRY_TEXTURE_CUBE_ARRAY : FERRY_TEXTURE_CUBE;
    } else if (elements) {
        if (shape.depth > 1) unsupported("it is an array of 3D textures, which Ferry lacks");
        shape.type = FERRY_TEXTURE_2D_ARRAY;
    } else if (depth) {
        shape.type = FERRY_TEXTURE_3D;
    }

    const auto whole_chain = static_cast<uint32_t>(std::bit_width(std::max({width, height, shape.depth})));
    if (mips > whole_chain)
        damaged("it has {} mips, but {}x{}x{} texels have at most {}", mips, width, height, shape.depth, whole_chain);
    return shape;
}

void check_decodable(uint32_t mip, uint64_t decoded_size) {
    if (decoded_size > kMostDecodedBytes)
        unsupported("mip {} decodes to {} bytes; the limit is {}", mip, decoded_size, kMostDecodedBytes);
}

Contents read_contents(const Source& source) {
    constexpr std::string_view kKtx1Signature = "\xABKTX 11\xBB\r\n\x1A\n";
    constexpr std::string_view kKtx2Signature = "\xABKTX 20\xBB\r\n\x1A\n";
    const std::string start = source.read_bytes(0, std::min(source.size(), kKtx2Signature.size()), "the signature");
    if (start == kKtx2Signature) return read_ktx2(source);
    if (start == kKtx1Signature) return read_ktx1(source);
    if (start.starts_with("DDS ")) return read_dds(source);
    unsupported("it is not a KTX2, KTX or DDS file");
}

} // namespace ferry::assets
