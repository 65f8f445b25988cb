#include "device/config.hpp"

#include <algorithm>

#include "base/arguments.hpp"

namespace ferry::host {

Config::Config(const ferry_config* given) : view_(read_desc(given, "config")) {
    constexpr uint32_t kMostFeatures = 64;
    for (ferry_bool* setting :
         {&view_.validation, &view_.gpu_validation, &view_.shader_instrumentation, &view_.fault_reporting,
          &view_.debug_names, &view_.unchecked_access, &view_.sync_validation}) {
        *setting = *setting != 0;
    }
    check_at_most(view_.breadcrumbs, FERRY_BREADCRUMBS_CONTEXT, "breadcrumbs");
    if (view_.validation == 0 && view_.gpu_validation != 0) invalid("gpu_validation needs validation to be on too");
    if (view_.validation == 0 && view_.sync_validation != 0) invalid("sync_validation needs validation to be on too");
    if (view_.validation == 0 && view_.shader_instrumentation != 0)
        invalid("shader_instrumentation needs validation to be on too");

    const auto features = std::make_shared<Features>();
    features_ = features;
    const DescArray listed(view_.features, view_.feature_count, kMostFeatures, "features");
    for (uint32_t index = 0; index < listed.size(); ++index) {
        const ferry_feature feature = listed[index];
        const std::string name(checked_name(feature.name, "a feature's name"));
        if (name.empty()) invalid("features[{}] has no name", index);
        if (find(name) != nullptr) invalid("the feature \"{}\" is listed twice", name);
        check_at_most(feature.data_size, kMiB, "a feature's data_size");
        if (feature.data_size != 0 && feature.data == nullptr)
            invalid("the feature \"{}\" has a data_size but no data", name);
        const auto* bytes = static_cast<const std::byte*>(feature.data);
        features->owned.push_back({name, {bytes, bytes + feature.data_size}});
    }
    for (const Feature& feature : features->owned) {
        features->views.push_back({FERRY_INIT(ferry_feature), .data_size = static_cast<uint32_t>(feature.data.size()),
                                   .name = feature.name.c_str(), .data = feature.data.data()});
    }
    view_.features = features->views.data();
}

const Config::Feature* Config::find(const std::string& name) const {
    const auto& owned = features_->owned;
    const auto found =
        std::find_if(owned.begin(), owned.end(), [&name](const Feature& feature) { return feature.name == name; });
    return found != owned.end() ? &*found : nullptr;
}

bool Config::same_as(const Config& other) const {
    const auto& ours = features_->owned;
    const auto& theirs = other.features_->owned;
    return shortfalls(other).empty() && other.shortfalls(*this).empty() &&
           view_.debug_names == other.view_.debug_names &&
           std::is_permutation(ours.begin(), ours.end(), theirs.begin(), theirs.end());
}

std::vector<std::string> Config::shortfalls(const Config& wanted) const {
    std::vector<std::string> found;
    const auto compare = [&](const char* name, uint32_t ferry_config::*setting, bool exact) {
        const uint32_t have = view_.*setting;
        const uint32_t want = wanted.view_.*setting;
        if (exact ? have != want : have < want)
            found.push_back(fmt::format("{} is {}, and {} was asked for", name, have, want));
    };
    compare("validation", &ferry_config::validation, true);
    compare("gpu_validation", &ferry_config::gpu_validation, true);
    compare("sync_validation", &ferry_config::sync_validation, true);
    compare("shader_instrumentation", &ferry_config::shader_instrumentation, true);
    compare("breadcrumbs", &ferry_config::breadcrumbs, false);
    compare("fault_reporting", &ferry_config::fault_reporting, false);
    if (view_.unchecked_access > wanted.view_.unchecked_access) found.emplace_back("unchecked_access is on");
    for (const Feature& feature : wanted.features_->owned) {
        if (find(feature.name) == nullptr) found.push_back(fmt::format("the feature \"{}\" is off", feature.name));
    }
    return found;
}

} // namespace ferry::host
