#include "targets.hpp"

#include <algorithm>
#include <iostream>
#include <stdexcept>

#include "worker.hpp"

namespace ferry::bench {
namespace {

struct Comparison {
    const char* ferry;
    const char* references; ///< The start of their names. Null compares with the payload's size.
    double divisor = 1;     ///< Of Ferry's figure.
};

struct Target {
    const char* name;
    double limit;
    std::vector<Comparison> comparisons; ///< The worst one counts.
};

std::vector<Target> all_targets() {
    return {
        {"buffers", 0.6, {{"buffers/coherent-uma-path/batch", "buffers/libplacebo/"}}},
        {"buffers-limit", 1.2, {{"buffers/coherent-uma-path/batch", "buffers/all-cores/"}}},
        {"buffers-staged", 1.7, {{"buffers/discrete-path/single", "buffers/memcpy"}}},
        {"buffers-uma", 0.6, {{"buffers/uma-path/batch", "buffers/discrete-path/"}}},
        {"buffers-import", 0.05, {{"imported/auto", "buffers/memcpy"}}},
        {"stall", 0.1, {{"stall/simulated/single", "stall/simulated/submit-and-wait"}}},
        {"tiny", 0.1, {{"tiny/auto/single", "tiny/libplacebo/"}}},
        {"textures", 1.0, {{"textures/auto/single", "textures/libplacebo/copied/"}}},
        {"textures-borrowed", 1.05, {{"textures/auto/borrowed", "textures/libplacebo/borrowed/"}}},
        {"frame", 1.15, {{"frame/auto", "frame/memcpy"}}},
        {"scatter", 0.6, {{"scatter/auto", "scatter/libplacebo/"}}},
        {"scatter-staged", 1.5, {{"scatter/discrete-path", "scatter/libplacebo/"}}},
        {"streaming", 1.5, {{"streaming/auto/streams", "streaming/auto/memcpy"}}},
        {"streaming-in-use", 1.5, {{"streaming-in-use/auto/streams", "streaming-in-use/auto/memcpy"}}},
        {"file", 1.2, {{"file/auto", "file/all-cores"}}},
        {"file-zstd", 1.2, {{"file-zstd/auto", "file-zstd/all-cores"}}},
        {"holes", 1.5, {{"holes/auto/many", "holes/auto/few"}}},
        {"threads", 0.7, {{"tiny/auto/two-threads", "tiny/auto/single"}}},
        {"growth",
         1.3,
         {{"tiny-x10/auto/single", "tiny/auto/single", 10}, {"buffers-x10/auto/batch", "buffers/auto/batch", 10}}},
        {"memory", 1.1, {{"memory/auto", nullptr}}},
    };
}

/// The first trial is Ferry's. A reference whose process keeps crashing is left out, and named.
std::vector<Measured> measure_in_turns(const Catalogue& catalogue, const std::vector<std::string>& names,
                                       size_t rounds) {
    struct Entry {
        Trial trial;
        Measured measured;
        std::vector<double> figures;
    };
    std::vector<Entry> entries;
    entries.reserve(names.size());
    for (const std::string& name : names) entries.push_back({catalogue.at(name)(), {.trial = name}, {}});
    for (size_t round = 0; round <= rounds; ++round) {
        for (auto entry = entries.begin(); entry != entries.end();) {
            try {
                entry->measured.last = entry->trial();
                entry->figures.push_back(entry->measured.last.figure);
                ++entry;
            } catch (const WorkerDied& error) {
                if (entry == entries.begin()) throw;
                std::cerr << error.what() << "; leaving it out\n";
                entry = entries.erase(entry);
            }
        }
    }
    std::vector<Measured> results;
    for (Entry& entry : entries) {
        entry.measured.first = entry.figures.front();
        std::sort(entry.figures.begin() + 1, entry.figures.end());
        entry.measured.median = entry.figures[1 + rounds / 2];
        results.push_back(entry.measured);
    }
    return results;
}

TargetResult compare(const Catalogue& catalogue, const Target& target, const Comparison& comparison, size_t rounds) {
    std::vector<std::string> names{comparison.ferry};
    for (const auto& entry : catalogue) {
        if (comparison.references != nullptr && entry.first.starts_with(comparison.references))
            names.push_back(entry.first);
    }
    const std::vector<Measured> measured = measure_in_turns(catalogue, names, rounds);
    TargetResult result{target.name, target.limit, comparison.references != nullptr ? "seconds" : "bytes",
                        measured.front(), std::nullopt};
    result.ferry.median /= comparison.divisor;
    result.ferry.first /= comparison.divisor;
    const auto payload = static_cast<double>(result.ferry.last.payload);
    if (comparison.references == nullptr) result.reference = Measured{"payload", payload, payload};
    for (const Measured& reference : std::span(measured).subspan(1)) {
        if (!result.reference || reference.median < result.reference->median) result.reference = reference;
    }
    return result;
}

} // namespace

std::vector<TargetResult> measure_targets(const Catalogue& catalogue, const std::vector<std::string>& only,
                                          size_t rounds) {
    std::vector<Target> targets = all_targets();
    for (const std::string& name : only) {
        if (std::none_of(targets.begin(), targets.end(),
                         [&name](const Target& target) { return name == target.name; })) {
            throw std::invalid_argument("there is no target \"" + name + "\"");
        }
    }
    std::erase_if(targets, [&only](const Target& target) {
        return !only.empty() && std::find(only.begin(), only.end(), target.name) == only.end();
    });

    std::vector<TargetResult> results;
    for (const Target& target : targets) {
        results.push_back(compare(catalogue, target, target.comparisons.front(), rounds));
        for (const Comparison& comparison : std::span(target.comparisons).subspan(1)) {
            const TargetResult other = compare(catalogue, target, comparison, rounds);
            if (other.ratio() > results.back().ratio()) results.back() = other;
        }
    }
    return results;
}

} // namespace ferry::bench
