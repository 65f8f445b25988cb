#include "render/cache_file.hpp"

#include <boost/crc.hpp>
#include <boost/endian/arithmetic.hpp>

#include "base/arguments.hpp"

namespace ferry::host {
namespace {

constexpr std::array<char, 8> kCacheMagic{"FERRYPC"};
constexpr uint32_t kCacheVersion = 1;

struct CacheHeader {
    std::array<char, 8> magic;
    boost::endian::little_uint32_t version;
    boost::endian::little_uint32_t checksum;
    boost::endian::little_uint64_t payload_size;
};

uint32_t checksum_of(std::span<const std::byte> file) {
    const auto covered = file.subspan(offsetof(CacheHeader, payload_size));
    boost::crc_32_type crc;
    crc.process_bytes(covered.data(), covered.size());
    return crc.checksum();
}

} // namespace

std::vector<std::byte> wrap_cache(std::string_view backend, std::span<const std::byte> payload) {
    std::vector<std::byte> file(sizeof(CacheHeader) + backend.size() + 1);
    std::memcpy(file.data() + sizeof(CacheHeader), backend.data(), backend.size());
    file.insert(file.end(), payload.begin(), payload.end());
    CacheHeader header{kCacheMagic, kCacheVersion, 0, payload.size()};
    std::memcpy(file.data(), &header, sizeof header);
    header.checksum = checksum_of(file);
    std::memcpy(file.data(), &header, sizeof header);
    return file;
}

std::span<const std::byte> unwrap_cache(std::string_view backend, std::span<const std::byte> file) {
    CacheHeader header{};
    if (file.size() < sizeof header) fail(FERRY_ERROR_BAD_DATA, "it is damaged: {} bytes are too few", file.size());
    std::memcpy(&header, file.data(), sizeof header);
    if (header.magic != kCacheMagic) fail(FERRY_ERROR_BAD_DATA, "it is damaged, or is no Ferry pipeline cache");
    if (header.version != kCacheVersion) {
        fail(FERRY_ERROR_BAD_DATA, "its format version is {}, and this Ferry reads {}; it is newer, or damaged",
             header.version.value(), kCacheVersion);
    }
    const auto body = file.subspan(sizeof header);
    if (header.payload_size >= body.size() || header.checksum != checksum_of(file)) {
        fail(FERRY_ERROR_BAD_DATA, "it is damaged: its size or its checksum is wrong");
    }
    const std::string_view owner(reinterpret_cast<const char*>(body.data()), body.size() - header.payload_size - 1);
    if (owner != backend)
        fail(FERRY_ERROR_BAD_DATA, "it is stale: {} saved it, and this device uses {}", owner, backend);
    return body.last(header.payload_size);
}

} // namespace ferry::host
