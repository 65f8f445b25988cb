#include "upload/arena_page.hpp"

namespace ferry::host {
namespace {

constexpr std::byte kPoison{0xDD};
constexpr uint64_t kSealUnit = 256;

} // namespace

ArenaPage::ArenaPage(const BackendDevice& device, const std::string& name, uint64_t bytes)
    : capacity(bytes), device_(device) {
    ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .usage = kBufferUsages,        .size = bytes,
                           .name = name.c_str(),          .memory = FERRY_MEMORY_UPLOAD, .flags = FERRY_UNINITIALIZED};
    // An arena's calls do not wait for memory, and its pages do not stay for long.
    if (device.has(FERRY_INTERFACE_MEMORY)) desc.flags |= uint32_t{FERRY_NO_WAIT} | FERRY_PLUGIN_MAY_SPILL;
    if (device.serves_engines()) desc.flags |= FERRY_PLUGIN_ONE_FRAME;
    ferry_plugin_buffer* made = nullptr;
    ferry_plugin_fence ignored = 0; // Mapping waits for the buffer's work.
    check(device.tables.upload.buffer_create(device.native(), &desc, &made, &ignored));
    native_ = own(device, made);
}

bool ArenaPage::map(uint64_t timeout_ns) {
    if (mapped_) return true;
    void* mapped = nullptr;
    const ferry_result result =
        device_.tables.upload.buffer_map(device_.native(), native(), 0, capacity, FERRY_MAP_WRITE, timeout_ns, &mapped);
    if (result == FERRY_TIMEOUT) return false;
    check(result);
    data_ = static_cast<std::byte*>(mapped);
    return mapped_ = true;
}

void ArenaPage::unmap() {
    if (std::exchange(mapped_, false))
        check(device_.tables.upload.buffer_unmap(device_.native(), native(), 0, capacity, FERRY_MAP_WRITE));
}

std::optional<uint64_t> ArenaPage::allocate(uint64_t size, uint64_t alignment) {
    for (uint64_t before = used();;) {
        const uint64_t offset = (before + alignment - 1) & ~(alignment - 1);
        if (offset + size > capacity) return std::nullopt;
        if (used_.compare_exchange_weak(before, offset + size, std::memory_order_relaxed)) return offset;
    }
}

void ArenaPage::poison() {
    std::fill_n(data_, capacity, kPoison);
}

std::optional<uint64_t> ArenaPage::broken_poison(uint64_t begin, uint64_t end) const {
    const std::byte* found = std::find_if(data_ + begin, data_ + end, [](std::byte value) { return value != kPoison; });
    return found != data_ + end ? std::optional(static_cast<uint64_t>(found - data_)) : std::nullopt;
}

std::vector<size_t> ArenaPage::digests() const {
    std::vector<size_t> found;
    for (uint64_t offset = 0; offset < capacity; offset += kSealUnit) {
        found.push_back(std::hash<std::string_view>()(
            {reinterpret_cast<const char*>(data_ + offset), std::min(kSealUnit, capacity - offset)}));
    }
    return found;
}

void ArenaPage::seal() {
    seal_ = digests();
}

std::optional<uint64_t> ArenaPage::broken_seal() const {
    if (seal_.empty()) return std::nullopt;
    const std::vector<size_t> now = digests();
    const auto changed = std::mismatch(now.begin(), now.end(), seal_.begin()).first;
    return changed != now.end() ? std::optional(static_cast<uint64_t>(changed - now.begin()) * kSealUnit)
                                : std::nullopt;
}

} // namespace ferry::host
