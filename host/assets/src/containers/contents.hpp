// What a texture file holds and where, in terms that are the same for every container.
#pragma once

#include <vector>

#include "base/source.hpp"
#include "formats/encoding.hpp"

namespace ferry::assets {

// The limits that docs/assets.md states. Within the first two, no size of a texture overflows 64 bits.
constexpr uint32_t kLargestExtent = 65536;
constexpr uint32_t kMostSlices = 16384;
constexpr uint64_t kMostMetadataBytes = uint64_t{16} << 20U;
constexpr uint64_t kMostDecodedBytes = uint64_t{1} << 30U;

constexpr uint32_t kCubeFaces = 6;

struct Shape {
    ferry_texture_type type = FERRY_TEXTURE_2D;
    uint32_t width = 1;
    uint32_t height = 1;
    uint32_t depth = 1;
    uint32_t layers = 1; ///< Cubes count their faces.
    uint32_t mips = 1;

    /// What is left without the mips before `mip`.
    [[nodiscard]] Shape from_mip(uint32_t mip) const;

    // Of the first mip, tightly packed.
    [[nodiscard]] uint64_t row_bytes(Block block) const;
    [[nodiscard]] uint64_t rows(Block block) const;
    [[nodiscard]] uint64_t layer_bytes(Block block) const { return row_bytes(block) * rows(block) * depth; }
    [[nodiscard]] uint64_t mip_bytes(Block block) const { return layer_bytes(block) * layers; }
};

/// A shape as a header states it.
struct StatedShape {
    uint32_t width;
    uint32_t height;
    std::optional<uint32_t> depth;    ///< Of a volume.
    std::optional<uint32_t> elements; ///< Of an array.
    bool cube;
    uint32_t mips; ///< Zero asks the loader to make mips. The file then has one, and so has the texture.

    [[nodiscard]] Shape checked() const;
};

/// Bytes of the file that make one stream.
struct Piece {
    uint32_t mip;
    uint32_t layer;
    uint32_t layers;
    uint64_t offset;
    uint64_t size;
    uint64_t decoded_size = 0; ///< With a decoder.
    uint64_t row_pitch = 0;
    uint64_t slice_pitch = 0;
};

struct BasisTraits {
    const char* name;
    bool srgb;
    bool has_alpha;
};

/// Every piece lies within the file.
struct Contents {
    const char* container;
    Shape shape;
    Encoding encoding;
    bool bottom_up = false;
    bool mirrored = false;
    std::optional<BasisTraits> basis; ///< There is then no format, and there are no pieces.
    std::optional<ferry_decoder> decoder;
    std::vector<Piece> pieces; ///< From the largest mip down.
};

/// A decoder has its input and its output in memory at once.
void check_decodable(uint32_t mip, uint64_t decoded_size);

Contents read_contents(const Source& source);

} // namespace ferry::assets
