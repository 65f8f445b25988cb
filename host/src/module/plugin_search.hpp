// Finding plugin files, and loading the one that was asked for.
#pragma once

#include <vector>

#include "module/module.hpp"

namespace ferry::host {

struct PluginFile {
    std::string name; ///< The file's name without ".so".
    std::string path;
};

/// What the caller asked for.
struct PluginQuery {
    PluginQuery(const char* backend, const char* file_or_folder, uint32_t least_version = 0);

    std::string name; ///< Empty for "auto".
    std::string path;
    uint32_t min_version;

    /// Whether it leaves the choice to the plugins' scores.
    [[nodiscard]] bool automatic() const;
};

/// Every plugin file, in search order. Runs none of them.
std::vector<PluginFile> find_plugin_files();

/// The one plugin that the query names; or, if it is automatic, the first good file of each name, sorted by name.
/// Never empty. A broken file is logged and passed over while there is another.
std::vector<ModuleRef> load_plugins(const PluginQuery& query);

} // namespace ferry::host
