// The three forms of the report. Any text in it may come from a plugin, so none is trusted.
#pragma once

#include <ostream>
#include <string_view>

#include "harness/check.hpp"
#include "runner/verdict.hpp"

namespace ferry::conformance {

/// Valid UTF-8 that does not steer a terminal. Other bytes become \xNN; newlines are kept.
std::string printable(std::string_view text);

void print_list(std::ostream& out, const std::vector<const Check*>& checks);
void print_introduction(std::ostream& out, const BackendReport& backend);
void print_verdict(std::ostream& out, const Verdict& verdict);
void print_summary(std::ostream& out, const BackendReport& backend);
void print_totals(std::ostream& out, const Report& report);

void write_json_list(std::ostream& out, const std::vector<const Check*>& checks);
void write_json(std::ostream& out, const Report& report);
void write_junit(std::ostream& out, const Report& report);

} // namespace ferry::conformance
