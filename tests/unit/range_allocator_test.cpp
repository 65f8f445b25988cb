#include "memory/range_allocator.hpp"

#include "property.hpp"

namespace ferry::vk {
namespace {

using Span = RangeAllocator::Span;

uint64_t longest_hole(const std::vector<bool>& taken) {
    uint64_t longest = 0;
    uint64_t run = 0;
    for (const bool is_taken : taken) longest = std::max(longest, run = is_taken ? 0 : run + 1);
    return longest;
}

TEST(RangeAllocator, AgreesWithAByteMapAndRefusesOnlyWhatBarelyFits) {
    check_property([] {
        const auto whole = any_of_range<uint64_t>(1, 2000);
        RangeOwner owner;
        RangeAllocator allocator;
        std::vector<bool> taken(whole);
        std::vector<Span*> live;
        const auto mark = [&taken](Range range, bool value) {
            for (uint64_t at = range.begin; at < range.end; ++at) {
                RC_ASSERT(taken.at(at) != value);
                taken[at] = value;
            }
        };
        Span* hole = &allocator.free(allocator.add(owner, whole, 1));
        for (int step = any_of_range(0, 80); step > 0; --step) {
            if (!live.empty() && any_of_range(0, 2) == 0) {
                std::swap(live[any_of_range<size_t>(0, live.size() - 1)], live.back());
                mark(live.back()->range, false);
                hole = &allocator.free(*live.back());
                live.pop_back();
                RC_ASSERT(hole->whole() == live.empty());
                continue;
            }
            const auto size = any_of_range<uint64_t>(1, 200);
            const uint64_t alignment = uint64_t{1} << any_of_range(0U, 5U);
            Span* span = allocator.allocate(size, alignment);
            if (span == nullptr) {
                // A list spans a thirty-second of its sizes.
                RC_ASSERT(longest_hole(taken) < (size + alignment) * 33 / 32);
                continue;
            }
            RC_ASSERT(span->range.size() == size && span->range.begin % alignment == 0 && span->owner == &owner);
            mark(live.emplace_back(span)->range, true);
        }
        for (Span* span : live) hole = &allocator.free(*span);
        RC_ASSERT(hole->whole() && hole->range.size() == whole);
        allocator.remove(*hole);
        RC_ASSERT(allocator.allocate(1, 1) == nullptr);
    });
}

TEST(RangeAllocator, PrefersTheSmallestHoleOfAnyOwnerAndJoinsNeighbours) {
    RangeOwner large;
    RangeOwner small;
    RangeAllocator allocator;
    Span& in_large = allocator.add(large, 100'000, 1000);
    Span& first = allocator.add(small, 6000, 1000);
    Span* second = allocator.allocate(5000, 8);
    ASSERT_NE(second, nullptr);
    EXPECT_EQ(second->owner, &small) << "a hole of exactly that size";
    EXPECT_FALSE(allocator.join(in_large, *second));
    EXPECT_TRUE(allocator.join(first, *second));
    EXPECT_EQ(first.range, (Range{0, 6000}));
    for (Span* span : {&first, &in_large}) {
        Span& hole = allocator.free(*span);
        EXPECT_TRUE(hole.whole());
        allocator.remove(hole);
    }
}

} // namespace
} // namespace ferry::vk
