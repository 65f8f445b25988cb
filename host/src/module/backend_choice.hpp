// Which adapters there are, and which backend each gets.
#pragma once

#include "module/plugin_search.hpp"

namespace ferry::host {

/// An adapter, with the backend that would drive it.
struct Offer {
    ModuleRef module;
    ferry_adapter_info adapter;
};

/// The plugins that may be picked from.
struct Candidates {
    explicit Candidates(const PluginQuery& query) : modules(load_plugins(query)), automatic(query.automatic()) {}
    explicit Candidates(const ModuleRef& only) : modules{only} {}

    std::vector<ModuleRef> modules;
    bool automatic = false; ///< Otherwise there is one, and the user's overrides have no say.
};

/// Each adapter once, with its best backend, and with the user's overrides applied. Discrete adapters come first.
std::vector<Offer> list_offers(const Candidates& candidates);

/// By UUID if there is one, else by index. Fails if no candidate will drive that adapter.
Offer choose_offer(const Candidates& candidates, uint32_t index, const uint8_t* uuid);

/// The same for the application's own physical device, among the plugins that have the `vulkan` interface.
Offer choose_offer(const Candidates& candidates, const ferry_vulkan_device& vulkan);

/// The plugin that a query stands for. An automatic one picks for the first adapter.
ModuleRef choose_module(const PluginQuery& query);

/// Completes what a plugin said of an adapter.
ferry_adapter_info adopt_description(ferry_adapter_info adapter, const Module& module);

} // namespace ferry::host
