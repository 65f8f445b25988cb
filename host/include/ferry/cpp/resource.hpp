// Buffers, textures, mappings and reservations. Part of <ferry/ferry.hpp>.
#pragma once

#include <ferry/memory.h>
#include <ferry/stream.h>
#include <ferry/upload.h>

#include <ferry/cpp/core.hpp>

namespace ferry {

/// A mapped buffer, which is unmapped when this is destroyed or reset.
class Mapping : public detail::Owner<ferry_buffer, ferry_buffer_unmap> {
public:
    Mapping() = default;
    std::span<std::byte> bytes() const noexcept { return *this ? bytes_ : std::span<std::byte>(); }

private:
    friend class Buffer;
    Mapping(ferry_device device, ferry_buffer buffer, std::span<std::byte> mapped) noexcept
        : Owner(device, buffer), bytes_(mapped) {}

    std::span<std::byte> bytes_;
};

class Buffer : public detail::Owner<ferry_buffer, ferry_buffer_destroy> {
public:
    Buffer() = default;
    Buffer(ferry_device device, ferry_buffer adopted, std::uint64_t bytes) noexcept
        : Owner(device, adopted), size_(bytes) {}
    static Buffer create(ferry_device device, ferry_buffer_desc desc, ferry_fence* fence = nullptr) {
        desc = detail::sized(desc);
        ferry_buffer buffer{};
        check(ferry_buffer_create(device, &desc, &buffer, fence));
        return {device, buffer, desc.size};
    }

    std::uint64_t size() const noexcept { return *this ? size_ : 0; }

    ferry_fence write(std::uint64_t offset, std::span<const std::byte> data, std::uint32_t flags = 0) const {
        return detail::output<ferry_fence>(ferry_buffer_write, parent(), handle(), offset, data.data(), data.size(),
                                           flags);
    }
    void read(std::uint64_t offset, std::span<std::byte> data) const {
        check(ferry_buffer_read(parent(), handle(), offset, data.data(), data.size()));
    }
    ferry_placement placement() const {
        return detail::output<ferry_placement>(ferry_buffer_get_placement, parent(), handle());
    }
    /// The mapping is empty if the wait timed out.
    [[nodiscard]] Mapping map(std::uint32_t access, std::uint64_t timeout_ns = FERRY_FOREVER) const {
        void* data = nullptr;
        const ferry_result result = ferry_buffer_map(parent(), handle(), access, timeout_ns, &data);
        if (!detail::succeeded(result, FERRY_TIMEOUT)) return {};
        return {parent(), handle(), {static_cast<std::byte*>(data), size_}};
    }

private:
    std::uint64_t size_ = 0;
};

/// The default region is the whole first mip.
class Texture : public detail::Owner<ferry_texture, ferry_texture_destroy> {
public:
    Texture() = default;
    Texture(ferry_device device, ferry_texture adopted) noexcept : Owner(device, adopted) {}
    static Texture create(ferry_device device, ferry_texture_desc desc, ferry_fence* fence = nullptr) {
        desc = detail::sized(desc);
        ferry_texture texture{};
        check(ferry_texture_create(device, &desc, &texture, fence));
        return {device, texture};
    }

    ferry_fence write(ferry_region region, std::span<const std::byte> data, std::uint32_t flags = 0) const {
        region = detail::sized(region);
        return detail::output<ferry_fence>(ferry_texture_write, parent(), handle(), &region, data.data(), data.size(),
                                           flags);
    }
    void read(ferry_region region, std::span<std::byte> data) const {
        region = detail::sized(region);
        check(ferry_texture_read(parent(), handle(), &region, data.data(), data.size()));
    }
    /// A bit for each mip.
    std::uint32_t arrived(std::uint32_t layer = 0, std::uint32_t layers = 0) const {
        return detail::output<std::uint32_t>(ferry_texture_get_arrived, parent(), handle(), layer, layers);
    }
    ferry_placement placement() const {
        return detail::output<ferry_placement>(ferry_texture_get_placement, parent(), handle());
    }
};

/// Resources made in parallel, in the order of their descriptors.
struct Batch {
    std::vector<Buffer> buffers;
    std::vector<Texture> textures;
    ferry_fence fence{};

    static Batch create(ferry_device device, std::span<const ferry_buffer_desc> buffer_descs,
                        std::span<const ferry_texture_desc> texture_descs = {}) {
        std::vector<ferry_buffer> buffer_handles(buffer_descs.size());
        std::vector<ferry_texture> texture_handles(texture_descs.size());
        ferry_batch_desc desc{FERRY_INIT(ferry_batch_desc),
                              .buffer_count = static_cast<std::uint32_t>(buffer_descs.size()),
                              .buffer_descs = buffer_descs.data(),
                              .buffers = buffer_handles.data(),
                              .texture_count = static_cast<std::uint32_t>(texture_descs.size()),
                              .texture_descs = texture_descs.data(),
                              .textures = texture_handles.data()};
        const detail::Nested sized_buffers(desc.buffer_descs, desc.buffer_count);
        const detail::Nested sized_textures(desc.texture_descs, desc.texture_count);
        Batch batch; // Its room is reserved first, so that nothing can throw while handles have no owner.
        batch.buffers.reserve(buffer_handles.size());
        batch.textures.reserve(texture_handles.size());
        check(ferry_batch_create(device, &desc, &batch.fence));
        for (std::size_t i = 0; i < buffer_handles.size(); ++i) {
            batch.buffers.emplace_back(device, buffer_handles[i], buffer_descs[i].size);
        }
        for (const ferry_texture texture : texture_handles) batch.textures.emplace_back(device, texture);
        return batch;
    }
};

/// Upload memory to fill. It is cancelled unless it is committed.
class Reservation : public detail::Owner<ferry_reservation, ferry_reservation_cancel> {
public:
    Reservation() = default;
    static Reservation create(ferry_device device, std::uint64_t size, std::uint32_t flags = 0) {
        ferry_reservation reservation{};
        void* data = nullptr;
        check(ferry_reservation_create(device, size, flags, &reservation, &data));
        return {device, reservation, {static_cast<std::byte*>(data), size}};
    }

    std::span<std::byte> bytes() const noexcept { return *this ? bytes_ : std::span<std::byte>(); }

    ferry_fence commit(ferry_buffer buffer, std::uint64_t offset = 0) {
        const auto fence =
            detail::output<ferry_fence>(ferry_reservation_commit_buffer, parent(), handle(), buffer, offset);
        release();
        return fence;
    }
    ferry_fence commit(ferry_texture texture, ferry_region region = {}) {
        region = detail::sized(region);
        const auto fence =
            detail::output<ferry_fence>(ferry_reservation_commit_texture, parent(), handle(), texture, &region);
        release();
        return fence;
    }

private:
    Reservation(ferry_device device, ferry_reservation reservation, std::span<std::byte> reserved) noexcept
        : Owner(device, reservation), bytes_(reserved) {}

    std::span<std::byte> bytes_;
};

} // namespace ferry
