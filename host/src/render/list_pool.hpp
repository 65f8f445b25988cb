#pragma once

#include <list>

#include "render/command_list.hpp"

namespace ferry::host {

/// Keeps finished lists for their memory, until they have long been idle or much larger than their commands need.
class CommandListPool {
    struct Entry {
        explicit Entry(Device& device) : list(device) {}

        CommandList list;
        uint64_t needed = 0; ///< The period in which it was last well used.
    };
    using Entries = std::list<Entry>;

public:
    class Lease {
    public:
        Lease(CommandListPool& pool, Device& device);
        Lease(const Lease&) = delete;
        Lease& operator=(const Lease&) = delete;
        ~Lease();

        [[nodiscard]] CommandList& list() { return held_.front().list; }

    private:
        CommandListPool& pool_;
        Entries held_; ///< Has one element.
    };

    /// Tells of a call that applications make once a frame.
    void age() {
        if (calls_.fetch_add(1, std::memory_order_relaxed) % kCallsInAPeriod == kCallsInAPeriod - 1) drop_stale();
    }
    void trim();

private:
    static constexpr uint64_t kCallsInAPeriod = 128;

    [[nodiscard]] uint64_t period() const { return calls_.load(std::memory_order_relaxed) / kCallsInAPeriod; }
    [[nodiscard]] bool stale(const Entry& entry) const { return entry.needed + 1 < period(); }
    void drop_stale();

    std::mutex mutex_;
    Entries idle_; ///< The last to be returned comes first.
    std::atomic<uint64_t> calls_{0};
};

} // namespace ferry::host
