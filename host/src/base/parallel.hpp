#pragma once

#include <cstdint>

namespace ferry::host {

/// ferry_host.parallel_for. Runs in the caller's task arena, if it has one. `body` must not throw.
void run_in_parallel(uint64_t count, void (*body)(void* context, uint64_t begin, uint64_t end), void* context) noexcept;

/// Has one of TBB's workers call `body` when it gets round to it. Returns false if that cannot be arranged.
bool run_detached(void (*body)(void* context), void* context) noexcept;

template <typename Body>
void parallel_for(uint64_t count, Body body) {
    run_in_parallel(
        count, [](void* context, uint64_t begin, uint64_t end) { (*static_cast<Body*>(context))(begin, end); }, &body);
}

} // namespace ferry::host
