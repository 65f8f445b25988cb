#include "module/module_registry.hpp"

#include "base/error.hpp"
#include "base/log.hpp"
#include "base/platform.hpp"
#include "base/text.hpp"

namespace ferry::host {

ModuleRegistry::ModuleRegistry() : keep_(environment("FERRY_KEEP_MODULES") == "1") {}

ModuleRegistry& ModuleRegistry::instance() {
    // Never destroyed: unloading at exit would pull code from under threads and devices that the application left
    // running.
    static auto* const registry = new ModuleRegistry;
    return *registry;
}

ModuleRef ModuleRegistry::load(const std::string& canonical_path) {
    const std::lock_guard lock(mutex_);
    for (const auto& module : modules_) {
        if (module->path == canonical_path) return ModuleRef(*module);
    }
    return about([&] { return fmt::format("plugin \"{}\"", canonical_path); },
                 [&] {
                     auto fresh = std::make_unique<Module>(canonical_path);
                     // The system maps a file once, whatever the number of its hard links.
                     for (const auto& module : modules_) {
                         if (module->same_library(*fresh)) return ModuleRef(*module);
                     }
                     fresh->start();
                     log(FERRY_LOG_DEBUG, fmt::format("loaded {} {} from \"{}\"", fresh->name,
                                                      version_text(fresh->version()), canonical_path));
                     return ModuleRef(*modules_.emplace_back(std::move(fresh)));
                 });
}

ferry_unload_report ModuleRegistry::free_unused() {
    const std::lock_guard lock(mutex_);
    std::vector<std::string> released;
    for (auto& module : modules_) {
        if (keep_ || module->users != 0) continue;
        released.push_back(module->path);
        module.reset();
    }
    std::erase(modules_, nullptr);

    ferry_unload_report report{FERRY_INIT(ferry_unload_report), .in_use = static_cast<uint32_t>(modules_.size())};
    for (const std::string& path : released) {
        if (!library_is_mapped(path)) {
            ++report.unloaded;
            log(FERRY_LOG_DEBUG, fmt::format("unloaded \"{}\"", path));
            continue;
        }
        if (report.still_mapped++ == 0) set_text(report.still_mapped_path, path);
        log(FERRY_LOG_WARNING,
            fmt::format("\"{}\" is still mapped: it has a GNU unique symbol or a pending thread-local destructor, "
                        "or something else holds it open",
                        path));
    }
    return report;
}

} // namespace ferry::host
