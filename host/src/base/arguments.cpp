#include "base/arguments.hpp"

#include <algorithm>

namespace ferry::host {

uint32_t checked_struct_size(const void* structure, const char* what) {
    constexpr uint32_t kLargestStructure = 16384;
    if (structure == nullptr) invalid("{} is NULL", what);
    uint32_t size = 0;
    std::memcpy(&size, structure, sizeof size);
    if (size == 0 || size > kLargestStructure || size % sizeof size != 0) {
        invalid("{} has a struct_size of {}; start the structure with FERRY_INIT", what, size);
    }
    return size;
}

void read_other_size(void* into, size_t size, const void* structure, const char* what) {
    const uint32_t given = checked_struct_size(structure, what);
    const auto* bytes = static_cast<const std::byte*>(structure);
    if (given > size &&
        std::any_of(bytes + size, bytes + given, [](std::byte value) { return value != std::byte{0}; })) {
        fail(FERRY_ERROR_UNSUPPORTED,
             "{} sets fields past byte {}, which this version of Ferry does not know; update libferry", what, size);
    }
    write_bytes(into, static_cast<uint32_t>(size), structure, given);
}

void write_bytes(void* out, uint32_t room, const void* value, size_t size) {
    const size_t shared = std::min<size_t>(room, size);
    std::memcpy(out, value, shared);
    std::memset(static_cast<std::byte*>(out) + shared, 0, room - shared);
    std::memcpy(out, &room, sizeof room);
}

} // namespace ferry::host
