// Picks a backend as "auto" does, from probes instead of plugins in this process, and opens a device on it.
#pragma once

#include <cstdint>
#include <ferry/ferry.hpp>
#include <string>
#include <vector>

#include "backend_probe.hpp"

namespace ferry::cli {

struct GlobalOptions;

struct BackendRequest {
    std::string backend = "auto"; ///< Or a name, or a path.
    std::uint32_t probe_seconds = 10;
};

struct DeviceRequest : BackendRequest {
    std::uint32_t adapter = 0;
    bool validate = false;
};

/// What one backend says of an adapter.
struct Offer {
    ferry_adapter_info adapter;
    std::string path;
};

struct SurveyedAdapter {
    std::vector<Offer> offers; ///< Never empty. The best comes first; it is the choice unless its rank is 0.

    const ferry_adapter_info& best() const { return offers.front().adapter; }
};

struct Survey {
    std::vector<Probe> probes;
    std::vector<SurveyedAdapter> adapters;
    bool simulated = false;
};

/// Applies the global options to this process, then probes. Call it before any other thread starts.
Survey survey_backends(const GlobalOptions& global, const BackendRequest& request, bool validate = false);

/// Throws if there is no such adapter. If there is none at all, the message says what to install.
const SurveyedAdapter& require_adapter(const Survey& survey, std::uint32_t index);

struct OpenDevice {
    Device device;
    bool simulated = false;
};

/// Only the chosen plugin is loaded into this process.
OpenDevice open_device(const GlobalOptions& global, const DeviceRequest& request);

} // namespace ferry::cli
