// core.h, backend.h and format.h.
#include <ferry/ferry.h>

#include "base/text.hpp"
#include "device/device_handles.hpp"
#include "module/module_registry.hpp"

using namespace ferry::host;

uint32_t ferry_version() {
    return FERRY_VERSION;
}

const char* ferry_last_error() {
    return last_error();
}

void ferry_set_last_error(const char* message) {
    // It may be the text that ferry_last_error gave.
    guarded([message] { set_last_error(std::string(message != nullptr ? message : "")); });
}

const char* ferry_result_name(ferry_result result) {
    switch (result) {
        case FERRY_OK: return "ok";
        case FERRY_TIMEOUT: return "timeout";
        case FERRY_WOULD_BLOCK: return "would-block";
        case FERRY_CANCELLED: return "cancelled";
        case FERRY_ERROR_INVALID_ARGUMENT: return "invalid-argument";
        case FERRY_ERROR_INVALID_HANDLE: return "invalid-handle";
        case FERRY_ERROR_INVALID_STATE: return "invalid-state";
        case FERRY_ERROR_UNSUPPORTED: return "unsupported";
        case FERRY_ERROR_NOT_FOUND: return "not-found";
        case FERRY_ERROR_ALREADY_EXISTS: return "already-exists";
        case FERRY_ERROR_OUT_OF_MEMORY: return "out-of-memory";
        case FERRY_ERROR_BAD_PLUGIN: return "bad-plugin";
        case FERRY_ERROR_BAD_DATA: return "bad-data";
        case FERRY_ERROR_SUBMIT_FAILED: return "submit-failed";
        case FERRY_ERROR_DEVICE_LOST: return "device-lost";
        case FERRY_ERROR_DRIVER: return "driver";
        default: return "unknown";
    }
}

ferry_result ferry_set_log(ferry_log_level level, ferry_log_callback callback, void* user) {
    return guarded([&] {
        check_at_most(level, FERRY_LOG_DEBUG, "level");
        set_process_logger(make_logger(level, callback, user));
    });
}

ferry_result ferry_list_backends(ferry_backend_info* backends, uint32_t* count) {
    return guarded([&] {
        std::vector<ferry_backend_info> found;
        for (const PluginFile& file : find_plugin_files()) {
            set_text(found.emplace_back().name, file.name);
            set_text(found.back().path, file.path);
        }
        write_list(backends, count, found, "backends");
    });
}

ferry_result ferry_query_backend(const char* backend, const char* path, ferry_backend_info* info) {
    return guarded([&] {
        checked_struct_size(info, "info");
        write_info(info, choose_module(PluginQuery(backend, path))->describe());
    });
}

ferry_result ferry_list_adapters(const char* backend, const char* path, ferry_adapter_info* adapters, uint32_t* count) {
    return guarded([&] {
        std::vector<ferry_adapter_info> found;
        for (const Offer& offer : list_offers(Candidates(PluginQuery(backend, path)))) found.push_back(offer.adapter);
        write_list(adapters, count, found, "adapters");
    });
}

ferry_result ferry_free_unused_modules(ferry_unload_report* report) {
    return guarded([&] {
        if (report != nullptr) checked_struct_size(report, "report");
        const ferry_unload_report result = ModuleRegistry::instance().free_unused();
        if (report != nullptr) write_info(report, result);
    });
}

void ferry_keep_modules_loaded(ferry_bool keep) {
    ModuleRegistry::instance().keep_loaded(keep != 0);
}

ferry_result ferry_query_format(ferry_device device, ferry_format format, ferry_format_info* info) {
    if (device.id == 0) return guarded([&] { write_info(info, static_format_info(format)); });
    return with_device(device, [&](Device& owner) { write_info(info, owner.format(format)); });
}
