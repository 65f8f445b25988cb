#include "harness/expect.hpp"

namespace ferry::conformance {

void expect(bool holds, const std::string& expected, const std::string& actual) {
    if (!holds) throw Failure(expected, actual);
}

void expect_equal(std::uint64_t actual, std::uint64_t wanted, const std::string& what) {
    if (actual != wanted) throw Failure(cat(what, ": ", wanted), cat(actual));
}

void expect_at_most(std::uint64_t actual, std::uint64_t limit, const std::string& what) {
    if (actual > limit) throw Failure(cat(what, ": at most ", limit), cat(actual));
}

void expect_at_least(std::uint64_t actual, std::uint64_t limit, const std::string& what) {
    if (actual < limit) throw Failure(cat(what, ": at least ", limit), cat(actual));
}

void expect_mentions(std::string_view text, std::string_view part, const std::string& what) {
    if (text.find(part) != std::string_view::npos) return;
    throw Failure(cat(what, " mentions \"", part, "\""), cat("\"", text, "\""));
}

void expect_result(ferry_result actual, ferry_result wanted, std::string_view what) {
    if (actual == wanted) return;
    const std::string message = actual == FERRY_OK ? "" : cat(": ", ferry_last_error());
    throw Failure(cat(what, " gives ", ferry_result_name(wanted)), ferry_result_name(actual) + message, actual);
}

void expect_error(ferry_result actual, ferry_result wanted, std::string_view mention, const std::string& what) {
    expect_result(actual, wanted, what);
    expect_mentions(ferry_last_error(), mention, "the message for " + what);
}

} // namespace ferry::conformance
