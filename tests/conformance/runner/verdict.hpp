// What a run found.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace ferry::conformance {

enum class Outcome { passed, failed, crashed, skipped };

inline constexpr Outcome outcomes[] = {Outcome::passed, Outcome::failed, Outcome::crashed, Outcome::skipped};

inline const char* name_of(Outcome outcome) {
    constexpr const char* names[] = {"passed", "failed", "crashed", "skipped"};
    return names[static_cast<int>(outcome)];
}

struct Verdict {
    std::string check;
    std::string rule;
    Outcome outcome = Outcome::passed;
    std::string expected;
    std::string actual; ///< What happened, or why the check was skipped.
    std::string repeat; ///< A command line.
    std::uint64_t milliseconds = 0;

    bool bad() const { return outcome == Outcome::failed || outcome == Outcome::crashed; }
};

/// What is known of a backend once it has loaded.
struct Introduction {
    std::string version;
    std::string adapter;
    std::string refusal; ///< Why it does not run on the adapter; empty if it does.
    bool validation = false;
    std::string why_no_validation;
};

struct BackendReport {
    std::string name;
    std::string path;
    Introduction introduction;
    std::vector<Verdict> verdicts;

    std::size_t count(Outcome outcome) const {
        std::size_t total = 0;
        for (const Verdict& verdict : verdicts) total += verdict.outcome == outcome ? 1 : 0;
        return total;
    }
};

struct Report {
    std::string profile;
    std::vector<BackendReport> backends;

    std::size_t count(Outcome outcome) const {
        std::size_t total = 0;
        for (const BackendReport& backend : backends) total += backend.count(outcome);
        return total;
    }
};

} // namespace ferry::conformance
