// Takes numbers and ranges from a file's bytes, and never passes their end.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "files/image.hpp"

namespace ferry::cli {

/// Throws ImageError at the end.
class ByteReader {
public:
    explicit ByteReader(std::span<const std::byte> bytes, std::uint64_t offset = 0) : rest_(bytes) { take(offset); }

    bool empty() const { return rest_.empty(); }

    std::span<const std::byte> take(std::uint64_t count) {
        if (count > rest_.size()) throw ImageError("it ends too soon");
        const std::span<const std::byte> taken = rest_.first(count);
        rest_ = rest_.subspan(count);
        return taken;
    }

    /// Little-endian, of up to four bytes.
    std::uint32_t number(std::size_t length) {
        std::uint32_t value = 0;
        std::uint32_t shift = 0;
        for (const std::byte byte : take(length)) {
            value |= std::to_integer<std::uint32_t>(byte) << shift;
            shift += 8;
        }
        return value;
    }

private:
    std::span<const std::byte> rest_;
};

} // namespace ferry::cli
