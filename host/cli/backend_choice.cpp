#include "backend_choice.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <gpu-sim/control.hpp>
#include <map>

#include "backend_overrides.hpp"
#include "command.hpp"
#include "files/text.hpp"
#include "module/adapter_order.hpp"

namespace ferry::cli {
namespace {

void log_to_terminal(void* /*user*/, ferry_log_level level, const char* message) {
    complain(fmt::format("{}{}",
                         level == FERRY_LOG_ERROR     ? "error: "
                         : level == FERRY_LOG_WARNING ? "warning: "
                                                      : "",
                         message));
}

/// Of two plugins with one name, the first that loads is the one that the name means.
std::map<std::string, const Probe*> backends_by_name(const std::vector<Probe>& probes) {
    std::map<std::string, const Probe*> backends;
    for (const Probe& probe : probes) {
        if (probe.backend) backends.try_emplace(probe.name, &probe);
    }
    return backends;
}

std::vector<SurveyedAdapter> merge_adapters(const std::vector<Probe>& probes) {
    std::vector<SurveyedAdapter> adapters;
    for (const auto& named : backends_by_name(probes)) {
        for (const ferry_adapter_info& seen : named.second->adapters) {
            auto known = std::find_if(adapters.begin(), adapters.end(), [&](const SurveyedAdapter& adapter) {
                return std::memcmp(adapter.best().uuid, seen.uuid, sizeof seen.uuid) == 0;
            });
            if (known == adapters.end()) known = adapters.emplace(adapters.end());
            known->offers.push_back({seen, named.second->path});
        }
    }
    for (SurveyedAdapter& adapter : adapters) {
        std::stable_sort(adapter.offers.begin(), adapter.offers.end(),
                         [](const Offer& a, const Offer& b) { return a.adapter.rank > b.adapter.rank; });
    }
    std::stable_sort(adapters.begin(), adapters.end(), [](const SurveyedAdapter& a, const SurveyedAdapter& b) {
        return host::place_in_list(a.best().type) < host::place_in_list(b.best().type);
    });
    return adapters;
}

std::string why_no_adapter(const Survey& survey) {
    if (survey.probes.empty()) {
        return "no backend is installed: put plugins in the folder 'ferry' beside libferry, or set FERRY_PLUGIN_PATH";
    }
    if (backends_by_name(survey.probes).empty()) return "no backend could be loaded";
    for (const Probe& probe : survey.probes) {
        if (probe.backend && probe.code == FERRY_ERROR_BAD_DATA) return "cannot choose an adapter: " + probe.problem;
    }
    return "found no adapter. Install a Vulkan 1.2 driver: your GPU vendor's, or on Debian and Ubuntu the packages "
           "libvulkan1 and mesa-vulkan-drivers, which include a software driver";
}

const Offer& choose(const Survey& survey, const DeviceRequest& request) {
    const SurveyedAdapter& adapter = require_adapter(survey, request.adapter);
    // A backend that was asked for by name gives its own reason if it refuses.
    if (adapter.best().rank > 0 || request.backend != "auto") return adapter.offers.front();
    std::string message = fmt::format("no backend takes {}", adapter.best().name);
    for (const Offer& offer : adapter.offers) {
        message += fmt::format("; {}: {}", offer.adapter.backend, offer.adapter.reason);
    }
    throw std::runtime_error(message);
}

} // namespace

Survey survey_backends(const GlobalOptions& global, const BackendRequest& request, bool validate) {
    if (global.verbose) {
        set_log(FERRY_LOG_INFO, log_to_terminal);
    } else if (std::getenv("FERRY_LOG") == nullptr) {
        set_log(FERRY_LOG_WARNING, log_to_terminal);
    }
    if (!global.simulate.empty()) {
        const std::string caveat = sim::activate(global.simulate, {.validation = validate}).caveat;
        if (!caveat.empty()) log_to_terminal(nullptr, FERRY_LOG_WARNING, caveat.c_str());
    }
    Survey survey{.probes = probe_backends(request.backend, std::chrono::seconds(request.probe_seconds)),
                  .simulated = !global.simulate.empty()};
    survey.adapters = merge_adapters(survey.probes);
    if (request.backend == "auto") {
        for (const std::string& warning : idle_overrides(survey)) {
            log_to_terminal(nullptr, FERRY_LOG_WARNING, warning.c_str());
        }
    }
    return survey;
}

const SurveyedAdapter& require_adapter(const Survey& survey, std::uint32_t index) {
    if (survey.adapters.empty()) throw std::runtime_error(why_no_adapter(survey));
    if (index < survey.adapters.size()) return survey.adapters[index];
    throw std::runtime_error(
        fmt::format("there is no adapter {}: 'ferry info' lists {}, counted from 0", index, survey.adapters.size()));
}

OpenDevice open_device(const GlobalOptions& global, const DeviceRequest& request) {
    const Survey survey = survey_backends(global, request, request.validate);
    for (const Probe& probe : survey.probes) {
        if (probe.problem.empty()) continue;
        const std::string message = fmt::format("backend {}: {}", probe.name, probe.problem);
        if (request.backend != "auto" && !probe.backend) throw std::runtime_error(message);
        complain(message);
    }
    const Offer& offer = choose(survey, request);
    const auto factory = Factory::create({.path = offer.path.c_str()});
    factory.set_config({.validation = request.validate, .debug_names = request.validate});
    return {Device::create({.adapter_uuid = offer.adapter.uuid, .factory = factory}), survey.simulated};
}

} // namespace ferry::cli
