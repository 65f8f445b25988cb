// Decoders for zstd, LZ4 and zlib.
#pragma once

#include <ferry/assets.h>

namespace ferry::assets {

ferry_decoder decoder_of(ferry_codec codec);

} // namespace ferry::assets
