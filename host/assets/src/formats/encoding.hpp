// How a file's texels become a texture's: one of Ferry's formats, and whatever makes up the difference.
#pragma once

#include <ferry/resource.h>

#include <array>
#include <optional>
#include <span>
#include <string_view>

namespace ferry::assets {

/// What red, green, blue and alpha read, spelled as KTX2 does: four of the letters "rgba01".
class Swizzle {
public:
    constexpr Swizzle(const char (&letters)[5] = "rgba") : letters_{letters[0], letters[1], letters[2], letters[3]} {}
    static std::optional<Swizzle> parse(std::string_view text);

    /// The one swizzle that does this and then `next`.
    [[nodiscard]] Swizzle then(Swizzle next) const;
    /// The identity gives zeros, which every backend takes.
    [[nodiscard]] std::array<ferry_swizzle, 4> channels() const;

private:
    std::array<char, 4> letters_;
};

struct Encoding {
    ferry_format format = FERRY_FORMAT_NONE;
    Swizzle swizzle;
    uint32_t widening = 0; ///< FERRY_DATA_RGB or FERRY_DATA_BGR, if the file's texels have three bytes.
};

/// A texel, or a compressed block of them.
struct Block {
    uint32_t width;
    uint32_t height;
    uint32_t bytes;

    [[nodiscard]] bool compressed() const { return width > 1; }
};

/// As it lies in the file.
Block block_of(const Encoding& encoding);

/// FERRY_FORMAT_NONE if there is no sRGB form of it.
ferry_format srgb_form(ferry_format format);

/// The same bits as a format with red and blue exchanged, if Ferry has one.
std::optional<Encoding> twin_of(const Encoding& encoding);

/// Formats that an API numbers in the order that Ferry does. `encoding` is that of the first.
struct FormatRun {
    uint32_t first;
    uint32_t last;
    Encoding encoding;
};

/// Formats that Ferry lacks, so that a refusal can name them.
struct LackingRun {
    uint32_t first;
    uint32_t last;
    const char* name;
};

/// Throws if `number` is in none of `runs`. `label` says how the file spells it.
Encoding look_up_format(uint32_t number, std::span<const FormatRun> runs, std::span<const LackingRun> lacking,
                        std::string_view label);

} // namespace ferry::assets
