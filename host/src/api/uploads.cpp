// resource.h and upload.h.
#include <ferry/ferry.h>

#include "device/device_handles.hpp"
#include "upload/checked_copy.hpp"
#include "upload/creation.hpp"
#include "upload/feeding.hpp"
#include "upload/reads.hpp"
#include "upload/write_shortcut.hpp"
#include "upload/writes.hpp"

using namespace ferry::host;

namespace {

constexpr uint32_t kWriteFlags = FERRY_NO_WAIT | FERRY_BORROW;

/// Runs `body` on a pinned resource, and names the action and the resource in any error.
template <typename Object, typename Body>
decltype(auto) act_on(HandleTable<Object>& table, uint64_t handle, const char* action, Body body) {
    const Pin<Object> resource = table.pin(handle);
    return about([&] { return fmt::format("{} {}", action, resource->label()); }, [&] { return body(*resource); });
}

/// `outcome` is the plugin's result if a shortcut has tried the write and failed.
[[gnu::noinline]] ferry_result write_checked(ferry_device device, ferry_buffer buffer, uint64_t offset,
                                             const void* data, uint64_t size, uint32_t flags, ferry_fence* fence,
                                             ferry_result outcome) {
    return with_fence(device, fence, [&](Device& owner) {
        const Pin<Buffer> target = owner.buffers.pin(buffer.id);
        return about([&target] { return "write to " + target->label(); },
                     [&]() -> ferry_plugin_fence {
                         if (outcome != FERRY_WOULD_BLOCK) check(outcome);
                         check_flags(flags, kWriteFlags, "flags");
                         check_range(offset, size, target->size);
                         target->check_writable();
                         target->check_target();
                         if (size == 0) return 0;
                         check_data(data);
                         owner.prepare(*target, Part::sized(offset, size), flags);
                         if (size <= kSmallWrite) offer_shortcut(owner, device, target, buffer);
                         return write_buffer(owner, *target, offset, data, size, flags);
                     });
    });
}

// These two take no more arguments than ferry_buffer_write, so that it jumps to them and needs no frame of its own.
[[gnu::noinline]] ferry_result write_unknown(ferry_device device, ferry_buffer buffer, uint64_t offset,
                                             const void* data, uint64_t size, uint32_t flags, ferry_fence* fence) {
    return write_checked(device, buffer, offset, data, size, flags, fence, FERRY_WOULD_BLOCK);
}

[[gnu::noinline, gnu::flatten]] ferry_result write_known(const WriteShortcut& known, ferry_fence* fence,
                                                         uint64_t offset, const void* data, uint64_t size) {
    const ferry_result outcome = write_by_shortcut(known, offset, data, size, fence);
    if (outcome == FERRY_OK) [[likely]]
        return FERRY_OK;
    return write_checked({known.device_handle}, {known.buffer_handle}, offset, data, size, 0, fence, outcome);
}

template <typename Desc, typename Handle>
ferry_result create_one(ferry_device device, const Desc* desc, Handle* handle, const char* what, ferry_fence* fence) {
    if (handle != nullptr) *handle = {};
    return with_fence<Occasion::Creation>(device, fence, [&](Device& owner) {
        return owner.with_room([&] { return create_resource(owner, read_desc(desc), output(handle, what)); });
    });
}

/// `copy` checks its target, and copies the reservation's bytes there.
template <typename Copy>
ferry_plugin_fence commit(Device& device, ferry_reservation handle, Copy copy) {
    const Pin<Reservation> reservation = device.reservations.pin(handle.id);
    const std::lock_guard lock(reservation->mutex);
    device.reservations.pin(handle.id); // Fails if another thread ended it while this one waited for the lock.
    const ferry_plugin_fence fence = copy(*reservation);
    reservation.retire(handle.id);
    return fence;
}

} // namespace

ferry_result ferry_buffer_create(ferry_device device, const ferry_buffer_desc* desc, ferry_buffer* buffer,
                                 ferry_fence* fence) {
    return create_one(device, desc, buffer, "buffer", fence);
}

ferry_result ferry_texture_create(ferry_device device, const ferry_texture_desc* desc, ferry_texture* texture,
                                  ferry_fence* fence) {
    return create_one(device, desc, texture, "texture", fence);
}

ferry_result ferry_batch_create(ferry_device device, const ferry_batch_desc* desc, ferry_fence* fence) {
    return with_fence<Occasion::Creation>(device, fence, [&](Device& owner) {
        return owner.with_room([&] { return create_batch(owner, read_desc(desc)); });
    });
}

ferry_result ferry_buffer_destroy(ferry_device device, ferry_buffer buffer) {
    return with_device(device, [&](Device& owner) {
        const Pin<Buffer> pinned = owner.buffers.pin_optional(buffer.id);
        if (!pinned) return;
        if (pinned->origin == BufferOrigin::Arena) invalid("{} belongs to an arena, and goes with it", pinned->label());
        pinned.retire(buffer.id);
        end_shortcuts(*pinned);
        // What was written through a mapping must leave the CPU's cache before the memory goes to another buffer.
        if (const uint32_t access = pinned->mapped_access.exchange(0); access != 0)
            owner.tables.upload.buffer_unmap(owner.native(), pinned->native.get(), 0, pinned->size, access);
        owner.streamer.cancel_all_for(*pinned);
    });
}

ferry_result ferry_texture_destroy(ferry_device device, ferry_texture texture) {
    return with_device(device, [&](Device& owner) {
        if (const Pin<Texture> pinned = owner.textures.take(texture.id)) owner.streamer.cancel_all_for(*pinned);
    });
}

[[gnu::flatten]] ferry_result ferry_buffer_write(ferry_device device, ferry_buffer buffer, uint64_t offset,
                                                 const void* data, uint64_t size, uint32_t flags, ferry_fence* fence) {
    if (const WriteShortcut* known = flags == 0 ? find_shortcut(device, buffer, offset, data, size) : nullptr) {
        return write_known(*known, fence, offset, data, size);
    }
    return write_unknown(device, buffer, offset, data, size, flags, fence);
}

ferry_result ferry_texture_write(ferry_device device, ferry_texture texture, const ferry_region* region,
                                 const void* data, uint64_t size, uint32_t flags, ferry_fence* fence) {
    return with_fence(device, fence, [&](Device& owner) {
        return act_on(owner.textures, texture.id, "write to", [&](Texture& target) {
            check_flags(flags, kWriteFlags | kDataFlags, "flags");
            target.check_target();
            const Region checked = data_region(target, region, flags);
            checked.check_fits(size);
            check_data(data);
            owner.prepare(target, target.part(checked), flags);
            return filled(target, checked, write_texture(owner, target, checked, data, flags));
        });
    });
}

ferry_result ferry_buffer_read(ferry_device device, ferry_buffer buffer, uint64_t offset, void* data, uint64_t size) {
    return with_device(device, [&](Device& owner) {
        act_on(owner.buffers, buffer.id, "read from", [&](Buffer& source) {
            check_range(offset, size, source.size);
            source.check_source();
            if (size == 0) return;
            check_data(data);
            owner.prepare(source, Part::sized(offset, size));
            read_buffer(owner, source, offset, {static_cast<std::byte*>(data), size});
        });
    });
}

ferry_result ferry_texture_read(ferry_device device, ferry_texture texture, const ferry_region* region, void* data,
                                uint64_t size) {
    return with_device(device, [&](Device& owner) {
        act_on(owner.textures, texture.id, "read from", [&](Texture& source) {
            source.check_source();
            const Region checked = source.region(region);
            checked.check_fits(size);
            check_data(data);
            owner.prepare(source, source.part(checked));
            read_texture(owner, source, checked, static_cast<std::byte*>(data));
        });
    });
}

ferry_result ferry_copy(ferry_device device, const ferry_copy_desc* desc, ferry_fence* fence) {
    return with_fence(device, fence, [&](Device& owner) {
        const CheckedCopy copy(owner, desc);
        return about([&] { return copy.label(); },
                     [&] {
                         owner.prepare(copy.source.resource(), copy.part_of(copy.source));
                         owner.prepare(copy.target.resource(), copy.part_of(copy.target));
                         const ferry_plugin_fence copied = owner.copy(copy.for_plugin());
                         return copy.target.region ? filled(*copy.target.texture, *copy.target.region, copied) : copied;
                     });
    });
}

ferry_result ferry_buffer_map(ferry_device device, ferry_buffer buffer, uint32_t access, uint64_t timeout_ns,
                              void** data) {
    return with_device(device, [&](Device& owner) {
        return act_on(owner.buffers, buffer.id, "map", [&](Buffer& target) {
            void*& out = output(data, "data");
            check_flags(access, FERRY_MAP_READ | FERRY_MAP_WRITE, "access");
            if (access == 0) invalid("access is 0; give FERRY_MAP_READ, FERRY_MAP_WRITE or both");
            if (target.memory == FERRY_MEMORY_DEVICE)
                invalid("only a buffer created with FERRY_MEMORY_UPLOAD or FERRY_MEMORY_READBACK can be mapped");
            if (target.memory == FERRY_MEMORY_UPLOAD && access != FERRY_MAP_WRITE) {
                invalid("upload memory may be uncached, so it is mapped for writing alone; use ferry_buffer_read");
            }
            const Deadline deadline(timeout_ns);
            if (!owner.prepare_within(target, kWhole, timeout_ns))
                return done_or_timeout(false, "the streams queued for the buffer are not uploaded yet");
            void* mapped = nullptr;
            const ferry_result result = owner.tables.upload.buffer_map(owner.native(), target.native.get(), 0,
                                                                       target.size, access, deadline.left(), &mapped);
            if (result != FERRY_TIMEOUT) check(result);
            if (result == FERRY_OK) {
                if (uint32_t unmapped = 0; !target.mapped_access.compare_exchange_strong(unmapped, access)) {
                    fail(FERRY_ERROR_INVALID_STATE, "another thread mapped it meanwhile");
                }
                revoke_shortcuts(target);
                out = mapped;
            }
            return done_or_timeout(result == FERRY_OK, "the buffer's work is not done yet");
        });
    });
}

ferry_result ferry_buffer_unmap(ferry_device device, ferry_buffer buffer) {
    return with_device(device, [&](Device& owner) {
        act_on(owner.buffers, buffer.id, "unmap", [&](Buffer& target) {
            const uint32_t access = target.mapped_access.exchange(0);
            if (access == 0) fail(FERRY_ERROR_INVALID_STATE, "it is not mapped");
            check(owner.tables.upload.buffer_unmap(owner.native(), target.native.get(), 0, target.size, access));
        });
    });
}

ferry_result ferry_reservation_create(ferry_device device, uint64_t size, uint32_t flags,
                                      ferry_reservation* reservation, void** data) {
    return with_device(device, [&](Device& owner) {
        about([] { return "reserve"; },
              [&] {
                  ferry_reservation& handle = output(reservation, "reservation");
                  void*& memory = output(data, "data");
                  check_flags(flags, FERRY_NO_WAIT, "flags");
                  if (size == 0) invalid("size is 0");
                  if (size > owner.info.staging_limit) {
                      invalid(
                          "{} bytes are more than the staging limit of {}; reserve in pieces, or raise staging_limit",
                          size, owner.info.staging_limit);
                  }
                  handle.id = owner.reservations.make([&](Reservation& made) {
                      ferry_plugin_buffer* buffer = nullptr;
                      check(owner.tables.upload.reserve(owner.native(), size, flags, &buffer, &memory));
                      made.native = own(owner, buffer);
                      made.size = size;
                  });
              });
    });
}

ferry_result ferry_reservation_commit_buffer(ferry_device device, ferry_reservation reservation, ferry_buffer buffer,
                                             uint64_t offset, ferry_fence* fence) {
    return with_fence(device, fence, [&](Device& owner) {
        return commit(owner, reservation, [&](const Reservation& source) {
            return act_on(owner.buffers, buffer.id, "commit to", [&](Buffer& target) {
                check_range(offset, source.size, target.size);
                target.check_writable();
                target.check_target();
                owner.prepare(target, Part::sized(offset, source.size));
                return copy_into(owner, source.native.get(), source.size, target, offset);
            });
        });
    });
}

ferry_result ferry_reservation_commit_texture(ferry_device device, ferry_reservation reservation, ferry_texture texture,
                                              const ferry_region* region, ferry_fence* fence) {
    return with_fence(device, fence, [&](Device& owner) {
        return commit(owner, reservation, [&](const Reservation& source) {
            return act_on(owner.textures, texture.id, "commit to", [&](Texture& target) {
                target.check_target();
                const Region checked = target.region(region);
                checked.check_fits(source.size);
                checked.check_suits_gpu(0);
                owner.prepare(target, target.part(checked));
                return filled(target, checked, copy_into(owner, source.native.get(), target, checked));
            });
        });
    });
}

ferry_result ferry_reservation_cancel(ferry_device device, ferry_reservation reservation) {
    return with_device(device, [&](Device& owner) {
        if (reservation.id != 0)
            commit(owner, reservation, [](const Reservation& /*source*/) { return ferry_plugin_fence{0}; });
    });
}
