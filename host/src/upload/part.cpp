#include "upload/part.hpp"

#include "base/arguments.hpp"

namespace ferry::host {
namespace {

uint32_t checked_count(uint32_t first, uint32_t count, uint32_t whole, const char* what) {
    if (first >= whole) invalid("{0} {1} is past the end ({2} {0}s)", what, first, whole);
    if (count > whole - first) invalid("{0} {1} + {0}s {2} is past the end ({3} {0}s)", what, first, count, whole);
    return or_default(count, whole - first);
}

} // namespace

Subresources Subresources::checked(const ferry_texture_desc& texture) const {
    return {mip, checked_count(mip, mips, texture.mips, "mip"), layer,
            checked_count(layer, layers, texture.layers, "layer")};
}

} // namespace ferry::host
