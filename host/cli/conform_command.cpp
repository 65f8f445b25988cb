#include <conformance.hpp>
#include <memory>

#include "command.hpp"

namespace ferry::cli {

Command add_conform_command(CLI::App& app) {
    const auto options = std::make_shared<conformance::Options>();
    CLI::App& parser = *app.add_subcommand("conform", "Check a backend against Ferry's contract");
    parser.add_option("BACKEND,--backend", options->backend, "A name or a plugin file; by default every installed one")
        ->type_name("NAME|PATH");
    parser.add_option("--adapter", options->adapter, "The adapter's number in 'ferry info' (default 0)")
        ->type_name("N")
        ->check(CLI::Range(0, 1023).description(""));
    parser
        .add_option(
            "--filter", options->filter,
            "Run the checks whose group/check matches; separate globs by commas, and start one with ! to exclude")
        ->type_name("GLOB");
    parser.add_flag("--list", options->list, "List the checks and run none");
    parser.add_flag("--json", options->json, "Print the report as JSON");
    parser.add_option("--junit", options->junit, "Also write a JUnit report")->type_name("FILE");
    parser.add_option("--timeout", options->timeout_seconds, "The time that each check may take (default 60)")
        ->type_name("SECONDS")
        ->check(CLI::Range(1, 86400).description(""));
    parser.add_flag("--in-process", options->in_process, "Run the checks in this process, for a debugger");
    parser.add_option(conformance::child_option, options->child)->group("");
    return {&parser, [options](const GlobalOptions& global) {
                options->simulate = global.simulate;
                options->verbose = global.verbose;
                return conformance::run(*options);
            }};
}

} // namespace ferry::cli
