#include "runner/reports.hpp"

namespace ferry::conformance {
namespace {

std::string xml(std::string_view text) {
    std::string escaped;
    for (const char byte : printable(text)) {
        switch (byte) {
            case '&': escaped += "&amp;"; break;
            case '<': escaped += "&lt;"; break;
            case '>': escaped += "&gt;"; break;
            case '"': escaped += "&quot;"; break;
            case '\n': escaped += "&#10;"; break;
            default: escaped += byte;
        }
    }
    // XML has no way to write these two characters.
    for (const auto& [raw, spelled] : {std::pair{"\uFFFE", "\\ufffe"}, std::pair{"\uFFFF", "\\uffff"}}) {
        for (auto at = escaped.find(raw); at != std::string::npos; at = escaped.find(raw, at))
            escaped.replace(at, 3, spelled);
    }
    return escaped;
}

template <typename Counted>
std::string count_attributes(const Counted& counted) {
    std::size_t tests = 0;
    for (const Outcome outcome : outcomes) tests += counted.count(outcome);
    return cat(" tests=\"", tests, "\" failures=\"", counted.count(Outcome::failed), "\" errors=\"",
               counted.count(Outcome::crashed), "\" skipped=\"", counted.count(Outcome::skipped), "\"");
}

void write_property(std::ostream& out, const char* name, std::string_view value) {
    out << "      <property name=\"" << name << "\" value=\"" << xml(value) << "\"/>\n";
}

void write_case(std::ostream& out, const BackendReport& backend, const Verdict& verdict) {
    out << "    <testcase classname=\"" << xml(backend.name) << "\" name=\"" << xml(verdict.check) << "\" time=\""
        << static_cast<double>(verdict.milliseconds) / 1000 << "\">";
    if (verdict.outcome == Outcome::skipped) out << "<skipped message=\"" << xml(verdict.actual) << "\"/>";
    if (verdict.bad()) {
        const char* element = verdict.outcome == Outcome::failed ? "failure" : "error";
        out << '<' << element << " type=\"" << xml(verdict.rule) << "\" message=\"" << xml(verdict.actual) << "\">"
            << xml(cat("expected: ", verdict.expected, "\nhappened: ", verdict.actual, "\nrepeat: ", verdict.repeat))
            << "</" << element << '>';
    }
    out << "</testcase>\n";
}

} // namespace

void write_junit(std::ostream& out, const Report& report) {
    out << "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
    out << "<testsuites name=\"ferry conform\"" << count_attributes(report) << ">\n";
    for (const BackendReport& backend : report.backends) {
        out << "  <testsuite name=\"" << xml(backend.name) << '"' << count_attributes(backend) << ">\n";
        out << "    <properties>\n";
        write_property(out, "path", backend.path);
        write_property(out, "version", backend.introduction.version);
        write_property(out, "adapter", backend.introduction.adapter);
        write_property(out, "simulate", report.profile);
        write_property(out, "validation", backend.introduction.validation ? "on" : "off");
        out << "    </properties>\n";
        for (const Verdict& verdict : backend.verdicts) write_case(out, backend, verdict);
        out << "  </testsuite>\n";
    }
    out << "</testsuites>\n";
}

} // namespace ferry::conformance
