#include "driver/adapter.hpp"

#include "error.hpp"

namespace ferry::vk {
namespace {

ferry_adapter_type adapter_type(VkPhysicalDeviceType type) {
    switch (type) {
        case VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU: return FERRY_ADAPTER_DISCRETE;
        case VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU: return FERRY_ADAPTER_INTEGRATED;
        case VK_PHYSICAL_DEVICE_TYPE_VIRTUAL_GPU: return FERRY_ADAPTER_VIRTUAL;
        case VK_PHYSICAL_DEVICE_TYPE_CPU: return FERRY_ADAPTER_CPU;
        default: return FERRY_ADAPTER_OTHER;
    }
}

} // namespace

Adapter::Adapter(const Instance& instance, VkPhysicalDevice physical) : handle(physical), instance_(instance) {
    const Functions& fn = instance.fn;
    fn.GetPhysicalDeviceProperties(handle, &properties);
    fn.GetPhysicalDeviceMemoryProperties(handle, &memory);
    api_version = std::min(instance.api_version, properties.apiVersion);
    families = enumerate<VkQueueFamilyProperties>(fn.GetPhysicalDeviceQueueFamilyProperties, handle);
    architecture = classify(properties.deviceType, properties.vendorID, memory);

    const auto extensions = enumerate<VkExtensionProperties>(fn.EnumerateDeviceExtensionProperties, handle, nullptr);
    for (const VkExtensionProperties& extension : extensions) features.add_extension(extension.extensionName);
    if (api_version >= VK_API_VERSION_1_1) {
        query_properties(api_version >= VK_API_VERSION_1_2 ||
                         has_extension(extensions, VK_KHR_DRIVER_PROPERTIES_EXTENSION_NAME));
        query_features();
    } else {
        // An adapter that is too old is still listed, so that the refusal has a name.
        std::copy_n(properties.pipelineCacheUUID, uuid.size(), uuid.begin());
        features.memory_budget_extension = VK_FALSE;
    }
}

std::vector<Adapter> all_adapters(const Instance& instance) {
    std::vector<Adapter> adapters;
    for (VkPhysicalDevice physical : instance.physical_devices()) {
        Adapter adapter(instance, physical);
        const auto same = [&adapter](const Adapter& known) { return known.uuid == adapter.uuid; };
        while (std::any_of(adapters.begin(), adapters.end(), same)) ++adapter.uuid.back();
        adapters.push_back(adapter);
    }
    return adapters;
}

void Adapter::query_properties(bool names_its_driver) {
    VkPhysicalDeviceProperties2 all{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2};
    VkPhysicalDeviceIDProperties ids{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES};
    VkPhysicalDeviceMaintenance3Properties allocations{.sType =
                                                           VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_3_PROPERTIES};
    VkPhysicalDeviceSubgroupProperties subgroups{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES};
    VkPhysicalDeviceDriverProperties driver{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
    VkPhysicalDeviceMaintenance4Properties buffers{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_4_PROPERTIES,
                                                   .maxBufferSize = UINT64_MAX};
    VkPhysicalDeviceExternalMemoryHostPropertiesEXT import{
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_MEMORY_HOST_PROPERTIES_EXT};
    chain(all, ids);
    chain(all, allocations);
    chain(all, subgroups);
    if (names_its_driver) chain(all, driver);
    if (api_version >= VK_API_VERSION_1_3) chain(all, buffers);
    if (features.host_memory_extension != VK_FALSE) chain(all, import);
    instance_.fn.GetPhysicalDeviceProperties2(handle, &all);

    std::copy_n(ids.deviceUUID, uuid.size(), uuid.begin());
    max_allocation = std::min(allocations.maxMemoryAllocationSize, buffers.maxBufferSize);
    import_alignment = import.minImportedHostPointerAlignment;
    subgroup_operations = subgroups.supportedOperations;
    indirect_ignores_index_offset = driver.driverID == VK_DRIVER_ID_MESA_LLVMPIPE;
    driver_ = concat(driver.driverName, driver.driverInfo[0] != '\0' ? " " : "", driver.driverInfo);
}

void Adapter::query_features() {
    // Rendering would need two more extensions on Vulkan 1.1, and would refuse most SPIR-V.
    if (api_version < VK_API_VERSION_1_2) features.dynamic_rendering_extension = VK_FALSE;
    FeatureChain structures(features, api_version);
    instance_.fn.GetPhysicalDeviceFeatures2(handle, &structures.head);
    features.add_chain(&structures.head);
}

std::optional<uint32_t> Adapter::graphics_family() const {
    for (uint32_t index = 0; index < families.size(); ++index) {
        if (has_all(families[index].queueFlags, VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT)) return index;
    }
    return std::nullopt;
}

std::optional<uint32_t> Adapter::transfer_family() const {
    // Video and optical-flow families may copy too, but a driver lists its copy engines first.
    for (uint32_t index = 0; index < families.size(); ++index) {
        const VkQueueFlags kinds = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT;
        if ((families[index].queueFlags & kinds) == VK_QUEUE_TRANSFER_BIT) return index;
    }
    return std::nullopt;
}

Verdict Adapter::judge(const Route& route) const {
    if (features.timelineSemaphore == VK_FALSE)
        return {0,
                "it needs timeline semaphores: the feature timelineSemaphore, of Vulkan 1.2 or of 1.1 with "
                "VK_KHR_timeline_semaphore"};
    if (!graphics_family()) return {0, "it needs a queue family that can both draw and compute"};
    return route.judge(architecture);
}

HeapBudgets Adapter::budgets(const HeapBytes& own_usage) const {
    HeapBudgets result;
    for (uint32_t heap = 0; heap < memory.memoryHeapCount; ++heap) {
        result.budget[heap] = memory.memoryHeaps[heap].size;
        for (uint32_t other = 0; other < memory.memoryHeapCount; ++other) {
            if (first_twin(architecture, memory, other) == first_twin(architecture, memory, heap))
                result.usage[heap] += own_usage[other];
        }
    }
    if (features.memory_budget_extension == VK_FALSE) return result;

    VkPhysicalDeviceMemoryBudgetPropertiesEXT reported{
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT};
    VkPhysicalDeviceMemoryProperties2 all{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PROPERTIES_2,
                                          .pNext = &reported};
    instance_.fn.GetPhysicalDeviceMemoryProperties2(handle, &all);
    for (uint32_t heap = 0; heap < memory.memoryHeapCount; ++heap) {
        if (reported.heapBudget[heap] != 0)
            result.budget[heap] = std::min(result.budget[heap], reported.heapBudget[heap]);
        result.usage[heap] = std::max(result.usage[heap], reported.heapUsage[heap]);
    }
    return result;
}

ferry_adapter_info Adapter::describe(const Route& route, const HeapBytes& own_usage) const {
    const Verdict verdict = judge(route);
    ferry_adapter_info info{FERRY_INIT(ferry_adapter_info),
                            .type = adapter_type(properties.deviceType),
                            .vendor_id = properties.vendorID,
                            .device_id = properties.deviceID,
                            .uma = architecture.uma,
                            .cache_coherent_uma = architecture.cache_coherent_uma,
                            .tile_based_renderer = architecture.tile_based_renderer,
                            .resizable_bar = architecture.resizable_bar,
                            .score = verdict.score};
    std::copy(uuid.begin(), uuid.end(), info.uuid);
    set_text(info.name, properties.deviceName);
    set_text(info.driver, driver_);
    set_text(info.reason, verdict.reason);

    // A heap that holds only protected memory is no use to anyone here.
    uint32_t usable_heaps = 0;
    for (const VkMemoryType& type : std::span(memory.memoryTypes, memory.memoryTypeCount)) {
        if (is_ordinary(type.propertyFlags)) usable_heaps |= 1U << first_twin(architecture, memory, type.heapIndex);
    }
    const HeapBudgets heaps = budgets(own_usage);
    for (uint32_t heap = 0; heap < memory.memoryHeapCount; ++heap) {
        if (!has_all(usable_heaps, 1U << heap)) continue;
        const bool local = architecture.uma || has_all(memory.memoryHeaps[heap].flags, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT);
        (local ? info.local_budget : info.system_budget) += heaps.budget[heap];
        (local ? info.local_usage : info.system_usage) += heaps.usage[heap];
    }
    return info;
}

} // namespace ferry::vk
