#include "base/crew.hpp"

#include <condition_variable>
#include <deque>

#include "base/error.hpp"
#include "base/parallel.hpp"
#include "base/platform.hpp"
#include "base/workers.hpp"

namespace ferry::host {

struct Crew::Board : std::enable_shared_from_this<Board> {
    using Lock = std::unique_lock<std::mutex>;

    /// One for each task that TBB has yet to run. A leak checker cannot look into the tasks.
    struct Calls {
        std::mutex mutex;
        std::deque<std::shared_ptr<Board>> boards;
    };
    static Calls& calls() {
        static auto* const all = new Calls; // A task may run after static objects are destroyed.
        return *all;
    }

    void run_next(Lock& lock) {
        const std::function<void()> job = std::move(jobs.front());
        jobs.pop_front();
        call_worker();
        lock.unlock();
        job();
        lock.lock();
    }

    void call_worker() {
        if (jobs.size() <= (own_thread_idle ? 1U : 0U) || called >= count_started_workers()) return;
        Calls& all = calls();
        const Lock lock(all.mutex);
        all.boards.push_back(shared_from_this());
        if (run_detached(help, &all)) {
            ++called;
        } else {
            all.boards.pop_back();
        }
    }

    static void help(void* context) {
        Calls& all = *static_cast<Calls*>(context);
        Lock taking(all.mutex);
        const std::shared_ptr<Board> hold = std::move(all.boards.front());
        all.boards.pop_front();
        taking.unlock();
        Board& board = *hold;
        Lock lock(board.mutex);
        if (!board.jobs.empty()) board.run_next(lock);
        --board.called;
        board.call_worker();
    }

    void serve() {
        // TBB's workers start here, and must not take after this thread.
        static_cast<void>(workers_are_ready());
        run_in_background();
        Lock lock(mutex);
        while (!closed) {
            own_thread_idle = jobs.empty();
            if (own_thread_idle) {
                posted.wait(lock);
            } else {
                run_next(lock);
            }
        }
    }

    std::mutex mutex;
    std::condition_variable posted;
    std::deque<std::function<void()>> jobs;
    size_t called = 0;
    bool own_thread_idle = true;
    bool closed = false;
};

Crew::Crew() : board_(std::make_shared<Board>()) {
    const SignalsBlocked inherited;
    try {
        thread_ = std::thread([board = board_.get()] { board->serve(); });
    } catch (const std::system_error& error) {
        fail(FERRY_ERROR_OUT_OF_MEMORY, "the loading thread cannot be started ({}); try again later",
             error.code().message());
    }
}

Crew::~Crew() {
    {
        const Board::Lock lock(board_->mutex);
        board_->closed = true;
    }
    board_->posted.notify_one();
    thread_.join();
}

void Crew::post(std::function<void()> job) {
    const Board::Lock lock(board_->mutex);
    board_->jobs.push_back(std::move(job));
    board_->posted.notify_one();
    board_->call_worker();
}

} // namespace ferry::host
