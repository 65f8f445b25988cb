#pragma once

#include "error.hpp"
#include "memory/byte_copy.hpp"

namespace ferry::vk {

/// The bytes of a write: in the caller's memory, or still to be made by the host, or else zeros.
struct WriteSource {
    const std::byte* data = nullptr;
    const ferry_plugin_source* maker = nullptr;

    /// With a maker, this can take long and can fail, so no lock may be held.
    void put(std::byte* to, uint64_t offset, uint64_t size, bool cached, Stores stores) const {
        if (maker == nullptr) return copy_bytes(to, data != nullptr ? data + offset : nullptr, size, stores);
        const ferry_result result = maker->fill(maker->context, offset, to, size, cached);
        if (!cached) drain_stores();
        if (result != FERRY_OK) fail(result, "the write's bytes could not be made");
    }
};

} // namespace ferry::vk
