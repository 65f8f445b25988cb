#include "policy/write_merger.hpp"

#include <map>

#include "abi.hpp"
#include "property.hpp"

namespace ferry::vk {
namespace {

using Place = std::pair<uint64_t, uint64_t>; // A buffer and an offset.

// Where each written byte comes from, if the writes run in order.
std::map<Place, Place> origins(std::span<const BufferWrite> writes) {
    std::map<Place, Place> result;
    for (const BufferWrite& write : writes) {
        for (uint64_t at = 0; at < write.region.size; ++at) {
            result[{handle_bits(write.destination), write.region.dstOffset + at}] = {handle_bits(write.source),
                                                                                     write.region.srcOffset + at};
        }
    }
    return result;
}

BufferWrite write_of(uint64_t source, uint64_t destination, VkBufferCopy region) {
    return {handle_from<VkBuffer>(source), handle_from<VkBuffer>(destination), region};
}

TEST(WriteMerger, TheLastWriteWinsAndNoByteIsWrittenTwice) {
    WriteMerger merger;
    check_property([&merger] {
        std::vector<BufferWrite> writes;
        const uint64_t spread = uint64_t{1} << any_of_range(0U, 30U);
        for (int count = any_of_range(0, any_of_range(0, 9) == 0 ? 300 : 20); count > 0; --count) {
            const uint64_t offset = any_of_range<uint64_t>(0, 5) * spread + any_of_range<uint64_t>(0, 40);
            writes.push_back(write_of(any_of_range(1U, 2U), any_of_range(3U, 5U),
                                      {any_of_range(0U, 50U), offset, any_of_range(1U, 12U)}));
        }
        const std::span<const BufferWrite> merged = merger.merge(writes);
        const auto expected = origins(writes);
        RC_ASSERT(origins(merged) == expected);
        uint64_t bytes = 0;
        for (const BufferWrite& write : merged) bytes += write.region.size;
        RC_ASSERT(bytes == expected.size());
    });
}

TEST(WriteMerger, NeighboursBecomeOneRegion) {
    std::vector<BufferWrite> writes;
    for (uint64_t index = 0; index < 1000; ++index)
        writes.push_back(write_of(1, 2, {index * 64, 4096 + index * 64, 64}));
    WriteMerger merger;
    const std::span<const BufferWrite> merged = merger.merge(writes);
    ASSERT_EQ(merged.size(), 1U);
    EXPECT_EQ(merged[0].region.dstOffset, 4096U);
    EXPECT_EQ(merged[0].region.size, 64000U);
}

} // namespace
} // namespace ferry::vk
