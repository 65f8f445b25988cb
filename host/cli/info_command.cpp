#include <fmt/core.h>

#include <memory>
#include <optional>

#include "command.hpp"
#include "files/text.hpp"

namespace ferry::cli {
namespace {

struct InfoOptions {
    BackendRequest request;
    std::optional<std::uint32_t> adapter;
    bool json = false;

    bool shows(std::size_t index) const { return !adapter || *adapter == index; }
};

const char* type_name(ferry_adapter_type type) {
    switch (type) {
        case FERRY_ADAPTER_DISCRETE: return "discrete";
        case FERRY_ADAPTER_INTEGRATED: return "integrated";
        case FERRY_ADAPTER_VIRTUAL: return "virtual";
        case FERRY_ADAPTER_CPU: return "cpu";
        default: return "other";
    }
}

std::vector<std::string> interface_names(const ferry_backend_info& backend) {
    std::vector<std::string> names{"upload", "fence"};
    if ((backend.interfaces & FERRY_INTERFACE_RENDER) != 0) names.emplace_back("render");
    if ((backend.interfaces & FERRY_INTERFACE_PRESENT) != 0) names.emplace_back("present");
    if ((backend.interfaces & FERRY_INTERFACE_VULKAN) != 0) names.emplace_back("vulkan");
    if ((backend.interfaces & FERRY_INTERFACE_PARTS) != 0) names.emplace_back("parts");
    if ((backend.interfaces & FERRY_INTERFACE_MEMORY) != 0) names.emplace_back("memory");
    if ((backend.interfaces & FERRY_INTERFACE_PROBE) != 0) names.emplace_back("probe");
    return names;
}

Json adapter_json(const SurveyedAdapter& surveyed, std::size_t index, bool simulated) {
    const ferry_adapter_info& adapter = surveyed.best();
    std::string uuid;
    for (const std::uint8_t byte : adapter.uuid) uuid += fmt::format("{:02x}", byte);
    Json candidates = Json::array();
    for (const Offer& offer : surveyed.offers) {
        candidates.push_back({{"backend", offer.adapter.backend},
                              {"score", offer.adapter.score},
                              {"rank", offer.adapter.rank},
                              {"reason", offer.adapter.reason}});
    }
    return {{"name", adapter.name},
            {"uma", adapter.uma != 0},
            {"cache_coherent_uma", adapter.cache_coherent_uma != 0},
            {"tile_based_renderer", adapter.tile_based_renderer != 0},
            {"resizable_bar", adapter.resizable_bar != 0},
            {"backend", adapter.rank > 0 ? Json(adapter.backend) : Json()},
            {"reason", adapter.reason},
            {"index", index},
            {"type", type_name(adapter.type)},
            {"simulated", simulated},
            {"driver", adapter.driver},
            {"vendor_id", adapter.vendor_id},
            {"device_id", adapter.device_id},
            {"uuid", uuid},
            {"local_budget", adapter.local_budget},
            {"local_usage", adapter.local_usage},
            {"system_budget", adapter.system_budget},
            {"system_usage", adapter.system_usage},
            {"candidates", candidates}};
}

Json survey_json(const Survey& survey, const InfoOptions& options) {
    Json document{{"adapters", Json::array()}, {"backends", Json::array()}, {"problems", Json::array()}};
    for (std::size_t index = 0; index < survey.adapters.size(); ++index) {
        if (!options.shows(index)) continue;
        document["adapters"].push_back(adapter_json(survey.adapters[index], index, survey.simulated));
    }
    for (const Probe& probe : survey.probes) {
        if (probe.backend) {
            document["backends"].push_back({{"name", valid_utf8(probe.name)},
                                            {"version", version_text(probe.backend->version)},
                                            {"path", valid_utf8(probe.path)},
                                            {"description", probe.backend->description},
                                            {"interfaces", interface_names(*probe.backend)},
                                            {"independent_devices", probe.backend->independent_devices != 0}});
        }
        if (!probe.problem.empty()) {
            document["problems"].push_back({{"name", valid_utf8(probe.name)},
                                            {"path", valid_utf8(probe.path)},
                                            {"message", valid_utf8(probe.problem)}});
        }
    }
    return document;
}

void print_field(std::string_view label, std::string_view value) {
    fmt::print("  {:<15}{}\n", label, printable(value));
}

void print_adapter(const SurveyedAdapter& surveyed, std::size_t index, bool simulated) {
    const ferry_adapter_info& adapter = surveyed.best();
    fmt::print("Adapter {}: {}\n", index, printable(adapter.name));
    const char* caveat = simulated                           ? ", simulated by gpu-sim over the real driver"
                         : adapter.type == FERRY_ADAPTER_CPU ? ", a software driver and not a GPU"
                                                             : "";
    print_field("Type", fmt::format("{}{}", type_name(adapter.type), caveat));
    print_field("Driver", adapter.driver);
    print_field("Vendor:device", fmt::format("{:04x}:{:04x}", adapter.vendor_id, adapter.device_id));
    const char* memory = adapter.cache_coherent_uma != 0 ? "cache-coherent UMA"
                         : adapter.uma != 0              ? "UMA without coherent caches"
                                                         : "separate video memory";
    print_field("Architecture", fmt::format("{}{}{}", memory, adapter.resizable_bar != 0 ? ", resizable BAR" : "",
                                            adapter.tile_based_renderer != 0 ? ", tile-based" : ""));
    const auto print_budget = [](const char* label, std::uint64_t budget, std::uint64_t usage) {
        print_field(label, fmt::format("{}, of which {} is in use", byte_size(budget), byte_size(usage)));
    };
    print_budget(adapter.uma != 0 ? "Budget" : "Video budget", adapter.local_budget, adapter.local_usage);
    if (adapter.uma == 0) print_budget("System budget", adapter.system_budget, adapter.system_usage);

    if (adapter.rank == 0) print_field("Backend", "none");
    for (const Offer& offer : surveyed.offers) {
        const ferry_adapter_info& said = offer.adapter;
        if (&said == &adapter && said.rank > 0) {
            print_field("Backend", fmt::format("{} (rank {})", said.backend, said.rank));
            print_field("Why", said.reason);
        } else {
            print_field(said.score == 0 ? "Refused by" : "Not chosen",
                        fmt::format("{} (rank {}): {}", said.backend, said.rank, said.reason));
        }
    }
    fmt::print("\n");
}

void print_survey(const Survey& survey, const InfoOptions& options) {
    for (std::size_t index = 0; index < survey.adapters.size(); ++index) {
        if (options.shows(index)) print_adapter(survey.adapters[index], index, survey.simulated);
    }
    const char* gap = "";
    for (const Probe& probe : survey.probes) {
        fmt::print("{}Backend {} {}\n", std::exchange(gap, "\n"), printable(probe.name),
                   probe.backend ? version_text(probe.backend->version) : "cannot be used");
        if (probe.backend) {
            print_field("Description", probe.backend->description);
            std::string interfaces;
            for (const auto& name : interface_names(*probe.backend))
                interfaces += (interfaces.empty() ? "" : ", ") + name;
            print_field("Interfaces", interfaces);
        }
        if (!probe.path.empty()) print_field("Path", probe.path);
        if (!probe.problem.empty()) print_field("Problem", probe.problem);
    }
}

int run_info(const GlobalOptions& global, const InfoOptions& options) {
    const Survey survey = survey_backends(global, options.request);
    if (options.adapter && !survey.adapters.empty()) require_adapter(survey, *options.adapter);
    if (options.json) {
        print_json(survey_json(survey, options));
    } else {
        print_survey(survey, options);
    }
    std::fflush(stdout);
    require_adapter(survey, 0);
    return exit_success;
}

} // namespace

Command add_info_command(CLI::App& app) {
    const auto options = std::make_shared<InfoOptions>();
    CLI::App& parser =
        *app.add_subcommand("info", "List adapters and backends, and say which backend suits each adapter");
    add_probe_options(parser, options->request);
    parser.add_option("--adapter", options->adapter, "Show this adapter alone")
        ->type_name("N")
        ->check(CLI::Range(0, 1023).description(""));
    parser.add_flag("--json", options->json, "Print JSON");
    return {&parser, [options](const GlobalOptions& global) { return run_info(global, *options); }};
}

} // namespace ferry::cli
