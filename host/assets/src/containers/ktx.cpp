#include "containers/ktx.hpp"

#include <algorithm>
#include <cstring>

#include "base/error.hpp"
#include "codecs/byte_swap.hpp"

namespace ferry::assets {
namespace {

std::string_view before_nul(std::string_view text) {
    return text.substr(0, text.find('\0'));
}

void apply_metadata(std::string_view key, std::string_view value, Contents& contents) {
    // Early tools wrote the second spelling.
    if (key == "KTXorientation" || key == "KTXOrientation") {
        // KTX 1 has "S=r,T=d" where KTX2 has "rd". Each letter belongs to one axis, so the letters alone tell.
        contents.mirrored = value.find('l') != std::string_view::npos;
        contents.bottom_up = value.find('u') != std::string_view::npos;
    } else if (key == "KTXswizzle") {
        const std::optional<Swizzle> swizzle = Swizzle::parse(value);
        if (!swizzle) damaged("its KTXswizzle is not four of the letters \"rgba01\"");
        contents.encoding.swizzle = contents.encoding.swizzle.then(*swizzle);
    }
}

} // namespace

Shape KtxShape::checked() const {
    if (faces != 1 && faces != kCubeFaces) damaged("it has {} faces; a texture has 1 or 6", faces);
    const auto unless_zero = [](uint32_t count) { return count != 0 ? std::optional(count) : std::nullopt; };
    return StatedShape{width, std::max(height, 1U), unless_zero(depth), unless_zero(elements), faces == kCubeFaces,
                       mips}
        .checked();
}

void read_ktx_metadata(const Source& source, uint64_t offset, uint64_t size, std::endian order, Contents& contents) {
    if (size == 0) return;
    if (size > kMostMetadataBytes) damaged("its metadata has {} bytes; the limit is {}", size, kMostMetadataBytes);
    const std::string bytes = source.read_bytes(offset, size, "the metadata");
    for (std::string_view rest = bytes; rest.size() >= sizeof(uint32_t);) {
        uint32_t length = 0;
        std::memcpy(&length, rest.data(), sizeof length);
        if (order == std::endian::big) length = swapped(length);
        rest.remove_prefix(sizeof length);
        if (length > rest.size())
            damaged("an entry of its metadata has {} bytes, and only {} are left", length, rest.size());
        const std::string_view entry = rest.substr(0, length);
        const std::string_view key = before_nul(entry);
        if (key.size() < entry.size()) apply_metadata(key, before_nul(entry.substr(key.size() + 1)), contents);
        rest.remove_prefix(std::min(padded_to_four(length), rest.size()));
    }
}

} // namespace ferry::assets
