// gpu-sim's own format for a profile.
#include <bit>

#include "formats.hpp"

namespace ferry::sim {
namespace {

using MemoryType = Profile::MemoryType;
using QueueFamily = Profile::QueueFamily;

Profile::Heap parse_heap(const Field& heap) {
    heap.allow_keys({"size", "device_local"});
    const auto local = heap.find("device_local");
    return {heap.at("size").number(0, max_u64), local && local->boolean()};
}

MemoryType parse_memory_type(const Field& field, std::size_t heap_count) {
    field.allow_keys({"heap", "flags"});
    MemoryType type{.heap = field.at("heap").u32(0, heap_count - 1)};
    if (const auto flags = field.find("flags")) {
        type.flags = flags->flags({{"device-local", MemoryType::device_local},
                                   {"host-visible", MemoryType::host_visible},
                                   {"host-coherent", MemoryType::host_coherent},
                                   {"host-cached", MemoryType::host_cached},
                                   {"lazy", MemoryType::lazy},
                                   {"protected", MemoryType::protected_memory},
                                   {"device-coherent", MemoryType::device_coherent},
                                   {"device-uncached", MemoryType::device_uncached},
                                   {"rdma-capable", 0}});
        if (!type.has(MemoryType::host_visible) &&
            (type.flags & (MemoryType::host_coherent | MemoryType::host_cached))) {
            flags->reject("host-coherent and host-cached need host-visible");
        }
    }
    return type;
}

QueueFamily parse_queue_family(const Field& field) {
    field.allow_keys({"flags", "count", "granularity"});
    QueueFamily family;
    if (const auto flags = field.find("flags")) {
        // Abilities that are not simulated are accepted and dropped.
        family.flags = flags->flags({{"graphics", QueueFamily::graphics},
                                     {"compute", QueueFamily::compute},
                                     {"transfer", QueueFamily::transfer},
                                     {"sparse", 0},
                                     {"sparse-binding", 0},
                                     {"protected", 0},
                                     {"video", 0},
                                     {"video-decode", 0},
                                     {"video-encode", 0},
                                     {"optical-flow", 0}});
    }
    if (const auto count = field.find("count")) family.count = count->u32(1, 65536);
    if (const auto granularity = field.find("granularity")) {
        const auto axes = granularity->items(3, 3);
        family.granularity = {axes[0].u32(), axes[1].u32(), axes[2].u32()};
    }
    return settle_granularity(family);
}

bool has_type_without(const Profile& profile, std::uint32_t flags) {
    return std::any_of(profile.memory_types.begin(), profile.memory_types.end(), [&](const MemoryType& type) {
        return !(type.flags & (flags | MemoryType::lazy | MemoryType::protected_memory));
    });
}

std::uint32_t parse_api_version(const Field& field) {
    unsigned minor = 0;
    unsigned patch = 0;
    const std::string text = field.json().is_number() ? field.json().dump() : field.text();
    const char* const end = text.data() + text.size();
    auto parsed = std::from_chars(text.starts_with("1.") ? text.data() + 2 : end, end, minor);
    if (parsed.ec == std::errc{} && *parsed.ptr == '.') parsed = std::from_chars(parsed.ptr + 1, end, patch);
    if (parsed.ec != std::errc{} || parsed.ptr != end || minor > 1023 || patch > 4095) {
        field.reject("expected a Vulkan version such as \"1.1\" or \"1.3.128\", found \"" + text.substr(0, 60) + "\"");
    }
    return 1U << 22U | minor << 12U | patch;
}

Profile::Names parse_names(const Field& list, bool extensions) {
    Profile::Names names;
    for (const Field& item : list.items(0, 4096)) {
        if (item.text().starts_with("VK_") != extensions) {
            item.reject(extensions ? "expected an extension, such as VK_KHR_swapchain"
                                   : "expected a feature, such as timelineSemaphore; extensions have their own list");
        }
        names.insert(item.text());
    }
    return names;
}

} // namespace

Profile::Limits read_limits(const Field& limits) {
    // Some drivers report 0 for an alignment that they do not care about.
    const auto alignment = [&](const std::string& name) -> std::uint64_t {
        const auto field = limits.find(name);
        if (!field) return 0;
        const auto value = field->number(0, std::uint64_t{1} << 30);
        if (std::popcount(value) > 1) field->reject(std::to_string(value) + " is not a power of two");
        return value;
    };
    const auto count = limits.find("maxMemoryAllocationCount");
    return {.non_coherent_atom_size = alignment("nonCoherentAtomSize"),
            .buffer_image_granularity = alignment("bufferImageGranularity"),
            .max_memory_allocation_count = count ? count->u32(1) : 0,
            .optimal_buffer_copy_offset_alignment = alignment("optimalBufferCopyOffsetAlignment"),
            .min_uniform_buffer_offset_alignment = alignment("minUniformBufferOffsetAlignment"),
            .min_storage_buffer_offset_alignment = alignment("minStorageBufferOffsetAlignment")};
}

std::string read_device_name(const Field& name) {
    if (name.text().size() > 255) name.reject("longer than the 255 bytes that Vulkan allows");
    return name.text();
}

// Vulkan requires this of them, whatever a report says.
QueueFamily settle_granularity(QueueFamily family) {
    if (family.flags & (QueueFamily::graphics | QueueFamily::compute)) family.granularity = {1, 1, 1};
    return family;
}

void check_allocatable(const Profile& profile, const Field& memory_types) {
    if (!has_type_without(profile, 0))
        memory_types.reject("every type is lazy or protected, so nothing can be allocated");
}

Profile read_profile(const Field& root) {
    root.allow_keys({"name", "source", "type", "vendor_id", "device_id", "host_import", "host_visible_images", "limits",
                     "heaps", "memory_types", "queues", "api_version", "extensions", "features"});

    Profile profile{.name = "Simulated adapter"};
    if (const auto field = root.find("name")) profile.name = read_device_name(*field);
    if (const auto field = root.find("source")) profile.source = field->text();
    profile.type = static_cast<Profile::Type>(
        root.at("type").one_of({{"other", 0}, {"integrated", 1}, {"discrete", 2}, {"virtual", 3}, {"cpu", 4}}));
    if (const auto field = root.find("vendor_id")) profile.vendor_id = field->u32();
    if (const auto field = root.find("device_id")) profile.device_id = field->u32();
    if (const auto field = root.find("api_version")) profile.api_version = parse_api_version(*field);
    if (const auto field = root.find("extensions")) profile.extensions = parse_names(*field, true);
    if (const auto field = root.find("features")) profile.features = parse_names(*field, false);
    profile.host_import = profile.lists_extension("VK_EXT_external_memory_host");
    if (const auto field = root.find("host_import")) profile.host_import = field->boolean();
    if (const auto field = root.find("host_visible_images")) profile.host_visible_images = field->boolean();
    if (const auto field = root.find("limits")) {
        field->allow_keys({"nonCoherentAtomSize", "bufferImageGranularity", "maxMemoryAllocationCount",
                           "optimalBufferCopyOffsetAlignment", "minUniformBufferOffsetAlignment",
                           "minStorageBufferOffsetAlignment"});
        profile.limits = read_limits(*field);
    }
    for (const auto& field : root.at("heaps").items(1, 16)) profile.heaps.push_back(parse_heap(field));
    for (const auto& field : root.at("memory_types").items(1, 32)) {
        profile.memory_types.push_back(parse_memory_type(field, profile.heaps.size()));
    }
    for (const auto& field : root.at("queues").items(1, 64)) profile.queues.push_back(parse_queue_family(field));
    check_allocatable(profile, root.at("memory_types"));
    if (!profile.host_visible_images && !has_type_without(profile, MemoryType::host_visible)) {
        root.at("host_visible_images").reject("false leaves images no memory type, as all of them are host-visible");
    }
    return profile;
}

} // namespace ferry::sim
