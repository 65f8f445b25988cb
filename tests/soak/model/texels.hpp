#pragma once

#include <ferry/ferry.h>

#include "model/dice.hpp"

namespace ferry::model {

/// A region with every default worked out, counted in blocks. A plane is a layer, or a slice of a 3D texture.
struct Box {
    std::uint32_t mip = 0;
    std::uint32_t column = 0;
    std::uint32_t row = 0;
    std::uint32_t plane = 0;
    std::uint32_t columns = 0;
    std::uint32_t rows = 0;
    std::uint32_t planes = 0;
    std::uint64_t row_bytes = 0;
    std::uint64_t row_pitch = 0;
    std::uint64_t slice_pitch = 0;

    /// From the first byte to the last, in the caller's memory.
    std::uint64_t size() const { return (planes - 1) * slice_pitch + (rows - 1) * row_pitch + row_bytes; }
};

enum class Padding { none, whole_blocks, any };

/// Whether a mip of a compressed texture may end inside a block.
enum class Edges { ragged, whole_blocks };

/// What a texture should hold, in plain memory. It shares no arithmetic with the library.
class Texels {
public:
    /// A texture of random shape, all zeros.
    Texels(Dice& dice, ferry_format format, Edges edges);
    /// Stands for `desc.layers` layers of a larger array, from `first_layer` on. Every field of `desc` is explicit.
    Texels(const ferry_texture_desc& desc, std::uint32_t first_layer);

    const ferry_texture_desc& desc() const { return desc_; }
    std::uint32_t block_bytes() const { return block_.block_bytes; }
    bool compressed() const { return block_.block_width > 1; }

    Box whole_mip(std::uint32_t mip) const;
    Box random_box(Dice& dice, Padding padding) const;
    /// The same box as Ferry wants it.
    ferry_region region(const Box& box) const;

    void write(const Box& box, const std::uint8_t* from);
    /// Leaves the padding of `to` as it is.
    void read(const Box& box, std::uint8_t* to) const;

private:
    std::uint64_t offset_of_row(const Box& box, std::uint32_t plane, std::uint32_t row) const;

    ferry_texture_desc desc_{FERRY_INIT(ferry_texture_desc)};
    ferry_format_info block_{FERRY_INIT(ferry_format_info)};
    std::uint32_t first_layer_ = 0;
    std::vector<Bytes> mips_;
};

} // namespace ferry::model
