#include "policy/texture_pieces.hpp"

#include <set>

#include "property.hpp"

namespace ferry::vk {
namespace {

TEST(TexturePieces, CoverEveryBlockOnceWithinTheSizeLimit) {
    check_property([] {
        const uint32_t side = any_of_range(0, 1) == 0 ? 1 : any_of_range(4U, 6U);
        const TexelBlock block{side, side, 1U << any_of_range(0U, 4U)};
        const bool volume = any_of_range(0, 1) == 0;
        const uint32_t slices = any_of_range(1U, 5U);
        ferry_region region{.layers = volume ? 1 : slices,
                            .x = side * any_of_range(0U, 3U),
                            .y = side * any_of_range(0U, 3U),
                            .width = any_of_range(1U, 14U),
                            .height = any_of_range(1U, 14U),
                            .depth = volume ? slices : 1};
        const uint32_t columns = divide_up(region.width, side);
        const uint32_t rows = divide_up(region.height, side);
        region.row_pitch = uint64_t{columns} * block.bytes + any_of_range(0U, 7U);
        region.slice_pitch = region.row_pitch * rows + any_of_range(0U, 7U);
        const auto limit = any_of_range<uint64_t>(16, 1500);
        const TexturePieces pieces(region, block, limit,
                                   {any_of_range(0U, 4U), any_of_range(0U, 4U), any_of_range(0U, 2U)});

        std::set<std::array<uint32_t, 3>> seen;
        for (uint64_t index = 0; index < pieces.count(); ++index) {
            const TexturePiece piece = pieces[index];
            const ferry_region& part = piece.region;
            const uint32_t column = (part.x - region.x) / side;
            const uint32_t row = (part.y - region.y) / side;
            const uint32_t slice = part.z + part.layer;
            RC_ASSERT(piece.size() <= limit);
            RC_ASSERT(piece.size() == uint64_t{divide_up(part.width, side)} * divide_up(part.height, side) *
                                          part.depth * part.layers * block.bytes);
            RC_ASSERT(part.x + part.width <= region.x + region.width &&
                      part.y + part.height <= region.y + region.height);
            RC_ASSERT(piece.source_offset ==
                      slice * region.slice_pitch + row * region.row_pitch + uint64_t{column} * block.bytes);
            const uint32_t across = divide_up(part.width, side);
            for (uint32_t at = 0; at < across * piece.rows * piece.slices; ++at) {
                RC_ASSERT(seen.insert({column + at % across, row + at / across % piece.rows,
                                       slice + at / across / piece.rows})
                              .second);
            }
        }
        RC_ASSERT(seen.size() == size_t{columns} * rows * slices);
    });
}

TEST(TexturePieces, AreCutWhereATransferQueueAllows) {
    const ferry_region whole{
        .layers = 1, .width = 1000, .height = 1000, .depth = 1, .row_pitch = 4000, .slice_pitch = 4'000'000};
    const TexelBlock texel{1, 1, 4};
    const VkExtent3D granularity{16, 16, 8};
    const TexturePieces pieces(whole, texel, 100'000, granularity);
    EXPECT_EQ(pieces.count(), 63U);
    for (uint64_t index = 0; index < pieces.count(); ++index) {
        EXPECT_TRUE(fits_granularity(pieces[index].region, {1000, 1000, 1}, texel, granularity)) << index;
    }
}

TEST(Granularity, CountsBlocksAndZeroMeansWholeMips) {
    const auto fits = [](uint32_t x, uint32_t width, TexelBlock block, uint32_t unit) {
        return fits_granularity({.layers = 1, .x = x, .width = width, .height = 100, .depth = 1}, {100, 100, 1}, block,
                                {unit, unit, unit});
    };
    EXPECT_TRUE(fits(16, 32, {}, 16));
    EXPECT_TRUE(fits(96, 4, {}, 16));
    EXPECT_FALSE(fits(3, 16, {}, 16));
    EXPECT_FALSE(fits(16, 5, {}, 16));
    EXPECT_FALSE(fits(16, 64, {4, 4, 8}, 16));
    EXPECT_TRUE(fits(64, 36, {4, 4, 8}, 16));
    EXPECT_TRUE(fits(0, 100, {}, 0));
    EXPECT_FALSE(fits(0, 64, {}, 0));
}

} // namespace
} // namespace ferry::vk
