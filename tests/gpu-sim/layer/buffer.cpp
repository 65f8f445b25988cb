#include "buffer.hpp"

namespace ferry::sim {

std::string Buffer::apply(Touch touch, ByteRange range, uint32_t family, uint32_t peer) {
    std::string first_fault;
    const auto [first, last] = owners_.equal_range(range);
    for (auto part = first; part != last && first_fault.empty(); ++part) {
        const std::string what = part->second.fault(touch, family, peer);
        if (what.empty()) continue;
        first_fault = "exclusive buffer, byte " + std::to_string(std::max(part->first.lower(), range.lower())) +
                      ": queue family " + std::to_string(family) + " " + what;
    }
    owners_.set({range, Owner::after(touch, family, peer)});
    return first_fault;
}

} // namespace ferry::sim
