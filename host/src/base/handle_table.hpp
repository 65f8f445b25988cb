#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <mutex>
#include <optional>
#include <utility>

#include "base/error.hpp"
#include "base/handle.hpp"
#include "base/platform.hpp"

namespace ferry::host {

/// Owns the objects of one kind, and turns handles into them without a lock.
///
/// Using an object pins it. Retiring it makes its handle stale at once, and destroys it when the last pin goes, so a
/// destroy that races a call on another thread, or a recorded command list, does no harm.
template <typename Object>
class HandleTable {
    static constexpr unsigned kIndexBits = 24;
    static constexpr uint32_t kCapacity = 1U << kIndexBits;
    static constexpr uint64_t kGenerationMask = kPayloadMask >> kIndexBits;
    // A slot's state is its generation, above a bit that says that it is live, above the count of its pins.
    static constexpr uint64_t kPins = UINT32_MAX;
    static constexpr uint64_t kLive = uint64_t{1} << 32U;
    static constexpr unsigned kGenerationShift = 33;
    static constexpr uint32_t kFirstChunk = 64;
    static constexpr uint32_t kLongestRun = 1024;
    static constexpr size_t kChunks = kIndexBits + 1;

    struct Slot {
        std::atomic<uint64_t> state{0};
        Slot* next_free = nullptr;
        uint32_t index = 0;
        uint32_t shard = 0;
        std::optional<Object> object;
    };

public:
    class Pin {
    public:
        Pin() = default;
        Pin(Pin&& other) noexcept : table_(other.table_), slot_(std::exchange(other.slot_, nullptr)) {}
        Pin& operator=(Pin&& other) noexcept {
            std::swap(table_, other.table_);
            std::swap(slot_, other.slot_);
            return *this;
        }
        ~Pin() {
            if (slot_ != nullptr) table_->unpin(*slot_);
        }

        explicit operator bool() const { return slot_ != nullptr; }
        Object* get() const { return slot_ != nullptr ? &*slot_->object : nullptr; }
        Object* operator->() const { return &*slot_->object; }
        Object& operator*() const { return *slot_->object; }
        [[nodiscard]] bool retired() const { return (slot_->state.load() & kLive) == 0; }
        /// Makes the handle stale. Of two threads that race, one fails.
        void retire(uint64_t handle) const {
            if ((slot_->state.fetch_and(~kLive) & kLive) == 0) reject_handle(handle, table_->prefix_);
        }

    private:
        friend class HandleTable;
        Pin(HandleTable* table, Slot* slot) : table_(table), slot_(slot) {}

        HandleTable* table_ = nullptr;
        Slot* slot_ = nullptr;
    };

    HandleTable(Identity identity, Kind kind) : prefix_(handle_prefix(identity, kind)) {}
    HandleTable(const HandleTable&) = delete;
    HandleTable& operator=(const HandleTable&) = delete;
    ~HandleTable() {
        for (std::atomic<Slot*>& chunk : chunks_) delete[] chunk.load();
    }

    /// Makes an object, and gives it a handle only if `prepare(object)` returns.
    template <typename Prepare, typename... Arguments>
    uint64_t make(Prepare prepare, Arguments&&... arguments) {
        Slot& slot = take_slot();
        try {
            prepare(slot.object.emplace(std::forward<Arguments>(arguments)...));
        } catch (...) {
            recycle(slot);
            throw;
        }
        const uint64_t state = slot.state.load(std::memory_order_relaxed);
        slot.state.store(state | kLive, std::memory_order_release);
        return prefix_ | (state >> kGenerationShift) << kIndexBits | slot.index;
    }

    template <typename... Arguments>
    uint64_t emplace(Arguments&&... arguments) {
        return make([](Object& /*object*/) {}, std::forward<Arguments>(arguments)...);
    }

    Pin pin(uint64_t handle) {
        if (Slot* slot = slot_of(handle)) {
            for (uint64_t state = slot->state.load(std::memory_order_relaxed);
                 (state & ~kPins) == live_state(handle);) {
                if (slot->state.compare_exchange_weak(state, state + 1, std::memory_order_acquire)) return {this, slot};
            }
        }
        reject_handle(handle, prefix_);
    }

    Pin pin_optional(uint64_t handle) { return handle != 0 ? pin(handle) : Pin(); }

    /// Pins the object and makes its handle stale. The zero handle gives an empty pin.
    Pin take(uint64_t handle) {
        Pin pinned = pin_optional(handle);
        if (pinned) pinned.retire(handle);
        return pinned;
    }

    /// The zero handle is no error.
    void destroy(uint64_t handle) { take(handle); }

    /// Visits the live objects, each while it is pinned.
    template <typename Visit>
    void for_each(Visit visit) {
        for (uint32_t index = 0; Slot* slot = index < kCapacity ? find(index) : nullptr; ++index) {
            uint64_t state = slot->state.load(std::memory_order_relaxed);
            while ((state & kLive) != 0 &&
                   !slot->state.compare_exchange_weak(state, state + 1, std::memory_order_acquire)) {
            }
            if ((state & kLive) != 0) visit(*Pin(this, slot));
        }
    }

    /// Whether that is the address of one of this table's objects, live or not.
    [[nodiscard]] bool contains(const void* address) const {
        for (size_t bit = 0; bit < kChunks; ++bit) {
            const auto first = reinterpret_cast<uintptr_t>(chunks_[bit].load(std::memory_order_acquire));
            if (first != 0 && reinterpret_cast<uintptr_t>(address) - first < sizeof(Slot) << bit) return true;
        }
        return false;
    }

    /// Objects that are not yet destroyed, the retired ones that are still pinned among them.
    [[nodiscard]] uint32_t size() {
        uint32_t total = 0;
        for (Shard& shard : shards_) {
            const std::lock_guard lock(shard.mutex);
            total += shard.taken;
        }
        return total;
    }

private:
    struct alignas(kApart) Shard {
        std::mutex mutex;
        Slot* free = nullptr;
        uint32_t taken = 0;
    };

    // Each chunk is twice the size of the one before, so slots never move. Adding kFirstChunk to an index gives a
    // number whose highest bit names the chunk, and whose other bits are the place in it.
    static unsigned top_bit(uint32_t index) { return 31U - static_cast<unsigned>(__builtin_clz(index + kFirstChunk)); }

    Slot* find(uint32_t index) {
        Slot* slots = chunks_[top_bit(index)].load(std::memory_order_acquire);
        return slots != nullptr ? slots + (index + kFirstChunk - (1U << top_bit(index))) : nullptr;
    }

    Slot* slot_of(uint64_t handle) {
        return (handle & ~kPayloadMask) == prefix_ ? find(static_cast<uint32_t>(handle % kCapacity)) : nullptr;
    }
    static uint64_t live_state(uint64_t handle) {
        return (handle >> kIndexBits & kGenerationMask) << kGenerationShift | kLive;
    }

    void refill(size_t shard) {
        const std::lock_guard lock(growth_mutex_);
        if (slots_made_ == kCapacity) {
            fail(FERRY_ERROR_OUT_OF_MEMORY, "the limit of {} live {} handles is reached", kCapacity,
                 kind_name(kind_of(prefix_)));
        }
        if (find(slots_made_) == nullptr)
            chunks_[top_bit(slots_made_)].store(new Slot[slots_made_ + kFirstChunk], std::memory_order_release);
        // Long runs keep one core's prefetcher out of another's slots. A run never crosses the end of a chunk.
        const uint32_t run = std::min({1U << top_bit(slots_made_), kLongestRun, kCapacity - slots_made_});
        for (uint32_t index = slots_made_ + run; index-- > slots_made_;) {
            Slot& slot = *find(index);
            slot.index = index;
            slot.shard = static_cast<uint32_t>(shard);
            slot.next_free = std::exchange(shards_[shard].free, &slot);
        }
        slots_made_ += run;
    }

    Slot& take_slot() {
        const size_t index = current_shard();
        Shard& shard = shards_[index];
        const std::lock_guard lock(shard.mutex);
        if (shard.free == nullptr) refill(index);
        ++shard.taken;
        return *std::exchange(shard.free, shard.free->next_free);
    }

    void recycle(Slot& slot) {
        slot.object.reset();
        const uint64_t generation = (slot.state.load(std::memory_order_relaxed) >> kGenerationShift) + 1;
        slot.state.store((generation & kGenerationMask) << kGenerationShift, std::memory_order_relaxed);
        Shard& shard = shards_[slot.shard];
        const std::lock_guard lock(shard.mutex);
        // A slot that has run through its generations stays empty, or its old handles would come back to life.
        if (generation <= kGenerationMask) slot.next_free = std::exchange(shard.free, &slot);
        --shard.taken;
    }

    void unpin(Slot& slot) {
        if ((slot.state.fetch_sub(1, std::memory_order_acq_rel) & (kLive | kPins)) == 1) recycle(slot);
    }

    const uint64_t prefix_;
    std::array<std::atomic<Slot*>, kChunks> chunks_{};
    std::mutex growth_mutex_;
    uint32_t slots_made_ = 0;
    std::array<Shard, kShards> shards_;
};

template <typename Object>
using Pin = typename HandleTable<Object>::Pin;

} // namespace ferry::host
