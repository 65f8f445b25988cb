#pragma once

#include <array>

#include "base/arguments.hpp"
#include "base/deadline.hpp"
#include "base/handle.hpp"
#include "base/log.hpp"
#include "device/config.hpp"
#include "module/backend_choice.hpp"

namespace ferry::host {

/// Everything that a device is made from.
struct DeviceRecipe {
    Offer offer;
    Config config;
    uint64_t staging_limit;
    Logger logger; ///< The first holder's, which also hears of creation.
    const ferry_vulkan_device* adopted = nullptr;
    bool shared = false;
};

/// Holds one of the identities that no live device has.
class IdentityLease {
public:
    IdentityLease();
    IdentityLease(const IdentityLease&) = delete;
    IdentityLease& operator=(const IdentityLease&) = delete;
    ~IdentityLease();

    const Identity value;
};

/// A plugin's device with its module, and what the host knows of it for good.
class BackendDevice {
public:
    explicit BackendDevice(const DeviceRecipe& recipe);

    const ModuleRef module;
    const Tables& tables;
    const Config config;
    const bool adopted; ///< The application owns the graphics API's device.
    const std::shared_ptr<DeviceLog> device_log = std::make_shared<DeviceLog>();
    const IdentityLease identity;
    ferry_device_info info{FERRY_INIT(ferry_device_info)};
    std::atomic<uint64_t> import_fallbacks{0};

    [[nodiscard]] ferry_plugin_device* native() const { return native_.get(); }
    [[nodiscard]] ferry_adapter_info adapter() const;
    /// Fails for a number that is no format.
    [[nodiscard]] const ferry_format_info& format(ferry_format id) const;
    [[nodiscard]] bool has(uint32_t interface) const { return has_any(info.interfaces, interface); }
    /// Fails unless the device has the FERRY_INTERFACE_*.
    void require(uint32_t interface) const;
    [[nodiscard]] bool is_of_1_0() const { return tables.plugin.abi_version < FERRY_MAKE_VERSION(1U, 1U, 0U); }
    /// Whether its `vulkan` interface has the optional slots, and so takes what goes with them.
    [[nodiscard]] bool serves_engines() const {
        return has(FERRY_INTERFACE_VULKAN) && has(FERRY_INTERFACE_PARTS) && tables.vulkan.prepare_submit != nullptr;
    }
    /// Fails, naming `what`, unless it does.
    void require_engine_support(const char* what) const;
    /// Only after a call has reported the loss. The first time, it is logged too.
    ferry_loss_report loss_report();

    /// The name to keep for a new object: the given one, or a generated one where names are wanted.
    std::string name_for(Kind kind, const char* given);

    /// Stores the handle of a plugin's fence, if `out` is given.
    void publish(ferry_plugin_fence fence, ferry_fence* out) const {
        if (out != nullptr) out->id = handle_prefix(identity.value, Kind::Fence) | (fence & kPayloadMask);
    }
    [[nodiscard]] ferry_plugin_fence resolve(ferry_fence fence) const;
    [[nodiscard]] ferry_plugin_fence join(std::span<const ferry_plugin_fence> fences) const;
    [[nodiscard]] ferry_plugin_fence join(ferry_plugin_fence first, ferry_plugin_fence second) const {
        if (first == 0 || first == second) return second;
        return second == 0 ? first : join(std::array{first, second});
    }
    [[nodiscard]] ferry_plugin_fence copy(const ferry_plugin_copy& copy) const;
    /// `fence` may be null. Within a timeout it does not wait for a queue's lock, if the plugin has a way not to.
    void flush(ferry_plugin_fence* fence, uint64_t timeout_ns = FERRY_FOREVER) const;
    /// Zero without the `memory` interface.
    [[nodiscard]] uint64_t memory_warnings() const {
        return has(FERRY_INTERFACE_MEMORY) ? tables.memory.count_warnings(native()) : 0;
    }
    [[nodiscard]] std::vector<ferry_heap_info> heaps() const;
    /// Returns whether the fence is done.
    [[nodiscard]] bool wait(ferry_plugin_fence fence, uint64_t timeout_ns) const;

private:
    ferry_config plugin_config_ = config.view(); ///< Without what is newer than the plugin.
    std::unique_ptr<ferry_plugin_device, void (*)(ferry_plugin_device*)> native_;
    const ferry_adapter_info chosen_;
    std::vector<ferry_format_info> formats_;
    std::atomic<uint64_t> names_made_{0};
    std::once_flag loss_once_;
    ferry_loss_report loss_{FERRY_INIT(ferry_loss_report)};
};

} // namespace ferry::host
