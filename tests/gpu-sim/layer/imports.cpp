// Imported host memory, whose pages some drivers pin for writing at every submit.
#include <fstream>

#include "device.hpp"

namespace ferry::sim {

std::string import_fault(const Device& device) {
    if (device.imports.empty()) return {};
    // A software driver reads the pages like any other code.
    const bool pins = device.profile().type != Profile::Type::cpu;
    ByteSet mapped;
    ByteSet writable;
    std::ifstream maps("/proc/self/maps");
    VkDeviceSize begin = 0;
    VkDeviceSize end = 0;
    char dash = 0;
    for (std::string rights, rest; maps >> std::hex >> begin >> dash >> end >> rights && std::getline(maps, rest);) {
        if (rights.starts_with('r')) mapped += ByteRange(begin, end);
        if (rights.starts_with("rw")) writable += ByteRange(begin, end);
    }
    if (mapped.empty()) return {};
    for (const auto& [memory, pages] : device.imports) {
        const auto address = reinterpret_cast<std::uintptr_t>(pages.data());
        const ByteRange range(address, address + pages.size());
        if (!contains(mapped, range)) return "imported pages were unmapped before their VkDeviceMemory was freed";
        if (pins && !contains(writable, range)) return "imported pages are read-only, and cannot be pinned for writing";
    }
    return {};
}

} // namespace ferry::sim
