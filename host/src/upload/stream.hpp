#pragma once

#include <ferry/stream.h>

#include "upload/feeding.hpp"

namespace ferry::host {

/// A buffer or a texture.
struct StreamTarget {
    Pin<Buffer> buffer;
    Pin<Texture> texture;

    [[nodiscard]] Resource& resource() const { return buffer ? static_cast<Resource&>(*buffer) : *texture; }
};

/// What a stream leaves as it goes from the queue. End it with no lock held, since it may be the last hold on a
/// destroyed resource.
struct StreamRemains {
    StreamTarget target;
    Payload payload;
    std::optional<ferry_plugin_part> unfinished; ///< The plugin may still expect more of this.

    void end(const BackendDevice& device) noexcept;
};

/// A write that waits for its turn, and is then made in pieces. Its progress is in units: the bytes of a buffer, or the
/// rows of a texture.
struct Stream {
    StreamTarget target;          ///< Let go of once nothing is left to upload, so that its memory is not held up.
    std::optional<Region> region; ///< As the data has it.
    ferry_stream_desc desc;
    Payload payload; ///< It belongs to the thread that is uploading, but for its sizes.
    Part part;       ///< What it writes.

    uint64_t handle = 0;
    uint64_t serial = 0;
    int32_t priority = 0; ///< Its own, or that of a later stream that has to wait for it.
    uint64_t progress = 0;
    ferry_plugin_fence fence = 0;
    ferry_plugin_fence readers =
        0; ///< The application's submits that may read the part, until they are known to be done.
    std::optional<Error> failure;
    bool queued = true;
    bool uploading = false; ///< A thread is writing a piece of it, outside the lock.
    bool cancelled = false;
    uint64_t memory = 0;     ///< What it has been granted for decoding.
    uint64_t put_off_in = 0; ///< The last round of the streaming thread's in which the plugin asked for that.
    bool unblocked = false;  ///< No earlier stream overlaps it any more.

    [[nodiscard]] uint64_t units() const { return region ? region->total_rows() : payload.size(); }
    /// As they are uploaded.
    [[nodiscard]] uint64_t unit_bytes() const {
        if (!region) return 1;
        return has_any(desc.flags, FERRY_DATA_RGB | FERRY_DATA_BGR) ? region->row_bytes() / 3 * 4 : region->row_bytes();
    }
    [[nodiscard]] bool complete() const { return progress == units(); }

    [[nodiscard]] ferry_plugin_part plugin_part() const;
    /// The units of the next piece: at least one, and otherwise within `max_bytes`.
    [[nodiscard]] uint64_t next_piece(uint64_t max_bytes) const;
    [[nodiscard]] uint64_t usual_piece_bytes() const;
    /// The bytes of the smallest piece that is worth making.
    [[nodiscard]] uint64_t least_piece_bytes() const;
    /// Writes the next piece, of that many units. It does not count as progress yet. With none, it only decodes.
    [[nodiscard]] ferry_plugin_fence write_piece(BackendDevice& device, uint64_t piece, uint32_t flags);
};

} // namespace ferry::host
