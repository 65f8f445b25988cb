// Trials that run in a child process: libplacebo's, which can crash the driver, and the one that needs a fresh heap.
#pragma once

#include <stdexcept>

#include "trial.hpp"

namespace ferry::bench {

constexpr const char* kWorkerOption = "--worker";

struct WorkerDied : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// The child's side: runs a round for each message on its standard input, a socket, and answers with its figure.
int serve_rounds(const Trial& trial);

/// The same catalogue, with the trials that need it moved to a child.
Catalogue isolated(Catalogue catalogue);

} // namespace ferry::bench
