#include "memory/range_allocator.hpp"

#include "property.hpp"

namespace ferry::vk {
namespace {

std::optional<uint64_t> lowest_fit(const std::vector<bool>& taken, uint64_t size, uint64_t alignment) {
    for (uint64_t offset = 0; offset + size <= taken.size(); offset += alignment) {
        uint64_t free = 0;
        while (free < size && !taken[offset + free]) ++free;
        if (free == size) return offset;
    }
    return std::nullopt;
}

TEST(RangeAllocator, AlwaysGivesTheLowestFitOfAByteMap) {
    check_property([] {
        const auto whole = any_of_range<uint64_t>(1, 300);
        RangeAllocator allocator(whole);
        std::vector<bool> taken(whole);
        std::vector<Range> live;
        const auto mark = [&taken](Range range, bool value) {
            for (uint64_t at = range.begin; at < range.end; ++at) taken[at] = value;
        };
        for (int step = any_of_range(0, 60); step > 0; --step) {
            if (!live.empty() && any_of_range(0, 2) == 0) {
                std::swap(live[any_of_range<size_t>(0, live.size() - 1)], live.back());
                allocator.free(live.back());
                mark(live.back(), false);
                live.pop_back();
            } else {
                const auto size = any_of_range<uint64_t>(1, 40);
                const uint64_t alignment = uint64_t{1} << any_of_range(0U, 5U);
                const std::optional<uint64_t> offset = allocator.allocate(size, alignment);
                RC_ASSERT(offset.value_or(whole) == lowest_fit(taken, size, alignment).value_or(whole));
                if (offset) mark(live.emplace_back(Range::sized(*offset, size)), true);
            }
            RC_ASSERT(allocator.free_bytes() == static_cast<uint64_t>(std::count(taken.begin(), taken.end(), false)));
        }
        for (const Range range : live) allocator.free(range);
        RC_ASSERT(allocator.unused());
        RC_ASSERT(allocator.allocate(whole, 1).has_value());
    });
}

TEST(RangeAllocator, TakesNeighboursBackAsOneRange) {
    RangeAllocator allocator(48);
    for (const uint64_t expected : {0U, 16U, 32U}) EXPECT_EQ(allocator.allocate(16, 16), expected);
    allocator.free({0, 32});
    EXPECT_EQ(allocator.allocate(32, 16), 0U);
    EXPECT_EQ(allocator.allocate(1, 1), std::nullopt);
}

} // namespace
} // namespace ferry::vk
