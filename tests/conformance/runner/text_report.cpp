#include <iomanip>
#include <map>

#include "files/text.hpp"
#include "runner/reports.hpp"

namespace ferry::conformance {
namespace {

void print_field(std::ostream& out, std::string_view label, std::string_view text) {
    out << "           " << label;
    for (const char byte : printable(text)) {
        out << byte;
        if (byte == '\n') out << "                     ";
    }
    out << '\n';
}

template <typename Counted>
void print_counts(std::ostream& out, const Counted& counted) {
    for (const Outcome outcome : outcomes) {
        out << counted.count(outcome) << ' ' << name_of(outcome) << (outcome == Outcome::skipped ? "\n" : ", ");
    }
}

} // namespace

std::string printable(std::string_view text) {
    std::string result;
    for (std::size_t end = text.find('\n'); end != std::string_view::npos; end = text.find('\n')) {
        result += cli::printable(text.substr(0, end)) + '\n';
        text.remove_prefix(end + 1);
    }
    return result + cli::printable(text);
}

void print_list(std::ostream& out, const std::vector<const Check*>& checks) {
    for (const Check* check : checks) {
        out << std::left << std::setw(36) << check->name << std::setw(5) << check->rule << check->claim << '\n';
    }
}

void print_introduction(std::ostream& out, const BackendReport& backend) {
    const Introduction& about = backend.introduction;
    std::string line = cat("  version ", about.version, " on ", about.adapter);
    if (about.refusal.empty()) {
        line += about.validation ? ", validation on" : cat(", validation off (", about.why_no_validation, ")");
    }
    out << printable(line) << std::endl;
}

void print_verdict(std::ostream& out, const Verdict& verdict) {
    out << "  " << std::left << std::setw(9) << name_of(verdict.outcome) << printable(verdict.check) << " ["
        << printable(verdict.rule) << "]\n";
    if (verdict.outcome == Outcome::skipped) print_field(out, "reason:   ", verdict.actual);
    if (verdict.bad()) {
        print_field(out, "expected: ", verdict.expected);
        print_field(out, "happened: ", verdict.actual);
        print_field(out, "repeat:   ", verdict.repeat);
    }
    out.flush();
}

void print_summary(std::ostream& out, const BackendReport& backend) {
    std::map<std::string, unsigned> reasons;
    for (const Verdict& verdict : backend.verdicts) {
        if (verdict.outcome == Outcome::skipped) ++reasons[verdict.actual];
    }
    for (const auto& [reason, count] : reasons) out << "  skipped " << count << ": " << printable(reason) << '\n';
    out << "  ";
    print_counts(out, backend);
}

void print_totals(std::ostream& out, const Report& report) {
    out << "In all: ";
    print_counts(out, report);
}

} // namespace ferry::conformance
