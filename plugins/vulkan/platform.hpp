// What the plugins need of the operating system.
#pragma once

#include <pthread.h>
#include <sched.h>
#include <sys/mman.h>
#include <unistd.h>

#include <csignal>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <initializer_list>

namespace ferry::vk {

constexpr size_t kCacheLine = 64;
constexpr size_t kShards = 16;

/// Spreads threads over shards without thread-local storage, whose destructors would pin the module in memory.
inline size_t current_shard() {
    return static_cast<size_t>(sched_getcpu()) % kShards;
}

/// While it lives, this thread takes no signal that is sent to the process, and neither will a thread that it starts.
class SignalsBlocked {
public:
    SignalsBlocked() {
        sigset_t all;
        sigfillset(&all);
        // Blocking a fault would turn it into a kill, past the handler that reports or repairs it.
        for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS}) sigdelset(&all, fault);
        pthread_sigmask(SIG_BLOCK, &all, &before_);
    }
    SignalsBlocked(const SignalsBlocked&) = delete;
    SignalsBlocked& operator=(const SignalsBlocked&) = delete;
    ~SignalsBlocked() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

private:
    sigset_t before_{};
};

/// Starts to fetch a cache line for writing.
inline void prefetch_for_write(const std::byte* address) {
#if defined(__x86_64__)
    // The compiler's own form asks for a shared copy, unless the build is for a newer CPU. Old ones skip this.
    asm("prefetchw %0" : : "m"(*address));
#else
    __builtin_prefetch(address, 1);
#endif
}

/// Never zero, and different for any two live threads.
inline uint64_t current_thread() {
#if defined(__x86_64__) || defined(__aarch64__)
    return reinterpret_cast<uintptr_t>(__builtin_thread_pointer());
#else
    return pthread_self();
#endif
}

/// Without one of these variables, no Wayland connection can be made.
inline bool wayland_is_reachable() {
    return std::getenv("XDG_RUNTIME_DIR") != nullptr || std::getenv("WAYLAND_DISPLAY") != nullptr ||
           std::getenv("WAYLAND_SOCKET") != nullptr;
}

/// Whether the process may write all of those bytes. False if it cannot tell.
bool is_writable(const std::byte* bytes, size_t size);

/// While it lives, a request to cancel this thread stays pending.
class CancellationPutOff {
public:
    CancellationPutOff() { pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &before_); }
    CancellationPutOff(const CancellationPutOff&) = delete;
    CancellationPutOff& operator=(const CancellationPutOff&) = delete;
    ~CancellationPutOff() { pthread_setcancelstate(before_, nullptr); }

private:
    int before_ = PTHREAD_CANCEL_ENABLE;
};

inline size_t page_size() {
    return static_cast<size_t>(sysconf(_SC_PAGESIZE));
}

/// A software driver's memory is ordinary pages, and faulting them in one by one dominates a first upload.
inline void prefer_huge_pages(void* memory, size_t size) {
    const size_t skip = (page_size() - reinterpret_cast<uintptr_t>(memory) % page_size()) % page_size();
    if (size > skip)
        madvise(static_cast<std::byte*>(memory) + skip, (size - skip) / page_size() * page_size(), MADV_HUGEPAGE);
}

} // namespace ferry::vk
