#pragma once

#include <functional>
#include <memory>
#include <thread>

namespace ferry::host {

/// Runs jobs in the order in which they come, on a thread of its own and on TBB's workers.
///
/// A worker takes one job at a time and then goes back to TBB, so the application's tasks get their turn. The crew's
/// own thread makes sure of progress when TBB has no worker to spare.
class Crew {
public:
    /// Fails if its thread cannot be started.
    Crew();
    Crew(const Crew&) = delete;
    Crew& operator=(const Crew&) = delete;
    /// All jobs must have been started.
    ~Crew();

    /// `job` must not throw.
    void post(std::function<void()> job);

private:
    struct Board;

    std::shared_ptr<Board> board_; ///< A worker may come for a job when the crew is gone.
    std::thread thread_;
};

} // namespace ferry::host
