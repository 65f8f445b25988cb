#include "model/texels.hpp"

#include <numeric>
#include <stdexcept>

namespace ferry::model {
namespace {

std::uint32_t at_mip(std::uint32_t size, std::uint32_t mip) {
    return std::max(1U, size >> mip);
}

std::uint32_t blocks_in(std::uint32_t texels, std::uint32_t block) {
    return (texels + block - 1) / block;
}

void narrow(Dice& dice, std::uint32_t& start, std::uint32_t& count) {
    if (dice.one_in(3)) return;
    start = dice.below(count);
    count = 1 + dice.below(count - start);
}

void pad(Dice& dice, Box& box, Padding padding, std::uint32_t block_bytes) {
    const bool padded = padding != Padding::none && dice.one_in(2);
    const std::uint64_t row_unit = padding == Padding::any ? 1 : block_bytes;
    box.row_pitch = box.row_bytes + (padded ? dice.below(9U) * row_unit : 0);
    const std::uint64_t slice_unit = padding == Padding::any ? 1 : box.row_pitch;
    box.slice_pitch = box.rows * box.row_pitch + (padded ? dice.below(3U) * slice_unit : 0);
}

} // namespace

Texels::Texels(Dice& dice, ferry_format format, Edges edges) {
    if (ferry_query_format({}, format, &block_) != FERRY_OK) throw std::runtime_error(ferry_last_error());
    desc_.format = format;
    desc_.type = dice.pick(std::initializer_list<ferry_texture_type>{
        FERRY_TEXTURE_2D, FERRY_TEXTURE_2D, FERRY_TEXTURE_2D_ARRAY, FERRY_TEXTURE_CUBE, FERRY_TEXTURE_3D});
    if (compressed() && desc_.type == FERRY_TEXTURE_3D) desc_.type = FERRY_TEXTURE_2D;
    const std::uint32_t longest = desc_.type == FERRY_TEXTURE_2D ? 300 : 70;
    desc_.width = 1 + dice.below(longest);
    desc_.height = desc_.type == FERRY_TEXTURE_CUBE ? desc_.width : 1 + dice.below(longest);
    desc_.depth = desc_.type == FERRY_TEXTURE_3D ? 1 + dice.below(20U) : 1;
    desc_.layers = desc_.type == FERRY_TEXTURE_CUBE ? 6 : desc_.type == FERRY_TEXTURE_2D_ARRAY ? 1 + dice.below(4U) : 1;
    desc_.mips = 1 + dice.below<std::uint32_t>(std::bit_width(std::max({desc_.width, desc_.height, desc_.depth})));
    if (compressed() && edges == Edges::whole_blocks) {
        desc_.mips = std::min(desc_.mips, 3U);
        const std::uint32_t unit = std::lcm(block_.block_width, block_.block_height) << (desc_.mips - 1);
        desc_.width = blocks_in(desc_.width, unit) * unit;
        desc_.height = blocks_in(desc_.height, unit) * unit;
    }
    for (std::uint32_t mip = 0; mip < desc_.mips; ++mip) mips_.emplace_back(whole_mip(mip).size());
}

Texels::Texels(const ferry_texture_desc& desc, std::uint32_t first_layer) : desc_(desc), first_layer_(first_layer) {
    if (ferry_query_format({}, desc.format, &block_) != FERRY_OK) throw std::runtime_error(ferry_last_error());
    for (std::uint32_t mip = 0; mip < desc_.mips; ++mip) mips_.emplace_back(whole_mip(mip).size());
}

Box Texels::whole_mip(std::uint32_t mip) const {
    Box box{.mip = mip,
            .columns = blocks_in(at_mip(desc_.width, mip), block_.block_width),
            .rows = blocks_in(at_mip(desc_.height, mip), block_.block_height),
            .planes = at_mip(desc_.depth, mip) * desc_.layers};
    box.row_pitch = box.row_bytes = std::uint64_t{box.columns} * block_.block_bytes;
    box.slice_pitch = box.rows * box.row_pitch;
    return box;
}

Box Texels::random_box(Dice& dice, Padding padding) const {
    Box box = whole_mip(dice.one_in(2) ? 0 : dice.below(desc_.mips));
    narrow(dice, box.column, box.columns);
    narrow(dice, box.row, box.rows);
    narrow(dice, box.plane, box.planes);
    box.row_bytes = std::uint64_t{box.columns} * block_.block_bytes;
    pad(dice, box, padding, block_.block_bytes);
    return box;
}

ferry_region Texels::region(const Box& box) const {
    const bool volume = desc_.type == FERRY_TEXTURE_3D;
    const std::uint32_t x = box.column * block_.block_width;
    const std::uint32_t y = box.row * block_.block_height;
    return {FERRY_INIT(ferry_region),
            .mip = box.mip,
            .layer = volume ? 0 : first_layer_ + box.plane,
            .layers = volume ? 1 : box.planes,
            .x = x,
            .y = y,
            .z = volume ? box.plane : 0,
            .width = std::min(box.columns * block_.block_width, at_mip(desc_.width, box.mip) - x),
            .height = std::min(box.rows * block_.block_height, at_mip(desc_.height, box.mip) - y),
            .depth = volume ? box.planes : 1,
            .row_pitch = box.row_pitch == box.row_bytes ? 0 : box.row_pitch,
            .slice_pitch = box.slice_pitch == box.rows * box.row_pitch ? 0 : box.slice_pitch};
}

std::uint64_t Texels::offset_of_row(const Box& box, std::uint32_t plane, std::uint32_t row) const {
    const Box whole = whole_mip(box.mip);
    return (box.plane + plane) * whole.slice_pitch + (box.row + row) * whole.row_pitch +
           std::uint64_t{box.column} * block_.block_bytes;
}

void Texels::write(const Box& box, const std::uint8_t* from) {
    for (std::uint32_t plane = 0; plane < box.planes; ++plane) {
        for (std::uint32_t row = 0; row < box.rows; ++row) {
            std::memcpy(&mips_[box.mip][offset_of_row(box, plane, row)],
                        from + plane * box.slice_pitch + row * box.row_pitch, box.row_bytes);
        }
    }
}

void Texels::read(const Box& box, std::uint8_t* to) const {
    for (std::uint32_t plane = 0; plane < box.planes; ++plane) {
        for (std::uint32_t row = 0; row < box.rows; ++row) {
            std::memcpy(to + plane * box.slice_pitch + row * box.row_pitch,
                        &mips_[box.mip][offset_of_row(box, plane, row)], box.row_bytes);
        }
    }
}

} // namespace ferry::model
