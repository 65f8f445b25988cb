#include "settings.hpp"

#include <charconv>
#include <cstdlib>
#include <limits>

namespace ferry::sim {
namespace {

std::string text_setting(const char* name) {
    const char* value = std::getenv(name);
    return value ? value : "";
}

std::uint64_t number_setting(const char* name, std::uint64_t fallback, std::uint64_t most) {
    const auto text = text_setting(name);
    if (text.empty()) return fallback;
    std::uint64_t value = 0;
    const auto parsed = std::from_chars(text.data(), text.data() + text.size(), value);
    if (parsed.ec != std::errc{} || *parsed.ptr != '\0' || value > most) {
        throw Error(std::string(name) + ": expected a whole number from 0 to " + std::to_string(most) + ", found \"" +
                    text + "\"");
    }
    return value;
}

} // namespace

Settings read_settings() {
    constexpr std::uint64_t hour_in_microseconds = 3'600'000'000;
    const auto profile = text_setting("FERRY_SIM_PROFILE");
    if (profile.empty()) throw Error("set FERRY_SIM_PROFILE to the name of a built-in profile or the path of a file");
    const auto sabotage = text_setting("FERRY_SIM_SABOTAGE");
    if (!sabotage.empty() && sabotage != "flush" && sabotage != "invalidate" && sabotage != "dedicated") {
        throw Error("FERRY_SIM_SABOTAGE: expected flush, invalidate or dedicated, found \"" + sabotage + "\"");
    }
    return {.profile = load_profile(profile),
            .latency = std::chrono::microseconds(number_setting("FERRY_SIM_LATENCY_US", 0, hour_in_microseconds)),
            .bandwidth = number_setting("FERRY_SIM_BANDWIDTH", 0, std::numeric_limits<std::uint64_t>::max()),
            .garbage = number_setting("FERRY_SIM_GARBAGE", 1, 1) != 0,
            .device_fault = number_setting("FERRY_SIM_DEVICE_FAULT", 0, 1) != 0,
            .require_validation = number_setting("FERRY_SIM_REQUIRE_VALIDATION", 0, 1) != 0,
            .ignore_flushes = sabotage == "flush",
            .ignore_invalidates = sabotage == "invalidate",
            .hide_dedication = sabotage == "dedicated"};
}

} // namespace ferry::sim
