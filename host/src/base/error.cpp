#include "base/error.hpp"

#include "base/text.hpp"

namespace ferry::host {
namespace {

// Plain arrays: setting an error must work without memory, and needs no destructor at thread exit.
constexpr size_t kMessageSize = 4096;
thread_local char thread_message[kMessageSize];
thread_local char plugin_message[kMessageSize / 4];

} // namespace

void throw_formatted(ferry_result code, fmt::string_view format, fmt::format_args arguments) {
    throw Error(code, fmt::vformat(format, arguments));
}

const char* last_error() {
    return thread_message;
}

void set_last_error(std::string_view message) {
    set_text(thread_message, message);
}

void set_plugin_error(const char* message) {
    set_text(plugin_message, or_empty(message));
}

void throw_plugin_error(ferry_result result) {
    const std::string message = plugin_message;
    plugin_message[0] = '\0';
    throw Error(result, message.empty()
                            ? fmt::format("the plugin returned {} and gave no reason", ferry_result_name(result))
                            : message);
}

Error current_error() {
    try {
        throw;
    } catch (const Error& error) {
        return error;
    } catch (const std::bad_alloc&) {
        return {FERRY_ERROR_OUT_OF_MEMORY, "the system is out of memory"};
    } catch (const std::exception& error) {
        return {FERRY_ERROR_DRIVER, error.what()};
    } catch (...) {
        return {FERRY_ERROR_DRIVER, "a plugin or a callback threw an exception"};
    }
}

ferry_result report_exception() noexcept {
    try {
        const Error error = current_error();
        set_last_error(error.what());
        return error.code();
    } catch (const std::bad_alloc&) {
        set_last_error("the system is out of memory");
        return FERRY_ERROR_OUT_OF_MEMORY;
    }
}

} // namespace ferry::host
