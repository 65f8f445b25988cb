#pragma once

#include "device/device.hpp"
#include "device/factory.hpp"

namespace ferry::host {

/// The global configuration, the shared devices, and the rules on who gets one. It keeps no module loaded.
class GlobalState {
public:
    static GlobalState& instance();
    /// For a forked child, which has one thread. It keeps the configuration.
    static void disown_shared_devices() { instance().shared_.clear(); }

    Config config();
    /// The global plugin's file, if there is one and it is that backend. An empty name matches any.
    std::string module_path(const std::string& backend);
    void apply(const Factory& factory);

    /// A new device or the shared one, as the factory's flags and the plugin decide. The recipe's logger is added to
    /// it.
    std::shared_ptr<Device> device_for(DeviceRecipe recipe, uint32_t flags, uint32_t min_version);
    /// The adapter's shared device, made from the global configuration if there is none.
    std::shared_ptr<Device> shared_device(DeviceRecipe recipe, bool any_backend);
    /// Drops a holder's reference. If it is the last, the device is destroyed on this thread before this returns.
    void release(std::shared_ptr<Device> device);

private:
    using Uuid = std::array<uint8_t, sizeof ferry_adapter_info::uuid>;
    /// References are made from these, and dropped by holders, only under the lock. So none of ours is ever the last.
    struct Shared {
        Uuid adapter;
        std::weak_ptr<Device> device;
    };

    void forget_lost_devices();
    std::shared_ptr<Device> existing(const DeviceRecipe& recipe);
    std::shared_ptr<Device> create_shared(DeviceRecipe& recipe);
    void set_module(const Module& module);

    ProcessMutex mutex_;
    Config config_;
    std::string module_name_;
    std::string module_path_;
    uint32_t module_version_ = 0;
    std::vector<Shared> shared_;
};

} // namespace ferry::host
