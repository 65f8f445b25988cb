// What it takes to be a guest in someone else's process: its signals, its cancellation, its forks and its exit.
#pragma once

#include <pthread.h>

#include <csignal>
#include <mutex>

namespace ferry::host {

/// While it lives, this thread takes no signal that is sent to the process, and neither will a thread that it starts.
class SignalsBlocked {
public:
    SignalsBlocked();
    SignalsBlocked(const SignalsBlocked&) = delete;
    SignalsBlocked& operator=(const SignalsBlocked&) = delete;
    ~SignalsBlocked() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

private:
    sigset_t before_{};
};

/// While it lives, a request to cancel this thread stays pending. It could not unwind through a plugin or a driver.
class CancellationPutOff {
public:
    CancellationPutOff() { pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &before_); }
    CancellationPutOff(const CancellationPutOff&) = delete;
    CancellationPutOff& operator=(const CancellationPutOff&) = delete;
    ~CancellationPutOff() { pthread_setcancelstate(before_, nullptr); }

private:
    int before_ = PTHREAD_CANCEL_ENABLE;
};

/// Has `handler` run once at the process's exit, before the static objects that exist now are destroyed. On the main
/// thread, it runs before all of them.
void set_exit_handler(void (*handler)());
/// Puts it ahead of the static objects that have been made since. Each call costs a few bytes for good.
void renew_exit_handler();

/// Guards state of the whole process, and is never destroyed. A fork waits until it is free, so that the child finds
/// that state whole and the mutex open.
class ProcessMutex : public std::mutex {
public:
    ProcessMutex() noexcept;

private:
    friend struct ForkHandlers;
    ProcessMutex* next_ = nullptr;
    bool held_for_fork_ = false;
};

} // namespace ferry::host
