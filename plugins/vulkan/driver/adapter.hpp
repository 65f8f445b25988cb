#pragma once

#include <array>
#include <optional>

#include "driver/features.hpp"
#include "driver/instance.hpp"
#include "policy/route.hpp"

namespace ferry::vk {

using HeapBytes = std::array<uint64_t, VK_MAX_MEMORY_HEAPS>;

struct HeapBudgets {
    HeapBytes budget{};
    HeapBytes usage{};
};

/// The facts about one physical device.
class Adapter {
public:
    Adapter(const Instance& instance, VkPhysicalDevice physical);

    VkPhysicalDevice handle;
    uint32_t api_version = 0; ///< What both the instance and the device allow.
    VkPhysicalDeviceProperties properties{};
    VkPhysicalDeviceMemoryProperties memory{};
    std::vector<VkQueueFamilyProperties> families;
    Features features{};
    Architecture architecture;
    std::array<uint8_t, VK_UUID_SIZE> uuid{};
    uint64_t max_allocation = 0;
    uint64_t import_alignment = 0;
    VkSubgroupFeatureFlags subgroup_operations = 0;
    bool indirect_ignores_index_offset = false; ///< Seen in lavapipe 22.3: such draws read from the VkBuffer's start.

    [[nodiscard]] std::optional<uint32_t> graphics_family() const;
    /// A family that does nothing but copy, which on hardware is a DMA engine.
    [[nodiscard]] std::optional<uint32_t> transfer_family() const;
    [[nodiscard]] bool is_software() const { return properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU; }
    [[nodiscard]] Verdict judge(const Route& route) const;
    /// `own_usage` stands in for the process's usage where the driver does not report that.
    [[nodiscard]] HeapBudgets budgets(const HeapBytes& own_usage) const;
    [[nodiscard]] ferry_adapter_info describe(const Route& route, const HeapBytes& own_usage = {}) const;

private:
    void query_properties(bool names_its_driver);
    void query_features();

    const Instance& instance_;
    std::string driver_;
};

/// Every physical device. Two drivers for one GPU report one UUID, so a repeat is changed until it is unique.
std::vector<Adapter> all_adapters(const Instance& instance);

} // namespace ferry::vk
