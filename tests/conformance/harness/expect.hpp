// How a check ends other than by passing.
#pragma once

#include <ferry/core.h>

#include <cstdint>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace ferry::conformance {

struct Failure : std::runtime_error {
    Failure(std::string wanted, const std::string& actual, ferry_result code = FERRY_OK)
        : std::runtime_error(actual), expected(std::move(wanted)), result(code) {}

    std::string expected;
    ferry_result result; ///< Of the call that failed, if one did.
};

/// The check does not apply; the message says why.
struct Skip : std::runtime_error {
    using std::runtime_error::runtime_error;
};

template <typename... Parts>
std::string cat(Parts... parts) {
    std::ostringstream text;
    (text << ... << parts);
    return text.str();
}

void expect(bool holds, const std::string& expected, const std::string& actual);
void expect_equal(std::uint64_t actual, std::uint64_t wanted, const std::string& what);
void expect_at_most(std::uint64_t actual, std::uint64_t limit, const std::string& what);
void expect_at_least(std::uint64_t actual, std::uint64_t limit, const std::string& what);
void expect_mentions(std::string_view text, std::string_view part, const std::string& what);
void expect_result(ferry_result actual, ferry_result wanted, std::string_view what);
/// Also expects the thread's error message to contain `mention`.
void expect_error(ferry_result actual, ferry_result wanted, std::string_view mention, const std::string& what);

} // namespace ferry::conformance

#define EXPECT_OK(call) ::ferry::conformance::expect_result((call), FERRY_OK, #call)
