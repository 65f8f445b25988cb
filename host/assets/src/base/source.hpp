// The bytes of a texture file, on disk or in memory. No read goes past their end.
#pragma once

#include <ferry/assets.h>

#include <array>
#include <bit>
#include <string>
#include <string_view>

namespace ferry::assets {

static_assert(std::endian::native == std::endian::little, "The readers take little-endian numbers as they lie");

class Source {
public:
    explicit Source(const ferry_texture_file& file);
    Source(const Source&) = delete;
    Source& operator=(const Source&) = delete;
    ~Source();

    [[nodiscard]] uint64_t size() const { return size_; }

    /// `what` names the bytes in the error.
    void check_holds(uint64_t offset, uint64_t size, std::string_view what) const;

    [[nodiscard]] std::string read_bytes(uint64_t offset, uint64_t size, std::string_view what) const;

    template <typename Plain>
    [[nodiscard]] Plain read(uint64_t offset, std::string_view what) const {
        Plain value{};
        copy(offset, sizeof value, &value, what);
        return value;
    }

private:
    void copy(uint64_t offset, uint64_t size, void* into, std::string_view what) const;

    const char* memory_;
    uint64_t size_;
    int descriptor_ = -1;
};

} // namespace ferry::assets
