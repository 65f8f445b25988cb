#include "runner/isolation.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>

#include "checks/catalogue.hpp"
#include "child_process.hpp"

namespace ferry::conformance {
namespace {

// A child reports records of a fixed number of fields, each ended by a zero byte, which no C string can contain.
using Record = std::array<std::string, 6>;

constexpr std::size_t shown_error_bytes = 4000;

class ParentChannel final : public Listener {
public:
    void introduce(const Introduction& about) override {
        send({"", about.version, about.adapter, about.refusal, about.validation ? "on" : "", about.why_no_validation});
    }
    void conclude(const Verdict& verdict) override {
        send({verdict.check, verdict.rule, name_of(verdict.outcome), verdict.expected, verdict.actual,
              std::to_string(verdict.milliseconds)});
    }

private:
    static void send(const Record& record) {
        std::string text;
        for (const std::string& field : record) text.append(field).push_back('\0');
        process::report(text);
    }
};

struct ChildRun {
    process::Result process;
    std::optional<Introduction> introduction;
    std::vector<Verdict> verdicts;

    void take(const Record& record) {
        if (record[0].empty()) {
            introduction = {record[1], record[2], record[3], !record[4].empty(), record[5]};
            return;
        }
        Verdict verdict{record[0], record[1], Outcome::crashed, record[3], record[4]};
        for (const Outcome outcome : outcomes) {
            if (record[2] == name_of(outcome)) verdict.outcome = outcome;
        }
        verdict.milliseconds = std::strtoull(record[5].c_str(), nullptr, 10);
        verdicts.push_back(verdict);
    }
};

ChildRun run_child(const Options& options, const std::string& path, const std::vector<const Check*>& checks) {
    std::string names;
    for (const Check* check : checks) names += cat(check->name, ",");
    process::Command command{.arguments = {"conform", "--adapter", std::to_string(options.adapter), "--timeout",
                                           std::to_string(options.timeout_seconds), child_option, names},
                             .timeout = std::chrono::seconds{options.timeout_seconds},
                             .reports_restart_timeout = true};
    if (!options.simulate.empty()) command.arguments.push_back("--simulate=" + options.simulate);
    command.arguments.insert(command.arguments.end(), {"--", path});

    ChildRun run{process::run(command)};
    Record record;
    std::size_t field = 0;
    for (const char byte : run.process.report) {
        if (byte != '\0') {
            record[field] += byte;
        } else if (++field == record.size()) {
            run.take(std::exchange(record, {}));
            field = 0;
        }
    }
    return run;
}

Verdict crash(const Options& options, const char* check, const char* rule, const char* expected,
              const process::Result& result) {
    std::string actual = "the process " + result.describe();
    if (result.ending == process::Ending::timed_out) actual += cat(" after ", options.timeout_seconds, " s");
    const std::string& errors = result.errors;
    if (!errors.empty()) actual += "\n" + errors.substr(errors.size() - std::min(errors.size(), shown_error_bytes));
    while (actual.ends_with('\n')) actual.pop_back();
    return {check, rule, Outcome::crashed, expected, actual};
}

} // namespace

void examine_in_children(const Options& options, const std::string& path, std::vector<const Check*> checks,
                         Listener& listener) {
    for (bool first = true; !checks.empty(); first = false) {
        const ChildRun run = run_child(options, path, checks);
        if (!run.introduction) {
            listener.conclude(run.verdicts.empty() ? crash(options, load_check, "A3", "the plugin loads", run.process)
                                                   : run.verdicts[0]);
            return;
        }
        if (first) listener.introduce(*run.introduction);
        const std::size_t judged = std::min(run.verdicts.size(), checks.size());
        for (std::size_t index = 0; index < judged; ++index) listener.conclude(run.verdicts[index]);
        checks.erase(checks.begin(), checks.begin() + static_cast<std::ptrdiff_t>(judged));
        if (judged != 0 && run.verdicts[judged - 1].bad()) continue;

        if (checks.empty()) {
            if (run.process.succeeded()) return;
            listener.conclude(crash(options, exit_verdict, "D8", "a clean exit after the last check", run.process));
            return;
        }
        const Check& check = *checks.front();
        Verdict verdict = crash(options, check.name, check.rule, check.claim, run.process);
        // The damage may be an earlier check's, which the reader needs to know. It is a crash either way.
        if (judged != 0 && run.process.ending != process::Ending::timed_out) {
            const ChildRun alone = run_child(options, path, {&check});
            if (!alone.verdicts.empty()) {
                verdict.actual += cat("\nAlone in a new process it ", name_of(alone.verdicts[0].outcome),
                                      ". The crash came after ", judged, " other checks, from ", run.verdicts[0].check);
            }
        }
        listener.conclude(verdict);
        checks.erase(checks.begin());
    }
}

void serve_parent(const Options& options, const std::vector<const Check*>& checks) {
    ParentChannel parent;
    examine(options, options.backend, checks, AfterFailure::stop, parent);
}

} // namespace ferry::conformance
