// stream.h.
#include <ferry/ferry.h>

#include "device/device_handles.hpp"
#include "upload/write_shortcut.hpp"

using namespace ferry::host;

ferry_result ferry_stream_enqueue(ferry_device device, const ferry_stream_desc* desc, ferry_stream* stream) {
    if (stream != nullptr) *stream = {};
    return with_device(device, [&](Device& owner) {
        const ferry_stream_desc given = read_desc(desc);
        if ((given.buffer.id != 0) == (given.texture.id != 0))
            invalid("stream: give exactly one of buffer and texture");
        auto made = std::make_unique<Stream>();
        made->desc = given;
        made->target = {owner.buffers.pin_optional(given.buffer.id), owner.textures.pin_optional(given.texture.id)};
        const StreamTarget& target = made->target;
        about([&] { return "stream to " + target.resource().label(); },
              [&] {
                  made->payload = Payload(given);
                  check_flags(given.flags, target.texture ? kDataFlags : 0, "flags");
                  if (target.buffer ? given.region != nullptr : given.offset != 0)
                      invalid("a buffer takes an offset, and a texture a region");
                  target.resource().check_unmapped();
                  target.resource().check_target();
                  if (target.texture)
                      return made->region.emplace(data_region(*target.texture, given.region, given.flags))
                          .check_fits(made->payload.size());
                  check_range(given.offset, made->payload.size(), target.buffer->size);
                  target.buffer->check_writable();
              });
        made->part =
            made->region ? target.texture->part(*made->region) : Part::sized(given.offset, made->payload.size());
        if (owner.serves_engines()) {
            const ferry_plugin_part part = made->plugin_part();
            check(owner.tables.vulkan.get_reader_fence(owner.native(), &part, &made->readers));
        }
        // The stream's own pin may be gone as soon as it is queued.
        const Pin<Buffer> buffer = owner.buffers.pin_optional(given.buffer.id);
        owner.streamer.enqueue(std::move(made), stream);
        if (buffer) revoke_shortcuts(*buffer);
    });
}

ferry_result ferry_stream_cancel(ferry_device device, ferry_stream stream) {
    return with_device(device, [&](Device& owner) { owner.streamer.cancel(stream); });
}

ferry_result ferry_stream_set_priority(ferry_device device, ferry_stream stream, int32_t priority) {
    return with_device(device, [&](Device& owner) { owner.streamer.set_priority(stream, priority); });
}

ferry_result ferry_stream_set_budget(ferry_device device, uint64_t bytes) {
    return with_device(device, [&](Device& owner) { owner.streamer.set_budget(bytes); });
}

ferry_result ferry_texture_get_arrived(ferry_device device, ferry_texture texture, uint32_t layer, uint32_t layers,
                                       uint32_t* mips) {
    return with_device(device, [&](Device& owner) {
        uint32_t& out = output(mips, "mips");
        const Pin<Texture> asked = owner.textures.pin(texture.id);
        about([&] { return asked->label(); },
              [&] {
                  const Subresources wanted = Subresources{0, 0, layer, layers}.checked(asked->desc);
                  // A stream notes its fence before it leaves the queue, so looking in this order misses none.
                  const uint32_t queued = owner.streamer.queued_mips(*asked, wanted);
                  uint32_t arrived = 0;
                  for (uint32_t mip = 0; mip < wanted.mips; ++mip) {
                      if (!has_any(queued, 1U << mip) && asked->arrivals.arrived(owner, wanted.part(asked->desc, mip)))
                          arrived |= 1U << mip;
                  }
                  out = arrived;
              });
    });
}
