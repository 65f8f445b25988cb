#include "formats/encoding.hpp"

#include <ferry/cpp/device.hpp>

#include "base/error.hpp"

namespace ferry::assets {
namespace {

// In the order of FERRY_SWIZZLE_ZERO and those after it.
constexpr std::string_view kSwizzleLetters = "01rgba";
constexpr std::string_view kChannelLetters = "rgba";

} // namespace

std::optional<Swizzle> Swizzle::parse(std::string_view text) {
    if (text.size() != 4 || text.find_first_not_of(kSwizzleLetters) != std::string_view::npos) return std::nullopt;
    Swizzle swizzle;
    text.copy(swizzle.letters_.data(), text.size());
    return swizzle;
}

Swizzle Swizzle::then(Swizzle next) const {
    for (char& letter : next.letters_) {
        const size_t channel = kChannelLetters.find(letter);
        if (channel != std::string_view::npos) letter = letters_[channel];
    }
    return next;
}

std::array<ferry_swizzle, 4> Swizzle::channels() const {
    std::array<ferry_swizzle, 4> result{};
    if (letters_ == Swizzle().letters_) return result;
    for (size_t channel = 0; channel < result.size(); ++channel)
        result[channel] = FERRY_SWIZZLE_ZERO + static_cast<ferry_swizzle>(kSwizzleLetters.find(letters_[channel]));
    return result;
}

Block block_of(const Encoding& encoding) {
    if (encoding.widening != 0) return {1, 1, 3};
    const ferry_format_info info = query_format(encoding.format);
    return {info.block_width, info.block_height, info.block_bytes};
}

ferry_format srgb_form(ferry_format format) {
    switch (format) {
        case FERRY_FORMAT_RGBA8_UNORM: return FERRY_FORMAT_RGBA8_SRGB;
        case FERRY_FORMAT_BGRA8_UNORM: return FERRY_FORMAT_BGRA8_SRGB;
        case FERRY_FORMAT_BC1_UNORM: return FERRY_FORMAT_BC1_SRGB;
        case FERRY_FORMAT_BC2_UNORM: return FERRY_FORMAT_BC2_SRGB;
        case FERRY_FORMAT_BC3_UNORM: return FERRY_FORMAT_BC3_SRGB;
        case FERRY_FORMAT_BC7_UNORM: return FERRY_FORMAT_BC7_SRGB;
        case FERRY_FORMAT_ETC2_RGB8_UNORM: return FERRY_FORMAT_ETC2_RGB8_SRGB;
        case FERRY_FORMAT_ETC2_RGB8A1_UNORM: return FERRY_FORMAT_ETC2_RGB8A1_SRGB;
        case FERRY_FORMAT_ETC2_RGBA8_UNORM: return FERRY_FORMAT_ETC2_RGBA8_SRGB;
        default: break;
    }
    // Each ASTC block size has its linear format and then its sRGB one.
    const bool astc = format >= FERRY_FORMAT_ASTC_4X4_UNORM && format <= FERRY_FORMAT_ASTC_12X12_SRGB;
    if (astc && (format - FERRY_FORMAT_ASTC_4X4_UNORM) % 2 == 0) return format + 1;
    return FERRY_FORMAT_NONE;
}

std::optional<Encoding> twin_of(const Encoding& encoding) {
    constexpr std::pair<ferry_format, ferry_format> kTwins[] = {
        {FERRY_FORMAT_R5G6B5_UNORM, FERRY_FORMAT_B5G6R5_UNORM},
        {FERRY_FORMAT_R4G4B4A4_UNORM, FERRY_FORMAT_B4G4R4A4_UNORM},
        {FERRY_FORMAT_R5G5B5A1_UNORM, FERRY_FORMAT_B5G5R5A1_UNORM},
    };
    for (const auto& [one, other] : kTwins) {
        if (encoding.format == one || encoding.format == other)
            return Encoding{encoding.format == one ? other : one, Swizzle("bgra").then(encoding.swizzle)};
    }
    return std::nullopt;
}

Encoding look_up_format(uint32_t number, std::span<const FormatRun> runs, std::span<const LackingRun> lacking,
                        std::string_view label) {
    for (const FormatRun& run : runs) {
        if (number < run.first || number > run.last) continue;
        Encoding encoding = run.encoding;
        encoding.format += number - run.first;
        return encoding;
    }
    for (const LackingRun& run : lacking) {
        if (number >= run.first && number <= run.last)
            unsupported("its format is {} ({}), which Ferry lacks", run.name, label);
    }
    unsupported("its format is {}, which Ferry lacks", label);
}

} // namespace ferry::assets
