// ferry-soak: the model, run for a long time with injected faults, watching for wrong bytes and for growth.
#include <getopt.h>

#include <charconv>
#include <chrono>
#include <cinttypes>
#include <cstdio>
#include <string_view>

#include "gpu-sim/control.hpp"
#include "model/model.hpp"
#include "model/resident.hpp"

namespace {

namespace model = ferry::model;
namespace sim = ferry::sim;

constexpr const char* usage = R"(Usage: ferry-soak [--seconds N] [--seed N] [--backend NAME] [--simulate PROFILE]

Runs random work from four threads and compares every read with a copy in plain memory. One device lives throughout
and meets failed allocations. Others come and go, and also meet failed submits and loss. Exits with 1 on a wrong byte,
an unexpected result or growing memory.

  --seconds N         How long to run (10), though never fewer than 12 rounds
  --seed N            The first round's seed (1)
  --backend NAME      (auto)
  --simulate PROFILE  A gpu-sim profile or file (discrete-small-bar). With "none", the real adapter runs the work
                      and the only fault is ferry_device_lose.
)";

constexpr double mebibyte = 1 << 20;
constexpr std::uint64_t tolerated_growth = 16 << 20;
constexpr std::size_t least_rounds = 12;

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
constexpr bool sanitizer_holds_freed_memory = true;
#else
constexpr bool sanitizer_holds_freed_memory = false;
#endif

struct Options {
    std::uint64_t seconds = 10;
    std::uint64_t seed = 1;
    std::string backend = "auto";
    std::string profile = "discrete-small-bar";
    bool help = false;

    bool simulated() const { return profile != "none"; }
};

bool parse_number(const char* option, std::string_view text, std::uint64_t& value) {
    const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
    if (error == std::errc{} && end == text.end()) return true;
    std::fprintf(stderr, "ferry-soak: %s needs a whole number, not \"%s\"\n", option, std::string(text).c_str());
    return false;
}

std::optional<Options> parse(int argc, char** argv) {
    const option known[] = {{"seconds", required_argument, nullptr, 't'}, {"seed", required_argument, nullptr, 's'},
                            {"backend", required_argument, nullptr, 'b'}, {"simulate", required_argument, nullptr, 'p'},
                            {"help", no_argument, nullptr, 'h'},          {}};
    Options options;
    for (int letter = 0; (letter = getopt_long(argc, argv, "h", known, nullptr)) != -1;) {
        if (letter == '?') return {};
        if (letter == 't' && !parse_number("--seconds", optarg, options.seconds)) return {};
        if (letter == 's' && !parse_number("--seed", optarg, options.seed)) return {};
        if (letter == 'b') options.backend = optarg;
        if (letter == 'p') options.profile = optarg;
        if (letter == 'h') options.help = true;
    }
    if (optind == argc) return options;
    std::fprintf(stderr, "ferry-soak: unexpected argument \"%s\"\n", argv[optind]);
    return {};
}

/// A model with the simulated GPU under it, if there is one.
class Subject {
public:
    Subject(const Options& options, std::uint64_t staging_limit) : model_(options.backend, staging_limit) {
        if (options.simulated()) gpu_ = sim::Device::last();
    }

    model::Totals run(std::uint64_t seed, bool may_lose, std::uint64_t& driver_faults) {
        const std::uint64_t earlier = gpu_ ? gpu_->counters().injected_failures : 0;
        const model::Totals totals =
            model_.run({.seed = seed, .threads = 4, .operations = 200, .inject_fault = [&](model::Dice& dice) {
                            inject(dice, may_lose);
                        }});
        if (totals.losses && !may_lose) throw model::Violation("a failed allocation lost the device");
        // What is kept for reuse fills up slowly, and would pass for growth.
        ferry_device_trim(model_.device());
        if (!gpu_) return totals;
        driver_faults += gpu_->counters().injected_failures - earlier;
        if (gpu_->counters().violations) throw model::Violation("gpu-sim: " + gpu_->violations().front());
        return totals;
    }

private:
    // One failure is usually absorbed by the next heap, so allocations also fail in spells.
    void inject(model::Dice& dice, bool may_lose) const {
        if (may_lose && dice.one_in(2000)) ferry_device_lose(model_.device(), "soak");
        if (!gpu_) return;
        if (dice.one_in(20)) gpu_->fail_allocation(0);
        if (dice.one_in(50)) gpu_->fail_allocation(1, dice.one_in(2) ? sim::Repeat::once : sim::Repeat::from_then_on);
        if (may_lose && dice.one_in(2000)) gpu_->fail_submit(1 + dice.below(4U));
        if (may_lose && dice.one_in(2000)) gpu_->lose();
    }

    model::Model model_;
    std::optional<sim::Device> gpu_;
};

int soak(const Options& options) {
    using Clock = std::chrono::steady_clock;
    model::keep_heap_lean();
    if (options.simulated()) sim::activate(options.profile);
    Subject lasting(options, 1 << 20);
    model::Totals totals;
    std::uint64_t driver_faults = 0;
    std::vector<std::uint64_t> resident;

    std::puts(" seconds  operations  MiB verified  driver faults  out of memory  losses  resident MiB");
    const auto start = Clock::now();
    const auto duration = static_cast<double>(options.seconds);
    double elapsed = 0;
    double next_line = 0;
    for (std::uint64_t seed = options.seed; elapsed < duration || resident.size() < least_rounds; ++seed) {
        totals += lasting.run(seed, false, driver_faults);
        totals += Subject(options, std::uint64_t{64} << (10 + seed % 8)).run(seed, true, driver_faults);
        resident.push_back(model::resident_bytes());
        elapsed = std::chrono::duration<double>(Clock::now() - start).count();
        if (elapsed < std::min(next_line, duration)) continue;
        next_line += duration / 10;
        std::printf("%8.1f  %10" PRIu64 "  %12.0f  %13" PRIu64 "  %13" PRIu64 "  %6" PRIu64 "  %12.1f\n", elapsed,
                    totals.operations, static_cast<double>(totals.bytes_verified) / mebibyte, driver_faults,
                    totals.out_of_memory, totals.losses, static_cast<double>(resident.back()) / mebibyte);
        std::fflush(stdout);
    }

    const std::uint64_t growth = model::lasting_growth(resident);
    std::printf("No wrong byte in %zu rounds. Lasting growth of memory: %.1f MiB%s.\n", resident.size(),
                static_cast<double>(growth) / mebibyte,
                sanitizer_holds_freed_memory ? " (not judged: the sanitizer holds on to freed memory)" : "");
    if (sanitizer_holds_freed_memory || growth <= tolerated_growth) return 0;
    std::fprintf(stderr, "ferry-soak: memory grew by more than %" PRIu64 " MiB\n", tolerated_growth >> 20U);
    return 1;
}

} // namespace

int main(int argc, char** argv) {
    try {
        const std::optional<Options> options = parse(argc, argv);
        if (options && !options->help) return soak(*options);
        std::fputs(usage, options ? stdout : stderr);
        return options ? 0 : 2;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "ferry-soak: %s\n", error.what());
        return 1;
    }
}
