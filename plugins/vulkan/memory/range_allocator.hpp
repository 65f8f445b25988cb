#pragma once

#include <array>

#include "bytes.hpp"
#include "memory/record_pool.hpp"

namespace ferry::vk {

/// The base of whatever a RangeAllocator hands out ranges of.
struct RangeOwner {};

/// Hands out ranges of any number of owners, in a time that does not depend on how many ranges or holes there are.
///
/// It is a two-level segregated fit (Masmano and others, 2004): holes are kept in lists by size, 32 lists to each power
/// of two, and bitmaps find the smallest list that is sure to fit. Not thread-safe.
class RangeAllocator {
public:
    /// A range that is taken, or a hole. Valid until it is freed, joined to another, or removed.
    class Span {
    public:
        Range range;
        RangeOwner* owner = nullptr;

        /// Whether it is all of its owner.
        [[nodiscard]] bool whole() const { return before_ == nullptr && after_ == nullptr; }

    private:
        friend class RangeAllocator;
        Span* before_ = nullptr; ///< This and the next are its neighbours in the owner.
        Span* after_ = nullptr;
        Span* previous_hole_ = nullptr; ///< This and the next are its neighbours in a list of holes.
        Span* next_hole_ = nullptr;
        bool is_hole_ = false;
    };

    RangeAllocator() = default;
    RangeAllocator(const RangeAllocator&) = delete;
    RangeAllocator& operator=(const RangeAllocator&) = delete;

    /// Adds an owner of `size` bytes, below 2^44, and takes its first `taken` bytes.
    Span& add(RangeOwner& owner, uint64_t size, uint64_t taken);
    /// Null if no hole fits. `size` is not zero, and `alignment` is a power of two.
    Span* allocate(uint64_t size, uint64_t alignment);
    /// Returns the hole that the range is now part of.
    Span& free(Span& span);
    /// Takes all of a hole.
    void take(Span& hole) { unlink(hole); }
    /// Makes `second` part of `first` if it comes right after it. Both are taken. Returns whether it did.
    bool join(Span& first, Span& second);
    /// Forgets the owner of a hole that is `whole`.
    void remove(Span& hole);

private:
    static constexpr uint32_t kColumns = 32;
    static constexpr uint32_t kRows = 40;

    [[nodiscard]] Span* first_from(uint32_t list) const;
    [[nodiscard]] Span* find(uint64_t size, uint64_t alignment) const;
    void link(Span& hole);
    void unlink(Span& hole);
    Span& split(Span& span, uint64_t at);
    void absorb_next(Span& span);

    std::array<Span*, size_t{kRows} * kColumns> lists_{};
    std::array<uint32_t, kRows> columns_in_use_{};
    uint64_t rows_in_use_ = 0;
    RecordPool<sizeof(Span)> records_;
};

} // namespace ferry::vk
