// Reading and writing the caller's structures, which may be shorter or longer than ours.
#pragma once

#include <algorithm>
#include <cstring>
#include <string_view>

#include "base/error.hpp"

namespace ferry::assets {

inline uint32_t checked_struct_size(const void* structure, const char* what) {
    constexpr uint32_t kLargest = 4096;
    if (structure == nullptr) invalid("{} is NULL", what);
    uint32_t size = 0;
    std::memcpy(&size, structure, sizeof size);
    if (size < sizeof size || size > kLargest || size % sizeof size != 0)
        invalid("{} has a struct_size of {}; start it with FERRY_INIT", what, size);
    return size;
}

/// Fields that the caller's version lacks are zero. Fields that ours lacks must be zero, or they would be ignored.
template <typename Desc>
Desc read_desc(const Desc* desc, const char* what) {
    const std::string_view bytes(reinterpret_cast<const char*>(desc), checked_struct_size(desc, what));
    const size_t known = std::min(bytes.size(), sizeof(Desc));
    if (bytes.find_first_not_of(char{0}, known) != std::string_view::npos)
        unsupported("{} sets fields that this version of libferry-assets does not know", what);
    Desc copy{};
    std::memcpy(&copy, bytes.data(), known);
    copy.struct_size = sizeof(Desc);
    return copy;
}

/// Keeps the caller's struct_size, and zeroes the fields that only the caller's version has.
template <typename Info>
void write_info(Info* out, Info value, const char* what) {
    value.struct_size = checked_struct_size(out, what);
    std::memset(out, 0, value.struct_size);
    std::memcpy(out, &value, std::min<size_t>(value.struct_size, sizeof value));
}

} // namespace ferry::assets
