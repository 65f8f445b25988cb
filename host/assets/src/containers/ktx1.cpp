// KTX 1: a header, metadata, and the mips from the largest down, each behind its size.
#include "base/error.hpp"
#include "codecs/byte_swap.hpp"
#include "containers/ktx.hpp"
#include "containers/readers.hpp"
#include "formats/opengl.hpp"

namespace ferry::assets {
namespace {

constexpr uint64_t kKtx1HeaderOffset = 12;
constexpr uint32_t kEndiannessMark = 0x04030201;

struct Ktx1Header {
    uint32_t endianness;
    uint32_t gl_type;
    uint32_t gl_type_size; ///< Some writers give a whole texel's size here, so the type decides what is swapped.
    uint32_t gl_format;
    uint32_t gl_internal_format;
    uint32_t gl_base_internal_format;
    KtxShape shape;
    uint32_t metadata_bytes;
};
using Ktx1Words = std::array<uint32_t, 13>;

/// The specification pads rows to four bytes, and counts one face of a lone cube. Writers that do neither are common,
/// and `image_size` tells which kind made this file.
Piece locate_ktx1_mip(const Shape& whole, uint32_t mip, Block block, uint64_t offset, uint32_t image_size) {
    const Shape shape = whole.from_mip(mip);
    const uint64_t slices = uint64_t{shape.layers} * shape.depth;
    const uint64_t tight_row = shape.row_bytes(block);
    const bool lone_cube = shape.type == FERRY_TEXTURE_CUBE;
    for (const uint64_t row_pitch : {padded_to_four(tight_row), tight_row}) {
        const auto piece = [&](uint64_t slice_pitch) {
            // It ends with its last texel, since some files lack the padding after that.
            const uint64_t size = slice_pitch * (slices - 1) + row_pitch * (shape.rows(block) - 1) + tight_row;
            return Piece{mip, 0, shape.layers, offset, size, size, row_pitch, slice_pitch};
        };
        const uint64_t slice = row_pitch * shape.rows(block);
        if (lone_cube && image_size == slice) return piece(padded_to_four(slice));
        if (image_size == slice * slices || image_size == padded_to_four(slice * slices)) return piece(slice);
    }
    damaged("mip {} has an imageSize of {}, but its {}x{} texels need {}", mip, image_size, shape.width, shape.height,
            padded_to_four(tight_row) * shape.rows(block) * (lone_cube ? 1 : slices));
}

} // namespace

Contents read_ktx1(const Source& source) {
    auto words = source.read<Ktx1Words>(kKtx1HeaderOffset, "the KTX header");
    const bool big_endian = words[0] == swapped(kEndiannessMark);
    const auto native = [big_endian](uint32_t word) { return big_endian ? swapped(word) : word; };
    for (uint32_t& word : words) word = native(word);
    const auto header = std::bit_cast<Ktx1Header>(words);
    if (header.endianness != kEndiannessMark)
        damaged("its endianness is {:#010x}, which marks neither byte order", header.endianness);

    const GlEncoding gl = encoding_of_opengl(
        {header.gl_type, header.gl_format, header.gl_internal_format, header.gl_base_internal_format});
    Contents contents{"KTX", header.shape.checked(), gl.encoding};
    if (big_endian && gl.word_bytes > 1) contents.decoder = byte_swapper(gl.word_bytes);

    uint64_t offset = kKtx1HeaderOffset + sizeof header;
    read_ktx_metadata(source, offset, header.metadata_bytes, big_endian ? std::endian::big : std::endian::little,
                      contents);
    offset += header.metadata_bytes;

    const Block block = block_of(contents.encoding);
    for (uint32_t mip = 0; mip < contents.shape.mips; ++mip) {
        const std::string label = fmt::format("mip {}", mip);
        const uint32_t image_size = native(source.read<uint32_t>(offset, label));
        const Piece piece = locate_ktx1_mip(contents.shape, mip, block, offset + sizeof image_size, image_size);
        source.check_holds(piece.offset, piece.size, label);
        if (contents.decoder) check_decodable(mip, piece.size);
        contents.pieces.push_back(piece);
        offset = piece.offset + padded_to_four(piece.size);
    }
    return contents;
}

} // namespace ferry::assets
