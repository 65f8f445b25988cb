#include "backend_overrides.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <optional>
#include <sstream>

#include "files/text.hpp"

namespace ferry::cli {
namespace {

struct OverrideLine {
    bool force = false;
    std::uint64_t vendor_id = 0;
    std::optional<std::uint64_t> device_id;
    std::string backend;

    bool covers(const ferry_adapter_info& adapter) const {
        return vendor_id == adapter.vendor_id && device_id.value_or(adapter.device_id) == adapter.device_id;
    }
};

std::filesystem::path override_file() {
    const auto variable = [](const char* name) {
        const char* value = std::getenv(name);
        return std::filesystem::path(value != nullptr ? value : "");
    };
    if (auto named = variable("FERRY_OVERRIDES"); !named.empty()) return named;
    if (const auto folder = variable("XDG_CONFIG_HOME"); !folder.empty()) return folder / "ferry/overrides.conf";
    const auto home = variable("HOME");
    return home.empty() ? home : home / ".config/ferry/overrides.conf";
}

/// The library has accepted the file in the probes, so its syntax is not checked again.
std::vector<OverrideLine> read_override_lines() {
    const std::filesystem::path path = override_file();
    if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) return {};
    std::ifstream file(path, std::ios::binary);
    std::string text(std::istreambuf_iterator<char>(file), {});
    std::replace(text.begin(), text.end(), '\r', '\n');
    std::istringstream rest(text.substr(text.starts_with("\xEF\xBB\xBF") ? 3 : 0));
    std::vector<OverrideLine> lines;
    for (std::string line; std::getline(rest, line);) {
        std::istringstream words(line.substr(0, line.find('#')));
        std::string verb;
        std::string ids;
        std::string backend;
        if (!(words >> verb >> ids >> backend)) continue;
        const std::string device = ids.substr(ids.find(':') + 1);
        lines.push_back({lower_case(verb) == "force", std::strtoull(ids.c_str(), nullptr, 16), std::nullopt, backend});
        if (device != "*") lines.back().device_id = std::strtoull(device.c_str(), nullptr, 16);
    }
    return lines;
}

} // namespace

std::vector<std::string> idle_overrides(const Survey& survey) {
    if (survey.adapters.empty()) return {};
    const std::vector<OverrideLine> lines = read_override_lines();
    std::vector<std::string> warnings;
    for (const SurveyedAdapter& surveyed : survey.adapters) {
        const ferry_adapter_info& adapter = surveyed.best();
        std::string choices;
        for (const Offer& offer : surveyed.offers) {
            if (offer.adapter.score > 0)
                choices += (choices.empty() ? "; it is taken by " : ", ") + std::string(offer.adapter.backend);
        }
        std::string forced;
        for (const OverrideLine& line : lines) {
            if (!line.covers(adapter)) continue;
            if (line.force) {
                forced = line.backend;
            } else if (line.backend == forced) {
                forced.clear();
            } else if (std::ranges::count(survey.probes, line.backend, &Probe::name) == 0) {
                warnings.push_back(fmt::format("an override forbids {} for \"{}\", but that backend is missing{}",
                                               line.backend, adapter.name, choices));
            }
        }
        if (!forced.empty() && (forced != adapter.backend || adapter.rank == 0)) {
            warnings.push_back(
                fmt::format("an override forces {} for \"{}\", but that backend is missing or refuses it{}", forced,
                            adapter.name, choices));
        }
    }
    return warnings;
}

} // namespace ferry::cli
