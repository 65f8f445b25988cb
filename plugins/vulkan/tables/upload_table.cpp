// The `upload` interface.
#include "tables/device.hpp"

namespace ferry::vk {
namespace {

Urgency urgency_of(uint32_t flags) {
    if (!has_all(flags, FERRY_NO_WAIT)) return Urgency::MayWait;
    if (!has_all(flags, FERRY_PLUGIN_BACKGROUND)) return Urgency::NoWait;
    return has_all(flags, FERRY_PLUGIN_PACED) ? Urgency::PacedBackground : Urgency::Background;
}

WriteTerms terms_of(uint32_t flags) {
    return {urgency_of(flags), has_all(flags, FERRY_PLUGIN_UNREAD), has_all(flags, FERRY_PLUGIN_MORE)};
}

Access map_access(uint32_t access) {
    return has_all(access, FERRY_MAP_WRITE) ? Access::Write : Access::Read;
}

ferry_result buffer_create(Device* device, const ferry_buffer_desc* desc, ferry_plugin_buffer** buffer,
                           ferry_plugin_fence* fence) {
    return guarded(device, [&] {
        *fence = hand_over(*device, device->maker.buffer(*desc), buffer, [&](Buffer& made) {
            return has_all(desc->flags, FERRY_UNINITIALIZED) ? 0 : device->transfers.zero(made).fence();
        });
    });
}

void buffer_destroy(Device* device, ferry_plugin_buffer* buffer) {
    guarded(device, [&] { device->maker.release(unwrap(buffer)); });
}

[[gnu::noinline]] ferry_result write_any(Device* device, ferry_plugin_buffer* buffer, uint64_t offset, const void* data,
                                         uint64_t size, uint32_t flags, ferry_plugin_fence* fence) {
    const CancellationPutOff until_return;
    return guarded(device, [&] {
        *fence = device->transfers
                     .write(unwrap(buffer), Range::sized(offset, size), {static_cast<const std::byte*>(data)},
                            terms_of(flags))
                     .fence();
    });
}

[[gnu::flatten]] ferry_result buffer_write(Device* device, ferry_plugin_buffer* buffer, uint64_t offset,
                                           const void* data, uint64_t size, uint32_t flags, ferry_plugin_fence* fence) {
    *fence = 0;
    if (device->transfers.write_quickly(unwrap(buffer), offset, data, size)) return FERRY_OK;
    return write_any(device, buffer, offset, data, size, flags, fence);
}

ferry_result buffer_map(Device* device, ferry_plugin_buffer* buffer, uint64_t offset, uint64_t size, uint32_t access,
                        uint64_t timeout_ns, void** data) {
    if (has_all(access, FERRY_MAP_READ) && !unwrap(buffer).reads_in_place) return FERRY_ERROR_UNSUPPORTED;
    return guarded(device, [&]() -> ferry_result {
        *data = device->transfers.map(unwrap(buffer), Range::sized(offset, size), map_access(access), timeout_ns);
        return *data != nullptr ? FERRY_OK : FERRY_TIMEOUT;
    });
}

ferry_result buffer_unmap(Device* device, ferry_plugin_buffer* buffer, uint64_t offset, uint64_t size,
                          uint32_t access) {
    return guarded(device,
                   [&] { device->transfers.unmap(unwrap(buffer), Range::sized(offset, size), map_access(access)); });
}

ferry_result reserve(Device* device, uint64_t size, uint32_t flags, ferry_plugin_buffer** buffer, void** data) {
    return guarded(device, [&] {
        hand_over(device->maker.reserve(size, urgency_of(flags) == Urgency::MayWait), buffer);
        *data = unwrap(*buffer).mapped();
    });
}

void query_format(Device* device, ferry_format format, ferry_format_info* info) {
    describe_format(device->context, format, *info);
}

ferry_result texture_create(Device* device, const ferry_texture_desc* desc, const ferry_format_info* format,
                            ferry_plugin_texture** texture, ferry_plugin_fence* fence) {
    return guarded(device, [&] {
        *fence = hand_over(*device, device->maker.texture(*desc, *format), texture, [&](Texture& made) {
            return has_all(desc->flags, FERRY_UNINITIALIZED) ? 0
                                                             : device->transfers.zero(made, urgency_of(desc->flags));
        });
    });
}

void texture_destroy(Device* device, ferry_plugin_texture* texture) {
    guarded(device, [&] { device->maker.release(unwrap(texture)); });
}

ferry_result texture_write(Device* device, ferry_plugin_texture* texture, const ferry_region* region, const void* data,
                           uint32_t flags, ferry_plugin_fence* fence) {
    return guarded(device, [&] {
        *fence =
            device->transfers.write(unwrap(texture), *region, {static_cast<const std::byte*>(data)}, terms_of(flags))
                .fence();
    });
}

ferry_result buffer_fill(Device* device, ferry_plugin_buffer* buffer, uint64_t offset,
                         const ferry_plugin_source* source, uint64_t size, uint32_t flags, ferry_plugin_fence* fence) {
    return guarded(device, [&] {
        *fence = device->transfers.write(unwrap(buffer), Range::sized(offset, size), {.maker = source}, terms_of(flags))
                     .fence();
    });
}

ferry_result texture_fill(Device* device, ferry_plugin_texture* texture, const ferry_region* region,
                          const ferry_plugin_source* source, uint32_t flags, ferry_plugin_fence* fence) {
    return guarded(device, [&] {
        *fence = device->transfers.write(unwrap(texture), *region, {.maker = source}, terms_of(flags)).fence();
    });
}

// A buffer of Ferry's lies anywhere in its VkBuffer that suits blocks of up to 16 bytes, in powers of two. Other blocks
// go by way of one that has room to move them.
Ticket copy_by_detour(Device& device, const ferry_plugin_copy& copy) {
    const bool uploads = copy.src_buffer != nullptr;
    const uint32_t unit = unwrap(uploads ? copy.dst_texture : copy.src_texture).offset_unit();
    ferry_plugin_buffer* handle = nullptr;
    hand_over(device.maker.buffer({FERRY_INIT(ferry_buffer_desc), .size = copy.size + unit, .name = "detour",
                                   .flags = uint32_t{FERRY_NO_WAIT} | FERRY_PLUGIN_MAY_SPILL}),
              &handle);
    const auto release = [&device](Buffer* buffer) { guarded(&device, [&] { device.maker.release(*buffer); }); };
    const std::unique_ptr<Buffer, decltype(release)> detour(&unwrap(handle), release);
    detour->graphics_only = true;
    const uint64_t offset = unit - detour->base % unit;

    ferry_plugin_copy texels = copy;
    ferry_plugin_buffer* const given = std::exchange(uploads ? texels.src_buffer : texels.dst_buffer, handle);
    const uint64_t given_offset = std::exchange(uploads ? texels.src_offset : texels.dst_offset, offset);
    // The way back needs this too, to keep the bytes between the rows.
    device.transfers.copy({FERRY_INIT(ferry_plugin_copy), .src_buffer = given, .src_offset = given_offset,
                           .dst_buffer = handle, .dst_offset = offset, .size = copy.size});
    const Ticket ticket = device.transfers.copy(texels);
    if (uploads) return ticket;
    return device.transfers.copy({FERRY_INIT(ferry_plugin_copy), .src_buffer = handle, .src_offset = offset,
                                  .dst_buffer = given, .dst_offset = given_offset, .size = copy.size});
}

ferry_result copy_resources(Device* device, const ferry_plugin_copy* copy, ferry_plugin_fence* fence) {
    return guarded(device, [&] {
        *fence = (is_misaligned(*copy) ? copy_by_detour(*device, *copy) : device->transfers.copy(*copy)).fence();
    });
}

void trim(Device* device) {
    guarded(device, [&] { device->keeper.trim(); });
}

ferry_result buffer_import(Device* device, const ferry_buffer_desc* desc, ferry_plugin_buffer** buffer) {
    return guarded(device, [&]() -> ferry_result {
        hand_over(device->maker.import(*desc), buffer);
        return *buffer != nullptr ? FERRY_OK : FERRY_ERROR_UNSUPPORTED;
    });
}

} // namespace

const ferry_upload_interface kUploadTable{FERRY_INIT(ferry_upload_interface),
                                          .buffer_create = buffer_create,
                                          .buffer_destroy = buffer_destroy,
                                          .buffer_write = buffer_write,
                                          .buffer_map = buffer_map,
                                          .buffer_unmap = buffer_unmap,
                                          .reserve = reserve,
                                          .query_format = query_format,
                                          .texture_create = texture_create,
                                          .texture_destroy = texture_destroy,
                                          .texture_write = texture_write,
                                          .copy = copy_resources,
                                          .trim = trim,
                                          .buffer_import = buffer_import,
                                          .buffer_fill = buffer_fill,
                                          .texture_fill = texture_fill};

} // namespace ferry::vk
