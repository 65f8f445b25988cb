#include "device/device_request.hpp"

#include "device/global_state.hpp"

namespace ferry::host {
namespace {

constexpr uint64_t kDefaultStagingLimit = 128 * kMiB;
constexpr uint64_t kLeastStagingLimit = 64 * kKiB;
constexpr uint64_t kMostStagingLimit = uint64_t{1} << 40U;

} // namespace

DeviceRequest::DeviceRequest(const ferry_device_desc* given)
    : desc_(read_optional_desc(given)),
      factory_(factories().pin_optional(desc_.factory.id)),
      query_(desc_.backend, nullptr) {
    if (factory_ && desc_.backend != nullptr) invalid("give a backend or a factory, not both");
    if (factory_ && desc_.shared != 0)
        invalid(
            "`shared` takes no factory; give the factory FERRY_FACTORY_ALLOW_EXISTING, or apply it to the global "
            "state");
    if (desc_.adapter != 0 && desc_.adapter_uuid != nullptr) invalid("give an adapter's index or its UUID, not both");
    desc_.staging_limit = or_default(desc_.staging_limit, kDefaultStagingLimit);
    if (desc_.staging_limit < kLeastStagingLimit)
        invalid("staging_limit is {}; it must be at least {}", desc_.staging_limit, kLeastStagingLimit);
    check_at_most(desc_.staging_limit, kMostStagingLimit, "staging_limit");
    check_at_most(desc_.log_level, FERRY_LOG_DEBUG, "log_level");
    if (desc_.log != nullptr)
        logger_ = make_logger(or_default(desc_.log_level, FERRY_LOG_WARNING), desc_.log, desc_.user);
}

Candidates DeviceRequest::candidates() const {
    if (factory_) return Candidates(factory_->module);
    const std::string global = desc_.shared != 0 ? GlobalState::instance().module_path(query_.name) : "";
    return Candidates(global.empty() ? query_ : PluginQuery(nullptr, global.c_str()));
}

DeviceRecipe DeviceRequest::recipe(const Offer& offer) const {
    return {.offer = offer,
            .config = factory_ ? factory_->config() : Config(),
            .staging_limit = desc_.staging_limit,
            .logger = logger_};
}

ferry_device DeviceRequest::open(std::shared_ptr<Device> device) const {
    return open_handle({std::move(device), logger_, desc_.on_loss, desc_.on_memory, desc_.user});
}

ferry_device DeviceRequest::create() const {
    const DeviceRecipe wanted = recipe(choose_offer(candidates(), desc_.adapter, desc_.adapter_uuid));
    GlobalState& global = GlobalState::instance();
    if (desc_.shared != 0) return open(global.shared_device(wanted, query_.automatic()));
    return open(global.device_for(wanted, factory_ ? factory_->flags.load() : 0, factory_ ? factory_->min_version : 0));
}

Offer DeviceRequest::offer_for(const ferry_vulkan_device& vulkan) const {
    if (desc_.adapter != 0 || desc_.adapter_uuid != nullptr || desc_.shared != 0) {
        invalid(
            "an adopted device is never shared, and its adapter is physical_device; leave adapter, adapter_uuid and "
            "shared zero");
    }
    return choose_offer(candidates(), vulkan);
}

ferry_device DeviceRequest::adopt(const ferry_vulkan_device& vulkan) const {
    DeviceRecipe wanted = recipe(offer_for(vulkan));
    wanted.adopted = &vulkan;
    return open(std::make_shared<Device>(wanted));
}

} // namespace ferry::host
