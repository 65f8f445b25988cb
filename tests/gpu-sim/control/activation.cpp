// Switches the layer on and off through the environment that the Vulkan loader reads.
#include <algorithm>
#include <cstdlib>
#include <map>
#include <optional>

#include "gpu-sim/control.hpp"
#include "installation.hpp"

namespace ferry::sim {
namespace {

/// What each changed variable held before; nothing if it was unset.
std::map<std::string, std::optional<std::string>>& saved_variables() {
    static std::map<std::string, std::optional<std::string>> saved;
    return saved;
}

std::optional<std::string> get_variable(const char* name) {
    const char* value = std::getenv(name);
    return value ? std::optional<std::string>(value) : std::nullopt;
}

void set_variable(const char* name, const std::string& value) {
    saved_variables().emplace(name, get_variable(name));
    setenv(name, value.c_str(), 1);
}

void prepend_to_list(const char* name, const std::string& entry) {
    const auto list = get_variable(name).value_or("");
    if ((":" + list + ":").find(":" + entry + ":") != std::string::npos) return;
    set_variable(name, list.empty() ? entry : entry + ":" + list);
}

} // namespace

Profile activate(const std::string& name_or_file, const Options& options) {
    Profile profile = load_profile(name_or_file);
    installed_file(FERRY_SIM_LIBRARY_FROM_PROGRAM);
    const auto folder = installed_file(FERRY_SIM_MANIFEST_FROM_PROGRAM).parent_path().string();
    if (folder.find(':') != std::string::npos) {
        throw Error("the Vulkan loader cannot find gpu-sim in " + folder + ", because the path contains a colon");
    }
    if (options.latency.count() < 0) throw Error("the simulated latency cannot be negative");

    deactivate();
    const auto builtins = builtin_profile_names();
    const bool builtin = std::find(builtins.begin(), builtins.end(), name_or_file) != builtins.end();
    set_variable("FERRY_SIM_PROFILE", builtin ? name_or_file : std::filesystem::absolute(name_or_file).string());
    if (options.latency.count()) set_variable("FERRY_SIM_LATENCY_US", std::to_string(options.latency.count()));
    if (options.bandwidth) set_variable("FERRY_SIM_BANDWIDTH", std::to_string(options.bandwidth));
    if (!options.garbage) set_variable("FERRY_SIM_GARBAGE", "0");
    if (options.device_fault) set_variable("FERRY_SIM_DEVICE_FAULT", "1");

    // VK_LAYER_PATH replaces the loader's search, and VK_ADD_LAYER_PATH with it.
    prepend_to_list(get_variable("VK_LAYER_PATH") ? "VK_LAYER_PATH" : "VK_ADD_LAYER_PATH", folder);
    prepend_to_list("VK_INSTANCE_LAYERS", FERRY_SIM_LAYER_NAME);
    if (options.validation) {
        prepend_to_list("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation");
        set_variable("FERRY_SIM_REQUIRE_VALIDATION", "1");
    }
    return profile;
}

void deactivate() {
    for (const auto& [name, value] : saved_variables()) {
        if (value) {
            setenv(name.c_str(), value->c_str(), 1);
        } else {
            unsetenv(name.c_str());
        }
    }
    saved_variables().clear();
}

} // namespace ferry::sim
