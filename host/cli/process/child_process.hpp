// Runs a program as a child and captures what it writes. Link the target ferry-child-process.
#pragma once

#include <chrono>
#include <string>
#include <string_view>
#include <vector>

namespace ferry::process {

struct Command {
    std::string program;                  ///< A path; this executable if empty.
    std::vector<std::string> arguments;   ///< Without the program's name.
    std::vector<std::string> environment; ///< NAME=VALUE entries, which take precedence over the inherited ones.
    std::chrono::milliseconds timeout{std::chrono::seconds{30}};
    bool reports_restart_timeout = false; ///< The timeout runs from the child's last report, not from its start.
};

enum class Ending { exited, signalled, timed_out };

struct Result {
    Ending ending = Ending::exited;
    int code = 0;       ///< The exit code, or the signal.
    std::string output; ///< Standard output. Of this and the next, the last MiB is kept.
    std::string errors; ///< Standard error.
    std::string report; ///< What the child passed to report(), which no stray print can damage.

    bool succeeded() const { return ending == Ending::exited && code == 0; }
    /// Such as "exited with code 1", "was killed by signal 6 (Aborted)" or "timed out".
    std::string describe() const;
};

/// Returns when the child has ended or timed out. Its whole process group is dead by then, and it dies with this
/// process. Its standard input is empty. Throws std::system_error if it cannot be started. Safe from any thread.
Result run(const Command& command);

/// In a child of run(): appends to the parent's Result::report. Elsewhere it writes to standard output.
void report(std::string_view text);

/// The absolute path of the running executable.
std::string this_executable();

} // namespace ferry::process
