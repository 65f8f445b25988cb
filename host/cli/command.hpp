// The subcommands of `ferry`, and what they share.
#pragma once

#include <CLI/App.hpp>
#include <cstdint>
#include <functional>
#include <nlohmann/json.hpp>
#include <string>

#include "backend_choice.hpp"

namespace ferry::cli {

inline constexpr int exit_success = 0;
inline constexpr int exit_failure = 1;
inline constexpr int exit_usage = 2;

/// The options that may come before or after the subcommand.
struct GlobalOptions {
    std::string simulate;
    bool verbose = false;
};

struct Command {
    CLI::App* parser;
    std::function<int(const GlobalOptions&)> run; ///< Returns the exit code, or throws with a message for the user.
};

Command add_info_command(CLI::App& app);
Command add_upload_command(CLI::App& app);
Command add_view_command(CLI::App& app);
Command add_conform_command(CLI::App& app);

void add_probe_options(CLI::App& parser, BackendRequest& request);
void add_device_options(CLI::App& parser, DeviceRequest& request);

using Json = nlohmann::ordered_json;

/// Prints ASCII alone, whatever the strings hold.
void print_json(const Json& document);

} // namespace ferry::cli
