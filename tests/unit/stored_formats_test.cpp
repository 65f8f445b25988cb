// What users keep on disk must open in every later version. These bytes and lines are never to be changed.
#include <gtest/gtest.h>

#include "base/error.hpp"
#include "base/text.hpp"
#include "module/overrides.hpp"
#include "render/cache_file.hpp"

namespace ferry::host {
namespace {

std::vector<std::byte> from_hex(std::string_view hex) {
    std::vector<std::byte> bytes;
    for (size_t at = 0; at < hex.size(); at += 2)
        bytes.push_back(static_cast<std::byte>(std::stoi(std::string(hex.substr(at, 2)), nullptr, 16)));
    return bytes;
}

// The checksum is zlib's crc32.
constexpr std::string_view kVersion1Cache =
    "464552525950430001000000e12077960500000000000000756d612d70617468000102030405";

TEST(PipelineCacheFile, Version1OpensWholeAndIsWhatWeWrite) {
    const std::vector<std::byte> file = from_hex(kVersion1Cache);
    const std::span<const std::byte> payload = unwrap_cache("uma-path", file);
    EXPECT_EQ(std::vector(payload.begin(), payload.end()), from_hex("0102030405"));
    EXPECT_EQ(wrap_cache("uma-path", payload), file);
    EXPECT_THROW(unwrap_cache("discrete-path", file), Error);
}

TEST(PipelineCacheFile, EveryFlippedBitAndEveryCutIsNoticed) {
    std::vector<std::byte> file = from_hex(kVersion1Cache);
    for (size_t bit = 0; bit < file.size() * 8; ++bit) {
        const auto mask = static_cast<std::byte>(1U << bit % 8);
        file[bit / 8] ^= mask;
        EXPECT_THROW(unwrap_cache("uma-path", file), Error) << bit;
        file[bit / 8] ^= mask;
    }
    for (size_t size = 0; size < file.size(); ++size)
        EXPECT_THROW(unwrap_cache("uma-path", std::span(file).first(size)), Error) << size;
}

TEST(OverrideFile, Version1KeepsItsMeaning) {
    const Overrides overrides(
        "\xEF\xBB\xBF# comment\r\nforce 0x1002:164E uma-path # why\n\n\tFORBID 10de:* discrete-path\rforce 10de:2684 "
        "discrete-path",
        "file");
    const auto rank = [&overrides](uint32_t vendor, uint32_t device, const char* backend) {
        ferry_adapter_info adapter{.vendor_id = vendor, .device_id = device, .score = 50};
        set_text(adapter.backend, backend);
        overrides.apply(adapter);
        return adapter.rank;
    };
    EXPECT_GT(rank(0x1002, 0x164E, "uma-path"), 100U);
    EXPECT_EQ(rank(0x1002, 0x164F, "uma-path"), 50U);
    EXPECT_EQ(rank(0x10DE, 0x1F06, "discrete-path"), 0U);
    EXPECT_GT(rank(0x10DE, 0x2684, "discrete-path"), 100U);
}

} // namespace
} // namespace ferry::host
