// Runs checks in this process.
#pragma once

#include "conformance.hpp"
#include "harness/check.hpp"
#include "runner/verdict.hpp"

namespace ferry::conformance {

/// Hears of a run as it goes, so that what came before a crash is not lost.
class Listener {
public:
    virtual ~Listener() = default;
    virtual void introduce(const Introduction& introduction) = 0;
    virtual void conclude(const Verdict& verdict) = 0;
};

enum class AfterFailure { stop, go_on };

/// Loads the plugin and gives a verdict on each check in turn. If it cannot be loaded, the only verdict is that of
/// module/load, with no introduction before it.
void examine(const Options& options, const std::string& path, const std::vector<const Check*>& checks,
             AfterFailure after_failure, Listener& listener);

} // namespace ferry::conformance
