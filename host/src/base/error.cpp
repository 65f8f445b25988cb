#include "base/error.hpp"

#include <pthread.h>

#include "base/text.hpp"

namespace ferry::host {
namespace {

struct Messages {
    char thread[4096] = "";
    char plugin[1024] = "";
};

// On the heap, because libferry's thread-local storage is static, and a library that is loaded late gets little of
// that. A key's destructor runs after those of thread_local objects, which may still call Ferry.
Messages* messages(bool create) {
    static const pthread_key_t key = [] {
        pthread_key_t made{};
        pthread_key_create(&made, [](void* own) { delete static_cast<Messages*>(own); });
        return made;
    }();
    if (create && pthread_getspecific(key) == nullptr) pthread_setspecific(key, new (std::nothrow) Messages);
    return static_cast<Messages*>(pthread_getspecific(key));
}

} // namespace

void throw_formatted(ferry_result code, fmt::string_view format, fmt::format_args arguments) {
    throw Error(code, fmt::vformat(format, arguments));
}

const char* last_error() {
    const Messages* own = messages(false);
    return own != nullptr ? own->thread : "";
}

void set_last_error(std::string_view message) {
    if (Messages* own = messages(true)) set_text(own->thread, message);
}

void set_plugin_error(const char* message) {
    if (Messages* own = messages(true)) set_text(own->plugin, or_empty(message));
}

void throw_plugin_error(ferry_result result) {
    Messages* own = messages(false);
    const std::string message = own != nullptr ? own->plugin : "";
    set_plugin_error("");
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
