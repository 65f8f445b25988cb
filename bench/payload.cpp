#include "payload.hpp"

#include <sys/mman.h>

#include <cstring>
#include <random>
#include <stdexcept>

namespace ferry::bench {
namespace {

constexpr size_t kHugePage = 2 * kMiB;

void require_equal(const std::byte* found, std::span<const std::byte> expected) {
    if (std::memcmp(found, expected.data(), expected.size()) != 0)
        throw std::runtime_error("the bytes read back are not the bytes uploaded");
}

} // namespace

Pages::Pages(size_t size) : size_((size + kHugePage - 1) / kHugePage * kHugePage) {
    void* memory = mmap(nullptr, size_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) throw std::bad_alloc();
    madvise(memory, size_, MADV_HUGEPAGE);
    data_ = static_cast<std::byte*>(std::memset(memory, 0, size_));
}

Pages::~Pages() {
    munmap(data_, size_);
}

Payload::Payload(Shape shape) : shape_(shape), pages_(shape.bytes() + kShift * kShifts) {
    uint64_t state = 1;
    for (size_t at = 0; at < shape.bytes() + kShift * kShifts; at += sizeof state) {
        state = state * 6364136223846793005U + 1442695040888963407U;
        std::memcpy(pages_.data() + at, &state, sizeof state);
    }
}

void Payload::check(size_t index, const std::byte* found) const {
    require_equal(found, item(index));
}

Scatter::Scatter() : offsets(kScatter.count) {
    std::mt19937 random(1);
    for (uint32_t& offset : offsets)
        offset = static_cast<uint32_t>(random() % (kScatterTarget / kScatter.size) * kScatter.size);
}

void Scatter::check(const std::byte* found) const {
    for (size_t index = 0; index < offsets.size(); ++index)
        std::memcpy(expected.data() + offsets[index], payload.item(index).data(), kScatter.size);
    require_equal(found, {expected.data(), kScatterTarget});
}

} // namespace ferry::bench
