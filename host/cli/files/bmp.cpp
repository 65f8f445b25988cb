#include "files/bmp.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

#include "files/byte_reader.hpp"
#include "files/pixel.hpp"

namespace ferry::cli {
namespace {

enum class BmpCompression : std::uint32_t { none, rle8, rle4, masks, jpeg, png, masks_with_alpha };

struct BmpHeader {
    ImageShape shape;
    bool top_down = false;
    std::uint32_t bits = 0;
    BmpCompression compression = BmpCompression::none;
    ChannelMasks masks;
    std::uint32_t palette_offset = 0;
    std::uint32_t palette_entry_bytes = 4;
    std::uint32_t pixel_offset = 0;

    bool has_runs() const { return compression == BmpCompression::rle8 || compression == BmpCompression::rle4; }
    bool has_masks() const {
        return compression == BmpCompression::masks || compression == BmpCompression::masks_with_alpha;
    }
    /// Of a pixel of the `row`th row in the file, among rows from the top.
    std::size_t place(std::uint64_t column, std::uint64_t row) const {
        return (top_down ? row : shape.height - 1 - row) * shape.width + column;
    }
};

/// Null if the decoder has it. OS/2 gives two of the numbers meanings of its own.
const char* missing_bmp_compression(const BmpHeader& header, bool os2) {
    const auto number = static_cast<std::uint32_t>(header.compression);
    if (number == 3 && header.bits == 1) return "Huffman";
    if (number == 4 && os2) return "RLE24";
    if (header.compression == BmpCompression::jpeg) return "JPEG";
    if (header.compression == BmpCompression::png) return "PNG";
    if (number >= 11 && number <= 13) return "CMYK";
    return number > 6 ? "an unknown" : nullptr;
}

bool bmp_depth_is_supported(const BmpHeader& header) {
    if (header.has_runs()) return header.bits == (header.compression == BmpCompression::rle8 ? 8 : 4);
    if (header.bits == 16 || header.bits == 24 || header.bits == 32) return true;
    return !header.has_masks() && header.bits <= 8 && std::has_single_bit(header.bits);
}

BmpHeader read_bmp_header(std::span<const std::byte> file) {
    ByteReader reader(file, 10);
    BmpHeader header{.pixel_offset = reader.number(4)};
    const std::uint32_t size = reader.number(4);
    const bool oldest = size == 12;
    const bool windows = size == 40 || size == 52 || size == 56 || size == 108 || size == 124;
    const bool os2 = !windows && size >= 16 && size <= 64; // Its header may stop after any field.
    if (!oldest && !windows && !os2) throw ImageError(fmt::format("its BMP header has the unknown size {}", size));
    header.palette_offset = 14 + size;
    header.palette_entry_bytes = oldest ? 3 : 4;

    const auto width = static_cast<std::int32_t>(reader.number(oldest ? 2 : 4));
    const auto height = static_cast<std::int32_t>(reader.number(oldest ? 2 : 4));
    if (width < 0 || reader.number(2) != 1) throw ImageError("its BMP header is damaged");
    header.shape = {static_cast<std::uint32_t>(width), static_cast<std::uint32_t>(std::abs(std::int64_t{height}))};
    header.top_down = height < 0;
    header.bits = reader.number(2);
    if (size >= 20) header.compression = static_cast<BmpCompression>(reader.number(4));
    if (const char* name = missing_bmp_compression(header, os2)) {
        throw ImageError(fmt::format("it is a BMP with {} compression, which is not supported", name));
    }
    if (!bmp_depth_is_supported(header)) {
        throw ImageError(fmt::format("it is a BMP with {} bits a pixel and compression {}, which is not supported",
                                     header.bits, static_cast<std::uint32_t>(header.compression)));
    }

    header.masks = header.bits == 16 ? masks_555 : header.bits == 24 ? masks_888 : masks_8888;
    if (header.has_masks()) {
        // They lie here whether the header counts them or not.
        ByteReader masks(file, 54);
        header.masks = {masks.number(4), masks.number(4), masks.number(4)};
        if (size >= 56 || header.compression == BmpCompression::masks_with_alpha) header.masks.alpha = masks.number(4);
    }
    if (header.pixel_offset < header.palette_offset) throw ImageError("its pixels start inside its BMP header");
    return header;
}

/// Has 256 colours, of which those that the file lacks are black.
std::vector<Pixel> read_bmp_palette(std::span<const std::byte> file, const BmpHeader& header) {
    std::vector<Pixel> palette(256);
    if (header.bits > 8) return palette;
    const std::uint32_t room = (header.pixel_offset - header.palette_offset) / header.palette_entry_bytes;
    if (room == 0) throw ImageError("it is a BMP that lacks its palette");
    ByteReader reader(file, header.palette_offset);
    std::generate_n(palette.begin(), std::min(room, 1U << header.bits),
                    [&] { return masks_888.unpack(reader.number(header.palette_entry_bytes)); });
    return palette;
}

/// The first index lies in the highest bits of its byte.
std::uint32_t packed_index(std::span<const std::byte> bytes, std::uint64_t position, std::uint32_t bits) {
    const std::uint64_t bit = position * bits;
    return std::to_integer<std::uint32_t>(bytes[bit / 8]) >> (8 - bits - bit % 8) & ((1U << bits) - 1);
}

void read_bmp_rows(ByteReader reader, const BmpHeader& header, const std::vector<Pixel>& palette,
                   std::vector<Pixel>& pixels) {
    const std::uint64_t row_bytes = (std::uint64_t{header.shape.width} * header.bits + 7) / 8;
    for (std::uint32_t y = 0; y < header.shape.height; ++y) {
        if (y > 0) reader.take(-row_bytes % 4);
        const std::span<const std::byte> row = reader.take(row_bytes);
        ByteReader values(row);
        for (std::uint32_t x = 0; x < header.shape.width; ++x) {
            pixels[header.place(x, y)] = header.bits <= 8 ? palette[packed_index(row, x, header.bits)]
                                                          : header.masks.unpack(values.number(header.bits / 8));
        }
    }
}

/// Pixels that the runs pass over keep the palette's first colour.
void read_bmp_runs(ByteReader reader, const BmpHeader& header, const std::vector<Pixel>& palette,
                   std::vector<Pixel>& pixels) {
    enum Escape : std::uint32_t { end_of_row, end_of_picture, jump };
    std::uint64_t x = 0;
    std::uint64_t y = 0;
    const auto put = [&](std::span<const std::byte> indices, std::uint32_t count) {
        const std::uint64_t period = indices.size() * 8 / header.bits;
        // Some writers encode a row's padding too.
        for (std::uint32_t i = 0; i < count && x < header.shape.width; ++i) {
            pixels[header.place(x++, y)] = palette[packed_index(indices, i % period, header.bits)];
        }
    };
    while (y < header.shape.height) {
        if (reader.empty() && y + 1 == header.shape.height && x >= header.shape.width) return;
        if (const std::uint32_t run = reader.number(1); run > 0) {
            put(reader.take(1), run);
            continue;
        }
        switch (const std::uint32_t code = reader.number(1)) {
            case end_of_picture: return;
            case end_of_row:
                x = 0;
                ++y;
                break;
            case jump:
                x += reader.number(1);
                y += reader.number(1);
                break;
            default: put(reader.take((std::uint64_t{code} * header.bits + 15) / 16 * 2), code);
        }
    }
}

} // namespace

ImageClaim read_bmp_claim(std::span<const std::byte> head) {
    const BmpHeader header = read_bmp_header(head);
    // Runs reach 128 pixels a byte. Jumps and short rows have no bound, so they are given a generous one.
    return {header.shape, header.has_runs() ? 4096U : 8U};
}

Image decode_bmp(std::span<const std::byte> file) {
    const BmpHeader header = read_bmp_header(file);
    const std::vector<Pixel> palette = read_bmp_palette(file, header);
    std::vector<Pixel> pixels(std::size_t{header.shape.width} * header.shape.height, palette.front());
    (header.has_runs() ? read_bmp_runs : read_bmp_rows)(ByteReader(file, header.pixel_offset), header, palette, pixels);
    // Most writers leave the fourth byte zero, and do not mean it as alpha.
    if (std::all_of(pixels.begin(), pixels.end(), [](Pixel pixel) { return pixel.alpha == 0; })) {
        for (Pixel& pixel : pixels) pixel.alpha = 255;
    }
    return image_of(header.shape, std::move(pixels));
}

} // namespace ferry::cli
