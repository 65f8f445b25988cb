// How a texture write is cut into pieces that fit staging memory and a transfer queue's granularity.
#pragma once

#include <ferry/upload.h>
#include <vulkan/vulkan_core.h>

#include "bytes.hpp"

namespace ferry::vk {

/// The unit in which a format is addressed: one texel, or a compressed block.
struct TexelBlock {
    uint32_t width = 1;
    uint32_t height = 1;
    uint32_t bytes = 1;
};

struct TexturePiece {
    ferry_region region;    ///< With tight pitches, as it lies in staging memory.
    uint64_t source_offset; ///< Of its first block in the caller's memory.
    uint32_t rows;          ///< Of blocks, in one slice.
    uint32_t slices;        ///< Layers or depth slices.

    [[nodiscard]] uint64_t size() const { return region.slice_pitch * slices; }
};

/// Cuts between slices if one fits in `max_bytes`, else between rows, else within a row.
class TexturePieces {
public:
    /// Cuts fall on multiples of `granularity` where a piece is large enough for that.
    TexturePieces(const ferry_region& region, TexelBlock block, uint64_t max_bytes, VkExtent3D granularity);

    [[nodiscard]] uint64_t count() const;
    [[nodiscard]] TexturePiece operator[](uint64_t index) const;

private:
    ferry_region region_;
    TexelBlock block_;
    VkExtent3D whole_; ///< In blocks, rows and slices, as is `step_`.
    VkExtent3D step_;
};

/// Whether a queue with this minImageTransferGranularity may copy the region of a mip of that extent.
bool fits_granularity(const ferry_region& region, VkExtent3D mip_extent, TexelBlock block, VkExtent3D granularity);

} // namespace ferry::vk
