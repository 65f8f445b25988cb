#pragma once

#include <ferry/plugin.h>

#include <atomic>
#include <memory>
#include <string>

namespace boost::dll {
class shared_library;
}

namespace ferry::host {

/// The host's own copies of a plugin's tables, padded with nulls to the sizes that the host knows.
struct Tables {
    ferry_plugin plugin{};
    ferry_upload_interface upload{};
    ferry_fence_interface fence{};
    ferry_parts_interface parts{};
    ferry_memory_interface memory{};
    ferry_probe_interface probe{};
    ferry_render_interface render{};
    ferry_present_interface present{};
    ferry_vulkan_interface vulkan{};
};

/// One loaded plugin file.
class Module {
public:
    /// Maps the file. Fails with the reason if it is no library.
    explicit Module(std::string canonical_path);
    ~Module();

    /// Checks the plugin's tables and initialises it.
    void start();
    [[nodiscard]] bool same_library(const Module& other) const;
    [[nodiscard]] ferry_backend_info describe() const;

    const std::string path;
    std::string name;
    Tables tables;
    uint32_t interfaces = 0; ///< FERRY_INTERFACE_*
    std::atomic<uint32_t> users{0};

    [[nodiscard]] uint32_t version() const { return tables.plugin.version; }
    [[nodiscard]] bool makes_independent_devices() const {
        return (tables.plugin.flags & FERRY_PLUGIN_SHARED_DEVICES_ONLY) == 0;
    }

private:
    void read_interfaces();

    std::unique_ptr<boost::dll::shared_library> library_;
    std::string description_;
    bool initialised_ = false;
};

/// Keeps a module loaded. Dropping the last one unloads nothing, because the module's code may be on the stack.
class ModuleRef {
public:
    explicit ModuleRef(Module& module) : module_(&module) { ++module_->users; }
    ModuleRef(const ModuleRef& other) : ModuleRef(*other.module_) {}
    ModuleRef& operator=(ModuleRef other) {
        std::swap(module_, other.module_);
        return *this;
    }
    ~ModuleRef() { --module_->users; }

    const Module* operator->() const { return module_; }
    const Module& operator*() const { return *module_; }

private:
    Module* module_;
};

std::string version_text(uint32_t version);

/// Letters, digits, '-', '_' and '.', and so never a path.
bool is_backend_name(std::string_view name);

} // namespace ferry::host
