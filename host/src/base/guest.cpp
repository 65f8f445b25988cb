#include "base/guest.hpp"

#include <unistd.h>

#include <atomic>
#include <chrono>
#include <cstdlib>
#include <new>
#include <thread>
#include <utility>

namespace ferry::host {
namespace {

constinit std::atomic<ProcessMutex*> process_mutexes{nullptr};
constinit std::mutex one_fork_at_a_time;
constinit std::atomic<void (*)()> exit_handler{nullptr};

// By a second run, some of what the handler needs may have gone.
void run_exit_handler() {
    static std::atomic<bool> done{false};
    if (exit_handler != nullptr && !done.exchange(true)) exit_handler.load()();
}

// The objects of the thread that exits go before any static one. Other threads' also go when only they end.
[[gnu::constructor]] void watch_main_thread() {
    struct Watch {
        ~Watch() { run_exit_handler(); }
    };
    if (gettid() != getpid()) return;
    thread_local const Watch watch;
}

} // namespace

void set_exit_handler(void (*handler)()) {
    exit_handler = handler;
    watch_main_thread();
    renew_exit_handler();
}

void renew_exit_handler() {
    std::atexit(run_exit_handler);
}

SignalsBlocked::SignalsBlocked() {
    sigset_t all;
    sigfillset(&all);
    // Blocking a fault would turn it into a kill, past the handler that reports or repairs it.
    for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS}) sigdelset(&all, fault);
    pthread_sigmask(SIG_BLOCK, &all, &before_);
}

ProcessMutex::ProcessMutex() noexcept : next_(process_mutexes) {
    while (!process_mutexes.compare_exchange_weak(next_, this)) continue;
}

struct ForkHandlers {
    // Taking all or none needs no order among them. It gives up in the end, since a callback may fork beneath one.
    static void before() {
        constexpr int kMostRounds = 2000;
        const CancellationPutOff until_return;
        one_fork_at_a_time.lock();
        for (int round = 0; round < kMostRounds; ++round) {
            ProcessMutex* mutex = process_mutexes;
            for (; mutex != nullptr && mutex->try_lock(); mutex = mutex->next_) mutex->held_for_fork_ = true;
            if (mutex == nullptr) return;
            let_go();
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
        }
    }

    static void in_parent() {
        let_go();
        one_fork_at_a_time.unlock();
    }

    static void let_go() {
        for (ProcessMutex* mutex = process_mutexes; mutex != nullptr; mutex = mutex->next_) {
            if (std::exchange(mutex->held_for_fork_, false)) mutex->unlock();
        }
    }

    static void in_child() {
        in_parent();
        for (ProcessMutex* mutex = process_mutexes; mutex != nullptr; mutex = mutex->next_)
            new (static_cast<std::mutex*>(mutex)) std::mutex;
    }
};

[[gnu::constructor]] static void watch_forks() {
    pthread_atfork(ForkHandlers::before, ForkHandlers::in_parent, ForkHandlers::in_child);
}

} // namespace ferry::host
