#include "harness/faults.hpp"

#include <dlfcn.h>

namespace assets_test {
namespace {

Faults* active_faults = nullptr;

template <typename Function>
Function* in_libferry(const char* name) {
    return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

} // namespace

Faults::Faults() {
    active_faults = this;
}

Faults::~Faults() {
    active_faults = nullptr;
}

} // namespace assets_test

// The dynamic linker prefers a program's own definitions.
ferry_result ferry_query_format(ferry_device device, ferry_format format, ferry_format_info* info) {
    using namespace assets_test;
    static auto* const real = in_libferry<decltype(ferry_query_format)>("ferry_query_format");
    const ferry_result result = real(device, format, info);
    if (result == FERRY_OK && active_faults != nullptr && active_faults->lacking_formats.contains(format))
        info->usage = 0;
    return result;
}

ferry_result ferry_stream_enqueue(ferry_device device, const ferry_stream_desc* desc, ferry_stream* stream) {
    using namespace assets_test;
    static auto* const real = in_libferry<decltype(ferry_stream_enqueue)>("ferry_stream_enqueue");
    if (active_faults == nullptr) return real(device, desc, stream);
    ferry_stream_desc changed = *desc;
    if (active_faults->before_stream) active_faults->before_stream(changed);
    if (active_faults->streams_left && (*active_faults->streams_left)-- <= 0) {
        ferry_set_last_error("no room for a stream");
        return FERRY_ERROR_OUT_OF_MEMORY;
    }
    return real(device, &changed, stream);
}
