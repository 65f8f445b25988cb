#include <spdlog/fmt/fmt.h>

#include <ferry/ferry.hpp>

#include "targets.hpp"

namespace ferry::bench {
namespace {

std::string figure_text(double figure, std::string_view unit) {
    if (unit == "bytes") return fmt::format("{:.1f} MiB", figure / kMiB);
    if (figure < 1e-6) return fmt::format("{:.0f} ns", figure * 1e9);
    return figure < 1e-3 ? fmt::format("{:.1f} us", figure * 1e6) : fmt::format("{:.2f} ms", figure * 1e3);
}

} // namespace

double cpu_copies_per_byte(const Round& round) {
    return static_cast<double>(round.counts->bytes_staged + round.counts->bytes_in_place) /
           static_cast<double>(round.payload);
}

void print_table(const std::vector<TargetResult>& results) {
    const ferry_adapter_info adapter = list_adapters().at(0);
    fmt::print("{}, {}{}\n", adapter.name, adapter.driver,
               adapter.type == FERRY_ADAPTER_CPU ? " (a software driver)" : "");
    fmt::print("Medians of warm rounds. `stall` runs on a simulated adapter.\n\n");
    constexpr const char* kRow = "{:<18}{:>11}{:>11}{:>7}{:>7}  {:<7}{:>12}{:>12}  {}\n";
    fmt::print(kRow, "target", "Ferry", "reference", "ratio", "limit", "", "first round", "its first",
               "best reference");
    for (const TargetResult& result : results) {
        const auto text = [&result](double figure) { return figure_text(figure, result.unit); };
        if (!result.reference) {
            fmt::print(kRow, result.name, text(result.ferry.median), "-", "-", result.limit, "",
                       text(result.ferry.first), "-", "no figure from libplacebo");
            continue;
        }
        fmt::print(kRow, result.name, text(result.ferry.median), text(result.reference->median),
                   fmt::format("{:.3f}", result.ratio()), result.limit, result.met() ? "met" : "MISSED",
                   text(result.ferry.first), text(result.reference->first), result.reference->trial);
    }
    constexpr const char* kCounts = "{:<18}{:>16}{:>9}{:>10}{:>13}{:>11}\n";
    fmt::print("\nWhat carries over to hardware, in one warm round:\n");
    fmt::print(kCounts, "target", "CPU copies/byte", "submits", "barriers", "allocations", "CPU waits");
    for (const TargetResult& result : results) {
        if (const auto& counts = result.ferry.last.counts) {
            fmt::print(kCounts, result.name, fmt::format("{:.2f}", cpu_copies_per_byte(result.ferry.last)),
                       counts->submits, counts->barriers, counts->driver_allocations, counts->cpu_waits);
        }
    }
}

// Every string here is one of the benchmark's own names, so none needs escaping.
void print_json(const std::vector<TargetResult>& results) {
    std::vector<std::string> entries;
    for (const TargetResult& result : results) {
        std::string entry = fmt::format(
            R"(  "{}": {{"ferry": {}, "ferry_first": {}, "ferry_trial": "{}", "unit": "{}", "limit": {}, "simulated": {})",
            result.name, result.ferry.median, result.ferry.first, result.ferry.trial, result.unit, result.limit,
            result.ferry.trial.find("simulated") != std::string::npos);
        entry +=
            result.reference
                ? fmt::format(
                      R"(, "reference": {}, "reference_first": {}, "reference_trial": "{}", "ratio": {}, "met": {})",
                      result.reference->median, result.reference->first, result.reference->trial, result.ratio(),
                      result.met())
                : R"(, "reference": null, "ratio": null, "met": null)";
        if (const auto& counts = result.ferry.last.counts) {
            entry += fmt::format(
                R"(, "cpu_copies_per_byte": {}, "submits": {}, "barriers": {}, "driver_allocations": {}, "cpu_waits": {})",
                cpu_copies_per_byte(result.ferry.last), counts->submits, counts->barriers, counts->driver_allocations,
                counts->cpu_waits);
        }
        entries.push_back(entry + "}");
    }
    fmt::print("{{\"targets\": {{\n{}\n}}}}\n", fmt::join(entries, ",\n"));
}

} // namespace ferry::bench
