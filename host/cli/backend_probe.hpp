// Asks plugins about themselves, each in a child process, so that one that crashes or hangs is only a line in a report.
#pragma once

#include <ferry/backend.h>

#include <chrono>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ferry::cli {

/// `ferry <probe_argument> NAME_OR_PATH` is the child.
inline constexpr std::string_view probe_argument = "--probe-plugin";

struct Probe {
    std::string name;
    std::string path;                          ///< Empty if a name was asked for and it did not load.
    std::optional<ferry_backend_info> backend; ///< Present if the plugin loaded.
    std::vector<ferry_adapter_info> adapters;
    std::string problem;          ///< Empty if all went well.
    ferry_result code = FERRY_OK; ///< The problem's, if the library reported it.
};

/// One probe for a name or a path; for "auto", one for each plugin file, in search order.
std::vector<Probe> probe_backends(const std::string& backend, std::chrono::seconds timeout);

/// The child's side. Returns its exit code.
int answer_probe(const std::string& name_or_path);

} // namespace ferry::cli
