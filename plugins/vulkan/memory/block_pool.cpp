#include "memory/block_pool.hpp"

namespace ferry::vk {
namespace {

constexpr uint64_t kFirstBlock = 8 * kMiB;
constexpr uint64_t kLargestBlock = 64 * kMiB;
constexpr uint64_t kBlockGranule = 64 * kKiB;

// Empty blocks never add up to more than kMostKept or half a heap, and shrink to kAlwaysKept when frames go by.
constexpr uint64_t kMostKept = 1024 * kMiB;
constexpr uint64_t kAlwaysKept = 64 * kMiB;
constexpr uint32_t kIdleFrames = 256;

} // namespace

Allocation BlockPool::allocate(Purpose purpose, const VkMemoryRequirements& needed) {
    const Contents contents = purpose == Purpose::Texture ? Contents::Images : Contents::Buffers;
    for (const Overdraft overdraft : {Overdraft::Refuse, Overdraft::Allow}) {
        for (const uint32_t type : heaps_.types(purpose)) {
            if (!has_all(needed.memoryTypeBits, 1U << type)) continue;
            const VkMemoryPropertyFlags flags = context_.adapter.memory.memoryTypes[type].propertyFlags;
            const uint64_t atom = needs_flush(flags) ? context_.limits().nonCoherentAtomSize : 1;
            const Request request{type, contents, align_up(needed.size, atom), std::max(needed.alignment, atom)};
            if (const auto allocation = reuse(request)) return *allocation;
            recycle_();
            if (const auto allocation = grow(request, overdraft)) return *allocation;
        }
    }
    const ferry_adapter_info adapter = context_.adapter.describe(context_.route, heaps_.usage());
    fail(FERRY_ERROR_OUT_OF_MEMORY, "no heap has room for ", needed.size, " bytes (",
         (adapter.local_usage + adapter.system_usage) / kMiB, " MiB of ",
         (adapter.local_budget + adapter.system_budget) / kMiB,
         " MiB are in use); destroy resources, and wait for the work that used them");
}

std::optional<Allocation> BlockPool::reuse(const Request& request) {
    const std::lock_guard lock(mutex_);
    for (const auto& block : blocks(request.type, request.contents)) {
        const bool was_empty = block->ranges.unused();
        // A small resource must not pin a block that was made for one huge one.
        if (was_empty && block->size > std::max({kLargestBlock, context_.settings.block_size, request.size * 2}))
            continue;
        if (const auto offset = block->ranges.allocate(request.size, request.alignment)) {
            if (was_empty) empty_bytes_ -= block->size;
            return Allocation{block.get(), Range::sized(*offset, request.size)};
        }
    }
    return std::nullopt;
}

uint64_t BlockPool::next_block_size(const Request& request) {
    if (context_.settings.block_size != 0) return context_.settings.block_size;
    const std::lock_guard lock(mutex_);
    uint64_t total = 0;
    for (const auto& block : blocks(request.type, request.contents)) total += block->size;
    const uint64_t size = std::min(std::clamp(total, kFirstBlock, kLargestBlock), heaps_.heap_size(request.type) / 8);
    // A block that could not hold two such requests is better made to measure.
    return request.size > size / 2 ? 0 : size;
}

std::optional<Allocation> BlockPool::grow(const Request& request, Overdraft overdraft) {
    const std::lock_guard growing(growth_mutex_);
    if (const auto allocation = reuse(request)) return allocation;

    const uint64_t least = align_up(request.size, kBlockGranule);
    const uint64_t wanted = std::max(least, align_up(next_block_size(request), kBlockGranule));
    std::unique_ptr<Block> block = heaps_.allocate(request.type, wanted, request.contents, overdraft);
    if (!block) {
        // Empty blocks may be what fills the heap, and a smaller block may fit where the usual one does not.
        const auto& types = context_.adapter.memory.memoryTypes;
        const bool freed = release_empty(
            [&](const Block& other) { return types[other.type].heapIndex == types[request.type].heapIndex; });
        const uint64_t smaller = std::max(least, align_up(wanted / 8, kBlockGranule));
        if (freed || smaller < wanted) block = heaps_.allocate(request.type, smaller, request.contents, overdraft);
        if (!block && overdraft == Overdraft::Allow && least < smaller) {
            block = heaps_.allocate(request.type, least, request.contents, overdraft);
        }
    }
    if (!block) return std::nullopt;

    const Allocation allocation{block.get(),
                                Range::sized(block->ranges.allocate(request.size, 1).value(), request.size)};
    const std::lock_guard lock(mutex_);
    blocks(request.type, request.contents).push_back(std::move(block));
    return allocation;
}

void BlockPool::free(const Allocation& allocation) {
    std::unique_ptr<Block> surplus;
    const std::lock_guard lock(mutex_);
    Block& block = *allocation.block;
    block.ranges.free(allocation.range);
    if (!block.ranges.unused()) return;
    if (empty_bytes_ + block.size <= std::min(kMostKept, heaps_.heap_size(block.type) / 2)) {
        empty_bytes_ += block.size;
        block.idle_frames = 0;
        return;
    }
    Blocks& list = blocks(block.type, block.buffer ? Contents::Buffers : Contents::Images);
    const auto place =
        std::find_if(list.begin(), list.end(), [&block](const auto& entry) { return entry.get() == &block; });
    surplus = std::move(*place);
    list.erase(place);
}

template <typename Predicate>
bool BlockPool::release_empty(Predicate wanted) {
    Blocks released; // Declared first, so that the driver frees them after the lock is dropped.
    const std::lock_guard lock(mutex_);
    for (Blocks& list : blocks_) {
        for (size_t index = list.size(); index-- > 0;) {
            if (!list[index]->ranges.unused() || !wanted(*list[index])) continue;
            released.push_back(std::move(list[index]));
            empty_bytes_ -= released.back()->size;
            list.erase(list.begin() + static_cast<ptrdiff_t>(index));
        }
    }
    return !released.empty();
}

void BlockPool::age() {
    if (empty_bytes_ <= kAlwaysKept) return;
    release_empty([this](Block& block) { return ++block.idle_frames >= kIdleFrames && empty_bytes_ > kAlwaysKept; });
}

void BlockPool::trim() {
    release_empty([](const Block& /*block*/) { return true; });
}

} // namespace ferry::vk
