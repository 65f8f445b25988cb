#include "device/backend_device.hpp"

#include <bit>
#include <bitset>

#include "base/guest.hpp"
#include "base/text.hpp"
#include "upload/formats.hpp"

namespace ferry::host {
namespace {

ProcessMutex identity_mutex;
std::bitset<UINT16_MAX + 1> identities_in_use{1}; // Zero is Identity::None.
uint16_t last_identity = 0;

// Identities go round, so that a dead device's handles stay recognisable for as long as possible.
Identity take_identity() {
    const std::lock_guard lock(identity_mutex);
    if (identities_in_use.all()) fail(FERRY_ERROR_OUT_OF_MEMORY, "there are too many devices");
    while (identities_in_use[++last_identity]) continue;
    identities_in_use.set(last_identity);
    return Identity{last_identity};
}

std::string describe_architecture(const ferry_adapter_info& adapter) {
    std::string text = adapter.cache_coherent_uma != 0 ? "cache-coherent UMA" : (adapter.uma != 0 ? "UMA" : "discrete");
    if (adapter.tile_based_renderer != 0) text += ", tile-based";
    if (adapter.resizable_bar != 0) text += ", resizable BAR";
    return text;
}

} // namespace

IdentityLease::IdentityLease() : value(take_identity()) {}

IdentityLease::~IdentityLease() {
    const std::lock_guard lock(identity_mutex);
    identities_in_use[static_cast<uint16_t>(value)] = false;
}

BackendDevice::BackendDevice(const DeviceRecipe& recipe)
    : module(recipe.offer.module),
      tables(module->tables),
      config(recipe.config),
      adopted(recipe.adopted != nullptr),
      native_(nullptr, tables.plugin.device_destroy),
      chosen_(recipe.offer.adapter) {
    device_log->add(recipe.logger);
    if (is_of_1_0()) {
        plugin_config_.unchecked_access = 0;
        if (plugin_config_.sync_validation != 0)
            fail(FERRY_ERROR_UNSUPPORTED, "{} was built for Ferry 1.0, which has no sync_validation", module->name);
    }
    const ferry_plugin_device_desc desc{FERRY_INIT(ferry_plugin_device_desc), .adapter_uuid = chosen_.uuid,
                                        .config = &plugin_config_, .staging_limit = recipe.staging_limit,
                                        .host_device = device_log.get()};
    ferry_plugin_device* made = nullptr;
    const SignalsBlocked inherited; // By the plugin's threads, and the driver's.
    about([this] { return fmt::format("create a device with {}", module->name); },
          [&] {
              check(recipe.adopted != nullptr ? tables.vulkan.adopt(&desc, recipe.adopted, &made)
                                              : tables.plugin.device_create(&desc, &made));
          });
    native_.reset(made);

    tables.plugin.device_get_info(made, &info);
    info.identity = static_cast<uint16_t>(identity.value);
    info.shared = recipe.shared;
    info.interfaces &= module->interfaces;
    info.staging_limit = recipe.staging_limit;
    for (ferry_format id = 1; id <= format_count(); ++id) {
        ferry_format_info theirs = static_format_info(id);
        if (!is_of_1_0() || id <= FERRY_FORMAT_ASTC_12X12_SRGB) tables.upload.query_format(made, id, &theirs);
        ferry_format_info& allowed = formats_.emplace_back(static_format_info(id));
        for (const auto field : {&ferry_format_info::usage, &ferry_format_info::sample_counts,
                                 &ferry_format_info::filterable, &ferry_format_info::blendable}) {
            allowed.*field = theirs.*field;
        }
        // Twelve-byte texels would break the alignment of staging memory, so those formats are for vertices alone.
        if (!std::has_single_bit(allowed.block_bytes)) allowed.usage &= FERRY_USAGE_VERTEX;
    }
    device_log->write(FERRY_LOG_INFO,
                      fmt::format("\"{}\" is {}; using {} {}: {}", chosen_.name, describe_architecture(chosen_),
                                  module->name, version_text(module->version()), chosen_.reason));
}

ferry_adapter_info BackendDevice::adapter() const {
    ferry_adapter_info now{FERRY_INIT(ferry_adapter_info)};
    tables.plugin.device_get_adapter(native(), &now);
    now = adopt_description(now, *module);
    now.rank = chosen_.rank;
    std::copy(std::begin(chosen_.uuid), std::end(chosen_.uuid), now.uuid);
    set_text(now.reason, chosen_.reason);
    return now;
}

const ferry_format_info& BackendDevice::format(ferry_format id) const {
    check_format(id);
    return formats_[id - 1];
}

void BackendDevice::require(uint32_t interface) const {
    if (has(interface)) return;
    constexpr std::array kNames{"render", "present", "vulkan", "parts", "memory", "probe"};
    const char* name = kNames.at(static_cast<size_t>(std::countr_zero(interface)));
    if (!has_any(module->interfaces, interface))
        fail(FERRY_ERROR_UNSUPPORTED, "{} has no {} interface", module->name, name);
    const char* need = "a feature or an extension that it needs";
    if (has(FERRY_INTERFACE_VULKAN) && interface == FERRY_INTERFACE_RENDER)
        need = "Vulkan 1.2 with the feature dynamicRendering";
    if (has(FERRY_INTERFACE_VULKAN) && interface == FERRY_INTERFACE_PRESENT) need = "VK_KHR_swapchain";
    fail(FERRY_ERROR_UNSUPPORTED, "the {} interface of {} does not work on this device: \"{}\" lacks {}{}", name,
         module->name, chosen_.name, need,
         adopted ? ", or the adopted device has not enabled it (see ferry_vulkan_list_requirements)" : "");
}

void BackendDevice::require_engine_support(const char* what) const {
    about([what] { return what; },
          [this] {
              require(FERRY_INTERFACE_VULKAN);
              if (!serves_engines())
                  fail(FERRY_ERROR_UNSUPPORTED, "the vulkan interface of {} has no prepare_submit slot", module->name);
          });
}

ferry_loss_report BackendDevice::loss_report() {
    std::call_once(loss_once_, [this] {
        tables.plugin.device_get_loss(native(), &loss_);
        const std::string_view unfinished = or_empty(loss_.first_unfinished);
        device_log->write(FERRY_LOG_ERROR, fmt::format("the device is lost: {}{}{}", or_empty(loss_.reason),
                                                       unfinished.empty() ? "" : "; not finished: ", unfinished));
    });
    return loss_;
}

std::string BackendDevice::name_for(Kind kind, const char* given) {
    const std::string_view name = checked_name(given);
    const bool wanted = config.view().debug_names != 0 || config.view().breadcrumbs != FERRY_BREADCRUMBS_OFF;
    return name.empty() && wanted ? fmt::format("{} {}", kind_name(kind), ++names_made_) : std::string(name);
}

ferry_plugin_fence BackendDevice::resolve(ferry_fence fence) const {
    const uint64_t prefix = handle_prefix(identity.value, Kind::Fence);
    if (fence.id != 0 && (fence.id & ~kPayloadMask) != prefix) reject_handle(fence.id, prefix);
    return fence.id & kPayloadMask;
}

ferry_plugin_fence BackendDevice::join(std::span<const ferry_plugin_fence> fences) const {
    if (fences.size() == 1) return fences.front();
    ferry_plugin_fence joined = 0;
    if (!fences.empty())
        check(tables.fence.join(native(), fences.data(), static_cast<uint32_t>(fences.size()), &joined));
    return joined;
}

ferry_plugin_fence BackendDevice::copy(const ferry_plugin_copy& copy) const {
    ferry_plugin_fence fence = 0;
    check(tables.upload.copy(native(), &copy, &fence));
    return fence;
}

void BackendDevice::flush(ferry_plugin_fence* fence, uint64_t timeout_ns) const {
    const bool soon = timeout_ns != FERRY_FOREVER && tables.fence.flush_soon != nullptr;
    check((soon ? tables.fence.flush_soon : tables.fence.flush)(native(), fence));
}

std::vector<ferry_heap_info> BackendDevice::heaps() const {
    require(FERRY_INTERFACE_MEMORY);
    return collect<ferry_heap_info>(
        [this](auto visit, void* context) { return tables.memory.list_heaps(native(), visit, context); });
}

bool BackendDevice::wait(ferry_plugin_fence fence, uint64_t timeout_ns) const {
    const ferry_result result = tables.fence.wait(native(), fence, timeout_ns);
    if (result != FERRY_TIMEOUT) check(result);
    return result == FERRY_OK;
}

} // namespace ferry::host
