#pragma once

#include <ferry/factory.h>

#include <memory>
#include <string>
#include <vector>

namespace ferry::host {

/// A checked ferry_config that owns its features. It never changes, and copies share the features.
class Config {
public:
    Config() = default;
    explicit Config(const ferry_config* given);

    /// Its pointers live as long as any copy of this.
    [[nodiscard]] const ferry_config& view() const { return view_; }
    [[nodiscard]] bool same_as(const Config& other) const;
    /// Why a device with this configuration does not serve someone who asks for `wanted`. Empty if it does.
    [[nodiscard]] std::vector<std::string> shortfalls(const Config& wanted) const;

private:
    struct Feature {
        std::string name;
        std::vector<std::byte> data;

        bool operator==(const Feature&) const = default;
    };
    struct Features {
        std::vector<Feature> owned;
        std::vector<ferry_feature> views;
    };

    [[nodiscard]] const Feature* find(const std::string& name) const;

    std::shared_ptr<const Features> features_ = std::make_shared<Features>();
    ferry_config view_{FERRY_INIT(ferry_config)};
};

} // namespace ferry::host
