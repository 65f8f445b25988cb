#include "platform.hpp"

#include <cinttypes>
#include <cstdio>
#include <memory>

namespace ferry::vk {

// Mappings are listed in the order of their addresses.
bool is_writable(const std::byte* bytes, size_t size) {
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
