// From JSON to a checked Profile.
#include "gpu-sim/profile.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <initializer_list>
#include <limits>
#include <nlohmann/json.hpp>
#include <optional>
#include <set>
#include <utility>

namespace ferry::sim {
namespace {

using Json = nlohmann::json;
using MemoryType = Profile::MemoryType;
using QueueFamily = Profile::QueueFamily;
using Words = std::initializer_list<std::pair<std::string_view, std::uint32_t>>;

constexpr std::uint64_t max_u32 = std::numeric_limits<std::uint32_t>::max();
constexpr int max_nesting = 16;

/// A JSON value that knows its key, so that every complaint names it.
class Field {
public:
    Field(const Json& value, std::string key) : value_(&value), key_(std::move(key)) {}

    [[noreturn]] void reject(const std::string& reason) const {
        throw Error((key_.empty() ? "the top level" : key_) + ": " + reason);
    }

    std::optional<Field> find(const std::string& name) const {
        if (!value_->is_object()) expected("an object");
        const auto found = value_->find(name);
        if (found == value_->end()) return std::nullopt;
        return Field(*found, child_key(name));
    }

    Field at(const std::string& name) const {
        const auto found = find(name);
        if (!found) throw Error(child_key(name) + ": this key is required");
        return *found;
    }

    /// A misspelt optional key would otherwise simulate the wrong adapter without a word.
    void allow_keys(std::initializer_list<std::string_view> known) const {
        if (!value_->is_object()) expected("an object");
        for (const auto& item : value_->items()) {
            const std::string& name = item.key();
            const bool is_note = name.starts_with('_') || name.starts_with('$') || name == "comment";
            if (is_note || std::find(known.begin(), known.end(), name) != known.end()) continue;
            std::string names;
            for (const auto word : known) names.append(names.empty() ? "" : ", ").append(word);
            throw Error(child_key(name) + ": unknown key; the keys here are " + names);
        }
    }

    std::vector<Field> items(std::size_t least, std::size_t most) const {
        if (!value_->is_array()) expected("a list");
        if (value_->size() < least || value_->size() > most) {
            const auto range = std::to_string(least) + (least == most ? "" : " to " + std::to_string(most));
            reject("expected " + range + " entries, found " + std::to_string(value_->size()));
        }
        std::vector<Field> fields;
        for (const auto& item : *value_) fields.emplace_back(item, key_ + "[" + std::to_string(fields.size()) + "]");
        return fields;
    }

    std::uint64_t number(std::uint64_t least, std::uint64_t most) const {
        std::optional<std::uint64_t> whole;
        if (value_->is_number_unsigned()) whole = value_->get<std::uint64_t>();
        if (value_->is_number_float()) {
            const auto real = value_->get<double>();
            if (real >= 0 && real <= 0x1p53 && std::floor(real) == real) whole = static_cast<std::uint64_t>(real);
        }
        if (!whole || *whole < least || *whole > most) {
            expected("a whole number from " + std::to_string(least) + " to " + std::to_string(most));
        }
        return *whole;
    }

    std::uint32_t u32(std::uint64_t least = 0, std::uint64_t most = max_u32) const {
        return static_cast<std::uint32_t>(number(least, most));
    }

    bool boolean() const {
        if (!value_->is_boolean()) expected("true or false");
        return value_->get<bool>();
    }

    std::string text() const {
        if (!value_->is_string()) expected("a string");
        return value_->get<std::string>();
    }

    std::uint32_t one_of(Words words) const {
        std::string names;
        for (const auto& [word, value] : words) {
            if (value_->is_string() && text() == word) return value;
            names.append(names.empty() ? "" : ", ").append(word);
        }
        expected("one of " + names);
    }

    std::uint32_t flags(Words words) const {
        std::uint32_t bits = 0;
        for (const auto& item : items(0, 32)) bits |= item.one_of(words);
        return bits;
    }

private:
    std::string child_key(const std::string& name) const { return key_.empty() ? name : key_ + "." + name; }

    [[noreturn]] void expected(const std::string& what) const {
        constexpr std::size_t shown = 60;
        auto found = value_->dump(-1, ' ', true);
        if (found.size() > shown) found = found.substr(0, shown) + "...";
        reject("expected " + what + ", found " + found);
    }

    const Json* value_;
    std::string key_;
};

Json parse_document(std::string_view text) {
    if (text.size() > max_profile_bytes) throw Error("larger than the limit of 1 MiB");
    if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF") || text.find('\0') != std::string_view::npos) {
        throw Error("not UTF-8 text (UTF-16, perhaps); save it as UTF-8");
    }
    std::vector<std::set<std::string>> open_objects;
    std::string last_key;
    const auto check = [&](int depth, Json::parse_event_t event, Json& value) {
        if (depth > max_nesting) throw Error("nested more than " + std::to_string(max_nesting) + " levels deep");
        if (event == Json::parse_event_t::object_start) open_objects.emplace_back();
        if (event == Json::parse_event_t::object_end) open_objects.pop_back();
        if (event == Json::parse_event_t::key) {
            last_key = value.get<std::string>();
            if (!open_objects.back().insert(last_key).second) throw Error(last_key + ": this key appears twice");
        }
        return true;
    };
    try {
        return Json::parse(text, check, true, true);
    } catch (const Json::exception& error) {
        // The parser quotes the input, whose bytes may be in any encoding.
        std::string what = error.what();
        std::replace_if(
            what.begin(), what.end(), [](unsigned char byte) { return byte >= 0x80; }, '?');
        const auto place = last_key.empty() ? "" : " after the key " + last_key;
        throw Error("not valid JSON" + place + ": " + what.substr(what.find("] ") + 2, 300));
    }
}

Profile::Limits parse_limits(const Field& limits) {
    limits.allow_keys({"nonCoherentAtomSize", "bufferImageGranularity", "maxMemoryAllocationCount",
                       "optimalBufferCopyOffsetAlignment", "minUniformBufferOffsetAlignment",
                       "minStorageBufferOffsetAlignment"});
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

Profile::Heap parse_heap(const Field& heap) {
    heap.allow_keys({"size", "device_local"});
    const auto local = heap.find("device_local");
    return {heap.at("size").number(0, std::numeric_limits<std::uint64_t>::max()), local && local->boolean()};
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
    // Vulkan requires this of them, whatever a report says.
    if (family.flags & (QueueFamily::graphics | QueueFamily::compute)) family.granularity = {1, 1, 1};
    return family;
}

void check_usable(const Profile& profile, const Field& root) {
    const auto any_type = [&](std::uint32_t without) {
        return std::any_of(profile.memory_types.begin(), profile.memory_types.end(), [&](const MemoryType& type) {
            return !(type.flags & (without | MemoryType::lazy | MemoryType::protected_memory));
        });
    };
    if (!any_type(0)) root.at("memory_types").reject("every type is lazy or protected, so nothing can be allocated");
    if (!profile.host_visible_images && !any_type(MemoryType::host_visible)) {
        root.at("host_visible_images").reject("false leaves images no memory type, as all of them are host-visible");
    }
}

} // namespace

Profile parse_profile(std::string_view json) {
    const Json document = parse_document(json);
    const Field root(document, "");
    root.allow_keys({"name", "source", "type", "vendor_id", "device_id", "host_import", "host_visible_images", "limits",
                     "heaps", "memory_types", "queues"});

    Profile profile{.name = "Simulated adapter"};
    if (const auto field = root.find("name")) {
        profile.name = field->text();
        if (profile.name.size() > 255) field->reject("longer than the 255 bytes that Vulkan allows");
    }
    if (const auto field = root.find("source")) profile.source = field->text();
    profile.type = static_cast<Profile::Type>(
        root.at("type").one_of({{"other", 0}, {"integrated", 1}, {"discrete", 2}, {"virtual", 3}, {"cpu", 4}}));
    if (const auto field = root.find("vendor_id")) profile.vendor_id = field->u32();
    if (const auto field = root.find("device_id")) profile.device_id = field->u32();
    if (const auto field = root.find("host_import")) profile.host_import = field->boolean();
    if (const auto field = root.find("host_visible_images")) profile.host_visible_images = field->boolean();
    if (const auto field = root.find("limits")) profile.limits = parse_limits(*field);
    for (const auto& field : root.at("heaps").items(1, 16)) profile.heaps.push_back(parse_heap(field));
    for (const auto& field : root.at("memory_types").items(1, 32)) {
        profile.memory_types.push_back(parse_memory_type(field, profile.heaps.size()));
    }
    for (const auto& field : root.at("queues").items(1, 64)) profile.queues.push_back(parse_queue_family(field));
    check_usable(profile, root);
    return profile;
}

} // namespace ferry::sim
