#include "upload/stored_mips.hpp"

#include <algorithm>
#include <ferry/ferry.hpp>
#include <string_view>

namespace ferry::cli {
namespace {

using Bytes = std::vector<std::byte>;

/// In blocks, which are texels unless the format is compressed.
struct MipGrid {
    std::uint64_t columns;
    std::uint64_t rows;
    std::uint64_t pictures; ///< Layers or slices.
    std::uint64_t block_bytes;
};

MipGrid grid_of(const ferry_texture_file_info& info, std::uint32_t mip) {
    const ferry_format_info format = query_format(info.format);
    const auto blocks = [mip](std::uint32_t side, std::uint64_t block) {
        return (std::max(side >> mip, 1U) + block - 1) / block;
    };
    return {blocks(info.width, format.block_width), blocks(info.height, format.block_height),
            blocks(info.depth, 1) * info.layers, format.block_bytes};
}

enum class Triples { none, rgb, bgr };

/// A mip as the file has it, once it is decompressed.
struct StoredRows {
    Bytes bytes;
    Triples triples = Triples::none;
    std::uint64_t row_alignment = 1;
    bool bottom_up = false;

    std::uint64_t pitch(const MipGrid& grid) const {
        const std::uint64_t tight = grid.columns * (triples == Triples::none ? grid.block_bytes : 3);
        return (tight + row_alignment - 1) / row_alignment * row_alignment;
    }
    std::uint64_t size(const MipGrid& grid) const { return pitch(grid) * grid.rows * grid.pictures; }
};

class StoredFile {
public:
    explicit StoredFile(const InputFile& file, bool big_endian = false) : file_(file), big_endian_(big_endian) {}

    Bytes range(std::uint64_t offset, std::uint64_t size) const {
        // The loader has checked the header, but the file may have changed since.
        if (offset > file_.size() || size > file_.size() - offset) throw FileError("ended before its last mip");
        return file_.read(offset, size);
    }

    std::uint64_t number(std::uint64_t offset, std::uint64_t size = 4) const {
        Bytes bytes = range(offset, size);
        if (!big_endian_) std::reverse(bytes.begin(), bytes.end());
        std::uint64_t value = 0;
        for (const std::byte byte : bytes) value = value << 8U | std::to_integer<std::uint64_t>(byte);
        return value;
    }

    /// Whether KTXorientation, among these keys and values, has its rows going up.
    bool is_bottom_up(std::uint64_t offset, std::uint64_t size) const {
        bool bottom_up = false;
        for (const std::uint64_t end = offset + size; offset + 4 <= end; offset += 4 + (number(offset) + 3) / 4 * 4) {
            const Bytes entry = range(offset + 4, std::min({number(offset), end - offset - 4, std::uint64_t{64}}));
            const std::string_view text(reinterpret_cast<const char*>(entry.data()), entry.size());
            const std::string_view key = text.substr(0, text.find('\0'));
            if (key != "KTXorientation" && key != "KTXOrientation") continue;
            bottom_up = text.find('u') < text.find('\0', key.size() + 1);
        }
        return bottom_up;
    }

private:
    const InputFile& file_;
    bool big_endian_;
};

std::optional<StoredRows> ktx2_rows(const InputFile& input, const ferry_texture_file_info& info, std::uint32_t mip) {
    const StoredFile file(input);
    const std::uint64_t vk_format = file.number(12);
    const std::uint64_t level = 80 + std::uint64_t{24} * mip;
    StoredRows stored{.bytes = file.range(file.number(level, 8), file.number(level + 8, 8)),
                      .bottom_up = file.is_bottom_up(file.number(56), file.number(60))};
    if (vk_format >= 23 && vk_format <= 29) stored.triples = Triples::rgb; // VK_FORMAT_R8G8B8_*
    if (vk_format >= 30 && vk_format <= 36) stored.triples = Triples::bgr; // VK_FORMAT_B8G8R8_*
    const std::uint64_t scheme = file.number(44);
    if (scheme == 0) return stored;

    ferry_decoder decoder{FERRY_INIT(ferry_decoder)};
    check(ferry_codec_get_decoder(scheme == 2 ? FERRY_CODEC_ZSTD : FERRY_CODEC_ZLIB, &decoder));
    Bytes decoded(stored.size(grid_of(info, mip)));
    if (decoded.size() != file.number(level + 16, 8)) return std::nullopt;
    check(decoder.decode(decoder.user, stored.bytes.data(), stored.bytes.size(), decoded.data(), decoded.size()));
    stored.bytes = std::move(decoded);
    return stored;
}

/// Writers get glTypeSize wrong, so this goes by glType, which is zero for a compressed format.
std::uint64_t gl_word_bytes(std::uint64_t gl_type) {
    if (gl_type <= 0x1401) return 1; // GL_BYTE, GL_UNSIGNED_BYTE
    constexpr std::uint64_t shorts_and_halves[] = {0x1402, 0x1403, 0x140B, 0x8D61, 0x8033,
                                                   0x8034, 0x8363, 0x8364, 0x8365, 0x8366};
    return std::ranges::count(shorts_and_halves, gl_type) > 0 ? 2 : 4;
}

std::optional<StoredRows> ktx_rows(const InputFile& input, const ferry_texture_file_info& info, std::uint32_t mip) {
    constexpr std::uint64_t gl_rgb = 0x1907;
    constexpr std::uint64_t gl_bgr = 0x80E0;
    const bool big_endian = StoredFile(input).number(12) != 0x04030201;
    const StoredFile file(input, big_endian);
    const std::uint64_t gl_type = file.number(16);
    const std::uint64_t gl_format = file.number(24);
    const std::uint64_t word_bytes = gl_word_bytes(gl_type);
    StoredRows stored{.bottom_up = file.is_bottom_up(64, file.number(60))};
    if (gl_type != 0 && word_bytes == 1 && grid_of(info, 0).block_bytes == 4) {
        if (gl_format == gl_rgb) stored.triples = Triples::rgb;
        if (gl_format == gl_bgr) stored.triples = Triples::bgr;
    }

    std::uint64_t offset = 64 + file.number(60);
    std::uint64_t size = 0;
    for (std::uint32_t level = 0; level <= mip; ++level) {
        offset += (size + 3) / 4 * 4;
        const std::uint64_t stated = file.number(offset);
        offset += 4;
        const MipGrid grid = grid_of(info, level);
        // A lone cube gives the size of one face.
        const auto fits = [&] { return stated * (info.type == FERRY_TEXTURE_CUBE ? 6 : 1) == size || stated == size; };
        stored.row_alignment = 4;
        size = stored.size(grid);
        if (fits()) continue;
        stored.row_alignment = 1; // Against the specification, but common.
        size = stored.size(grid);
        const bool faces_are_padded = info.type == FERRY_TEXTURE_CUBE && stated != size && stated % 4 != 0;
        if (!fits() || faces_are_padded) return std::nullopt;
    }
    // Some files lack the padding after their last texel.
    stored.bytes = file.range(offset, std::min(size, input.size() - offset));
    stored.bytes.resize(size);
    if (big_endian && word_bytes > 1) {
        for (std::uint64_t word = 0; word + word_bytes <= size; word += word_bytes) {
            std::ranges::reverse(std::span(stored.bytes).subspan(word, word_bytes));
        }
    }
    return stored;
}

std::optional<StoredRows> dds_rows(const InputFile& input, const ferry_texture_file_info& info, std::uint32_t mip) {
    constexpr std::uint64_t has_four_cc = 4;
    constexpr std::uint64_t dx10 = 0x30315844;
    const StoredFile file(input);
    const bool by_masks = (file.number(80) & has_four_cc) == 0;
    StoredRows stored;
    if (by_masks && file.number(88) == 24) {
        stored.triples = file.number(92) == 0xFF ? Triples::rgb : Triples::bgr;
    } else if (by_masks && file.number(88) != grid_of(info, 0).block_bytes * 8) {
        return std::nullopt;
    }

    // Each layer has all its mips before the next layer starts.
    const auto layer_bytes = [&](std::uint32_t level) { return stored.size(grid_of(info, level)) / info.layers; };
    std::uint64_t offset = !by_masks && file.number(84) == dx10 ? 148 : 128;
    std::uint64_t chain_bytes = 0;
    for (std::uint32_t level = 0; level < info.mips; ++level) {
        if (level < mip) offset += layer_bytes(level);
        chain_bytes += layer_bytes(level);
    }
    for (std::uint32_t layer = 0; layer < info.layers; ++layer) {
        const Bytes bytes = file.range(offset + layer * chain_bytes, layer_bytes(mip));
        stored.bytes.insert(stored.bytes.end(), bytes.begin(), bytes.end());
    }
    return stored;
}

} // namespace

std::optional<Bytes> stored_mip(const InputFile& file, const ferry_texture_file_info& info, std::uint32_t mip) {
    const std::string_view container = info.container;
    const auto read_rows = container == "KTX2" ? ktx2_rows : container == "KTX" ? ktx_rows : dds_rows;
    const std::optional<StoredRows> stored = read_rows(file, info, mip);
    const MipGrid grid = grid_of(info, mip);
    if (!stored || stored->bytes.size() != stored->size(grid)) return std::nullopt;
    if (stored->triples != Triples::none && grid.block_bytes != 4) return std::nullopt;

    const bool turned = stored->bottom_up && info.bottom_up == 0;
    const bool bgra = info.format == FERRY_FORMAT_BGRA8_UNORM || info.format == FERRY_FORMAT_BGRA8_SRGB;
    const std::size_t first_channel = (stored->triples == Triples::bgr) == bgra ? 0 : 2;
    Bytes texels;
    texels.reserve(grid.columns * grid.rows * grid.pictures * grid.block_bytes);
    for (std::uint64_t picture = 0; picture < grid.pictures; ++picture) {
        for (std::uint64_t y = 0; y < grid.rows; ++y) {
            const std::uint64_t row = picture * grid.rows + (turned ? grid.rows - 1 - y : y);
            const std::byte* from = stored->bytes.data() + row * stored->pitch(grid);
            if (stored->triples == Triples::none) {
                texels.insert(texels.end(), from, from + grid.columns * grid.block_bytes);
                continue;
            }
            for (std::uint64_t x = 0; x < grid.columns; ++x, from += 3) {
                texels.insert(texels.end(), {from[first_channel], from[1], from[2 - first_channel], std::byte{0xFF}});
            }
        }
    }
    return texels;
}

} // namespace ferry::cli
