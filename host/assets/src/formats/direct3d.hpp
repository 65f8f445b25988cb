// Direct3D's three ways to name a format, all of which DDS uses.
#pragma once

#include "formats/encoding.hpp"

namespace ferry::assets {

enum class MaskKind { Color, Luminance, Signed };

struct ChannelMasks {
    MaskKind kind;
    uint32_t bits;
    uint32_t red;
    uint32_t green;
    uint32_t blue;
    uint32_t alpha;

    bool operator==(const ChannelMasks&) const = default;
};

Encoding encoding_of_dxgi(uint32_t dxgi_format);
/// Four letters, or a D3DFORMAT number.
Encoding encoding_of_four_cc(uint32_t four_cc);
Encoding encoding_of_masks(const ChannelMasks& masks);

} // namespace ferry::assets
