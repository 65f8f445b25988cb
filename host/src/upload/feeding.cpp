#include "upload/feeding.hpp"

#include <functional>

#include "upload/writes.hpp"

namespace ferry::host {
namespace {

constexpr uint32_t kThreeBytes = FERRY_DATA_RGB | FERRY_DATA_BGR;

bool is_bgra(ferry_format format) {
    return format == FERRY_FORMAT_BGRA8_UNORM || format == FERRY_FORMAT_BGRA8_SRGB;
}

/// A ferry_plugin_source that keeps its function's error for the host.
class Source {
public:
    using Fill = std::function<void(uint64_t offset, std::span<std::byte> to, bool cached)>;

    explicit Source(Fill fill) : fill_(std::move(fill)) {}

    /// `slot` passes the source to the plugin.
    template <typename Slot>
    ferry_plugin_fence give_to(Slot slot) {
        const ferry_plugin_source source{FERRY_INIT(ferry_plugin_source), .fill = call, .context = this};
        ferry_plugin_fence fence = 0;
        const ferry_result result = slot(&source, &fence);
        if (failure_) throw Error(*failure_);
        check(result);
        return fence;
    }

    /// For a plugin without those slots. `copy` takes a reservation, and `write` plain memory.
    template <typename Copy, typename Write>
    ferry_plugin_fence fall_back(const BackendDevice& device, uint64_t size, uint32_t flags, Copy copy, Write write) {
        if (size > device.info.staging_limit / 4) {
            const auto bytes = std::make_unique_for_overwrite<std::byte[]>(size);
            fill_(0, {bytes.get(), size}, true);
            return write(bytes.get());
        }
        ferry_plugin_buffer* reserved = nullptr;
        void* data = nullptr;
        check(device.tables.upload.reserve(device.native(), size, flags & FERRY_NO_WAIT, &reserved, &data));
        const PluginBuffer owned = own(device, reserved);
        fill_(0, {static_cast<std::byte*>(data), size}, false);
        return copy(reserved);
    }

private:
    static ferry_result call(void* context, uint64_t offset, void* to, uint64_t size, ferry_bool cached) noexcept {
        Source& self = *static_cast<Source*>(context);
        try {
            self.fill_(offset, {static_cast<std::byte*>(to), size}, cached != 0);
            return FERRY_OK;
        } catch (...) {
            self.failure_ = current_error();
            return FERRY_ERROR_BAD_DATA;
        }
    }

    Fill fill_;
    std::optional<Error> failure_;
};

/// Makes the tightly packed rows of a texture from data that has padding, three-byte texels or its rows upside down.
class RowConverter {
public:
    RowConverter(const Texture& texture, const Region& data, Payload& payload, uint32_t flags)
        : data_(data),
          payload_(payload),
          widens_(has_any(flags, kThreeBytes)),
          swaps_(has_any(flags, FERRY_DATA_BGR) != is_bgra(texture.desc.format)),
          flips_(has_any(flags, FERRY_DATA_BOTTOM_UP)),
          row_bytes_(widens_ ? data.row_bytes() / 3 * 4 : data.row_bytes()),
          opaque_(opaque_alpha(texture.desc.format)) {}

    [[nodiscard]] uint64_t row_bytes() const { return row_bytes_; }

    /// `offset` counts the packed bytes of the whole region, in whole texels.
    void fill(uint64_t offset, std::span<std::byte> to, bool cached) {
        if (!widens_ && !flips_ && data_.span() == data_.total_rows() * row_bytes_)
            return payload_.copy_to(offset, to, cached);
        constexpr uint64_t kMostReadAtOnce = 256 * kKiB;
        const uint64_t pitch = data_.texels.row_pitch;
        while (!to.empty()) {
            const uint64_t row = offset / row_bytes_;
            const uint64_t column = offset % row_bytes_;
            const uint64_t bytes = std::min(row_bytes_ - column, to.size());
            const uint64_t below = data_.rows() - row % data_.rows();
            const uint64_t rows =
                bytes < row_bytes_ ? 1 : std::min({to.size() / row_bytes_, below, 1 + kMostReadAtOnce / pitch});
            const uint64_t lowest = flips_ ? row - row % data_.rows() + below - rows : row;
            const std::byte* const from = payload_.view(data_.offset_of_row(lowest) + narrowed(column),
                                                        (rows - 1) * pitch + narrowed(bytes), scratch_);
            for (uint64_t index = 0; index < rows; ++index)
                convert(from + (flips_ ? rows - 1 - index : index) * pitch, to.subspan(index * bytes, bytes));
            offset += rows * bytes;
            to = to.subspan(rows * bytes);
        }
    }

private:
    static std::byte opaque_alpha(ferry_format format) {
        if (format == FERRY_FORMAT_RGBA8_UINT || format == FERRY_FORMAT_RGBA8_SINT) return std::byte{1};
        return format == FERRY_FORMAT_RGBA8_SNORM ? std::byte{0x7F} : std::byte{0xFF};
    }
    [[nodiscard]] uint64_t narrowed(uint64_t bytes) const { return widens_ ? bytes / 4 * 3 : bytes; }

    // Each texel is one store, since the target may be write-combined.
    void convert(const std::byte* from, std::span<std::byte> to) const {
        if (!widens_) return static_cast<void>(std::memcpy(to.data(), from, to.size()));
        const size_t first = swaps_ ? 2 : 0;
        const std::byte alpha = opaque_;
        for (size_t done = 0; done < to.size(); done += 4, from += 3) {
            const std::array texel{from[first], from[1], from[2 - first], alpha};
            std::memcpy(to.data() + done, texel.data(), texel.size());
        }
    }

    const Region& data_;
    Payload& payload_;
    const bool widens_;
    const bool swaps_;
    const bool flips_;
    const uint64_t row_bytes_;
    const std::byte opaque_;
    std::vector<std::byte> scratch_;
};

} // namespace

Region data_region(const Texture& texture, const ferry_region* given, uint32_t flags) {
    FormatFacts layout = texture.format;
    if (has_any(flags, FERRY_DATA_BOTTOM_UP) && layout.block_height != 1)
        invalid("FERRY_DATA_BOTTOM_UP cannot turn the blocks of {} over; flip the v coordinate instead", layout.name);
    if (has_any(flags, kThreeBytes)) {
        if ((flags & kThreeBytes) == kThreeBytes) invalid("give FERRY_DATA_RGB or FERRY_DATA_BGR, not both");
        if (!is_bgra(layout.id) && (layout.id < FERRY_FORMAT_RGBA8_UNORM || layout.id > FERRY_FORMAT_RGBA8_SRGB))
            invalid("three-byte texels need an RGBA8 or BGRA8 texture, and this is {}", layout.name);
        layout.block_bytes = 3;
    }
    return {texture.desc, layout, given, nullptr};
}

ferry_plugin_fence feed_buffer(const BackendDevice& device, const Buffer& buffer, uint64_t offset, Payload& payload,
                               uint64_t first, uint64_t size, uint32_t flags) {
    const ferry_upload_interface& upload = device.tables.upload;
    Source source([&](uint64_t at, std::span<std::byte> to, bool cached) { payload.copy_to(first + at, to, cached); });
    if (upload.buffer_fill != nullptr) {
        return source.give_to([&](const ferry_plugin_source* bytes, ferry_plugin_fence* fence) {
            return upload.buffer_fill(device.native(), buffer.native.get(), offset, bytes, size, flags, fence);
        });
    }
    return source.fall_back(
        device, size, flags,
        [&](ferry_plugin_buffer* reserved) { return copy_into(device, reserved, size, buffer, offset); },
        [&](const void* bytes) {
            ferry_plugin_fence fence = 0;
            check(upload.buffer_write(device.native(), buffer.native.get(), offset, bytes, size, flags, &fence));
            return fence;
        });
}

ferry_plugin_fence feed_texture(const BackendDevice& device, const Texture& texture, const Region& whole,
                                Payload& payload, uint64_t first_row, const Region& piece, uint32_t flags) {
    const ferry_upload_interface& upload = device.tables.upload;
    ferry_region texels = piece.texels;
    texels.row_pitch = texels.slice_pitch = 0;
    const Region packed = texture.region(&texels);
    RowConverter rows(texture, whole, payload, flags);
    Source source([&](uint64_t at, std::span<std::byte> to, bool cached) {
        rows.fill(first_row * rows.row_bytes() + at, to, cached);
    });
    flags &= kPluginWriteFlags;
    if (upload.texture_fill != nullptr) {
        return source.give_to([&](const ferry_plugin_source* bytes, ferry_plugin_fence* fence) {
            return upload.texture_fill(device.native(), texture.native.get(), &packed.texels, bytes, flags, fence);
        });
    }
    return source.fall_back(
        device, packed.span(), flags,
        [&](ferry_plugin_buffer* reserved) { return copy_into(device, reserved, texture, packed); },
        [&](const void* bytes) {
            ferry_plugin_fence fence = 0;
            check(upload.texture_write(device.native(), texture.native.get(), &packed.texels, bytes, flags, &fence));
            return fence;
        });
}

} // namespace ferry::host
