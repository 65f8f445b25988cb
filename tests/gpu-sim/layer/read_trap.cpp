// The layer's only use of signals and page protection.
#include "read_trap.hpp"

#include <sys/mman.h>
#include <ucontext.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <mutex>

namespace ferry::sim {

struct ReadTrap::Slot {
    std::atomic<std::atomic<std::uint64_t>*> reads{nullptr}; ///< Null while the slot is free.
    std::atomic<std::uintptr_t> begin{0};
    std::atomic<std::uintptr_t> end{0};
};

namespace {

// A fixed table, because a signal handler can take no lock.
std::array<ReadTrap::Slot, 16384> trap_slots;
struct sigaction displaced_handler;
const auto page_size = static_cast<std::uintptr_t>(sysconf(_SC_PAGESIZE));

bool set_access(std::uintptr_t begin, std::uintptr_t end, bool allowed) {
    return mprotect(reinterpret_cast<void*>(begin), end - begin, allowed ? PROT_READ | PROT_WRITE : PROT_NONE) == 0;
}

bool fault_was_write([[maybe_unused]] const void* context) {
#if defined(__x86_64__)
    constexpr greg_t write_bit = 2;
    return (static_cast<const ucontext_t*>(context)->uc_mcontext.gregs[REG_ERR] & write_bit) != 0;
#else
    return false;
#endif
}

void on_page_fault(int signal, siginfo_t* info, void* context) {
    const auto address = reinterpret_cast<std::uintptr_t>(info->si_addr);
    for (auto& slot : trap_slots) {
        auto* reads = slot.reads.load();
        if (!reads || address < slot.begin || address >= slot.end) continue;
        if (!fault_was_write(context)) ++*reads;
        const int saved_errno = errno;
        const auto page = address & ~(page_size - 1);
        // Opening one page splits the mapping, which fails at the kernel's limit on mappings.
        if (!set_access(page, page + page_size, true)) set_access(slot.begin, slot.end, true);
        errno = saved_errno;
        return;
    }
    if (displaced_handler.sa_flags & SA_SIGINFO) {
        displaced_handler.sa_sigaction(signal, info, context);
    } else {
        sigaction(signal, &displaced_handler, nullptr);
        raise(signal);
    }
}

ReadTrap::Slot* claim_slot(std::atomic<std::uint64_t>& reads) {
    static std::once_flag installed;
    std::call_once(installed, [] {
        struct sigaction action {};
        action.sa_sigaction = on_page_fault;
        action.sa_flags = SA_SIGINFO | SA_ONSTACK;
        sigaction(SIGSEGV, &action, &displaced_handler);
    });
    for (auto& slot : trap_slots) {
        std::atomic<std::uint64_t>* none = nullptr;
        if (slot.reads.compare_exchange_strong(none, &reads)) return &slot;
    }
    return nullptr;
}

} // namespace

void ReadTrap::add(void* memory, std::size_t size) {
    const auto address = reinterpret_cast<std::uintptr_t>(memory);
    const Pages pages{(address + page_size - 1) & ~(page_size - 1), (address + size) & ~(page_size - 1)};
    if (pages.begin < pages.end) protect(ranges_[memory] = pages, armed_);
}

void ReadTrap::remove(void* memory) {
    auto node = ranges_.extract(memory);
    if (!node) return;
    protect(node.mapped(), false);
    if (Slot* slot = node.mapped().slot) {
        slot->end = 0;
        slot->reads = nullptr;
    }
}

void ReadTrap::set_armed(bool armed) {
    if (armed == armed_) return;
    armed_ = armed;
    for (auto& range : ranges_) protect(range.second, armed);
}

void ReadTrap::protect(Pages& pages, bool armed) {
    if (armed && !pages.slot) {
        pages.slot = claim_slot(reads_);
        if (!pages.slot) return;
        pages.slot->begin = pages.begin;
        pages.slot->end = pages.end;
    }
    if (pages.slot) set_access(pages.begin, pages.end, !armed);
}

} // namespace ferry::sim
