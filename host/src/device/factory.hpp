#pragma once

#include "base/handle_table.hpp"
#include "device/config.hpp"
#include "module/module.hpp"

namespace ferry::host {

class Factory {
public:
    Factory(const ModuleRef& loaded, uint32_t least_version, uint32_t factory_flags)
        : module(loaded), min_version(least_version), flags(factory_flags) {}

    const ModuleRef module;
    const uint32_t min_version;
    const uint32_t flags; ///< FERRY_FACTORY_*

    [[nodiscard]] Config config() const {
        const std::lock_guard lock(mutex_);
        return config_;
    }
    void set_config(const Config& config) {
        const std::lock_guard lock(mutex_);
        config_ = config;
    }

private:
    mutable std::mutex mutex_;
    Config config_;
};

/// Never destroyed, like the modules that the factories hold.
inline HandleTable<Factory>& factories() {
    static auto* const table = new HandleTable<Factory>(Identity::None, Kind::Factory);
    return *table;
}

} // namespace ferry::host
