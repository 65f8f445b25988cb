#pragma once

#include "base/guest.hpp"
#include "base/handle_table.hpp"
#include "device/config.hpp"
#include "module/module.hpp"

namespace ferry::host {

/// Guards the factories' settings, and their coming and going, so that a forked child finds them whole.
inline ProcessMutex factory_mutex;

class Factory {
public:
    Factory(const ModuleRef& loaded, uint32_t least_version, uint32_t factory_flags)
        : module(loaded), min_version(least_version), flags(factory_flags) {}

    const ModuleRef module;
    const uint32_t min_version;
    std::atomic<uint32_t> flags; ///< FERRY_FACTORY_*

    [[nodiscard]] Config config() const {
        const std::lock_guard lock(factory_mutex);
        return config_;
    }
    void set_config(const Config& config) {
        const std::lock_guard lock(factory_mutex);
        config_ = config;
    }

private:
    Config config_;
};

/// Never destroyed, like the modules that the factories hold.
inline HandleTable<Factory>& factories() {
    static auto* const table = new HandleTable<Factory>(Identity::None, Kind::Factory);
    return *table;
}

} // namespace ferry::host
