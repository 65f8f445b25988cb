#include <nlohmann/json.hpp>

#include "runner/reports.hpp"

namespace ferry::conformance {
namespace {

using Json = nlohmann::ordered_json;

void dump(std::ostream& out, const Json& json) {
    out << json.dump(2, ' ', false, Json::error_handler_t::replace) << '\n';
}

template <typename Counted>
void add_counts(Json& json, const Counted& counted) {
    for (const Outcome outcome : outcomes) json[name_of(outcome)] = counted.count(outcome);
}

Json backend_json(const BackendReport& backend) {
    const Introduction& about = backend.introduction;
    Json json{{"name", backend.name},
              {"path", backend.path},
              {"version", about.version},
              {"adapter", about.adapter},
              {"validation", about.validation}};
    if (!about.why_no_validation.empty()) json["why_no_validation"] = about.why_no_validation;
    if (!about.refusal.empty()) json["refusal"] = about.refusal;
    add_counts(json, backend);
    return json;
}

Json verdict_json(const BackendReport& backend, const Verdict& verdict) {
    Json json{{"backend", backend.name},
              {"name", verdict.check},
              {"rule", verdict.rule},
              {"outcome", name_of(verdict.outcome)},
              {"milliseconds", verdict.milliseconds}};
    if (verdict.outcome == Outcome::skipped) json["reason"] = verdict.actual;
    if (verdict.bad()) {
        json["expected"] = verdict.expected;
        json["happened"] = verdict.actual;
        json["repeat"] = verdict.repeat;
    }
    return json;
}

} // namespace

void write_json_list(std::ostream& out, const std::vector<const Check*>& checks) {
    Json list = Json::array();
    for (const Check* check : checks) {
        list.push_back({{"name", check->name}, {"rule", check->rule}, {"claim", check->claim}});
    }
    dump(out, {{"checks", list}});
}

void write_json(std::ostream& out, const Report& report) {
    Json json;
    add_counts(json, report);
    json["simulate"] = report.profile.empty() ? Json() : Json(report.profile);
    json["backends"] = Json::array();
    json["checks"] = Json::array();
    for (const BackendReport& backend : report.backends) {
        json["backends"].push_back(backend_json(backend));
        for (const Verdict& verdict : backend.verdicts) json["checks"].push_back(verdict_json(backend, verdict));
    }
    dump(out, json);
}

} // namespace ferry::conformance
