// One reader for each container. The source starts with that container's signature.
#pragma once

#include "containers/contents.hpp"

namespace ferry::assets {

Contents read_ktx1(const Source& source);
Contents read_ktx2(const Source& source);
Contents read_dds(const Source& source);

} // namespace ferry::assets
