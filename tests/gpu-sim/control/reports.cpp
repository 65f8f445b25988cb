// Reports of real adapters, as vulkan.gpuinfo.org and vulkaninfo write them.
#include "formats.hpp"

namespace ferry::sim {
namespace {

using MemoryType = Profile::MemoryType;
using QueueFamily = Profile::QueueFamily;

/// Reports give flags as a number, or as a list of names. Those that are not simulated are dropped.
std::uint32_t read_flags(const Field& field, Words known) {
    std::uint32_t simulated = 0;
    std::uint32_t named = 0;
    for (const auto& [name, bit] : known) {
        simulated |= bit;
        if (field.json().is_array() && std::count(field.json().begin(), field.json().end(), name)) named |= bit;
    }
    return field.json().is_array() ? named : field.u32() & simulated;
}

void read_properties(const Field& properties, Profile& profile) {
    profile.name = read_device_name(properties.at("deviceName"));
    profile.api_version = properties.at("apiVersion").u32(1U << 22U);
    profile.vendor_id = properties.at("vendorID").u32();
    profile.device_id = properties.at("deviceID").u32();
    const Field type = properties.at("deviceType");
    profile.type =
        static_cast<Profile::Type>(type.json().is_number() ? type.u32(0, 4)
                                                           : type.one_of({{"VK_PHYSICAL_DEVICE_TYPE_OTHER", 0},
                                                                          {"VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU", 1},
                                                                          {"VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU", 2},
                                                                          {"VK_PHYSICAL_DEVICE_TYPE_VIRTUAL_GPU", 3},
                                                                          {"VK_PHYSICAL_DEVICE_TYPE_CPU", 4}}));
    profile.limits = read_limits(properties.at("limits"));
}

void read_memory(const Field& memory, Profile& profile) {
    for (const Field& heap : memory.at("memoryHeaps").items(1, 16)) {
        const bool local = read_flags(heap.at("flags"), {{"VK_MEMORY_HEAP_DEVICE_LOCAL_BIT", 1}}) != 0;
        profile.heaps.push_back({heap.at("size").number(0, max_u64), local});
    }
    for (const Field& type : memory.at("memoryTypes").items(1, 32)) {
        profile.memory_types.push_back(
            {type.at("heapIndex").u32(0, profile.heaps.size() - 1),
             read_flags(type.at("propertyFlags"),
                        {{"VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT", MemoryType::device_local},
                         {"VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT", MemoryType::host_visible},
                         {"VK_MEMORY_PROPERTY_HOST_COHERENT_BIT", MemoryType::host_coherent},
                         {"VK_MEMORY_PROPERTY_HOST_CACHED_BIT", MemoryType::host_cached},
                         {"VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT", MemoryType::lazy},
                         {"VK_MEMORY_PROPERTY_PROTECTED_BIT", MemoryType::protected_memory},
                         {"VK_MEMORY_PROPERTY_DEVICE_COHERENT_BIT_AMD", MemoryType::device_coherent},
                         {"VK_MEMORY_PROPERTY_DEVICE_UNCACHED_BIT_AMD", MemoryType::device_uncached}})});
    }
    check_allocatable(profile, memory.at("memoryTypes"));
}

void read_queues(const Field& list, Profile& profile) {
    for (const Field& entry : list.items(1, 64)) {
        const Field family = entry.find("VkQueueFamilyProperties").value_or(entry);
        const Field steps = family.at("minImageTransferGranularity");
        profile.queues.push_back(
            settle_granularity({read_flags(family.at("queueFlags"), {{"VK_QUEUE_GRAPHICS_BIT", QueueFamily::graphics},
                                                                     {"VK_QUEUE_COMPUTE_BIT", QueueFamily::compute},
                                                                     {"VK_QUEUE_TRANSFER_BIT", QueueFamily::transfer}}),
                                family.at("queueCount").u32(1, 65536),
                                {steps.at("width").u32(), steps.at("height").u32(), steps.at("depth").u32()}}));
    }
}

void read_extensions(const Field& field, Profile& profile) {
    Profile::Names& names = profile.extensions.emplace();
    if (field.json().is_object()) {
        for (const auto& item : field.json().items()) names.insert(item.key());
    } else {
        for (const Field& entry : field.items(0, 4096)) names.insert(entry.at("extensionName").text());
    }
    profile.host_import = profile.lists_extension("VK_EXT_external_memory_host");
}

bool is_on(const Json& value) {
    return value.is_boolean() ? value.get<bool>() : value == 1;
}

/// Adds the members of a structure of features that are on.
void add_features(const Json& structure, Profile::Names& names) {
    for (const auto& item : structure.items()) {
        if (is_on(item.value())) names.insert(item.key());
    }
}

void add_feature_structures(const Json& parent, Profile::Names& names) {
    for (const auto& item : parent.items()) {
        if (item.key().find("Features") != std::string::npos) add_features(item.value(), names);
    }
}

Profile read_gpuinfo(const Field& root) {
    Profile profile{.source = "a report of vulkan.gpuinfo.org"};
    read_properties(root.at("properties"), profile);
    read_memory(root.at("memory"), profile);
    read_queues(root.at("queues"), profile);
    read_extensions(root.at("extensions"), profile);
    Profile::Names& features = profile.features.emplace();
    add_features(root.at("features").json(), features);
    for (const char* version : {"core11", "core12", "core13", "core14"}) {
        const auto core = root.find(version);
        if (const auto listed = core ? core->find("features") : std::nullopt) add_features(listed->json(), features);
    }
    const auto extended = root.find("extended");
    if (const auto listed = extended ? extended->find("devicefeatures2") : std::nullopt) {
        for (const Field& entry : listed->items(0, 65536)) {
            if (is_on(entry.at("supported").json())) features.insert(entry.at("name").text());
        }
    }
    return profile;
}

/// The form of Vulkan Profiles, which vulkaninfo has written since 1.3. It has no place for memory.
Profile read_capabilities(const Field& device) {
    Profile profile{.source = "vulkaninfo"};
    read_properties(device.at("properties").at("VkPhysicalDeviceProperties"), profile);
    read_queues(device.at("queueFamiliesProperties"), profile);
    read_extensions(device.at("extensions"), profile);
    add_feature_structures(device.at("features").json(), profile.features.emplace());

    const bool unified = profile.type == Profile::Type::integrated || profile.type == Profile::Type::cpu;
    const std::string stand_in = unified ? "intel-integrated" : "discrete-small-bar";
    const Profile donor = load_profile(stand_in);
    profile.heaps = donor.heaps;
    profile.memory_types = donor.memory_types;
    profile.caveat = "vulkaninfo's JSON has no heaps or memory types, so those of the profile " + stand_in +
                     " stand in for them; a report from vulkan.gpuinfo.org has the real ones";
    return profile;
}

/// The form of the Device Simulation layer, which vulkaninfo wrote before that.
Profile read_devsim(const Field& root) {
    Profile profile{.source = "vulkaninfo"};
    read_properties(root.at("VkPhysicalDeviceProperties"), profile);
    read_memory(root.at("VkPhysicalDeviceMemoryProperties"), profile);
    read_queues(root.at("ArrayOfVkQueueFamilyProperties"), profile);
    profile.caveat =
        "this older form of vulkaninfo's JSON lists only some of the adapter's features and extensions, "
        "so the driver's stand in for them";
    return profile;
}

} // namespace

std::optional<Profile> read_report(const Json& document) {
    const Field root(document, "", Field::Numbers::also_text);
    if (document.contains("capabilities") && document.contains("profiles")) {
        return read_capabilities(root.at("capabilities").at("device"));
    }
    if (document.contains("VkPhysicalDeviceProperties")) return read_devsim(root);
    if (document.contains("properties") && (document.contains("memory") || document.contains("environment"))) {
        return read_gpuinfo(root);
    }
    return std::nullopt;
}

} // namespace ferry::sim
