#pragma once

#include <mutex>

#include <vector>
#include "base/guest.hpp"

#include "module/module.hpp"

namespace ferry::host {

/// The process's loaded plugins, one for each file.
class ModuleRegistry {
public:
    static ModuleRegistry& instance();

    /// A path that is already loaded gives that module, even if the file has been replaced since.
    ModuleRef load(const std::string& canonical_path);
    ferry_unload_report free_unused();
    void keep_loaded(bool keep) { keep_ = keep; }

private:
    ModuleRegistry();

    /// A module gains its first user only under this lock, so one with no users stays so while it is held.
    ProcessMutex mutex_;
    std::vector<std::unique_ptr<Module>> modules_;
    std::atomic<bool> keep_;
};

} // namespace ferry::host
