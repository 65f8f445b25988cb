// The kinds of JSON that describe an adapter. Each reader throws Error with the key at fault.
#pragma once

#include "field.hpp"

namespace ferry::sim {

Profile read_profile(const Field& root);
/// Nothing if the document is no report of vulkan.gpuinfo.org or of vulkaninfo.
std::optional<Profile> read_report(const Json& document);

/// These are alike in profiles and reports.
Profile::Limits read_limits(const Field& limits);
std::string read_device_name(const Field& name);
Profile::QueueFamily settle_granularity(Profile::QueueFamily family);
void check_allocatable(const Profile& profile, const Field& memory_types);

} // namespace ferry::sim
