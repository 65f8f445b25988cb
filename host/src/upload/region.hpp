// Regions of textures, and how their texels lie in memory.
#pragma once

#include <ferry/upload.h>

#include "upload/formats.hpp"

namespace ferry::host {

/// A checked region with every default filled in.
class Region {
public:
    /// `texture` is complete. Sizes that `given` leaves out come from `sizes`, if there is one.
    Region(const ferry_texture_desc& texture, const FormatFacts& format, const ferry_region* given,
           const Region* sizes);

    ferry_region texels;

    [[nodiscard]] uint64_t row_bytes() const { return row_bytes_; }
    [[nodiscard]] uint32_t rows() const { return (texels.height + block_height_ - 1) / block_height_; }
    [[nodiscard]] uint32_t slices() const { return texels.depth * texels.layers; }
    [[nodiscard]] uint64_t total_rows() const { return uint64_t{rows()} * slices(); }
    /// From the first byte to the last, in memory.
    [[nodiscard]] uint64_t span() const { return offset_of_row(total_rows() - 1) + row_bytes_; }
    /// Rows are counted through all slices.
    [[nodiscard]] uint64_t offset_of_row(uint64_t row) const {
        return row / rows() * texels.slice_pitch + row % rows() * texels.row_pitch;
    }

    void check_fits(uint64_t size) const;
    /// Whether a GPU can copy it as it lies, from that buffer offset or address.
    [[nodiscard]] bool suits_gpu(uint64_t offset) const;
    void check_suits_gpu(uint64_t offset) const;
    [[nodiscard]] bool overlaps(const Region& other) const;

    /// The part that starts at `first_row` and holds at most `max_bytes` of texels, but at least one row.
    [[nodiscard]] Region part(uint64_t first_row, uint64_t max_bytes) const;
    [[nodiscard]] Region packed() const;

private:
    void resolve_pitches();

    uint32_t block_height_;
    uint32_t block_bytes_;
    uint32_t offset_alignment_;
    uint64_t row_bytes_ = 0;
};

} // namespace ferry::host
