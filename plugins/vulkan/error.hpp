#pragma once

#include <ferry/core.h>
#include <vulkan/vulkan_core.h>

#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>

namespace ferry::vk {

/// Thrown inside the plugin, and turned into a result and a message at the ABI.
class Error : public std::runtime_error {
public:
    Error(ferry_result code, const std::string& message) : std::runtime_error(message), code_(code) {}
    [[nodiscard]] ferry_result code() const { return code_; }

private:
    ferry_result code_;
};

template <typename... Parts>
std::string concat(const Parts&... parts) {
    std::string text;
    const auto append = [&text](const auto& part) {
        if constexpr (std::is_arithmetic_v<std::remove_cvref_t<decltype(part)>>) {
            text += std::to_string(part);
        } else {
            text += std::string_view(part);
        }
    };
    (append(parts), ...);
    return text;
}

template <typename... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void fail(ferry_result code, const Parts&... parts) {
    throw Error(code, concat(parts...));
}

std::string result_name(VkResult result);
[[noreturn]] void fail_call(VkResult result, const char* call);

inline void check(VkResult result, const char* call) {
    if (result < 0) fail_call(result, call);
}

} // namespace ferry::vk
