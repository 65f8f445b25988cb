#include "checks/catalogue.hpp"

#include <algorithm>
#include <string_view>

namespace ferry::conformance {

const Checks& catalogue() {
    static constexpr std::string_view groups = "module upload file fence memory device vulkan arena render present";
    static const Checks all = [] {
        Checks joined;
        for (const auto topic :
             {module_checks,      ordering_checks,     staging_checks,   memory_checks,          lending_checks,
              texture_checks,     stream_checks,       part_checks,      model_checks,           injection_checks,
              fence_checks,       device_checks,       vulkan_checks,    waiting_checks,         heap_checks,
              reuse_checks,       arena_checks,        drawing_checks,   render_ordering_checks, render_part_checks,
              hazard_checks,      render_error_checks, present_checks,   wrapping_checks,        submit_checks,
              native_bits_checks, file_checks,         conversion_checks}) {
            const Checks checks = topic();
            joined.insert(joined.end(), checks.begin(), checks.end());
        }
        // A topic may have checks in several groups.
        const auto rank = [](const Check& check) {
            const std::string_view name = check.name;
            return groups.find(name.substr(0, name.find('/')));
        };
        std::stable_sort(joined.begin(), joined.end(),
                         [&](auto& left, auto& right) { return rank(left) < rank(right); });
        return joined;
    }();
    return all;
}

} // namespace ferry::conformance
