#include "device/device_handles.hpp"

#include "base/text.hpp"
#include "device/global_state.hpp"
#include "upload/write_shortcut.hpp"

namespace ferry::host {
namespace {

ProcessMutex slots_mutex;
uint64_t handles_opened = 0;

// The threads of the parent's devices are gone, the driver's among them, so not even destroying one could end.
void disown_devices() {
    for (HolderSlot& slot : holder_slots) {
        if (slot.handle != 0) slot.inherited = slot.handle.exchange(0);
    }
    ++shortcut_epoch;
    GlobalState::disown_shared_devices();
}

[[gnu::constructor]] void disown_devices_at_forks() {
    pthread_atfork(nullptr, nullptr, disown_devices);
}

// The static objects of drivers and layers are about to go, so no thread may be working in them.
void quieten_devices() {
    constexpr uint64_t kLongestWaitNs = 1'000'000'000;
    const Deadline deadline(kLongestWaitNs);
    const bool may_hold_locks = thread_has_hazards() || in_log_callback();
    for (const HolderSlot& slot : holder_slots) {
        if (slot.handle == 0) continue;
        guarded([&] {
            const DeviceCall call({slot.handle});
            Device& device = call.device();
            device.streamer.park(deadline);
            // The application may have destroyed the device that it lent us.
            if (device.adopted || may_hold_locks || device.tables.fence.flush_soon == nullptr) return;
            ferry_plugin_fence all = 0;
            device.flush(&all, deadline.left());
            static_cast<void>(device.wait(all, deadline.left()));
        });
    }
}

} // namespace

std::array<HolderSlot, kMostDeviceHandles> holder_slots;

ferry_device open_handle(Holder holder) {
    set_exit_handler(quieten_devices);
    const std::lock_guard lock(slots_mutex);
    for (size_t index = 0; index < holder_slots.size(); ++index) {
        HolderSlot& slot = holder_slots[index];
        if (slot.holder != nullptr) continue;
        const uint64_t payload = (++handles_opened * kMostDeviceHandles + index) & kPayloadMask;
        const ferry_device device{handle_prefix(holder.device->identity.value, Kind::Device) | payload};
        slot.holder = new Holder(std::move(holder));
        slot.told_of_loss = false;
        slot.memory_warnings_told = 0;
        slot.handle = device.id;
        return device;
    }
    holder.device->device_log->remove(holder.logger);
    fail(FERRY_ERROR_OUT_OF_MEMORY, "the limit of {} device handles is reached; destroy some", kMostDeviceHandles);
}

void close_handle(ferry_device device) {
    if (DeviceCall(device).device().streamer.is_own_thread()) {
        fail(FERRY_ERROR_INVALID_STATE, "a device cannot be destroyed from its own stream callback");
    }
    HolderSlot& slot = holder_slots[device.id % kMostDeviceHandles];
    if (uint64_t expected = device.id; !slot.handle.compare_exchange_strong(expected, 0)) {
        reject_handle(device.id, handle_prefix(Identity::None, Kind::Device));
    }
    await_hazards(&slot);
    end_shortcuts(slot.holder->device->buffers);
    std::unique_ptr<Holder> holder;
    {
        const std::lock_guard lock(slots_mutex);
        holder.reset(std::exchange(slot.holder, nullptr));
    }
    // The logger stays until the device is gone, to hear what validation has to say about its destruction.
    const std::shared_ptr<DeviceLog> device_log = holder->device->device_log;
    GlobalState::instance().release(std::move(holder->device));
    device_log->remove(holder->logger);
}

void DeviceCall::reject(ferry_device device) const {
    if (device.id != 0 && device.id == slot_.inherited) {
        fail(FERRY_ERROR_INVALID_HANDLE, "the device belongs to the process that forked this one; create a new device");
    }
    reject_handle(device.id, handle_prefix(Identity::None, Kind::Device));
}

void DeviceCall::tell_of_loss(ferry_device device) {
    if (slot_.told_of_loss.exchange(true)) return;
    const std::string message = last_error();
    const Holder& holder = *slot_.holder;
    ferry_loss_report report = holder.device->loss_report();

    // The callback may destroy the device, so it runs after the call has ended, on copies.
    const std::array fields{&report.reason, &report.last_finished, &report.first_unfinished, &report.unfinished,
                            &report.fault};
    std::array<std::string, std::tuple_size_v<decltype(fields)>> copies;
    for (size_t index = 0; index < fields.size(); ++index)
        *fields[index] = (copies[index] = or_empty(*fields[index])).c_str();
    const ferry_loss_callback callback = holder.on_loss;
    void* const user = holder.user;
    hazard_.drop();
    if (callback != nullptr) callback(user, device, &report);
    set_last_error(message);
}

void DeviceCall::run_memory_callback(ferry_device device) {
    if (slot_.telling_of_memory.exchange(true)) return;
    const Holder& holder = *slot_.holder;
    const ferry_memory_callback callback = holder.on_memory;
    void* const user = holder.user;
    // The call itself is over, and keeps its result and its message whatever happens here.
    guarded([&] {
        const std::string message = last_error();
        slot_.memory_warnings_told = holder.device->memory_warnings();
        const std::vector<ferry_heap_info> heaps = holder.device->heaps();
        hazard_.drop();
        for (const ferry_heap_info& heap : heaps) {
            // An earlier round of this loop may have destroyed the device.
            if (heap.near_budget != 0 && slot_.handle == device.id) callback(user, device, &heap);
        }
        set_last_error(message);
    });
    slot_.telling_of_memory = false;
}

} // namespace ferry::host
