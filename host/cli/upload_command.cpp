#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <memory>
#include <tuple>

#include "command.hpp"
#include "files/text.hpp"
#include "upload/file_walk.hpp"
#include "upload/round_trip.hpp"

namespace ferry::cli {
namespace {

constexpr std::uint64_t least_budget = std::uint64_t{64} << 10U;

struct UploadOptions {
    std::vector<std::string> paths;
    DeviceRequest request;
    std::uint64_t budget = UINT64_MAX;
    bool json = false;
};

struct UploadReport {
    ferry_adapter_info adapter;
    bool simulated;
    std::size_t files;
    std::uint64_t budget;
    RoundTrip trip;
    ferry_counters counters;
    double seconds;

    std::uint64_t resources() const { return trip.buffers + trip.textures; }
    std::uint64_t direct_bytes() const { return counters.bytes_in_place + counters.bytes_imported; }
    bool failed() const {
        return std::any_of(trip.problems.begin(), trip.problems.end(), std::mem_fn(&Problem::fails_the_run));
    }
    /// Whether all that could be read came back the same. A run that failed and compared nothing proves nothing.
    bool verified() const {
        const auto spoils = [](const Problem& problem) {
            return problem.kind == Problem::Kind::mismatch || problem.kind == Problem::Kind::not_uploaded;
        };
        return std::none_of(trip.problems.begin(), trip.problems.end(), spoils) && (resources() > 0 || !failed());
    }
};

/// Draws on standard error if that is a terminal, and wipes itself.
class ProgressBar {
public:
    ProgressBar() = default;
    ProgressBar(const ProgressBar&) = delete;
    ProgressBar& operator=(const ProgressBar&) = delete;
    ~ProgressBar() {
        if (shown_ >= 0) std::fputs("\r\x1b[K", stderr);
    }

    void show(double share) {
        const int percent = static_cast<int>(share * 100);
        if (!terminal_ || percent == std::exchange(shown_, percent)) return;
        const std::string bar(static_cast<std::size_t>(percent) * 30 / 100, '#');
        std::fprintf(stderr, "\rUploading [%-30s] %3d%%", bar.c_str(), percent);
    }

private:
    bool terminal_ = ::isatty(STDERR_FILENO) != 0;
    int shown_ = -1;
};

struct Wording {
    const char* key;
    const char* outcome;
};

Wording wording(Problem::Kind kind) {
    switch (kind) {
        case Problem::Kind::skipped: return {"skipped", "skipped"};
        case Problem::Kind::not_an_image: return {"not_an_image", "uploaded as a buffer, not as an image"};
        case Problem::Kind::unreadable: return {"unreadable", "cannot be read"};
        case Problem::Kind::not_uploaded: return {"not_uploaded", "not uploaded"};
        case Problem::Kind::mismatch: break;
    }
    return {"mismatch", "not verified"};
}

Json upload_json(const UploadReport& report) {
    Json problems = Json::array();
    for (const Problem& problem : report.trip.problems) {
        problems.push_back({{"path", valid_utf8(problem.path.native())},
                            {"kind", wording(problem.kind).key},
                            {"message", valid_utf8(problem.message)}});
    }
    return {{"backend", report.adapter.backend},
            {"resources", report.resources()},
            {"bytes", report.trip.bytes},
            {"verified", report.verified()},
            {"staged_bytes", report.counters.bytes_staged},
            {"direct_bytes", report.direct_bytes()},
            {"submits", report.counters.submits},
            {"cpu_waits", report.counters.cpu_waits},
            {"adapter", report.adapter.name},
            {"simulated", report.simulated},
            {"files", report.files},
            {"empty_files", report.trip.empty_files},
            {"buffers", report.trip.buffers},
            {"textures", report.trip.textures},
            {"uncompared_textures", report.trip.uncompared_textures},
            {"budget", report.budget},
            {"peak_bytes", report.trip.peak_bytes},
            {"staging_peak", report.counters.staging_peak},
            {"barriers", report.counters.barriers},
            {"driver_allocations", report.counters.driver_allocations},
            {"seconds", report.seconds},
            {"problems", problems}};
}

void print_upload(const UploadReport& report) {
    const RoundTrip& trip = report.trip;
    fmt::print("Backend    {} on {}{}\n", printable(report.adapter.backend), printable(report.adapter.name),
               report.simulated ? " (simulated)" : "");
    fmt::print("Files      {} ({} empty)\n", report.files, trip.empty_files);
    fmt::print("Resources  {} (buffers {}, textures {}), {} in {:.2f} s\n", report.resources(), trip.buffers,
               trip.textures, byte_size(trip.bytes), report.seconds);
    fmt::print("Route      {} staged, {} direct\n", byte_size(report.counters.bytes_staged),
               byte_size(report.direct_bytes()));
    fmt::print("Work       submits {}, CPU waits {} (with the read-back)\n", report.counters.submits,
               report.counters.cpu_waits);
    std::string gaps = report.failed() ? "the paths that could not be read" : "";
    if (trip.uncompared_textures > 0) {
        gaps += fmt::format("{}textures whose texels were converted ({})", gaps.empty() ? "" : " and ",
                            trip.uncompared_textures);
    }
    fmt::print("Verified   {}\n", !report.verified() ? "no"
                                  : gaps.empty()     ? "yes, every byte"
                                                     : "yes, apart from " + gaps);
}

/// Half of what is free, which leaves room for staging and for blocks that are part full.
std::uint64_t adapter_budget(const ferry_adapter_info& adapter) {
    if (adapter.local_budget == 0) return UINT64_MAX; // The backend does not know.
    return std::max(least_budget, (adapter.local_budget - std::min(adapter.local_usage, adapter.local_budget)) / 2);
}

int run_upload(const GlobalOptions& global, const UploadOptions& options) {
    const OpenDevice opened = open_device(global, options.request);
    const auto start = std::chrono::steady_clock::now();
    const FileWalk walk = walk_files(options.paths);
    UploadReport report{.adapter = opened.device.adapter(), .simulated = opened.simulated, .files = walk.files.size()};
    report.budget = std::min(options.budget, adapter_budget(report.adapter));
    {
        ProgressBar bar;
        report.trip = round_trip(opened.device, walk.files, report.budget, [&](double share) { bar.show(share); });
    }
    report.counters = opened.device.counters();
    report.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();

    std::vector<Problem>& problems = report.trip.problems;
    problems.insert(problems.end(), walk.problems.begin(), walk.problems.end());
    std::sort(problems.begin(), problems.end(),
              [](const Problem& a, const Problem& b) { return std::tie(a.path, a.kind) < std::tie(b.path, b.kind); });
    for (const Problem& problem : problems) {
        complain(fmt::format("{}: {}: {}", problem.path.native(), wording(problem.kind).outcome, problem.message));
    }
    if (options.json) {
        print_json(upload_json(report));
    } else {
        print_upload(report);
    }
    return report.failed() ? exit_failure : exit_success;
}

} // namespace

Command add_upload_command(CLI::App& app) {
    const auto options = std::make_shared<UploadOptions>();
    CLI::App& parser = *app.add_subcommand("upload", "Upload files and folders, read them back and compare");
    parser
        .add_option("PATH", options->paths,
                    "Images and KTX2, KTX and DDS files become textures, and other files buffers")
        ->required()
        ->type_name("");
    add_device_options(parser, options->request);
    parser.add_option("--budget", options->budget, "Hold at most this much at once, such as 64MiB; at least 64KiB")
        ->type_name("SIZE")
        ->transform(CLI::AsSizeValue(false).description(""))
        ->check(CLI::Range(least_budget, std::uint64_t{INT64_MAX}).description(""));
    parser.add_flag("--json", options->json, "Print JSON");
    return {&parser, [options](const GlobalOptions& global) { return run_upload(global, *options); }};
}

} // namespace ferry::cli
