#pragma once

#include <array>
#include <atomic>
#include <vector>

#include "dispatch.hpp"
#include "record.hpp"
#include "settings.hpp"

namespace ferry::sim {

/// Bytes in use in each simulated heap, over all the devices of an instance.
class HeapUsage {
public:
    /// False, with nothing taken, if the heap has no room.
    bool take(uint32_t heap, VkDeviceSize bytes, VkDeviceSize capacity);
    void give_back(uint32_t heap, VkDeviceSize bytes);
    VkDeviceSize used(uint32_t heap) const;

private:
    mutable std::mutex mutex_;
    std::array<VkDeviceSize, VK_MAX_MEMORY_HEAPS> used_{};
};

struct Instance {
    VkInstance handle = VK_NULL_HANDLE;
    Settings settings;
    PFN_vkGetInstanceProcAddr next_layer_function = nullptr;
    PFN_vkGetInstanceProcAddr driver_function = nullptr;
    InstanceFunctions driver;
    HeapUsage heaps;
    std::atomic<Record*> newest_device{nullptr};
};

inline Instance& instance_of(const void* handle) {
    return Registry<Instance>::of(handle);
}

/// What the simulated adapter reports.
VkPhysicalDeviceProperties simulated_properties(VkPhysicalDevice adapter);

/// Whether the layer implements this device extension without the driver.
bool is_own_extension(std::string_view name);

/// Of VkPhysicalDevicePortabilitySubsetFeaturesKHR, which Vulkan's headers keep among their provisional parts.
inline constexpr auto portability_features = static_cast<VkStructureType>(1000163000);

/// Fails, with a message, if the device is asked for an extension or a feature that the profile does not have.
/// `features` receives the names of those that it is asked for, which last as long as the process.
VkResult check_request(VkPhysicalDevice adapter, const VkDeviceCreateInfo& info, std::vector<const char*>& features);

/// The driver's family that does the work of every simulated one: its first with graphics.
uint32_t driver_queue_family(VkPhysicalDevice adapter);

} // namespace ferry::sim
