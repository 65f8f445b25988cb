#pragma once

#include <algorithm>
#include <chrono>

#include "base/error.hpp"

namespace ferry::host {

/// A timeout that is spent over several waits.
class Deadline {
public:
    explicit Deadline(uint64_t timeout_ns) : timeout_ns_(timeout_ns) {
        if (timed()) start_ = std::chrono::steady_clock::now();
    }

    [[nodiscard]] uint64_t left() const {
        if (!timed()) return timeout_ns_;
        const auto spent =
            static_cast<uint64_t>(std::chrono::nanoseconds(std::chrono::steady_clock::now() - start_).count());
        return timeout_ns_ - std::min(spent, timeout_ns_);
    }

private:
    [[nodiscard]] bool timed() const { return timeout_ns_ != 0 && timeout_ns_ != FERRY_FOREVER; }

    uint64_t timeout_ns_;
    std::chrono::steady_clock::time_point start_;
};

/// The result of a call with a timeout. Polling is common, so a timeout is no exception.
inline ferry_result done_or_timeout(bool done, std::string_view message) {
    if (!done) set_last_error(message);
    return done ? FERRY_OK : FERRY_TIMEOUT;
}

} // namespace ferry::host
