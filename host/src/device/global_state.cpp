#include "device/global_state.hpp"

namespace ferry::host {
namespace {

std::vector<std::string> incompatibilities(const Device& existing, const DeviceRecipe& recipe, uint32_t min_version) {
    std::vector<std::string> found = existing.config.shortfalls(recipe.config);
    const Module& module = *existing.module;
    if (module.name != recipe.offer.module->name) {
        found.push_back(fmt::format("its backend is {}, and {} was asked for", module.name, recipe.offer.module->name));
    } else if (module.version() < min_version) {
        found.push_back(fmt::format("its version is {}, and at least {} was asked for", version_text(module.version()),
                                    version_text(min_version)));
    }
    return found;
}

} // namespace

GlobalState& GlobalState::instance() {
    static auto* const state = new GlobalState;
    return *state;
}

Config GlobalState::config() {
    const std::lock_guard lock(mutex_);
    return config_;
}

std::string GlobalState::module_path(const std::string& backend) {
    const std::lock_guard lock(mutex_);
    return backend.empty() || backend == module_name_ ? module_path_ : "";
}

void GlobalState::set_module(const Module& module) {
    module_name_ = module.name;
    module_path_ = module.path;
    module_version_ = module.version();
}

void GlobalState::release(std::shared_ptr<Device> device) {
    if (device->info.shared != 0) {
        const std::lock_guard lock(mutex_);
        if (device.use_count() > 1) return device.reset();
        std::erase_if(shared_, [&device](const Shared& entry) { return entry.device.lock() == device; });
    }
    device.reset();
}

void GlobalState::forget_lost_devices() {
    std::erase_if(shared_, [](const Shared& entry) {
        const std::shared_ptr<Device> device = entry.device.lock();
        // A flush finds out a loss that no call has met yet.
        return !device || device->tables.fence.flush(device->native(), nullptr) != FERRY_OK;
    });
}

std::shared_ptr<Device> GlobalState::existing(const DeviceRecipe& recipe) {
    forget_lost_devices();
    for (const Shared& entry : shared_) {
        if (entry.adapter == std::to_array(recipe.offer.adapter.uuid)) return entry.device.lock();
    }
    return nullptr;
}

std::shared_ptr<Device> GlobalState::create_shared(DeviceRecipe& recipe) {
    recipe.shared = true;
    auto device = std::make_shared<Device>(recipe);
    shared_.push_back({std::to_array(recipe.offer.adapter.uuid), device});
    return device;
}

void GlobalState::apply(const Factory& factory) {
    const Config wanted = factory.config();
    const Module& module = *factory.module;
    const std::lock_guard lock(mutex_);
    forget_lost_devices();
    std::vector<std::shared_ptr<Device>> working;
    for (const Shared& entry : shared_) {
        if (auto device = entry.device.lock()) working.push_back(std::move(device));
    }
    if (module.name == module_name_ && module.version() < module_version_) {
        fail(FERRY_ERROR_INVALID_STATE, "applying would lower the global version of {} from {} to {}", module.name,
             version_text(module_version_), version_text(module.version()));
    }
    for (const auto& device : working) {
        if (&*device->module == &module) continue;
        fail(FERRY_ERROR_INVALID_STATE, "a shared device from another module exists ({} {}, \"{}\"); release it first",
             device->module->name, version_text(device->module->version()), device->module->path);
    }
    if (!wanted.same_as(config_)) {
        for (const auto& device : working)
            device->tables.plugin.device_lose(device->native(), "the global configuration changed");
        shared_.clear();
    }
    config_ = wanted;
    set_module(module);
}

std::shared_ptr<Device> GlobalState::device_for(DeviceRecipe recipe, uint32_t flags, uint32_t min_version) {
    const Module& module = *recipe.offer.module;
    const bool independent = module.makes_independent_devices();
    const bool allow_existing = has_any(flags, FERRY_FACTORY_ALLOW_EXISTING);
    if (independent && !allow_existing) return std::make_shared<Device>(recipe);

    std::unique_lock lock(mutex_);
    std::shared_ptr<Device> device = existing(recipe);
    const std::vector<std::string> differences =
        device ? incompatibilities(*device, recipe, min_version) : std::vector<std::string>();
    if (device && allow_existing && (differences.empty() || has_any(flags, FERRY_FACTORY_ALLOW_INCOMPATIBLE))) {
        device->device_log->add(recipe.logger);
        if (!differences.empty() && (recipe.config.view().validation != 0 || device->config.view().validation != 0)) {
            device->device_log->write(FERRY_LOG_WARNING, fmt::format("returning an incompatible shared device: {}",
                                                                     fmt::join(differences, "; ")));
        }
        return device;
    }
    if (independent) {
        device.reset();
        lock.unlock();
        return std::make_shared<Device>(recipe);
    }
    if (device && !allow_existing) {
        fail(FERRY_ERROR_ALREADY_EXISTS,
             "{} cannot make independent devices, and \"{}\" has one already; set FERRY_FACTORY_ALLOW_EXISTING to "
             "share it",
             module.name, recipe.offer.adapter.name);
    }
    if (device) {
        fail(FERRY_ERROR_ALREADY_EXISTS,
             "\"{}\" has an incompatible device already: {}; FERRY_FACTORY_ALLOW_INCOMPATIBLE accepts it",
             recipe.offer.adapter.name, fmt::join(differences, "; "));
    }
    if (has_any(flags, FERRY_FACTORY_NEVER_SHARE)) {
        fail(FERRY_ERROR_UNSUPPORTED,
             "{} cannot make independent devices, and FERRY_FACTORY_NEVER_SHARE rules out a shared one", module.name);
    }
    device = create_shared(recipe);
    config_ = recipe.config;
    set_module(module);
    return device;
}

std::shared_ptr<Device> GlobalState::shared_device(DeviceRecipe recipe, bool any_backend) {
    const std::lock_guard lock(mutex_);
    std::shared_ptr<Device> device = existing(recipe);
    if (!device) {
        recipe.config = config_;
        return create_shared(recipe);
    }
    if (!any_backend && device->module->name != recipe.offer.module->name) {
        fail(FERRY_ERROR_ALREADY_EXISTS, "the shared device of \"{}\" uses {}, not {}; ask for \"auto\" to accept it",
             recipe.offer.adapter.name, device->module->name, recipe.offer.module->name);
    }
    device->device_log->add(recipe.logger);
    return device;
}

} // namespace ferry::host
