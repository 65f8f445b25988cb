#include <fmt/core.h>

#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <cstdio>
#include <ferry/ferry.hpp>
#include <filesystem>
#include <gpu-sim/profile.hpp>
#include <vector>

#include "command.hpp"
#include "files/text.hpp"

namespace ferry::cli {
namespace {

void add_global_options(CLI::App& parser, GlobalOptions& options) {
    std::string profiles;
    for (const std::string& name : sim::builtin_profile_names()) profiles += (profiles.empty() ? "" : ", ") + name;
    parser
        .add_option("--simulate", options.simulate, "Run on a simulated adapter: a profile file, or one of " + profiles)
        ->type_name("PROFILE");
    parser.add_flag("-v,--verbose", options.verbose, "Say more about what is happening");
}

/// The arguments in reverse, as CLI11 takes them. It would read a file called "[a,b]" as a list of two.
std::vector<std::string> parser_input(std::span<char*> arguments) {
    std::vector<std::string> reversed(arguments.rbegin(), arguments.rend());
    for (std::string& argument : reversed) {
        std::error_code ignored;
        if (argument.starts_with('[') && argument.ends_with(']') && std::filesystem::exists(argument, ignored)) {
            argument.insert(0, "./");
        }
    }
    return reversed;
}

int run(std::span<char*> arguments) {
    if (arguments.size() == 2 && arguments[0] == probe_argument) return answer_probe(arguments[1]);

    CLI::App app("Ferry gets data onto a GPU without stalls.", "ferry");
    app.set_version_flag("--version", "ferry " + version_text(version()), "Print the version and exit");
    app.require_subcommand(0, 1);
    GlobalOptions global;
    add_global_options(app, global);
    const std::vector commands{add_info_command(app), add_upload_command(app), add_view_command(app),
                               add_conform_command(app)};
    for (const Command& command : commands) add_global_options(*command.parser, global);
    app.footer("Exit codes: 0 success, 1 failure, 2 wrong usage.");

    try {
        app.parse(parser_input(arguments));
    } catch (const CLI::Success& request) {
        return app.exit(request);
    } catch (const CLI::ParseError& error) {
        complain(error.what());
        const auto chosen = app.get_subcommands();
        complain(fmt::format("see 'ferry {}--help'", chosen.empty() ? "" : chosen.front()->get_name() + " "));
        return exit_usage;
    }
    for (const Command& command : commands) {
        if (command.parser->parsed()) return command.run(global);
    }
    std::fputs(app.help().c_str(), stderr);
    return exit_usage;
}

} // namespace
} // namespace ferry::cli

int main(int argc, char** argv) {
    using namespace ferry::cli;
    try {
        const std::span arguments(argv, static_cast<std::size_t>(argc));
        const int code = run(arguments.subspan(arguments.empty() ? 0 : 1));
        if (std::fflush(stdout) == 0 && std::ferror(stdout) == 0) return code;
        complain("cannot write to standard output");
    } catch (const std::bad_alloc&) {
        complain("out of memory");
    } catch (const std::exception& error) {
        complain(error.what());
    }
    return exit_failure;
}
