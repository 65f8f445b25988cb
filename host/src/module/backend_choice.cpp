#include "module/backend_choice.hpp"

#include "base/arguments.hpp"
#include "base/log.hpp"
#include "base/text.hpp"
#include "module/adapter_order.hpp"
#include "module/overrides.hpp"

namespace ferry::host {
namespace {

using Adapters = std::vector<ferry_adapter_info>;

Adapters adapters_of(const Module& module) {
    Adapters adapters = collect<ferry_adapter_info>(module.tables.plugin.list_adapters);
    for (ferry_adapter_info& adapter : adapters) adapter = adopt_description(adapter, module);
    return adapters;
}

bool has_uuid(const Offer& offer, const uint8_t* uuid) {
    return std::equal(std::begin(offer.adapter.uuid), std::end(offer.adapter.uuid), uuid);
}

/// `ask` gives a module's adapters. A module that cannot answer hides no other.
template <typename Ask>
std::vector<Offer> best_offers(const Candidates& candidates, const Overrides& overrides, Ask ask) {
    std::vector<Offer> offers;
    std::optional<Error> first_failure;
    for (const ModuleRef& module : candidates.modules) {
        try {
            for (ferry_adapter_info& adapter : ask(*module)) {
                overrides.apply(adapter);
                const auto known = std::find_if(offers.begin(), offers.end(),
                                                [&](const Offer& offer) { return has_uuid(offer, adapter.uuid); });
                if (known == offers.end()) {
                    offers.push_back({module, adapter});
                } else if (adapter.rank > known->adapter.rank) {
                    *known = {module, adapter};
                }
            }
        } catch (const Error& error) {
            if (candidates.automatic) log(FERRY_LOG_WARNING, fmt::format("{}: {}", module->name, error.what()));
            if (!first_failure) first_failure = error;
        }
    }
    if (offers.empty() && first_failure) throw Error(*first_failure);
    std::stable_sort(offers.begin(), offers.end(), [](const Offer& left, const Offer& right) {
        return place_in_list(left.adapter.type) < place_in_list(right.adapter.type);
    });
    return offers;
}

Overrides overrides_for(const Candidates& candidates) {
    return candidates.automatic ? Overrides::load() : Overrides();
}

const Offer& accepted(const Offer& offer, const Candidates& candidates, const Overrides& overrides) {
    const ferry_adapter_info& adapter = offer.adapter;
    if (adapter.rank == 0 && candidates.automatic) {
        fail(FERRY_ERROR_UNSUPPORTED, "no backend can drive \"{}\"; {}: {}", adapter.name, adapter.backend,
             adapter.reason);
    }
    if (adapter.rank == 0)
        fail(FERRY_ERROR_UNSUPPORTED, "{} refuses \"{}\": {}", adapter.backend, adapter.name, adapter.reason);
    if (const std::string forced = overrides.forced(adapter); !forced.empty() && forced != adapter.backend) {
        log(FERRY_LOG_WARNING,
            fmt::format("an override forces {} for \"{}\", but that backend is missing or refuses it", forced,
                        adapter.name));
    }
    return offer;
}

} // namespace

ferry_adapter_info adopt_description(ferry_adapter_info adapter, const Module& module) {
    constexpr uint32_t kBestScore = 100;
    terminate_text(adapter.name);
    terminate_text(adapter.driver);
    terminate_text(adapter.reason);
    set_text(adapter.backend, module.name);
    adapter.rank = adapter.score = std::min(adapter.score, kBestScore);
    return adapter;
}

std::vector<Offer> list_offers(const Candidates& candidates) {
    return best_offers(candidates, Overrides::load(), adapters_of);
}

Offer choose_offer(const Candidates& candidates, uint32_t index, const uint8_t* uuid) {
    const Overrides overrides = overrides_for(candidates);
    const std::vector<Offer> offers = best_offers(candidates, overrides, adapters_of);
    if (uuid == nullptr) {
        if (index >= offers.size())
            fail(FERRY_ERROR_NOT_FOUND, "there is no adapter {}: {} found, counted from 0", index, offers.size());
        return accepted(offers[index], candidates, overrides);
    }
    for (const Offer& offer : offers) {
        if (has_uuid(offer, uuid)) return accepted(offer, candidates, overrides);
    }
    fail(FERRY_ERROR_NOT_FOUND, "no adapter has the UUID {:02x}",
         fmt::join(uuid, uuid + sizeof ferry_adapter_info::uuid, ""));
}

Offer choose_offer(const Candidates& candidates, const ferry_vulkan_device& vulkan) {
    const Overrides overrides = overrides_for(candidates);
    const std::vector<Offer> offers = best_offers(candidates, overrides, [&vulkan](const Module& module) {
        if (!has_any(module.interfaces, FERRY_INTERFACE_VULKAN)) return Adapters{};
        ferry_adapter_info adapter{FERRY_INIT(ferry_adapter_info)};
        check(module.tables.vulkan.describe(&vulkan, &adapter));
        return Adapters{adopt_description(adapter, module)};
    });
    if (offers.empty()) fail(FERRY_ERROR_UNSUPPORTED, "{} has no vulkan interface", candidates.modules.front()->name);
    return accepted(offers.front(), candidates, overrides);
}

ModuleRef choose_module(const PluginQuery& query) {
    const Candidates candidates(query);
    return candidates.automatic ? choose_offer(candidates, 0, nullptr).module : candidates.modules.front();
}

} // namespace ferry::host
