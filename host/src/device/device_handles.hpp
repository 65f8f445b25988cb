// The application's handles to devices. Each holder of a shared device has its own.
#pragma once

#include "base/hazard.hpp"
#include "device/device.hpp"

namespace ferry::host {

struct Holder {
    std::shared_ptr<Device> device;
    Logger logger;
    ferry_loss_callback on_loss = nullptr;
    ferry_memory_callback on_memory = nullptr;
    void* user = nullptr;
};

/// Slots are never freed, so even a wild handle leads to valid memory.
struct HolderSlot {
    std::atomic<uint64_t> handle{0};
    Holder* holder = nullptr;
    uint64_t inherited = 0; ///< The handle that it had before a fork. Such a slot is never used again.
    std::atomic<bool> told_of_loss{false};
    std::atomic<uint64_t> memory_warnings_told{0};
    std::atomic<bool> telling_of_memory{false};
};

constexpr size_t kMostDeviceHandles = 1024;
extern std::array<HolderSlot, kMostDeviceHandles> holder_slots;

ferry_device open_handle(Holder holder);
/// Waits for the calls that are running on the handle.
void close_handle(ferry_device device);

/// Keeps the handle's device alive for the length of one call.
class DeviceCall {
public:
    explicit DeviceCall(ferry_device device) : slot_(holder_slots[device.id % kMostDeviceHandles]), hazard_(&slot_) {
        if (device.id == 0 || slot_.handle.load() != device.id) reject(device);
    }

    [[nodiscard]] Device& device() const { return *slot_.holder->device; }
    /// Runs the holder's loss callback, after ending the call, if it has not run yet.
    void tell_of_loss(ferry_device device);
    /// Likewise for its memory callback, if there is news.
    void tell_of_memory(ferry_device device) {
        if (slot_.holder->on_memory != nullptr && this->device().memory_warnings() != slot_.memory_warnings_told)
            run_memory_callback(device);
    }

private:
    [[noreturn, gnu::cold]] void reject(ferry_device device) const;
    void run_memory_callback(ferry_device device);

    HolderSlot& slot_;
    Hazard hazard_;
};

/// The calls at whose end the application hears about memory: those that create resources, and those that drive frames.
enum class Occasion : uint8_t { None, Creation, Frame };

/// Runs the body of an exported function that takes a device.
template <Occasion kOccasion = Occasion::None, typename Body>
ferry_result with_device(ferry_device device, Body body) noexcept {
    return guarded([&] {
        DeviceCall call(device);
        const ferry_result result = catching([&] { return body(call.device()); });
        if (result == FERRY_ERROR_DEVICE_LOST || result == FERRY_ERROR_SUBMIT_FAILED) {
            call.tell_of_loss(device);
        } else if constexpr (kOccasion != Occasion::None) {
            if (kOccasion == Occasion::Frame && result == FERRY_OK) call.device().list_pool.age();
            call.tell_of_memory(device);
        }
        return result;
    });
}

/// The same, for a body that returns a plugin's fence.
template <Occasion kOccasion = Occasion::None, typename Body>
ferry_result with_fence(ferry_device handle, ferry_fence* fence, Body body) noexcept {
    if (fence != nullptr) *fence = {};
    return with_device<kOccasion>(handle, [&](Device& device) { device.publish(body(device), fence); });
}

/// The same, for a function of an optional FERRY_INTERFACE_*.
template <typename Body>
ferry_result with_interface(ferry_device device, uint32_t interface, Body body) noexcept {
    return with_device(device, [&](Device& owner) {
        owner.require(interface);
        return body(owner);
    });
}

/// Destroys an object that needs nothing else done.
template <typename Table>
ferry_result destroy_in(ferry_device handle, Table Device::*table, uint64_t object) noexcept {
    return with_device(handle, [&](Device& device) { (device.*table).destroy(object); });
}

} // namespace ferry::host
