#include "module/overrides.hpp"

#include <boost/algorithm/string/predicate.hpp>
#include <boost/filesystem/operations.hpp>
#include <charconv>
#include <fstream>
#include <sstream>

#include "base/arguments.hpp"
#include "base/platform.hpp"
#include "base/text.hpp"
#include "module/module.hpp"

namespace ferry::host {
namespace {

constexpr uint64_t kLargestOverrideFile = kMiB;
constexpr uint32_t kForcedRank = 1000;

uint32_t parse_id(std::string_view text, const char* what) {
    const std::string_view digits = text.substr(boost::istarts_with(text, "0x") ? 2 : 0);
    uint32_t id = 0;
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), id, 16);
    if (error != std::errc() || end != digits.data() + digits.size()) {
        fail(FERRY_ERROR_BAD_DATA, "the {} id \"{}\" is not a hexadecimal number such as 0x10de", what, text);
    }
    return id;
}

} // namespace

Overrides Overrides::load() {
    std::optional<std::string> path = environment("FERRY_OVERRIDES");
    if (!path) {
        const auto home = environment("HOME");
        const auto folder = environment("XDG_CONFIG_HOME");
        if (!folder && !home) return {};
        path = (folder ? *folder : *home + "/.config") + "/ferry/overrides.conf";
        if (boost::system::error_code error; !boost::filesystem::exists(*path, error)) return {};
    }
    std::ifstream file(*path, std::ios::binary);
    std::string text(kLargestOverrideFile + 1, '\0');
    file.read(text.data(), static_cast<std::streamsize>(text.size()));
    if (!file.is_open() || file.bad()) {
        fail(FERRY_ERROR_BAD_DATA, "the override file \"{}\" cannot be read: {}", *path,
             std::generic_category().message(errno));
    }
    text.resize(static_cast<size_t>(file.gcount()));
    if (text.size() > kLargestOverrideFile)
        fail(FERRY_ERROR_BAD_DATA, "the override file \"{}\" is larger than 1 MiB", *path);
    return {text, *path};
}

Overrides::Overrides(std::string_view text, std::string source) : source_(std::move(source)) {
    constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
    if (text.starts_with(kByteOrderMark)) text.remove_prefix(kByteOrderMark.size());
    if (text.find('\0') != std::string_view::npos) {
        fail(FERRY_ERROR_BAD_DATA, "the override file \"{}\" has zero bytes, as UTF-16 does; save it as UTF-8",
             source_);
    }
    for (size_t number = 1; !text.empty(); ++number) {
        const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
        about([&] { return fmt::format("override file \"{}\", line {}", source_, number); },
              [&] { parse_line(line, number); });
        text.remove_prefix(line.size());
        text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<size_t>(text.size(), 1));
    }
}

void Overrides::parse_line(std::string_view line, size_t number) {
    std::istringstream words(std::string(line.substr(0, line.find('#'))));
    std::string verb;
    std::string ids;
    std::string backend;
    std::string extra;
    if (!(words >> verb)) return;
    const bool force = boost::iequals(verb, "force");
    if (!force && !boost::iequals(verb, "forbid"))
        fail(FERRY_ERROR_BAD_DATA, "\"{}\" is neither force nor forbid", verb);
    words >> ids >> backend >> extra;
    const size_t colon = ids.find(':');
    if (colon == std::string::npos || !is_backend_name(backend) || !extra.empty()) {
        fail(FERRY_ERROR_BAD_DATA, "expected \"{} VENDOR:DEVICE BACKEND\", such as \"{} 0x1002:0x164e uma-path\"", verb,
             verb);
    }
    const std::string device = ids.substr(colon + 1);
    rules_.push_back({force, parse_id(ids.substr(0, colon), "vendor"),
                      device == "*" ? std::nullopt : std::optional(parse_id(device, "device")), backend, number});
}

std::string Overrides::forced(const ferry_adapter_info& adapter) const {
    std::string backend;
    for (const Rule& rule : rules_) {
        if (rule.covers(adapter) && rule.force) backend = rule.backend;
        if (rule.covers(adapter) && !rule.force && rule.backend == backend) backend.clear();
    }
    return backend;
}

void Overrides::apply(ferry_adapter_info& adapter) const {
    adapter.rank = adapter.score;
    const auto last = std::find_if(rules_.rbegin(), rules_.rend(), [&adapter](const Rule& rule) {
        return rule.covers(adapter) && rule.backend == adapter.backend;
    });
    if (adapter.score == 0 || last == rules_.rend() || (last->force && forced(adapter) != adapter.backend)) return;
    adapter.rank = last->force ? kForcedRank : 0;
    set_text(adapter.reason,
             fmt::format("{} by line {} of {}", last->force ? "forced" : "forbidden", last->line, source_));
}

} // namespace ferry::host
