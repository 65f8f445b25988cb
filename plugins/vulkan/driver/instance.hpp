#pragma once

#include <memory>

#include "abi.hpp"
#include "driver/functions.hpp"
#include "driver/owned.hpp"

namespace ferry::vk {

/// Each device has an instance of its own, so that its validation settings touch no other device.
class Instance {
public:
    Instance(const ferry_config& config, ferry_host_device* log_target);
    /// Borrows the application's instance.
    explicit Instance(const ferry_vulkan_device& adopted);

    Functions fn;
    VkInstance handle = VK_NULL_HANDLE;
    uint32_t api_version = 0;
    bool debug_utils = false;

    /// Fails, with advice, if there are none.
    [[nodiscard]] std::vector<VkPhysicalDevice> physical_devices() const;

private:
    std::unique_ptr<VkInstance_T, RootDeleter<VkInstance>> owned_;
    Owned<VkDebugUtilsMessengerEXT, VkInstance> messenger_;
};

bool has_extension(const std::vector<VkExtensionProperties>& extensions, std::string_view name);

} // namespace ferry::vk
