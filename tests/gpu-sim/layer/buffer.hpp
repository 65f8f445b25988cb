#pragma once

#include <vulkan/vulkan_core.h>

#include <boost/icl/interval_map.hpp>
#include <boost/icl/interval_set.hpp>
#include <string>

#include "image.hpp"

namespace ferry::sim {

using ByteSet = boost::icl::interval_set<VkDeviceSize, std::less, boost::icl::right_open_interval<VkDeviceSize>>;
using ByteRange = ByteSet::interval_type;

/// Where a buffer is bound, and which queue family holds the contents of each of its ranges.
class Buffer {
public:
    explicit Buffer(const VkBufferCreateInfo& info)
        : usage(info.usage), size(info.size), exclusive(info.sharingMode == VK_SHARING_MODE_EXCLUSIVE) {}

    const VkBufferUsageFlags usage;
    const VkDeviceSize size;
    const bool exclusive;
    VkDeviceMemory memory = VK_NULL_HANDLE;
    VkDeviceSize memory_offset = 0;

    /// As Image::apply. A write is a discard.
    std::string apply(Touch touch, ByteRange range, uint32_t family, uint32_t peer);

private:
    boost::icl::interval_map<VkDeviceSize, Owner, boost::icl::partial_enricher, std::less, boost::icl::inplace_identity,
                             boost::icl::inter_section, ByteRange>
        owners_;
};

} // namespace ferry::sim
