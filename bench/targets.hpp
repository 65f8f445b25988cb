// The targets: each is the ratio of a Ferry trial to the best of its reference trials, measured in turns.
#pragma once

#include <vector>

#include "trial.hpp"

namespace ferry::bench {

struct Measured {
    std::string trial;
    double median = 0; ///< Of the warm rounds.
    double first = 0;
    Round last;
};

struct TargetResult {
    std::string name;
    double limit;
    const char* unit;
    Measured ferry;
    std::optional<Measured> reference; ///< Nothing if it needs libplacebo and that is missing or crashes.

    [[nodiscard]] double ratio() const { return ferry.median / reference->median; }
    [[nodiscard]] bool met() const { return reference && ratio() <= limit; }
};

/// All targets if `only` is empty. Throws for a name that is no target.
std::vector<TargetResult> measure_targets(const Catalogue& catalogue, const std::vector<std::string>& only,
                                          size_t rounds);

/// The copies that Ferry made with the CPU. Data that the caller writes straight into the arena takes none.
double cpu_copies_per_byte(const Round& round);

void print_table(const std::vector<TargetResult>& results);
void print_json(const std::vector<TargetResult>& results);

} // namespace ferry::bench
