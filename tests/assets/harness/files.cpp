#include "harness/files.hpp"

#include <unistd.h>
#include <zlib.h>
#include <zstd.h>

#include <cstring>
#include <fstream>
#include <random>

namespace assets_test {
namespace {

Bytes words(const std::vector<size_t>& values, bool big_endian = false) {
    Bytes bytes;
    for (const size_t value : values) {
        for (int byte = 0; byte < 4; ++byte)
            bytes.push_back(static_cast<uint8_t>(value >> (8 * (big_endian ? 3 - byte : byte))));
    }
    return bytes;
}

Bytes text(const std::string& letters) {
    return {letters.begin(), letters.end()};
}

Bytes padded(Bytes bytes) {
    while (bytes.size() % 4 != 0) bytes.push_back(0);
    return bytes;
}

Bytes key_values(const Metadata& metadata, bool big_endian) {
    Bytes bytes;
    for (const auto& [key, value] : metadata) {
        const Bytes entry = joined({text(key), {0}, text(value), {0}});
        bytes = joined({bytes, words({entry.size()}, big_endian), padded(entry)});
    }
    return bytes;
}

} // namespace

Bytes noise(size_t size, uint32_t seed) {
    std::mt19937 random(seed);
    Bytes bytes(size);
    for (uint8_t& byte : bytes) byte = static_cast<uint8_t>(random());
    return bytes;
}

Bytes compressible(size_t size) {
    Bytes bytes = joined(std::vector<Bytes>(size / 1001 + 1, noise(1001)));
    bytes.resize(size);
    for (size_t at = 0; at < size; at += 777) bytes[at] = static_cast<uint8_t>(at / 777);
    return bytes;
}

Bytes joined(const std::vector<Bytes>& parts) {
    Bytes bytes;
    for (const Bytes& part : parts) bytes.insert(bytes.end(), part.begin(), part.end());
    return bytes;
}

Bytes patched(Bytes bytes, size_t offset, uint32_t word) {
    std::memcpy(&bytes.at(offset + 3) - 3, &word, sizeof word);
    return bytes;
}

Bytes zstd_of(const Bytes& plain) {
    Bytes bytes(ZSTD_compressBound(plain.size()));
    bytes.resize(ZSTD_compress(bytes.data(), bytes.size(), plain.data(), plain.size(), 1));
    return bytes;
}

Bytes zlib_of(const Bytes& plain) {
    uLongf size = compressBound(plain.size());
    Bytes bytes(size);
    compress(bytes.data(), &size, plain.data(), plain.size());
    bytes.resize(size);
    return bytes;
}

Bytes Ktx2File::bytes() const {
    const size_t block_bytes = 24 + 16 * sample_channels.size();
    Bytes descriptor =
        joined({words({4 + block_bytes, 0, 2 | block_bytes << 16U}), {color_model, 1, transfer, 0}, Bytes(12)});
    for (const uint8_t channel : sample_channels) descriptor = joined({descriptor, {0, 0, 7, channel}, Bytes(12)});
    const Bytes pairs = key_values(metadata, false);
    const size_t descriptor_at = 80 + 24 * mips.size();
    const size_t pairs_at = descriptor_at + descriptor.size();

    Bytes index;
    Bytes levels;
    for (size_t mip = mips.size(); mip-- > 0;) { // The smallest lies first.
        const Bytes stored = scheme == 2 ? zstd_of(mips[mip]) : scheme == 3 ? zlib_of(mips[mip]) : mips[mip];
        levels = padded(levels);
        const size_t at = pairs_at + pairs.size() + levels.size();
        index = joined({words({at, 0, stored.size(), 0, scheme == 1 ? 0 : mips[mip].size(), 0}), index});
        levels = joined({levels, stored});
    }
    return joined({text("\xABKTX 20\xBB\r\n\x1A\n"),
                   words({vk_format, 1, width, height, depth, layers, faces, mips.size(), scheme}),
                   words({descriptor_at, descriptor.size(), pairs.empty() ? 0 : pairs_at, pairs.size(), 0, 0, 0, 0}),
                   index, descriptor, pairs, levels});
}

Bytes Ktx1File::bytes() const {
    const Bytes pairs = key_values(metadata, big_endian);
    Bytes file = joined({text("\xABKTX 11\xBB\r\n\x1A\n"),
                         words({0x04030201, type, type_size, format, internal_format, format, width, height, depth,
                                layers, faces, mips.size(), pairs.size()},
                               big_endian),
                         pairs});
    const size_t images = layers == 0 ? faces : 1;
    for (const Bytes& mip : mips) {
        const size_t size = mip.size() / images;
        file = joined({file, words({size}, big_endian)});
        for (const uint8_t* image = mip.data(); image != mip.data() + mip.size(); image += size)
            file = joined({file, padded(Bytes(image, image + size))});
    }
    return file;
}

Bytes DdsFile::bytes() const {
    const size_t flags = 0x1007U | (mips != 0 ? 0x20000U : 0) | (depth != 0 ? 0x800000U : 0);
    return joined({text("DDS "), words({124, flags, height, width, 0, depth, mips}), Bytes(44),
                   words({32, pixel_flags, code}), words({bits_and_masks.begin(), bits_and_masks.end()}),
                   words({0x1000, caps2, 0, 0, 0}), words({dx10.begin(), dx10.end()}), texels});
}

TemporaryFile::TemporaryFile(const Bytes& bytes)
    : path_(std::filesystem::temp_directory_path() / "ferry-größe-XXXXXX") {
    close(mkstemp(path_.data()));
    std::ofstream(path_, std::ios::binary)
        .write(reinterpret_cast<const char*>(bytes.data()), static_cast<std::streamsize>(bytes.size()));
}

TemporaryFile::~TemporaryFile() {
    unlink(path_.c_str());
}

} // namespace assets_test
