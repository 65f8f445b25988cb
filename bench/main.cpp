#include <benchmark/benchmark.h>

#include <charconv>
#include <iostream>

#include "targets.hpp"
#include "worker.hpp"

namespace ferry::bench {
namespace {

constexpr const char* kUsage =
    "Usage: ferry-bench --targets [--json] [--rounds N] [TARGET...]   the targets, each as a ratio\n"
    "       ferry-bench [--benchmark_filter=REGEX] [...]              every trial, under Google Benchmark\n";

int run_targets(const Catalogue& catalogue, std::span<const std::string> arguments) {
    bool json = false;
    size_t rounds = 21;
    std::vector<std::string> only;
    for (size_t index = 0; index < arguments.size(); ++index) {
        if (arguments[index] == "--json") {
            json = true;
        } else if (arguments[index] == "--rounds") {
            const std::string count = ++index < arguments.size() ? arguments[index] : "";
            const char* end = count.data() + count.size();
            if (count.empty() || std::from_chars(count.data(), end, rounds).ptr != end || rounds == 0) {
                throw std::invalid_argument("--rounds takes a positive number");
            }
        } else if (arguments[index] != "--targets") {
            only.push_back(arguments[index]);
        }
    }
    (json ? print_json : print_table)(measure_targets(catalogue, only, rounds));
    return 0;
}

void run_trial(benchmark::State& state, const std::function<Trial()>& make) {
    const Trial trial = make();
    state.counters["first_ms"] = trial().figure * 1e3;
    Round round;
    while (state.KeepRunning()) {
        round = trial();
        state.SetIterationTime(round.figure);
    }
    if (!round.counts) return;
    state.counters["copies_per_byte"] = cpu_copies_per_byte(round);
    state.counters["submits"] = static_cast<double>(round.counts->submits);
    state.counters["barriers"] = static_cast<double>(round.counts->barriers);
    state.counters["allocations"] = static_cast<double>(round.counts->driver_allocations);
    state.counters["cpu_waits"] = static_cast<double>(round.counts->cpu_waits);
}

int run_google_benchmark(const Catalogue& catalogue, int argc, char** argv) {
    constexpr int kRounds = 9;
    for (const auto& [name, make] : catalogue) {
        if (name.starts_with("memory/")) continue; // Its figure is no time.
        benchmark::RegisterBenchmark(name.c_str(), run_trial, make)
            ->UseManualTime()
            ->Iterations(kRounds)
            ->Unit(benchmark::kMicrosecond);
    }
    benchmark::Initialize(&argc, argv, [] {
        std::cout << kUsage << '\n';
        benchmark::PrintDefaultHelp();
    });
    if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
    benchmark::RunSpecifiedBenchmarks();
    return 0;
}

int run(int argc, char** argv) {
    Catalogue catalogue;
    for (const auto add : {add_ferry_trials, add_frame_trials, add_streaming_trials, add_hole_trials, add_file_trials,
                           add_plain_trials, add_placebo_trials})
        add(catalogue);
    const std::vector<std::string> arguments(argv + 1, argv + argc);
    if (arguments.size() == 2 && arguments[0] == kWorkerOption) return serve_rounds(catalogue.at(arguments[1])());
    if (std::find(arguments.begin(), arguments.end(), "--targets") != arguments.end())
        return run_targets(isolated(catalogue), arguments);
    return run_google_benchmark(isolated(catalogue), argc, argv);
}

} // namespace
} // namespace ferry::bench

int main(int argc, char** argv) {
    try {
        return ferry::bench::run(argc, argv);
    } catch (const std::invalid_argument& error) {
        std::cerr << "ferry-bench: " << error.what() << '\n' << ferry::bench::kUsage;
        return 2;
    } catch (const std::exception& error) {
        std::cerr << "ferry-bench: " << error.what() << '\n';
        return 1;
    }
}
