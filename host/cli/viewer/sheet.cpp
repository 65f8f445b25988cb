#include "viewer/sheet.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace ferry::viewer {
namespace {

/// Equal cells, filled row by row.
struct Grid {
    glm::dvec2 cell;
    std::size_t count;
    std::size_t columns = 1;

    glm::dvec2 size() const { return cell * glm::dvec2(columns, (count + columns - 1) / columns); }
    glm::dvec2 corner(std::size_t index) const { return cell * glm::dvec2(index % columns, index / columns); }
};

/// Has the number of columns with which the cells are largest when all are in the picture.
Grid fit_grid(glm::dvec2 cell, std::size_t count, Size picture) {
    const auto scale = [&](const Grid& grid) {
        return std::min(picture.width / grid.size().x, picture.height / grid.size().y);
    };
    Grid best{cell, count};
    for (Grid grid = best; grid.columns <= count; ++grid.columns) {
        if (scale(grid) > scale(best)) best = grid;
    }
    return best;
}

std::string image_name(const TextureSource& source, std::uint32_t image) {
    constexpr std::array faces{"+X", "-X", "+Y", "-Y", "+Z", "-Z"};
    switch (source.info.type) {
        case FERRY_TEXTURE_2D_ARRAY: return fmt::format("Layer {}", image);
        case FERRY_TEXTURE_CUBE: return faces.at(image);
        case FERRY_TEXTURE_CUBE_ARRAY: return fmt::format("Cube {}, {}", image / 6, faces.at(image % 6));
        case FERRY_TEXTURE_3D: return fmt::format("Slice {}", image);
        default: return {};
    }
}

glm::dvec2 extent(const TextureSource& source, std::uint32_t mip) {
    return {source.size(mip).width, source.size(mip).height};
}

} // namespace

Sheet lay_out_texture(const TextureSource& source, Size picture) {
    const double longest = std::max(source.info.width, source.info.height);
    const double gap = longest / 32;
    const double line = source.info.type == FERRY_TEXTURE_2D ? 0 : longest / 6;
    glm::dvec2 cell(3 * gap, source.info.height + line);
    for (std::uint32_t mip = 0; mip < source.info.mips; ++mip) cell.x += extent(source, mip).x + gap;
    const Grid grid = fit_grid(cell, source.images(0), picture);

    const double title = std::max(grid.size().y / 16, grid.size().x / 28);
    Sheet sheet{.size = grid.size() + glm::dvec2(-4 * gap, title)};
    // The title may run past a narrow sheet.
    sheet.captions.push_back(
        {{{0, 0}, {64 * title, title}}, source.path.filename().native() + ": " + source.description()});
    for (std::uint32_t image = 0; image < source.images(0); ++image) {
        glm::dvec2 corner = grid.corner(image) + glm::dvec2(0, title);
        sheet.captions.push_back(
            {{corner + glm::dvec2(0, source.info.height), {cell.x, line}}, image_name(source, image)});
        for (std::uint32_t mip = 0; mip < source.info.mips && image < source.images(mip); ++mip) {
            sheet.tiles.push_back({.place = {corner, extent(source, mip)}, .image = image, .mip = mip});
            corner.x += extent(source, mip).x + gap;
        }
    }
    return sheet;
}

Sheet lay_out_folder(std::span<const TextureSource> sources, Size picture) {
    constexpr double gap = 0.08;
    constexpr double line = 0.2;
    const Grid grid = fit_grid({1 + gap, 1 + line}, sources.size(), picture);
    Sheet sheet{.size = grid.size() - glm::dvec2(gap, 0)};
    for (std::size_t index = 0; index < sources.size(); ++index) {
        const TextureSource& source = sources[index];
        const glm::dvec2 texels = source.usable() ? extent(source, 0) : glm::dvec2(1);
        const glm::dvec2 size = texels / std::max(texels.x, texels.y);
        sheet.tiles.push_back({.place = {grid.corner(index) + (1.0 - size) / 2.0, size}, .source = index});
        sheet.captions.push_back(
            {{grid.corner(index) + glm::dvec2(0, 1), {1, line}},
             source.path.filename().native() + "\n" + (source.usable() ? source.description() : "")});
    }
    return sheet;
}

} // namespace ferry::viewer
