// What is true of a format on every adapter.
#pragma once

#include <ferry/format.h>

namespace ferry::host {

enum class Channels : uint8_t { Float, Uint, Sint, Depth, DepthStencil };

struct FormatFacts {
    ferry_format id;
    const char* name;
    uint32_t block_width;
    uint32_t block_height;
    uint32_t block_bytes;
    Channels channels;
    uint32_t spirv_image_format; ///< Zero if SPIR-V has no name for it.

    [[nodiscard]] bool is_depth() const { return channels == Channels::Depth || channels == Channels::DepthStencil; }
    /// The type in which a shader reads it.
    [[nodiscard]] Channels read_as() const { return is_depth() ? Channels::Float : channels; }
};

uint32_t format_count();
void check_format(ferry_format id);
const FormatFacts& facts_of(ferry_format id);
ferry_format_info static_format_info(ferry_format id);

} // namespace ferry::host
