#pragma once

#include "device/device_handles.hpp"
#include "device/factory.hpp"

namespace ferry::host {

/// A checked ferry_device_desc.
class DeviceRequest {
public:
    explicit DeviceRequest(const ferry_device_desc* given);

    ferry_device create() const;
    /// `vulkan` has been checked.
    [[nodiscard]] Offer offer_for(const ferry_vulkan_device& vulkan) const;
    ferry_device adopt(const ferry_vulkan_device& vulkan) const;

private:
    [[nodiscard]] Candidates candidates() const;
    [[nodiscard]] DeviceRecipe recipe(const Offer& offer) const;
    [[nodiscard]] ferry_device open(std::shared_ptr<Device> device) const;

    ferry_device_desc desc_;
    Pin<Factory> factory_;
    PluginQuery query_;
    Logger logger_;
};

} // namespace ferry::host
