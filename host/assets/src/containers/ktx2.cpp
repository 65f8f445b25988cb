// KTX2: a header, an index of the mips, a data format descriptor, metadata, and mips that may be supercompressed.
#include "base/error.hpp"
#include "codecs/codecs.hpp"
#include "containers/ktx.hpp"
#include "containers/readers.hpp"
#include "formats/vulkan.hpp"

namespace ferry::assets {
namespace {

enum class Supercompression : uint32_t { None = 0, BasisLz = 1, Zstd = 2, Zlib = 3 };

struct Ktx2Header {
    std::array<char, 12> signature;
    uint32_t vk_format;
    uint32_t type_size;
    KtxShape shape;
    Supercompression scheme;
    uint32_t descriptor_offset;
    uint32_t descriptor_bytes;
    uint32_t metadata_offset;
    uint32_t metadata_bytes;
    uint64_t global_data_offset;
    uint64_t global_data_bytes;
};
static_assert(sizeof(Ktx2Header) == 80);

struct Ktx2Level {
    uint64_t offset;
    uint64_t size;
    uint64_t decoded_size;
};

/// The start of a data format descriptor, up to the samples of its first block.
struct DescriptorStart {
    uint32_t total_bytes;
    uint32_t vendor_and_type;
    uint16_t version;
    uint16_t block_bytes;
    uint8_t color_model;
    uint8_t primaries;
    uint8_t transfer;
    uint8_t flags;
    std::array<uint8_t, 12> texel_block;
};
static_assert(sizeof(DescriptorStart) == 28);

struct DescriptorSample {
    uint16_t bit_offset;
    uint8_t bit_length;
    uint8_t channel; ///< The upper four bits are qualifiers.
    std::array<uint32_t, 3> position_and_range;
};

constexpr uint8_t kSrgbTransfer = 2;
constexpr uint8_t kEtc1sModel = 163;
constexpr uint8_t kUastcModel = 166;
constexpr Block kUastcBlock{4, 4, 16};

DescriptorStart read_descriptor(const Source& source, const Ktx2Header& header) {
    constexpr const char* kLabel = "the data format descriptor";
    source.check_holds(header.descriptor_offset, header.descriptor_bytes, kLabel);
    if (header.descriptor_bytes < sizeof(DescriptorStart))
        damaged("its data format descriptor has {} bytes, and needs {}", header.descriptor_bytes,
                sizeof(DescriptorStart));
    return source.read<DescriptorStart>(header.descriptor_offset, kLabel);
}

BasisTraits read_basis_traits(const Source& source, const Ktx2Header& header, const DescriptorStart& descriptor) {
    const bool srgb = descriptor.transfer == kSrgbTransfer;
    if (descriptor.color_model == kEtc1sModel) {
        source.check_holds(header.global_data_offset, header.global_data_bytes, "the BasisLZ codebooks");
        // A second sample is a second slice, which transcoders put into alpha.
        const size_t with_two = sizeof descriptor - sizeof descriptor.total_bytes + 2 * sizeof(DescriptorSample);
        return {"ETC1S", srgb, descriptor.block_bytes >= with_two};
    }
    if (descriptor.color_model != kUastcModel)
        unsupported("it has no VkFormat, and its colour model {} is not Basis Universal", descriptor.color_model);
    constexpr uint32_t kRgba = 3;
    constexpr uint32_t kRrrg = 5;
    const uint64_t first_sample = header.descriptor_offset + sizeof descriptor;
    const uint32_t channels = source.read<DescriptorSample>(first_sample, "the UASTC sample").channel & 0xFU;
    return {"UASTC", srgb, channels == kRgba || channels == kRrrg};
}

std::optional<ferry_decoder> decoder_of_scheme(Supercompression scheme) {
    switch (scheme) {
        case Supercompression::None:
        case Supercompression::BasisLz: return std::nullopt;
        case Supercompression::Zstd: return decoder_of(FERRY_CODEC_ZSTD);
        case Supercompression::Zlib: return decoder_of(FERRY_CODEC_ZLIB);
    }
    unsupported("its supercompression scheme is {}, which Ferry lacks", static_cast<uint32_t>(scheme));
}

void check_level_sizes(const Ktx2Level& level, uint32_t mip, uint64_t needed, Supercompression scheme) {
    const uint64_t stated = scheme == Supercompression::None ? level.size : level.decoded_size;
    if (stated != needed) damaged("mip {} has {} bytes of texels, but its size needs {}", mip, stated, needed);
    if (scheme == Supercompression::None) return;

    check_decodable(mip, needed);
    // The best that each codec can do: 128 KiB from a zstd block of four bytes, and 258 bytes from two bits of deflate.
    const uint64_t best_ratio = scheme == Supercompression::Zstd ? 32768 : 1032;
    constexpr uint64_t kRoomForFraming = 65536;
    if (level.size < (needed + best_ratio - 1) / best_ratio || level.size > 2 * needed + kRoomForFraming)
        damaged("mip {} has {} compressed bytes, which cannot be its {} bytes of texels", mip, level.size, needed);
}

} // namespace

Contents read_ktx2(const Source& source) {
    const auto header = source.read<Ktx2Header>(0, "the KTX2 header");
    Contents contents{"KTX2", header.shape.checked()};
    contents.decoder = decoder_of_scheme(header.scheme);

    const DescriptorStart descriptor = read_descriptor(source, header);
    if (header.vk_format == 0) {
        contents.basis = read_basis_traits(source, header, descriptor);
    } else {
        contents.encoding = encoding_of_vulkan(header.vk_format);
        const ferry_format srgb = srgb_form(contents.encoding.format);
        if (descriptor.transfer == kSrgbTransfer && srgb != FERRY_FORMAT_NONE) contents.encoding.format = srgb;
    }
    const bool etc1s = contents.basis && descriptor.color_model == kEtc1sModel;
    if (etc1s != (header.scheme == Supercompression::BasisLz))
        damaged("it has one of ETC1S texels and BasisLZ supercompression without the other");
    read_ktx_metadata(source, header.metadata_offset, header.metadata_bytes, std::endian::little, contents);

    const Block block = contents.basis ? kUastcBlock : block_of(contents.encoding);
    for (uint32_t mip = 0; mip < contents.shape.mips; ++mip) {
        const auto level = source.read<Ktx2Level>(sizeof header + mip * sizeof(Ktx2Level), "the index of mips");
        source.check_holds(level.offset, level.size, fmt::format("mip {}", mip));
        const uint64_t needed = contents.shape.from_mip(mip).mip_bytes(block);
        if (!etc1s) check_level_sizes(level, mip, needed, header.scheme);
        if (!contents.basis)
            contents.pieces.push_back({mip, 0, contents.shape.layers, level.offset, level.size, needed});
    }
    return contents;
}

} // namespace ferry::assets
