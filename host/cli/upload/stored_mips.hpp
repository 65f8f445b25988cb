// Works out from a KTX2, KTX or DDS file what its texture should hold. It shares no parsing with the loader, since a
// comparison of the loader with itself would prove nothing.
#pragma once

#include <ferry/assets.h>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "files/input_file.hpp"

namespace ferry::cli {

/// All layers or slices of one mip, tightly packed. `info` is from a load of the file that left out no mip. Gives
/// nothing if the loader changed the texels in other ways than by decompressing, widening three bytes to four, swapping
/// their byte order or turning the rows over. Throws FileError.
std::optional<std::vector<std::byte>> stored_mip(const InputFile& file, const ferry_texture_file_info& info,
                                                 std::uint32_t mip);

} // namespace ferry::cli
