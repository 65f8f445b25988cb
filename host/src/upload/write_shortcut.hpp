// Small writes to a large buffer miss the cache, so their speed is the number of them that fit in the CPU's window at
// once. A thread therefore remembers the last few such buffers that it has checked, and goes straight to the plugin for
// as long as nothing has been revoked.
#pragma once

#include "base/hazard.hpp"
#include "upload/resources.hpp"

namespace ferry::host {

constexpr uint64_t kSmallWrite = 4 * kKiB;

struct WriteShortcut {
    uint64_t device_handle;
    uint64_t buffer_handle;
    uint64_t epoch;
    uint64_t size;
    const BackendDevice* device;
    const Buffer* buffer;
    decltype(ferry_upload_interface::buffer_write) write;
    ferry_plugin_device* native_device;
    ferry_plugin_buffer* native_buffer;
};

[[gnu::tls_model("initial-exec")]] inline constinit thread_local std::array<WriteShortcut, 4> write_shortcuts{};
/// A shortcut holds only in the epoch in which it was made.
inline std::atomic<uint64_t> shortcut_epoch{1};

/// Null if there is no shortcut, or if the write might fail a check. An unused entry has a size of zero.
inline const WriteShortcut* find_shortcut(ferry_device device, ferry_buffer buffer, uint64_t offset, const void* data,
                                          uint64_t size) {
    const WriteShortcut& known = write_shortcuts[buffer.id % write_shortcuts.size()];
    const bool fits = known.buffer_handle == buffer.id && known.device_handle == device.id && size - 1 < kSmallWrite &&
                      offset < known.size && size <= known.size - offset && data != nullptr;
    return fits ? &known : nullptr;
}

/// Returns FERRY_WOULD_BLOCK, having done nothing, if the shortcut has been revoked or the write would have to wait.
inline ferry_result write_by_shortcut(const WriteShortcut& known, uint64_t offset, const void* data, uint64_t size,
                                      ferry_fence* fence) {
    const Hazard hazard(known.buffer);
    if (known.epoch != shortcut_epoch) return FERRY_WOULD_BLOCK;
    ferry_plugin_fence written; // Not cleared: every store counts here, and the plugin sets it.
    const ferry_result result =
        known.write(known.native_device, known.native_buffer, offset, data, size, FERRY_NO_WAIT, &written);
    if (result == FERRY_OK) known.device->publish(written, fence);
    return result;
}

/// Call within a call on the device, after a small write to the buffer has passed its checks.
void offer_shortcut(const BackendDevice& owner, ferry_device device, const Pin<Buffer>& target, ferry_buffer buffer);

/// Call after making a change that a write would check for. No write that starts after this takes a shortcut past it.
void revoke_shortcuts(const Buffer& buffer);
/// Call after marking a buffer dead, or the device of a table. Returns once no write that missed that is running.
void end_shortcuts(const Buffer& buffer);
void end_shortcuts(const HandleTable<Buffer>& buffers);

} // namespace ferry::host
