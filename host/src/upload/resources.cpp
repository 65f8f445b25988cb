#include "upload/resources.hpp"

namespace ferry::host {

std::string label_of(Kind kind, std::string_view name) {
    return name.empty() ? fmt::format("unnamed {}", kind_name(kind)) : fmt::format("{} \"{}\"", kind_name(kind), name);
}

const char* usage_name(uint32_t usage) {
    constexpr std::array kNames{"FERRY_USAGE_VERTEX",  "FERRY_USAGE_INDEX",    "FERRY_USAGE_UNIFORM",
                                "FERRY_USAGE_STORAGE", "FERRY_USAGE_INDIRECT", "FERRY_USAGE_SAMPLED",
                                "FERRY_USAGE_TARGET"};
    return kNames.at(static_cast<size_t>(std::countr_zero(usage)));
}

void Resource::check_usage(uint32_t wanted) const {
    if (!has_any(usage, wanted))
        invalid("{} lacks the usage {}; add it when you create the {}", label(), usage_name(wanted), kind_name(kind));
}

} // namespace ferry::host
