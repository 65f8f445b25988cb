#pragma once

#include <array>
#include <atomic>

#include "platform.hpp"

namespace ferry::vk {

class Counter {
public:
    void add(uint64_t amount = 1) { value_.fetch_add(amount, std::memory_order_relaxed); }
    [[nodiscard]] uint64_t value() const { return value_.load(std::memory_order_relaxed); }

private:
    std::atomic<uint64_t> value_{0};
};

/// For writes in place, which hold no lock. A thread that owns a cell adds to it with a plain store: an atomic addition
/// would wait for the write before it to reach the cache.
class PerThreadCounter {
public:
    void add(uint64_t amount) {
        const uint64_t self = current_thread();
        Cell& cell = cells_[self * 0x9E3779B97F4A7C15U >> (64U - kCellBits)];
        uint64_t owner = cell.owner.load(std::memory_order_relaxed);
        if (owner == self || (owner == 0 && cell.owner.compare_exchange_strong(owner, self))) {
            cell.owned.store(cell.owned.load(std::memory_order_relaxed) + amount, std::memory_order_relaxed);
        } else {
            cell.shared.add(amount);
        }
    }
    [[nodiscard]] uint64_t value() const {
        uint64_t total = 0;
        for (const Cell& cell : cells_) total += cell.owned.load(std::memory_order_relaxed) + cell.shared.value();
        return total;
    }

private:
    static constexpr unsigned kCellBits = 8;
    struct alignas(kCacheLine) Cell {
        std::atomic<uint64_t> owner{0};
        std::atomic<uint64_t> owned{0};
        Counter shared;
    };
    std::array<Cell, size_t{1} << kCellBits> cells_;
};

struct Counters {
    PerThreadCounter bytes_in_place;
    Counter bytes_staged;
    Counter bytes_imported;
    Counter submits;
    Counter transfer_submits;
    Counter barriers;
    Counter copy_regions;
    Counter driver_allocations;
    Counter cpu_waits;
};

} // namespace ferry::vk
