#include "conformance.hpp"

#include <fnmatch.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <system_error>

#include "checks/catalogue.hpp"
#include "files/text.hpp"
#include "gpu-sim/control.hpp"
#include "runner/isolation.hpp"
#include "runner/reports.hpp"

namespace ferry::conformance {
namespace {

/// The checks that match any of the globs, and none of those that start with '!'.
std::vector<const Check*> select_checks(const std::string& filter) {
    std::vector<std::string> wanted;
    std::vector<std::string> unwanted;
    std::istringstream globs(filter);
    for (std::string glob; std::getline(globs, glob, ',');) {
        if (glob.starts_with('!')) {
            unwanted.push_back(glob.substr(1));
        } else if (!glob.empty()) {
            wanted.push_back(glob);
        }
    }
    if (wanted.empty()) wanted.emplace_back("*");
    std::vector<const Check*> selected;
    for (const Check& check : catalogue()) {
        const auto matches = [&](const std::string& glob) { return ::fnmatch(glob.c_str(), check.name, 0) == 0; };
        if (std::any_of(wanted.begin(), wanted.end(), matches) &&
            std::none_of(unwanted.begin(), unwanted.end(), matches)) {
            selected.push_back(&check);
        }
    }
    return selected;
}

/// Finds files without loading them, since any of them may bring the process down.
std::vector<BackendReport> find_backends(const std::string& wanted) {
    if (wanted.find('/') != std::string::npos || wanted.ends_with(".so")) {
        const std::filesystem::path path = std::filesystem::absolute(wanted).lexically_normal();
        if (!std::filesystem::is_regular_file(path)) throw std::runtime_error("no plugin file at " + path.string());
        return {{.name = path.stem().string(), .path = path.string()}};
    }
    std::uint32_t count = 0;
    EXPECT_OK(ferry_list_backends(nullptr, &count));
    std::vector<ferry_backend_info> files(count + 1, {FERRY_INIT(ferry_backend_info)});
    EXPECT_OK(ferry_list_backends(files.data(), &count));
    files.resize(std::min<std::size_t>(count, files.size()));

    std::vector<BackendReport> found;
    std::string names;
    for (const ferry_backend_info& file : files) {
        if (wanted.empty() || (wanted == file.name && found.empty())) found.push_back({file.name, file.path});
        names += cat(names.empty() ? "" : ", ", file.name);
    }
    if (files.empty()) throw std::runtime_error("no backend is installed; give a path, or set FERRY_PLUGIN_PATH");
    if (found.empty()) throw std::runtime_error(cat("no backend is called \"", wanted, "\"; there are: ", names));
    return found;
}

std::string shell_word(const std::string& word) {
    constexpr const char* plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_./+";
    if (word.find_first_not_of(plain) == std::string::npos) return word;
    std::string quoted = "'";
    for (const char byte : word) quoted += byte == '\'' ? std::string("'\\''") : std::string(1, byte);
    return quoted + "'";
}

/// Fills in one backend's report, and prints it as it grows.
class Collector final : public Listener {
public:
    Collector(const Options& options, BackendReport& backend) : options_(options), backend_(backend) {}

    void introduce(const Introduction& introduction) override {
        backend_.introduction = introduction;
        if (!options_.json) print_introduction(std::cout, backend_);
    }

    void conclude(const Verdict& verdict) override {
        Verdict& kept = backend_.verdicts.emplace_back(verdict);
        if (kept.bad()) kept.repeat = repeat_command(kept.check);
        if (!options_.json && (kept.bad() || options_.verbose)) print_verdict(std::cout, kept);
    }

    void skip_the_unjudged(const std::vector<const Check*>& checks) {
        for (const Check* check : checks) {
            const auto same = [&](const Verdict& verdict) { return verdict.check == check->name; };
            if (std::any_of(backend_.verdicts.begin(), backend_.verdicts.end(), same)) continue;
            conclude({check->name, check->rule, Outcome::skipped, "", "the backend did not start; see module/load"});
        }
    }

private:
    std::string repeat_command(const std::string& check) const {
        std::string command = "ferry conform " + shell_word(backend_.path);
        if (!options_.simulate.empty()) command += " --simulate " + shell_word(options_.simulate);
        if (options_.adapter != 0) command += cat(" --adapter ", options_.adapter);
        if (options_.timeout_seconds != Options{}.timeout_seconds) {
            command += cat(" --timeout ", options_.timeout_seconds);
        }
        // A crash at exit belongs to the whole run.
        const std::string& filter = check == exit_verdict ? options_.filter : check;
        return filter.empty() ? command : command + " --filter " + shell_word(filter);
    }

    const Options& options_;
    BackendReport& backend_;
};

void examine_backend(const Options& options, const std::vector<const Check*>& checks, BackendReport& backend) {
    if (!options.json) std::cout << printable(cat(backend.name, " (", backend.path, ")")) << std::endl;
    Collector collector(options, backend);
    if (options.in_process) {
        examine(options, backend.path, checks, AfterFailure::go_on, collector);
    } else {
        examine_in_children(options, backend.path, checks, collector);
    }
    collector.skip_the_unjudged(checks);
    if (!options.json) print_summary(std::cout, backend);
}

void expect_writable(const std::ofstream& file, const std::string& path) {
    if (!file) throw std::system_error(errno, std::generic_category(), "cannot write " + path);
}

} // namespace

int run(const Options& options) {
    if (!options.child.empty()) {
        serve_parent(options, select_checks(options.child));
        return 0;
    }
    const std::vector<const Check*> checks = select_checks(options.filter);
    if (checks.empty()) {
        cli::complain(cat("no check matches \"", options.filter, "\"; --list shows their names"));
        return 2;
    }
    if (options.list) {
        (options.json ? write_json_list : print_list)(std::cout, checks);
        return 0;
    }

    // A bad profile or report file is the user's slip, to be told at once and not blamed on a plugin.
    if (!options.simulate.empty()) {
        sim::activate(options.simulate);
        sim::deactivate();
    }
    Report report{options.simulate, find_backends(options.backend)};
    if (!options.junit.empty()) expect_writable(std::ofstream(options.junit, std::ios::app), options.junit);

    for (BackendReport& backend : report.backends) examine_backend(options, checks, backend);
    if (options.json) {
        write_json(std::cout, report);
    } else if (report.backends.size() > 1) {
        print_totals(std::cout, report);
    }
    if (!options.junit.empty()) {
        std::ofstream file(options.junit);
        write_junit(file, report);
        file.close();
        expect_writable(file, options.junit);
    }
    return report.count(Outcome::failed) + report.count(Outcome::crashed) == 0 ? 0 : 1;
}

} // namespace ferry::conformance
