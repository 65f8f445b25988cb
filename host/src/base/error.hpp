// The one error channel: exceptions inside, and a result with a per-thread message at the ABI.
#pragma once

#include <ferry/core.h>
#include <spdlog/fmt/fmt.h>

#include <exception>
#include <memory>

#include <string>
#include <type_traits>

#include "base/guest.hpp"

namespace ferry::host {

/// Copies cross threads and share the message. std::runtime_error would count them where ThreadSanitizer cannot see.
class Error : public std::exception {
public:
    Error(ferry_result code, const std::string& message)
        : code_(code), message_(std::make_shared<const std::string>(message)) {}
    [[nodiscard]] const char* what() const noexcept override { return message_->c_str(); }

    [[nodiscard]] ferry_result code() const { return code_; }

private:
    ferry_result code_;
    std::shared_ptr<const std::string> message_;
};

[[noreturn, gnu::cold]] void throw_formatted(ferry_result code, fmt::string_view format, fmt::format_args arguments);

// Out of line and by value, so that a check costs its caller a comparison, and forces none of its variables into
// memory.
template <typename... Arguments>
[[noreturn, gnu::cold, gnu::noinline]] void fail(
    ferry_result code, fmt::format_string<Arguments...> format,
    Arguments... arguments) { // NOLINT(performance-unnecessary-value-param)
    throw_formatted(code, format, fmt::make_format_args(arguments...));
}

template <typename... Arguments>
[[noreturn, gnu::cold, gnu::noinline]] void invalid(
    fmt::format_string<Arguments...> format, Arguments... arguments) { // NOLINT(performance-unnecessary-value-param)
    throw_formatted(FERRY_ERROR_INVALID_ARGUMENT, format, fmt::make_format_args(arguments...));
}

const char* last_error();
void set_last_error(std::string_view message);

/// ferry_host.set_error
void set_plugin_error(const char* message);
[[noreturn, gnu::cold]] void throw_plugin_error(ferry_result result);

/// Throws what a plugin has just reported.
inline void check(ferry_result result) {
    if (result != FERRY_OK) throw_plugin_error(result);
}

/// The exception in flight, as an Error.
Error current_error();
/// Makes the exception in flight this thread's last error, and returns its code.
[[gnu::cold, gnu::noinline]] ferry_result report_exception() noexcept;

template <typename Subject>
[[noreturn, gnu::cold, gnu::noinline]] void throw_about(Subject subject, const Error& error) {
    throw Error(error.code(), fmt::format("{}: {}", subject(), error.what()));
}

/// Runs `body`, and puts the text of `subject()` in front of any error from it.
template <typename Subject, typename Body>
decltype(auto) about(Subject subject, Body body) {
    try {
        return body();
    } catch (const Error& error) {
        throw_about(subject, error);
    }
}

/// Runs `body`, which returns a result or nothing, and turns an exception into a result and a message.
template <typename Body>
ferry_result catching(Body body) noexcept {
    try {
        if constexpr (std::is_void_v<decltype(body())>) {
            body();
            return FERRY_OK;
        } else {
            return body();
        }
    } catch (...) {
        return report_exception();
    }
}

/// Runs the body of an exported function.
template <typename Body>
ferry_result guarded(Body body) noexcept {
    const CancellationPutOff until_return;
    return catching(body);
}

} // namespace ferry::host
