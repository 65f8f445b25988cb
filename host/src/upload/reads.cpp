#include "upload/reads.hpp"

namespace ferry::host {
namespace {

// Bounds the memory that a read of any size takes.
constexpr uint64_t kReadPiece = 32 * kMiB;

/// Returns false if the plugin does not let the CPU read that buffer where it lies.
template <typename Use>
bool read_in_place(const BackendDevice& device, ferry_plugin_buffer* buffer, uint64_t offset, uint64_t size, Use use) {
    const ferry_upload_interface& upload = device.tables.upload;
    void* mapped = nullptr;
    const ferry_result result =
        upload.buffer_map(device.native(), buffer, offset, size, FERRY_MAP_READ, FERRY_FOREVER, &mapped);
    if (result == FERRY_ERROR_UNSUPPORTED) return false;
    check(result);
    use(static_cast<const std::byte*>(mapped));
    check(upload.buffer_unmap(device.native(), buffer, offset, size, FERRY_MAP_READ));
    return true;
}

/// Has the GPU copy the source of `copy` to cached memory, and hands that to `use`.
template <typename Use>
void read_by_copy(const BackendDevice& device, ferry_plugin_copy copy, Use use) {
    const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = copy.size, .name = "read-back",
                                 .memory = FERRY_MEMORY_READBACK, .flags = FERRY_UNINITIALIZED};
    ferry_plugin_fence ignored = 0; // Mapping waits for the buffer's work.
    check(device.tables.upload.buffer_create(device.native(), &desc, &copy.dst_buffer, &ignored));
    const PluginBuffer landing = own(device, copy.dst_buffer);
    static_cast<void>(device.copy(copy));
    if (!read_in_place(device, landing.get(), 0, copy.size, use))
        fail(FERRY_ERROR_BAD_PLUGIN, "the plugin refused to map a read-back buffer");
}

} // namespace

void read_buffer(const BackendDevice& device, const Buffer& buffer, uint64_t offset, std::span<std::byte> into) {
    const auto copy_to = [](std::span<std::byte> target) {
        return [target](const std::byte* from) { std::memcpy(target.data(), from, target.size()); };
    };
    if (read_in_place(device, buffer.native.get(), offset, into.size(), copy_to(into))) return;
    for (uint64_t done = 0; done < into.size(); done += kReadPiece) {
        const std::span<std::byte> piece = into.subspan(done, std::min(kReadPiece, into.size() - done));
        read_by_copy(device,
                     {FERRY_INIT(ferry_plugin_copy), .src_buffer = buffer.native.get(), .src_offset = offset + done,
                      .size = piece.size()},
                     copy_to(piece));
    }
}

void read_texture(const BackendDevice& device, const Texture& texture, const Region& region, std::byte* into) {
    for (uint64_t first = 0; first < region.total_rows();) {
        const Region piece = region.part(first, kReadPiece).packed();
        read_by_copy(device,
                     {FERRY_INIT(ferry_plugin_copy), .src_texture = texture.native.get(), .src_region = &piece.texels,
                      .size = piece.span()},
                     [&](const std::byte* from) {
                         for (uint64_t row = 0; row < piece.total_rows(); ++row) {
                             std::memcpy(into + region.offset_of_row(first + row), from + row * piece.row_bytes(),
                                         piece.row_bytes());
                         }
                     });
        first += piece.total_rows();
    }
}

} // namespace ferry::host
