#pragma once

#include <cstddef>

namespace ferry::host {

/// Has TBB start the workers that this thread's arena can use, if it has not yet. Returns whether it is safe to give
/// TBB parallel work.
///
/// TBB starts workers when it first has work for them. They would inherit the signal mask of whichever thread gave it,
/// and TBB ends the process if it cannot start one.
bool workers_are_ready() noexcept;

/// How many it has started so far.
size_t count_started_workers() noexcept;

} // namespace ferry::host
