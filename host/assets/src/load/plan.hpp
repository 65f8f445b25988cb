// Turns what a file holds into the texture that one load makes of it. Nothing here changes a device.
#pragma once

#include "containers/contents.hpp"

namespace ferry::assets {

ferry_texture_file_info describe(const Contents& contents);

/// The FERRY_DATA_* flags of its streams.
uint32_t data_flags(const Contents& contents);

/// Asks the transcoder for a format, and gives each mip the whole file as its piece.
void plan_transcoding(Contents& contents, const ferry_transcoder& transcoder, uint64_t file_size);

/// Keeps the format if the adapter can sample it, takes its twin if not, and throws if that fails too.
void fit_to_adapter(Contents& contents, ferry_device device);

/// Leaves out up to `wanted` of the largest mips, numbers the rest from zero, and returns how many went.
uint32_t skip_mips(Contents& contents, uint32_t wanted);

} // namespace ferry::assets
