#include "files/tga.hpp"

#include <fmt/core.h>

#include "files/byte_reader.hpp"
#include "files/pixel.hpp"

namespace ferry::cli {
namespace {

constexpr std::size_t tga_header_bytes = 18;

enum class TgaKind : std::uint32_t { indexed = 1, colour = 2, grey = 3 };

struct TgaHeader {
    std::uint32_t id_bytes = 0;
    std::uint32_t has_palette = 0;
    std::uint32_t type = 0;
    std::uint32_t first_index = 0;
    std::uint32_t palette_size = 0;
    std::uint32_t palette_bits = 0;
    ImageShape shape;
    std::uint32_t bits = 0;
    std::uint32_t descriptor = 0;

    TgaKind kind() const { return static_cast<TgaKind>(type & ~8U); }
    bool has_runs() const { return (type & 8U) != 0; }
    bool from_right() const { return (descriptor & 0x10U) != 0; }
    bool from_top() const { return (descriptor & 0x20U) != 0; }
    bool interleaved() const { return (descriptor & 0xC0U) != 0; }
};

TgaHeader read_tga_header(std::span<const std::byte> file) {
    ByteReader reader(file);
    TgaHeader header{reader.number(1), reader.number(1), reader.number(1),
                     reader.number(2), reader.number(2), reader.number(1)};
    reader.take(4); // Its place on a screen.
    header.shape = {reader.number(2), reader.number(2)};
    header.bits = reader.number(1);
    header.descriptor = reader.number(1);
    return header;
}

bool makes_sense(const TgaHeader& header) {
    const auto is_depth = [](std::uint32_t bits) { return bits == 15 || (bits % 8 == 0 && bits >= 8 && bits <= 32); };
    if (header.has_palette > 1 || (header.has_palette == 1 && !is_depth(header.palette_bits))) return false;
    switch (header.kind()) {
        case TgaKind::indexed: return header.has_palette == 1 && (header.bits == 8 || header.bits == 16);
        case TgaKind::colour:
        case TgaKind::grey: return is_depth(header.bits);
    }
    return false;
}

/// The spare bit of a 16-bit colour is not taken as alpha, since writers disagree about its sense.
Pixel read_tga_colour(ByteReader& reader, std::uint32_t bits, bool grey) {
    const std::uint32_t value = reader.number((bits + 7) / 8);
    if (bits == 8) return ChannelMasks{0xFF, 0xFF, 0xFF}.unpack(value);
    if (bits == 16 && grey) return ChannelMasks{0xFF, 0xFF, 0xFF, 0xFF00}.unpack(value);
    return (bits <= 16 ? masks_555 : bits == 24 ? masks_888 : masks_8888).unpack(value);
}

} // namespace

std::optional<ImageClaim> read_tga_claim(std::span<const std::byte> head) {
    if (head.size() < tga_header_bytes) return std::nullopt;
    const TgaHeader header = read_tga_header(head);
    if (!makes_sense(header)) return std::nullopt;
    if (header.interleaved()) throw ImageError("it is a TGA with interleaved rows, which is not supported");
    return ImageClaim{header.shape, 64};
}

Image decode_tga(std::span<const std::byte> file) {
    const TgaHeader header = read_tga_header(file);
    ByteReader reader(file, tga_header_bytes + header.id_bytes);
    std::vector<Pixel> palette(header.has_palette == 1 ? header.palette_size : 0);
    for (Pixel& colour : palette) colour = read_tga_colour(reader, header.palette_bits, false);
    const auto next_pixel = [&] {
        if (header.kind() != TgaKind::indexed) {
            return read_tga_colour(reader, header.bits, header.kind() == TgaKind::grey);
        }
        const std::uint32_t index = reader.number(header.bits / 8);
        if (index < header.first_index || index - header.first_index >= palette.size()) {
            throw ImageError(fmt::format("it uses colour {}, which its TGA palette lacks", index));
        }
        return palette[index - header.first_index];
    };

    const std::size_t width = header.shape.width;
    const std::size_t height = header.shape.height;
    std::vector<Pixel> pixels(width * height);
    std::uint32_t left_in_packet = 0; // A packet may span rows.
    bool repeats = false;
    Pixel pixel;
    for (std::size_t y = 0; y < height; ++y) {
        for (std::size_t x = 0; x < width; ++x) {
            if (left_in_packet == 0) {
                const std::uint32_t packet = header.has_runs() ? reader.number(1) : 0;
                repeats = (packet & 0x80U) != 0;
                left_in_packet = packet & 0x7FU;
                pixel = next_pixel();
            } else {
                --left_in_packet;
                if (!repeats) pixel = next_pixel();
            }
            pixels[(header.from_top() ? y : height - 1 - y) * width + (header.from_right() ? width - 1 - x : x)] =
                pixel;
        }
    }
    return image_of(header.shape, std::move(pixels));
}

} // namespace ferry::cli
