#include "platform.hpp"

#include <sys/mman.h>

#include <cinttypes>
#include <cstdio>
#include <memory>

namespace ferry::vk {

bool is_writable(const std::byte* bytes, size_t size) {
    // This does to the pages what the driver's pinning will. It is much quicker than the list, and needs Linux 5.14.
    if (madvise(const_cast<std::byte*>(bytes), size, MADV_POPULATE_WRITE) == 0) return true;
    // Mappings are listed in the order of their addresses.
    const std::unique_ptr<FILE, int (*)(FILE*)> maps(std::fopen("/proc/self/maps", "re"), std::fclose);
    auto next = reinterpret_cast<uintptr_t>(bytes);
    const uintptr_t last = next + size;
    uintptr_t begin = 0;
    uintptr_t end = 0;
    char rights[5] = "";
    while (maps && std::fscanf(maps.get(), "%" SCNxPTR "-%" SCNxPTR " %4s%*[^\n]", &begin, &end, rights) == 3) {
        if (end <= next) continue;
        if (begin > next || rights[1] != 'w') return false;
        if (end >= last) return true;
        next = end;
    }
    return false;
}

} // namespace ferry::vk
