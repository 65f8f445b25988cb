// The worker's operations that change what a resource holds.
#include "model/worker.hpp"

namespace ferry::model {

void Worker::write(Slot& slot) {
    doing_ = "write";
    const Target target = random_target(slot, Padding::any);
    const auto data = std::make_shared<Loan>(dice_, target.size);
    const std::uint32_t flags = dice_.pick(std::initializer_list<std::uint32_t>{0, 0, FERRY_NO_WAIT, FERRY_BORROW});
    ferry_fence fence{};
    const ferry_result result = slot.texels ? ferry_texture_write(device_, slot.texture, &target.region, data->data(),
                                                                  target.size, flags, &fence)
                                            : ferry_buffer_write(device_, slot.buffer, slot.start + target.offset,
                                                                 data->data(), target.size, flags, &fence);
    if (flags == FERRY_BORROW) keep_borrowed(result, fence, data);
    if (result == FERRY_WOULD_BLOCK && flags == FERRY_NO_WAIT) return;
    require(result);
    mirror_write(slot, target, data->data());
    if (!dice_.one_in(10)) return;
    require(ferry_fence_wait(device_, fence, FERRY_FOREVER));
    if (slot.texels && slot.streams.empty()) expect_arrived(slot, target);
}

void Worker::expect_arrived(const Slot& slot, const Target& target) {
    std::uint32_t mips = 0;
    require(ferry_texture_get_arrived(device_, slot.texture, target.region.layer, target.region.layers, &mips));
    if ((mips >> target.region.mip & 1U) != 0) return;
    throw Violation("seed " + std::to_string(plan_.seed) + ": a mip has not arrived, though a write to it has ended");
}

ferry_stream Worker::enqueue(Slot& slot, const Target& target) {
    const auto data = std::make_shared<Loan>(dice_, target.size);
    const ferry_stream_desc desc{FERRY_INIT(ferry_stream_desc),
                                 .priority = static_cast<std::int32_t>(dice_.below(5U)) - 2,
                                 .buffer = slot.buffer,
                                 .offset = slot.start + target.offset,
                                 .texture = slot.texture,
                                 .region = slot.texels ? &target.region : nullptr,
                                 .size = target.size};
    ferry_stream handle{};
    std::uint64_t serial = 0;
    require(model_.enqueue(desc, data, handle, serial));
    slot.streams.insert(serial);
    if (slot.tenant) ++totals_.streams_to_tenants;
    mirror_write(slot, target, data->data());
    return handle;
}

void Worker::stream(Slot& slot) {
    doing_ = "stream";
    enqueue(slot, random_target(slot, Padding::any));
}

// Some leading part of the stream stays written, and the rest of the range keeps what it had.
void Worker::cancel_stream(Slot& slot) {
    doing_ = "cancel a stream";
    const Target target = random_target(slot, Padding::any);
    Bytes expected(target.size);
    mirror_read(slot, target, expected.data());
    const ferry_result result = ferry_stream_cancel(device_, enqueue(slot, target));
    if (result != FERRY_ERROR_INVALID_HANDLE) require(result);

    Bytes actual(target.size);
    require(ferry_buffer_read(device_, slot.buffer, slot.start + target.offset, actual.data(), target.size));
    const auto written_end = std::mismatch(actual.begin(), actual.end(), &slot.bytes[target.offset]).first;
    std::copy(actual.begin(), written_end, expected.begin());
    mirror_write(slot, target, expected.data());
    compare(slot, expected, actual.data());
}

// Picks a part of whichever side is a texture, and looks for room for it on the other side.
bool Worker::match_targets(const Slot& from, Target& source, const Slot& to, Target& destination) {
    if (from.texels && to.texels) {
        if (from.texels->desc().format != to.texels->desc().format || from.texels->compressed()) return false;
        if ((from.texels->desc().type == FERRY_TEXTURE_3D) != (to.texels->desc().type == FERRY_TEXTURE_3D))
            return false;
        Box& first = source.box = from.texels->random_box(dice_, Padding::none);
        Box& second = destination.box = to.texels->random_box(dice_, Padding::none);
        first.columns = second.columns = std::min(first.columns, second.columns);
        first.rows = second.rows = std::min(first.rows, second.rows);
        first.planes = second.planes = std::min(first.planes, second.planes);
        for (Box* box : {&first, &second}) {
            box->row_pitch = box->row_bytes = std::min(first.row_bytes, second.row_bytes);
            box->slice_pitch = box->rows * box->row_pitch;
        }
        source.size = destination.size = first.size();
        source.region = from.texels->region(first);
        destination.region = to.texels->region(second);
        return true;
    }
    const Slot& leader = to.texels ? to : from;
    const Slot& follower = to.texels ? from : to;
    Target& led = to.texels ? destination : source;
    Target& following = to.texels ? source : destination;
    led = random_target(leader, Padding::whole_blocks);
    if (!leader.texels) led.size = std::min<std::uint64_t>(led.size, follower.bytes.size());
    const std::uint64_t unit = leader.texels ? leader.texels->block_bytes() : 1;
    const std::uint64_t lead_in = (unit - follower.start % unit) % unit;
    if (lead_in + led.size > follower.bytes.size()) return false;
    following = {.offset = lead_in + dice_.below(follower.bytes.size() - lead_in - led.size + 1) / unit * unit,
                 .size = led.size};
    return true;
}

void Worker::submit_copy(const ferry_copy_desc& desc) {
    if ((model_.interfaces_ & FERRY_INTERFACE_RENDER) == 0 || dice_.one_in(2)) {
        return require(ferry_copy(device_, &desc, nullptr));
    }
    ferry_commands list{};
    require(ferry_commands_begin(device_, "model", &list));
    ferry_cmd_copy(device_, list, &desc); // A failure spoils the list, and the submit reports it.
    require(ferry_commands_submit(device_, list, nullptr));
}

void Worker::copy(Slot& from, Slot& to) {
    doing_ = "copy";
    Target source;
    Target destination;
    if (!match_targets(from, source, to, destination)) return write(to);
    const ferry_copy_desc desc{FERRY_INIT(ferry_copy_desc),
                               .src_buffer = from.buffer,
                               .src_offset = from.start + source.offset,
                               .src_texture = from.texture,
                               .src_region = from.texels ? &source.region : nullptr,
                               .dst_buffer = to.buffer,
                               .dst_offset = to.start + destination.offset,
                               .dst_texture = to.texture,
                               .dst_region = to.texels ? &destination.region : nullptr,
                               .size = from.texels || to.texels ? 0 : source.size};
    submit_copy(desc);
    // Starting from the destination's bytes keeps those that lie between a texture's rows.
    Bytes moved(source.size);
    mirror_read(to, destination, moved.data());
    mirror_read(from, source, moved.data());
    mirror_write(to, destination, moved.data());
    to.streams.insert(from.streams.begin(), from.streams.end());
}

void Worker::copy_within(Slot& slot) {
    doing_ = "copy within a buffer";
    const std::uint64_t half = slot.bytes.size() / 2;
    if (half == 0) return;
    const std::uint64_t size = dice_.size(half);
    std::uint64_t from = dice_.below(half - size + 1);
    std::uint64_t to = half + dice_.below(half - size + 1);
    if (dice_.one_in(2)) std::swap(from, to);
    const ferry_copy_desc desc{FERRY_INIT(ferry_copy_desc),     .src_buffer = slot.buffer,
                               .src_offset = slot.start + from, .dst_buffer = slot.buffer,
                               .dst_offset = slot.start + to,   .size = size};
    submit_copy(desc);
    mirror_write(slot, {.offset = to, .size = size}, &slot.bytes[from]);
}

void Worker::map(Slot& slot) {
    if (slot.memory == FERRY_MEMORY_DEVICE) return write(slot);
    doing_ = "map";
    const std::uint32_t access =
        slot.memory == FERRY_MEMORY_UPLOAD ? std::uint32_t{FERRY_MAP_WRITE} : 1 + dice_.below(3U);
    void* address = nullptr;
    require(ferry_buffer_map(device_, slot.buffer, access, FERRY_FOREVER, &address));
    auto* mapped = static_cast<std::uint8_t*>(address);
    if (access & FERRY_MAP_READ) compare(slot, slot.bytes, mapped);
    if (access & FERRY_MAP_WRITE) {
        const Target target = random_target(slot, Padding::none);
        dice_.fill({&slot.bytes[target.offset], target.size});
        std::memcpy(mapped + target.offset, &slot.bytes[target.offset], target.size);
    }
    require(ferry_buffer_unmap(device_, slot.buffer));
}

bool Worker::reserve(std::uint64_t size) {
    doing_ = "reserve";
    Reservation reservation{.bytes = dice_.bytes(size)};
    void* address = nullptr;
    const ferry_result result = ferry_reservation_create(device_, size, dice_.below(2U), &reservation.handle, &address);
    if (result == FERRY_WOULD_BLOCK) return false;
    require(result);
    std::memcpy(address, reservation.bytes.data(), size);
    reservations_.push_back(std::move(reservation));
    return true;
}

// A worker leaves up to two reservations open across its other operations, and ends them in any order.
void Worker::commit(Slot& slot) {
    const std::uint64_t largest = model_.staging_limit_ / 32;
    Target target = random_target(slot, Padding::whole_blocks);
    if (slot.texels && target.size > largest) return write(slot);
    if (!reserve(std::min(target.size, largest))) return;
    if (!slot.texels && reservations_.size() < 3) return;

    doing_ = "commit";
    if (!slot.texels) std::swap(reservations_[dice_.below(reservations_.size())], reservations_.back());
    const Reservation reservation = std::move(reservations_.back());
    reservations_.pop_back();
    if (!slot.texels) {
        target.size = reservation.bytes.size();
        if (target.size > slot.bytes.size()) return require(ferry_reservation_cancel(device_, reservation.handle));
        target.offset = dice_.below(slot.bytes.size() - target.size + 1);
    }
    const ferry_result result = slot.texels ? ferry_reservation_commit_texture(device_, reservation.handle,
                                                                               slot.texture, &target.region, nullptr)
                                            : ferry_reservation_commit_buffer(device_, reservation.handle, slot.buffer,
                                                                              slot.start + target.offset, nullptr);
    if (result != FERRY_OK) reservations_.push_back(reservation);
    require(result);
    mirror_write(slot, target, reservation.bytes.data());
}

void Worker::copy_from_arena(Slot& slot) {
    doing_ = "copy from an arena";
    const ferry_arena_desc arena{FERRY_INIT(ferry_arena_desc), .frames = 2, .capacity = 4096};
    if (!arena_.id) require(ferry_arena_create(device_, &arena, &arena_));
    require(ferry_arena_begin(device_, arena_, FERRY_FOREVER));
    const Target target = random_target(slot, Padding::none);
    const Bytes data = dice_.bytes(target.size);
    ferry_allocation space{FERRY_INIT(ferry_allocation)};
    ferry_result result = ferry_arena_allocate(device_, arena_, target.size, 0, "model", &space);
    if (result == FERRY_OK) {
        std::memcpy(space.data, data.data(), data.size());
        const ferry_copy_desc desc{FERRY_INIT(ferry_copy_desc),
                                   .src_buffer = space.buffer,
                                   .src_offset = space.offset,
                                   .dst_buffer = slot.buffer,
                                   .dst_offset = slot.start + target.offset,
                                   .size = target.size};
        result = ferry_copy(device_, &desc, nullptr);
    }
    require(ferry_arena_end(device_, arena_, nullptr));
    require(result);
    mirror_write(slot, target, data.data());
}

} // namespace ferry::model
