// Runs checks in child processes. One child runs many in turn; a new one takes over after a failure, crash or timeout.
#pragma once

#include "runner/examiner.hpp"

namespace ferry::conformance {

/// Not a check: the name under which a crash after the last check is reported.
inline constexpr const char* exit_verdict = "module/exit";

/// As examine(), and a crash or a timeout is a verdict too.
void examine_in_children(const Options& options, const std::string& path, std::vector<const Check*> checks,
                         Listener& listener);

/// The other end: examines the checks and reports to the parent.
void serve_parent(const Options& options, const std::vector<const Check*>& checks);

} // namespace ferry::conformance
