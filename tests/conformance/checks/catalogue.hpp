// Every check. Each file of this folder holds one topic and lists its checks at its end.
#pragma once

#include "harness/check.hpp"

namespace ferry::conformance {

/// The check that stands for loading the plugin, which is reported even when the filter leaves it out.
inline constexpr const char* load_check = "module/load";

/// Group by group, in the order in which they run.
const Checks& catalogue();

Checks module_checks();
Checks ordering_checks();
Checks staging_checks();
Checks memory_checks();
Checks lending_checks();
Checks texture_checks();
Checks stream_checks();
Checks file_checks();
Checks conversion_checks();
Checks part_checks();
Checks waiting_checks();
Checks heap_checks();
Checks reuse_checks();
Checks model_checks();
Checks injection_checks();
Checks fence_checks();
Checks device_checks();
Checks vulkan_checks();
Checks wrapping_checks();
Checks submit_checks();
Checks native_bits_checks();
Checks arena_checks();
Checks drawing_checks();
Checks render_ordering_checks();
Checks render_part_checks();
Checks hazard_checks();
Checks render_error_checks();
Checks present_checks();

} // namespace ferry::conformance
