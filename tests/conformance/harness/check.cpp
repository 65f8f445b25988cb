#include "harness/check.hpp"

namespace ferry::conformance {

void Trial::record(const std::string& expected, const std::string& actual) {
    const std::scoped_lock lock(mutex_);
    recorded_.emplace_back(expected, actual);
}

std::vector<Failure> Trial::recorded() const {
    const std::scoped_lock lock(mutex_);
    return recorded_;
}

} // namespace ferry::conformance
