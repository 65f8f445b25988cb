// What the BMP and TGA decoders make their images of.
#pragma once

#include <bit>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "files/image.hpp"

namespace ferry::cli {

struct Pixel {
    std::uint8_t red = 0;
    std::uint8_t green = 0;
    std::uint8_t blue = 0;
    std::uint8_t alpha = 255;
};

/// Where each channel lies in a number. Without an alpha mask, pixels are opaque.
struct ChannelMasks {
    std::uint32_t red = 0;
    std::uint32_t green = 0;
    std::uint32_t blue = 0;
    std::uint32_t alpha = 0;

    Pixel unpack(std::uint32_t value) const {
        const auto channel = [value](std::uint32_t mask, std::uint8_t absent) {
            if (mask == 0) return absent;
            const int shift = std::countr_zero(mask);
            const std::uint64_t most = mask >> shift;
            const std::uint64_t level = (value & mask) >> shift;
            return static_cast<std::uint8_t>(most == 255 ? level : (level * 255 + most / 2) / most);
        };
        return {channel(red, 0), channel(green, 0), channel(blue, 0), channel(alpha, 255)};
    }
};

inline constexpr ChannelMasks masks_555{0x7C00, 0x03E0, 0x001F};
inline constexpr ChannelMasks masks_888{0xFF0000, 0x00FF00, 0x0000FF};
inline constexpr ChannelMasks masks_8888{0xFF0000, 0x00FF00, 0x0000FF, 0xFF000000};

/// The rows are from the top.
inline Image image_of(const ImageShape& shape, std::vector<Pixel> pixels) {
    const auto owner = std::make_shared<const std::vector<Pixel>>(std::move(pixels));
    return {shape, {owner, owner->data()}};
}

} // namespace ferry::cli
