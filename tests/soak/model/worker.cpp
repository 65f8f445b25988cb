#include "model/worker.hpp"

namespace ferry::model {

Worker::Worker(Model& model, const Plan& plan, std::uint64_t seed)
    : model_(model), plan_(plan), device_(model.device()), dice_(seed) {}

Worker::~Worker() {
    for (const Reservation& reservation : reservations_) ferry_reservation_cancel(device_, reservation.handle);
    ferry_arena_destroy(device_, arena_);
}

void Worker::step() {
    if (plan_.inject_fault) plan_.inject_fault(dice_);
    const std::size_t count = model_.slots_.size();
    const std::size_t index = dice_.below(count);
    Slot& slot = model_.slots_[index];
    Slot& other = model_.slots_[(index + 1 + dice_.below(count - 1)) % count];
    const std::scoped_lock guard(slot.lock, other.lock);
    ++totals_.operations;
    try {
        operate(slot, other);
    } catch (const OutOfMemory&) {
        ++totals_.out_of_memory;
        destroy(slot);
    }
}

// Only `slot` is ever written, so only its contents are in doubt after a failure.
void Worker::operate(Slot& slot, Slot& other) {
    if (slot.empty()) return other.empty() && !slot.tenant && !other.tenant ? create_batch(slot, other) : create(slot);
    const unsigned roll = dice_.below(100U);
    if (roll < 8) return slot.tenant ? stream(slot) : destroy(slot);
    if (roll < 14) return tend_device();
    if (roll < 32 || slot.import) return verify(slot, random_target(slot, Padding::any));
    if (roll < 54) return write(slot);
    if (roll < 62) return stream(slot);
    if (roll < 76) return other.empty() ? create(other) : copy(other, slot);
    if (roll < 86) return commit(slot);
    if (slot.texels) return write(slot);
    if (roll < 89) return copy_within(slot);
    if (roll < 91) return cancel_stream(slot);
    if (roll < 94) return copy_from_arena(slot);
    map(slot);
}

void Worker::require(ferry_result result) {
    if (result == FERRY_OK) return;
    if (plan_.inject_fault) {
        if (result == FERRY_ERROR_OUT_OF_MEMORY) throw OutOfMemory(std::string(doing_) + ": " + ferry_last_error());
        if (result == FERRY_ERROR_DEVICE_LOST || result == FERRY_ERROR_SUBMIT_FAILED) throw DeviceLost{};
    }
    const std::string message = ferry_last_error();
    throw Violation("seed " + std::to_string(plan_.seed) + ", operation " + std::to_string(totals_.operations) + " (" +
                    doing_ + ") gave " + ferry_result_name(result) + ": " + message);
}

bool Worker::spoiled_by_stream(const Slot& slot) {
    if (!plan_.inject_fault || slot.streams.empty()) return false;
    require(ferry_device_wait_idle(device_, FERRY_FOREVER));
    return model_.any_failed(slot.streams);
}

void Worker::compare(Slot& slot, const Bytes& expected, const std::uint8_t* actual) {
    if (std::memcmp(expected.data(), actual, expected.size()) == 0) {
        totals_.bytes_verified += expected.size();
        return;
    }
    if (spoiled_by_stream(slot)) throw OutOfMemory("a stream failed");
    const auto [want, got] = std::mismatch(expected.begin(), expected.end(), actual);
    std::string what =
        "a buffer of " + std::to_string(slot.bytes.size()) + " bytes in memory kind " + std::to_string(slot.memory);
    if (slot.texels) {
        const ferry_texture_desc& desc = slot.texels->desc();
        what = "a texture of type " + std::to_string(desc.type) + ", format " + std::to_string(desc.format) + ", " +
               std::to_string(desc.width) + "x" + std::to_string(desc.height);
    }
    throw Violation("seed " + std::to_string(plan_.seed) + ", operation " + std::to_string(totals_.operations) + " (" +
                    doing_ + "): wrong byte " + std::to_string(want - expected.begin()) + " of " +
                    std::to_string(expected.size()) + " from " + what + ": " + std::to_string(*got) + " in place of " +
                    std::to_string(*want));
}

Worker::Target Worker::random_target(const Slot& slot, Padding padding) {
    if (slot.texels) {
        const Box box = slot.texels->random_box(dice_, padding);
        return {.size = box.size(), .box = box, .region = slot.texels->region(box)};
    }
    const std::uint64_t size = dice_.one_in(3) ? slot.bytes.size() : dice_.size(slot.bytes.size());
    return {.offset = dice_.below(slot.bytes.size() - size + 1), .size = size};
}

Worker::Target Worker::whole_target(const Slot& slot, std::uint32_t mip) {
    if (!slot.texels) return {.size = slot.bytes.size()};
    const Box box = slot.texels->whole_mip(mip);
    const ferry_region by_default{FERRY_INIT(ferry_region), .mip = mip};
    return {.size = box.size(), .box = box, .region = slot.tenant ? slot.texels->region(box) : by_default};
}

void Worker::mirror_write(Slot& slot, const Target& target, const std::uint8_t* from) {
    if (slot.texels) return slot.texels->write(target.box, from);
    std::memmove(&slot.bytes[target.offset], from, target.size);
}

void Worker::mirror_read(const Slot& slot, const Target& target, std::uint8_t* to) {
    if (slot.texels) return slot.texels->read(target.box, to);
    std::memcpy(to, &slot.bytes[target.offset], target.size);
}

// Both sides start from the same filler, so a read that touches the caller's padding is caught too.
void Worker::verify(Slot& slot, const Target& target) {
    doing_ = "read";
    Bytes actual(target.size, 0xA5);
    Bytes expected = actual;
    require(slot.texels
                ? ferry_texture_read(device_, slot.texture, &target.region, actual.data(), target.size)
                : ferry_buffer_read(device_, slot.buffer, slot.start + target.offset, actual.data(), target.size));
    mirror_read(slot, target, expected.data());
    compare(slot, expected, actual.data());
}

void Worker::verify_everything() {
    for (Slot& slot : model_.slots_) {
        const std::lock_guard guard(slot.lock);
        if (slot.empty()) continue;
        try {
            const std::uint32_t mips = slot.texels ? slot.texels->desc().mips : 1;
            for (std::uint32_t mip = 0; mip < mips; ++mip) verify(slot, whole_target(slot, mip));
            slot.streams.clear();
        } catch (const OutOfMemory&) {
            ++totals_.out_of_memory;
            destroy(slot);
        }
    }
    doing_ = "wait until idle";
    // A tenant in doubt may still have streams. Each that fails ends a wait, and the callbacks count them.
    ferry_result result = ferry_device_wait_idle(device_, FERRY_FOREVER);
    while (plan_.inject_fault && result == FERRY_ERROR_OUT_OF_MEMORY)
        result = ferry_device_wait_idle(device_, FERRY_FOREVER);
    require(result);
    model_.end_finished_loans();
}

void Worker::tend_device() {
    doing_ = "tend the device";
    ferry_fence fence{};
    switch (dice_.below(5U)) {
        case 0: return require(ferry_device_trim(device_));
        case 1: return model_.end_finished_loans();
        case 2: return require(ferry_device_flush(device_, nullptr));
        case 3:
            require(ferry_device_flush(device_, &fence));
            return require(ferry_fence_wait(device_, fence, FERRY_FOREVER));
        default:
            return require(ferry_stream_set_budget(
                device_, dice_.pick(std::initializer_list<std::uint64_t>{0, 100, 20000, UINT64_MAX})));
    }
}

} // namespace ferry::model
