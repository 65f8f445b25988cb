// Decodes PNG, JPEG, BMP, TGA, GIF, Radiance HDR and PNM images to RGBA, and writes PNG.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>

#include "files/input_file.hpp"

namespace ferry::cli {

class ImageError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// The value is the bytes of one channel.
enum class Channel : std::uint32_t { unorm8 = 1, unorm16 = 2, float32 = 4 };

struct ImageShape {
    std::uint32_t width = 0;
    std::uint32_t height = 0;
    Channel channel = Channel::unorm8;

    std::uint64_t bytes() const { return std::uint64_t{width} * height * 4 * static_cast<std::uint32_t>(channel); }
    bool operator==(const ImageShape&) const = default;
};

/// What a header says, before anything has been decoded.
struct ImageClaim {
    ImageShape shape;
    std::uint64_t pixels_per_byte = 0; ///< The most that the format's compression can reach.
};

struct ImageLimits {
    std::uint32_t side = 0;
    std::uint64_t bytes = 0; ///< Decoded. Whatever this says, the decoder stops at 1 GiB.
};

struct Image {
    ImageShape shape;
    std::shared_ptr<const void> pixels; ///< Tight rows of RGBA, from the top.

    std::span<const std::byte> bytes() const { return {static_cast<const std::byte*>(pixels.get()), shape.bytes()}; }
};

/// The first bytes, for the functions of signatures.hpp.
std::string head_of(const InputFile& file);
std::string head_of(std::span<const std::byte> encoded);

/// Whether the extension or the first bytes say that the file is an image, even in a format that is not decoded.
bool claims_to_be_image(const std::filesystem::path& path, const InputFile& file);

/// Reads the header alone. Throws ImageError if it is damaged, is over a limit, or claims more pixels than a file of
/// this size can hold.
ImageShape measure_image(const InputFile& file, const ImageLimits& limits);
ImageShape measure_image(std::span<const std::byte> encoded, const ImageLimits& limits);

/// `shape` comes from measure_image; change its channel to convert. Throws ImageError.
Image decode_image(std::span<const std::byte> encoded, const ImageShape& shape);

/// Writes 8-bit RGBA as an RGB file. Throws std::system_error.
void write_png(const std::filesystem::path& path, std::uint32_t width, std::uint32_t height,
               std::span<const std::byte> rgba);

} // namespace ferry::cli
