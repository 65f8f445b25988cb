// The bytes that trials upload.
#pragma once

#include <vector>

#include "trial.hpp"

namespace ferry::bench {

/// Resident memory on huge pages, where the system has them.
class Pages {
public:
    explicit Pages(size_t size);
    Pages(const Pages&) = delete;
    Pages& operator=(const Pages&) = delete;
    ~Pages();

    [[nodiscard]] std::byte* data() const { return data_; }

private:
    std::byte* data_;
    size_t size_;
};

/// Seeded noise. Each round sees it shifted, so that what an earlier round left in memory cannot pass the check.
class Payload {
public:
    explicit Payload(Shape shape);

    void next_round() { shift_ = (shift_ + kShift) % (kShift * kShifts); }
    [[nodiscard]] std::span<const std::byte> item(size_t index) const {
        return {pages_.data() + shift_ + index * shape_.size, shape_.size};
    }
    void check(size_t index, const std::byte* found) const;

private:
    static constexpr size_t kShift = 4096;
    static constexpr size_t kShifts = 16;

    Shape shape_;
    Pages pages_;
    size_t shift_ = 0;
};

/// The scatter workload: its writes, and the buffer that they must leave behind.
struct Scatter {
    Scatter();

    /// `found` is the whole target, which started as zeros.
    void check(const std::byte* found) const;

    Pages read_back{kScatterTarget};
    Pages expected{kScatterTarget};
    Payload payload{kScatter};
    std::vector<uint32_t> offsets;
};

} // namespace ferry::bench
