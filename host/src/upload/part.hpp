// The parts of a resource by which call order is kept.
#pragma once

#include <ferry/upload.h>

namespace ferry::host {

/// A run of a buffer's bytes, or of a texture's subresources. Those are numbered through the layers of mip 0, then
/// those of mip 1, and so on.
struct Part {
    uint64_t begin = 0;
    uint64_t end = 0;

    static constexpr Part sized(uint64_t offset, uint64_t size) { return {offset, offset + size}; }
    [[nodiscard]] constexpr uint64_t size() const { return end - begin; }
    constexpr bool operator==(const Part&) const = default;
};

constexpr Part kWhole{0, UINT64_MAX};

/// Some mips and layers of a texture. No count is zero.
struct Subresources {
    uint32_t mip = 0;
    uint32_t mips = 1;
    uint32_t layer = 0;
    uint32_t layers = 1;

    static Subresources all(const ferry_texture_desc& texture) { return {0, texture.mips, 0, texture.layers}; }
    static Subresources of(const ferry_region& region) { return {region.mip, 1, region.layer, region.layers}; }
    /// Fills in the counts that are zero, and fails unless all of it is in the texture.
    [[nodiscard]] Subresources checked(const ferry_texture_desc& texture) const;

    bool operator==(const Subresources&) const = default;
    [[nodiscard]] bool overlaps(const Subresources& other) const {
        return mip < other.mip + other.mips && other.mip < mip + mips && layer < other.layer + other.layers &&
               other.layer < layer + layers;
    }
    /// The layers of one of its mips.
    [[nodiscard]] Part part(const ferry_texture_desc& texture, uint32_t nth_mip = 0) const {
        return Part::sized(uint64_t{mip + nth_mip} * texture.layers + layer, layers);
    }
    /// Calls `use` with the fewest parts that make it up.
    template <typename Use>
    void for_each_part(const ferry_texture_desc& texture, Use use) const {
        if (layers == texture.layers) return use(Part{part(texture).begin, part(texture, mips - 1).end});
        for (uint32_t nth = 0; nth < mips; ++nth) use(part(texture, nth));
    }
};

} // namespace ferry::host
