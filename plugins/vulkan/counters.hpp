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

/// For paths that hold no lock, where one shared cache line would be the only contention.
class ShardedCounter {
public:
    void add(uint64_t amount) { shards_[current_shard()].add(amount); }
    [[nodiscard]] uint64_t value() const {
        uint64_t total = 0;
        for (const Shard& shard : shards_) total += shard.value();
        return total;
    }

private:
    struct alignas(kCacheLine) Shard : Counter {};
    std::array<Shard, kShards> shards_;
};

struct Counters {
    ShardedCounter bytes_in_place;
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
