#include "upload/write_shortcut.hpp"

namespace ferry::host {

void offer_shortcut(const BackendDevice& owner, ferry_device device, const Pin<Buffer>& target, ferry_buffer buffer) {
    // A smaller buffer stays in the cache, and is too common to pay for a revocation when it is destroyed.
    if (target->size < kMiB) return;
    // The shortcut leaves its thread open to cancellation, which a 1.0 plugin was never told of.
    if (owner.is_of_1_0()) return;
    const uint64_t epoch = shortcut_epoch;
    // A revoker changes the buffer and then reads its epoch. Doing the reverse here means that one of us sees the
    // other.
    for (uint64_t noted = target->shortcut_epoch; noted < epoch;)
        target->shortcut_epoch.compare_exchange_weak(noted, epoch);
    if (target.retired() || target->mapped_access != 0 || target->queued_streams != 0) return;
    write_shortcuts[buffer.id % write_shortcuts.size()] = {device.id,
                                                           buffer.id,
                                                           epoch,
                                                           target->size,
                                                           &owner,
                                                           target.get(),
                                                           owner.tables.upload.buffer_write,
                                                           owner.native(),
                                                           target->native.get()};
}

// Nothing is ever cleared here, so no revoker can take another's unfinished work for done.
void revoke_shortcuts(const Buffer& buffer) {
    if (buffer.shortcut_epoch == shortcut_epoch) ++shortcut_epoch;
}

void end_shortcuts(const Buffer& buffer) {
    if (buffer.shortcut_epoch == 0) return;
    ++shortcut_epoch;
    await_hazards(&buffer);
}

void end_shortcuts(const HandleTable<Buffer>& buffers) {
    ++shortcut_epoch;
    await_hazards([&buffers](const void* announced) { return buffers.contains(announced); });
}

} // namespace ferry::host
