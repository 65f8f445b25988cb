// The conformance runner behind `ferry conform`. Link the target ferry-conformance.
#pragma once

#include <cstdint>
#include <string>

namespace ferry::conformance {

/// The hidden option, with one value, that the runner passes to its children. It fills Options::child.
inline constexpr const char* child_option = "--child";

/// Children run as `<this executable> conform [--simulate P] --adapter N --child CHECKS -- PATH`.
struct Options {
    std::string backend;  ///< A name, or a path if it has a slash or ends in ".so". Empty for every installed backend.
    std::string simulate; ///< A profile's name or file. The runner activates it by itself.
    std::string filter;   ///< Globs over `group/check`, separated by commas. Empty for every check.
    std::string junit;    ///< A file to write the JUnit report to.
    std::string child;
    std::uint32_t adapter = 0;          ///< --adapter: an index into the list of `ferry info`.
    std::uint32_t timeout_seconds = 60; ///< --timeout: for each check.
    bool list = false;
    bool json = false;
    bool in_process = false;
    bool verbose = false; ///< Also print the checks that passed.
};

/// Prints the report and returns the exit code: 0 if nothing failed or crashed, 1 if something did, and 2 if the filter
/// matches no check. Throws std::exception, with a message for the user, if it cannot run at all.
int run(const Options& options);

} // namespace ferry::conformance
