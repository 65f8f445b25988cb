#pragma once

#include <array>
#include <cstddef>
#include <list>
#include <utility>

namespace ferry::vk {

/// Room for many small objects of one size, in chunks that go back to the heap when they are empty. Not thread-safe.
///
/// malloc would do, but after thousands of frees it sorts them all within one later call, which is a hitch.
template <size_t Size>
class RecordPool {
    struct Chunk;
    using Chunks = std::list<Chunk>;

public:
    [[nodiscard]] void* take() {
        if (chunks_.empty() || chunks_.front().taken == kRecords) {
            spare_.empty() ? static_cast<void>(chunks_.emplace_front()) : chunks_.splice(chunks_.begin(), spare_);
            chunks_.front().place = chunks_.begin();
        }
        Chunk& chunk = chunks_.front();
        Record* record =
            chunk.free != nullptr ? std::exchange(chunk.free, chunk.free->next) : &chunk.records[chunk.taken];
        record->chunk = &chunk;
        if (++chunk.taken == kRecords) chunks_.splice(chunks_.end(), chunks_, chunk.place);
        return record;
    }

    void give_back(void* object) noexcept {
        auto* record = static_cast<Record*>(object);
        Chunk& chunk = *record->chunk;
        record->next = std::exchange(chunk.free, record);
        if (chunk.taken-- == kRecords) chunks_.splice(chunks_.begin(), chunks_, chunk.place);
        if (chunk.taken != 0) return;
        spare_.clear();
        spare_.splice(spare_.end(), chunks_, chunk.place);
    }

private:
    static constexpr size_t kRecords = 128;
    struct Record {
        alignas(void*) std::array<std::byte, Size> bytes;
        union {
            Chunk* chunk; ///< While it is taken.
            Record* next; ///< While it is free.
        };
    };
    struct Chunk {
        Chunk() {} // Leaves the records' pages untouched.

        std::array<Record, kRecords> records;
        Record* free = nullptr; ///< While this is null, the records from number `taken` on have never been used.
        size_t taken = 0;
        typename Chunks::iterator place;
    };

    Chunks chunks_; ///< Those with a free record come first.
    Chunks spare_;  ///< At most one empty chunk.
};

} // namespace ferry::vk
