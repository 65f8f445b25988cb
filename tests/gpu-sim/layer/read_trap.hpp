#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <map>

namespace ferry::sim {

/// Counts CPU reads of chosen memory by taking away access to its pages. A page is counted once each time the trap is
/// armed, and only if the first access is a read. Only pages that lie wholly inside a range are watched.
/// The caller serialises all calls, and keeps the trap alive for good: the signal handler points into it.
class ReadTrap {
public:
    void add(void* memory, std::size_t size);
    void remove(void* memory);
    void set_armed(bool armed);
    std::uint64_t reads() const { return reads_; }

    struct Slot;

private:
    struct Pages {
        std::uintptr_t begin = 0;
        std::uintptr_t end = 0;
        Slot* slot = nullptr; ///< Shows the range to the signal handler, from its first arming until its removal.
    };
    void protect(Pages& pages, bool armed);

    std::map<void*, Pages> ranges_;
    std::atomic<std::uint64_t> reads_{0};
    bool armed_ = false;
};

} // namespace ferry::sim
