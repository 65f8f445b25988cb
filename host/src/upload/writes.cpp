#include "upload/writes.hpp"

#include "upload/feeding.hpp"

namespace ferry::host {

PluginBuffer try_import(BackendDevice& device, const ferry_buffer_desc& desc) {
    ferry_plugin_buffer* imported = nullptr;
    const auto slot = device.tables.upload.buffer_import;
    const ferry_result result = slot != nullptr ? slot(device.native(), &desc, &imported) : FERRY_ERROR_UNSUPPORTED;
    if (result == FERRY_ERROR_UNSUPPORTED) {
        ++device.import_fallbacks;
        return nullptr;
    }
    check(result);
    return own(device, imported);
}

namespace {

PluginBuffer try_borrow(BackendDevice& device, const void* data, uint64_t size) {
    // An import is a driver allocation, which costs more than copying a few pages.
    constexpr uint64_t kWorthBorrowing = 64 * kKiB;
    if (size < kWorthBorrowing || size > device.info.max_buffer_size) {
        ++device.import_fallbacks;
        return nullptr;
    }
    return try_import(device, {FERRY_INIT(ferry_buffer_desc), .size = size, .data = data, .name = "borrowed memory",
                               .flags = FERRY_BORROW});
}

} // namespace

std::optional<ferry_plugin_fence> write_borrowed(BackendDevice& device, const Buffer& buffer, uint64_t offset,
                                                 const void* data, uint64_t size) {
    const PluginBuffer borrowed = try_borrow(device, data, size);
    return borrowed ? std::optional(copy_into(device, borrowed.get(), size, buffer, offset)) : std::nullopt;
}

ferry_plugin_fence copy_into(const BackendDevice& device, ferry_plugin_buffer* source, uint64_t size,
                             const Buffer& buffer, uint64_t offset) {
    return device.copy({FERRY_INIT(ferry_plugin_copy), .src_buffer = source, .dst_buffer = buffer.native.get(),
                        .dst_offset = offset, .size = size});
}

ferry_plugin_fence copy_into(const BackendDevice& device, ferry_plugin_buffer* source, const Texture& texture,
                             const Region& region) {
    return device.copy({FERRY_INIT(ferry_plugin_copy), .src_buffer = source, .dst_texture = texture.native.get(),
                        .dst_region = &region.texels, .size = region.span()});
}

ferry_plugin_fence write_texture(BackendDevice& device, const Texture& texture, const Region& region, const void* data,
                                 uint32_t flags) {
    if (has_any(flags, kDataFlags)) {
        if (has_any(flags, FERRY_BORROW)) ++device.import_fallbacks;
        Payload payload(data);
        return feed_texture(device, texture, region, payload, 0, region, flags);
    }
    if (has_any(flags, FERRY_BORROW)) {
        if (!region.suits_gpu(reinterpret_cast<uintptr_t>(data))) {
            ++device.import_fallbacks;
        } else if (const PluginBuffer borrowed = try_borrow(device, data, region.span())) {
            return copy_into(device, borrowed.get(), texture, region);
        }
    }
    ferry_plugin_fence fence = 0;
    check(device.tables.upload.texture_write(device.native(), texture.native.get(), &region.texels, data,
                                             flags & kPluginWriteFlags, &fence));
    return fence;
}

} // namespace ferry::host
