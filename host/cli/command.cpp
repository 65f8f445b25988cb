#include "command.hpp"

#include <cstdio>

namespace ferry::cli {

void add_probe_options(CLI::App& parser, BackendRequest& request) {
    parser
        .add_option("--backend", request.backend, "A backend's name, the path of a plugin file, or auto (the default)")
        ->type_name("NAME|PATH");
    parser
        .add_option("--probe-timeout", request.probe_seconds, "Give up on a plugin that does not answer (default 10)")
        ->type_name("SECONDS")
        ->check(CLI::Range(1, 3600).description(""));
}

void add_device_options(CLI::App& parser, DeviceRequest& request) {
    add_probe_options(parser, request);
    parser.add_option("--adapter", request.adapter, "The adapter's number in 'ferry info' (default 0)")
        ->type_name("N")
        ->check(CLI::Range(0, 1023).description(""));
    parser.add_flag("--validate", request.validate, "Run under the Vulkan validation layer");
}

void print_json(const Json& document) {
    std::puts(document.dump(2, ' ', true, Json::error_handler_t::replace).c_str());
}

} // namespace ferry::cli
