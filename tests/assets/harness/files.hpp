// Writers of the three containers, made from their specifications. They share no code with the readers.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

namespace assets_test {

using Bytes = std::vector<uint8_t>;
using Metadata = std::vector<std::pair<std::string, std::string>>;

Bytes noise(size_t size, uint32_t seed = 1);
/// Repeats itself, so that a codec copies from its own output.
Bytes compressible(size_t size);
Bytes joined(const std::vector<Bytes>& parts);
/// With a little-endian word replaced.
Bytes patched(Bytes bytes, size_t offset, uint32_t word);

Bytes zstd_of(const Bytes& plain);
Bytes zlib_of(const Bytes& plain);

struct Ktx2File {
    uint32_t vk_format = 37; // R8G8B8A8_UNORM
    uint32_t width = 1;
    uint32_t height = 1;
    uint32_t depth = 0;
    uint32_t layers = 0;
    uint32_t faces = 1;
    uint32_t scheme = 0;
    uint8_t color_model = 1;
    uint8_t transfer = 1;
    Bytes sample_channels = {0};
    Metadata metadata;
    std::vector<Bytes> mips;

    [[nodiscard]] Bytes bytes() const;
};

struct Ktx1File {
    bool big_endian = false;
    uint32_t type = 0x1401; // UNSIGNED_BYTE
    uint32_t type_size = 1;
    uint32_t format = 0x1908;          // RGBA
    uint32_t internal_format = 0x8058; // RGBA8
    uint32_t width = 1;
    uint32_t height = 1;
    uint32_t depth = 0;
    uint32_t layers = 0;
    uint32_t faces = 1;
    Metadata metadata;
    std::vector<Bytes> mips; ///< As they lie in the file, with the padding of their rows.

    [[nodiscard]] Bytes bytes() const;
};

constexpr uint32_t four_cc(const char (&name)[5]) {
    return static_cast<uint32_t>(name[0] | name[1] << 8 | name[2] << 16 | name[3] << 24);
}

struct DdsFile {
    uint32_t width = 1;
    uint32_t height = 1;
    uint32_t depth = 0;
    uint32_t mips = 0;
    uint32_t pixel_flags = 4; // FOURCC
    uint32_t code = four_cc("DX10");
    std::array<uint32_t, 5> bits_and_masks{};
    uint32_t caps2 = 0;
    std::vector<uint32_t> dx10; ///< The format, the dimension, flags, the array's size and more flags.
    Bytes texels;

    [[nodiscard]] Bytes bytes() const;
};

class TemporaryFile {
public:
    explicit TemporaryFile(const Bytes& bytes);
    TemporaryFile(const TemporaryFile&) = delete;
    TemporaryFile& operator=(const TemporaryFile&) = delete;
    ~TemporaryFile();

    [[nodiscard]] const char* path() const { return path_.c_str(); }

private:
    std::string path_;
};

} // namespace assets_test
