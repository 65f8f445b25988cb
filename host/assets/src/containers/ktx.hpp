// What the two versions of KTX share: how they state a shape, and their lists of keys and values.
#pragma once

#include "containers/contents.hpp"

namespace ferry::assets {

/// As it lies in both headers. Zero marks a dimension that the texture does not have.
struct KtxShape {
    uint32_t width;
    uint32_t height;
    uint32_t depth;
    uint32_t elements;
    uint32_t faces;
    uint32_t mips;

    [[nodiscard]] Shape checked() const;
};

/// Adds the orientation and the swizzle to `contents`, which has its encoding already.
void read_ktx_metadata(const Source& source, uint64_t offset, uint64_t size, std::endian order, Contents& contents);

constexpr uint64_t padded_to_four(uint64_t bytes) {
    return (bytes + 3) / 4 * 4;
}

} // namespace ferry::assets
