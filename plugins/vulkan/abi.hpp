// The host's services, and small tools for the structures that cross the ABI.
#pragma once

#include <ferry/plugin.h>

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>

namespace ferry::vk {

/// Set by the plugin's init.
inline const ferry_host* host = nullptr;

inline void log(ferry_host_device* device, ferry_log_level level, const std::string& message) {
    host->log(device, level, message.c_str());
}

template <typename Body>
void parallel_for(uint64_t count, Body body) {
    host->parallel_for(
        count, [](void* context, uint64_t begin, uint64_t end) { (*static_cast<Body*>(context))(begin, end); }, &body);
}

template <size_t Size>
void set_text(char (&field)[Size], std::string_view text) {
    const size_t length = text.copy(field, Size - 1);
    field[length] = '\0';
}

template <typename Element>
const Element& element(const Element* array, uint32_t index) {
    return *static_cast<const Element*>(ferry_plugin_at(array, index));
}

/// Non-dispatchable Vulkan handles are pointers on 64-bit systems and integers elsewhere.
template <typename Handle>
uint64_t handle_bits(Handle handle) {
    return reinterpret_cast<uint64_t>(handle);
}

template <typename Handle>
Handle handle_from(uint64_t bits) {
    return reinterpret_cast<Handle>(bits);
}

} // namespace ferry::vk
