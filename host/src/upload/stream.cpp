#include "upload/stream.hpp"

#include "upload/writes.hpp"

namespace ferry::host {
namespace {

// Some transfer queues copy only whole tiles, of 16 rows. A piece that ends elsewhere has to take the graphics queue.
constexpr uint64_t kTileRows = 16;

} // namespace

void StreamRemains::end(const BackendDevice& device) noexcept {
    ferry_plugin_fence ignored = 0; // It fails only on a lost device.
    if (unfinished) device.tables.parts.get_fence(device.native(), &*unfinished, 1, 0, &ignored);
    target = {};
    payload = Payload();
}

ferry_plugin_part Stream::plugin_part() const {
    if (!region)
        return {FERRY_INIT(ferry_plugin_part), .buffer = target.buffer->native.get(), .offset = part.begin,
                .size = part.size()};
    const ferry_region& texels = region->texels;
    return {FERRY_INIT(ferry_plugin_part),
            .texture = target.texture->native.get(),
            .mip = texels.mip,
            .mips = 1,
            .layer = texels.layer,
            .layers = texels.layers};
}

uint64_t Stream::next_piece(uint64_t max_bytes) const {
    if (!region) return std::min(units() - progress, max_bytes);
    const uint64_t rows = region->part(progress, max_bytes / unit_bytes() * region->row_bytes()).total_rows();
    const uint64_t row = progress % region->rows();
    const uint64_t past_a_tile = (row + rows) % kTileRows;
    return row + rows < region->rows() && past_a_tile < rows ? rows - past_a_tile : rows;
}

// Small enough to copy on one core, and to let a more urgent stream or a pull get in soon. A texture's piece is always
// copied by the GPU, on many adapters by the queue that frames take, so it is smaller still.
uint64_t Stream::usual_piece_bytes() const {
    if (region) return std::max(256 * kKiB, kTileRows * unit_bytes());
    // These have a thread each, and cost a few system calls.
    return payload.is_loaded() ? 4 * kMiB : kMiB;
}

uint64_t Stream::least_piece_bytes() const {
    if (!region) return 1;
    const uint64_t row = progress % region->rows();
    return std::min(kTileRows - row % kTileRows, region->rows() - row) * unit_bytes();
}

ferry_plugin_fence Stream::write_piece(BackendDevice& device, uint64_t piece, uint32_t flags) {
    if (device.serves_engines()) {
        if (readers == 0) flags |= FERRY_PLUGIN_UNREAD;
        // The slices of a 3D texture are all one part, and each layer is one of its own.
        if (region && (progress + piece) % (region->texels.depth > 1 ? units() : region->rows()) != 0)
            flags |= FERRY_PLUGIN_MORE;
    }
    // Only a stream that is written at once can be decoded straight into the plugin's memory.
    if (piece != units()) payload.decode();
    if (piece == 0) return 0;
    const std::byte* const data = payload.in_memory();
    if (!region) {
        const uint64_t offset = desc.offset + progress;
        if (data == nullptr) return feed_buffer(device, *target.buffer, offset, payload, progress, piece, flags);
        return write_buffer(device, *target.buffer, offset, data + progress, piece, flags);
    }
    const Region rows = region->part(progress, piece * region->row_bytes());
    if (data == nullptr || desc.flags != 0)
        return feed_texture(device, *target.texture, *region, payload, progress, rows, flags | desc.flags);
    return write_texture(device, *target.texture, rows, data + region->offset_of_row(progress), flags);
}

} // namespace ferry::host
