// Exceptions inside, and a result with a message for ferry_last_error at the C interface.
#pragma once

#include <fmt/core.h>
#include <pthread.h>

#include <ferry/cpp/core.hpp>

namespace ferry::assets {

[[noreturn, gnu::cold]] void throw_formatted(ferry_result code, fmt::string_view format, fmt::format_args arguments);

template <typename... Arguments>
[[noreturn]] void fail(ferry_result code, fmt::format_string<const Arguments&...> format,
                       const Arguments&... arguments) {
    throw_formatted(code, format, fmt::make_format_args(arguments...));
}

template <typename... Arguments>
[[noreturn]] void invalid(fmt::format_string<const Arguments&...> format, const Arguments&... arguments) {
    fail(FERRY_ERROR_INVALID_ARGUMENT, format, arguments...);
}

/// The data contradicts itself or its specification.
template <typename... Arguments>
[[noreturn]] void damaged(fmt::format_string<const Arguments&...> format, const Arguments&... arguments) {
    fail(FERRY_ERROR_BAD_DATA, format, arguments...);
}

/// The data may be sound, but it cannot be used here.
template <typename... Arguments>
[[noreturn]] void unsupported(fmt::format_string<const Arguments&...> format, const Arguments&... arguments) {
    fail(FERRY_ERROR_UNSUPPORTED, format, arguments...);
}

/// Runs `body`, and puts the file's name in front of any error from it.
template <typename Body>
void about_file(const char* path, Body body) {
    try {
        body();
    } catch (const Error& error) {
        if (path == nullptr) fail(error.code(), "texture file in memory: {}", error.what());
        fail(error.code(), "texture file \"{}\": {}", path, error.what());
    }
}

/// Makes the exception in flight this thread's last error, and returns its code.
[[gnu::cold]] ferry_result report_exception() noexcept;

/// Runs the body of a function that C calls. A request to cancel the thread stays pending, as it does in libferry.
template <typename Body>
ferry_result guarded(Body body) noexcept {
    int cancellation = PTHREAD_CANCEL_ENABLE;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancellation);
    ferry_result result = FERRY_OK;
    try {
        body();
    } catch (...) {
        result = report_exception();
    }
    pthread_setcancelstate(cancellation, nullptr);
    return result;
}

} // namespace ferry::assets
