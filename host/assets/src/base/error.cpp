#include "base/error.hpp"

#include <new>

namespace ferry::assets {

void throw_formatted(ferry_result code, fmt::string_view format, fmt::format_args arguments) {
    throw Error(code, fmt::vformat(format, arguments));
}

ferry_result report_exception() noexcept {
    try {
        throw;
    } catch (const Error& error) {
        ferry_set_last_error(error.what());
        return error.code();
    } catch (const std::bad_alloc&) {
        ferry_set_last_error("out of host memory");
        return FERRY_ERROR_OUT_OF_MEMORY;
    } catch (const std::exception& error) {
        ferry_set_last_error(error.what());
    } catch (...) {
        ferry_set_last_error("a callback threw an exception");
    }
    return FERRY_ERROR_DRIVER;
}

} // namespace ferry::assets
