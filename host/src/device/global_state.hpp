#pragma once

#include "device/device.hpp"
#include "device/factory.hpp"

namespace ferry::host {

/// The global configuration, the shared devices, and the rules on who gets one. It keeps no module loaded.
class GlobalState {
public:
    static GlobalState& instance();

    Config config();
    /// The global plugin's file, or empty if none has been set.
    std::string module_path();
    void apply(const Factory& factory);

    /// A new device or the shared one, as the factory's flags and the plugin decide. The recipe's logger is added to
    /// it.
    std::shared_ptr<Device> device_for(DeviceRecipe recipe, uint32_t flags, uint32_t min_version);
    /// The adapter's shared device, made from the global configuration if there is none.
    std::shared_ptr<Device> shared_device(DeviceRecipe recipe, bool any_backend);

private:
    using Uuid = std::array<uint8_t, sizeof ferry_adapter_info::uuid>;
    struct Shared {
        Uuid adapter;
        std::weak_ptr<Device> device;
    };
    /// If one of these is the last reference to its device, destroying it waits for the GPU. So the list is declared
    /// before the lock, and outlives it.
    using Held = std::vector<std::pair<Uuid, std::shared_ptr<Device>>>;

    /// Forgets the shared devices that are gone or lost, and returns the others. `held` keeps them all alive.
    Held working_devices(Held& held);
    std::shared_ptr<Device> existing(const DeviceRecipe& recipe, Held& held);
    std::shared_ptr<Device> create_shared(DeviceRecipe& recipe);
    void set_module(const Module& module);

    std::mutex mutex_;
    Config config_;
    std::string module_name_;
    std::string module_path_;
    uint32_t module_version_ = 0;
    std::vector<Shared> shared_;
};

} // namespace ferry::host
