#pragma once

#include <ferry/backend.h>

#include <optional>
#include <string>
#include <vector>

namespace ferry::host {

/// The user's word on which backend "auto" may pick for an adapter.
class Overrides {
public:
    /// Reads the user's file. Only the default one may be missing.
    static Overrides load();

    Overrides() = default;
    /// `source` names the text in messages.
    Overrides(std::string_view text, std::string source);

    /// Sets `rank`, and replaces `reason` if a line applies.
    void apply(ferry_adapter_info& adapter) const;
    /// The backend that a line forces for the adapter, or empty.
    [[nodiscard]] std::string forced(const ferry_adapter_info& adapter) const;

private:
    struct Rule {
        bool force;
        uint32_t vendor_id;
        std::optional<uint32_t> device_id;
        std::string backend;
        size_t line;

        [[nodiscard]] bool covers(const ferry_adapter_info& adapter) const {
            return vendor_id == adapter.vendor_id && device_id.value_or(adapter.device_id) == adapter.device_id;
        }
    };

    void parse_line(std::string_view line, size_t number);

    std::string source_;
    std::vector<Rule> rules_;
};

} // namespace ferry::host
