// The host's records of buffers and textures.
#pragma once

#include "base/handle_table.hpp"
#include "device/backend_device.hpp"
#include "upload/arrivals.hpp"
#include "upload/region.hpp"

namespace ferry::host {

/// Gives an object back to the plugin that made it.
template <typename Object>
struct PluginDeleter {
    ferry_plugin_device* device = nullptr;
    void (*destroy)(ferry_plugin_device*, Object*) = nullptr;

    void operator()(Object* object) const {
        if (destroy != nullptr) destroy(device, object);
    }
};

/// With an empty deleter, it only borrows.
template <typename Object>
using PluginObject = std::unique_ptr<Object, PluginDeleter<Object>>;
using PluginBuffer = PluginObject<ferry_plugin_buffer>;

inline PluginBuffer own(const BackendDevice& device, ferry_plugin_buffer* buffer) {
    return {buffer, {device.native(), device.tables.upload.buffer_destroy}};
}

inline PluginObject<ferry_plugin_texture> own(const BackendDevice& device, ferry_plugin_texture* texture) {
    return {texture, {device.native(), device.tables.upload.texture_destroy}};
}

/// Such as: buffer "terrain".
std::string label_of(Kind kind, std::string_view name);

class Resource {
public:
    Resource(Kind resource_kind, std::string resource_name) : kind(resource_kind), name(std::move(resource_name)) {}

    const Kind kind;
    bool wrapped = false;      ///< The application allocated it.
    bool can_be_source = true; ///< Only a wrapped resource can lack a transfer usage.
    bool can_be_target = true;
    uint32_t usage = 0;
    std::atomic<uint32_t> queued_streams{0};
    std::atomic<uint32_t> mapped_access{0};
    const std::string name;

    [[nodiscard]] std::string label() const { return label_of(kind, name); }
    void check_unmapped() const {
        if (mapped_access.load(std::memory_order_acquire) != 0)
            fail(FERRY_ERROR_INVALID_STATE, "{} is mapped; unmap it first", label());
    }
    /// `wanted` is one FERRY_USAGE_*.
    void check_usage(uint32_t wanted) const;
    void check_source() const {
        if (!can_be_source) invalid("{} was wrapped without the transfer-source usage, so it cannot be read", label());
    }
    void check_target() const {
        if (!can_be_target)
            invalid("{} was wrapped without the transfer-destination usage, so it cannot be written", label());
    }
};

enum class BufferOrigin : uint8_t { Created, Imported, Arena };

class Buffer : public Resource {
public:
    explicit Buffer(std::string buffer_name) : Resource(Kind::Buffer, std::move(buffer_name)) {}

    std::shared_ptr<void> arena_page; ///< Owns the plugin's buffer, if this is one frame's view of it.
    PluginBuffer native;
    uint64_t size = 0;
    uint64_t base = 0; ///< Of a wrapped buffer: its offset in the application's, which counts towards alignment.
    ferry_memory memory = FERRY_MEMORY_DEVICE;
    BufferOrigin origin = BufferOrigin::Created;
    std::atomic<uint64_t> shortcut_epoch{0}; ///< The latest in which a thread was given a shortcut to it.

    void check_aligned(uint64_t offset, uint64_t unit, const char* what) const {
        check_multiple(base + offset, unit, base == 0 ? what : "the offset in the wrapped VkBuffer");
    }
    void check_writable() const {
        if (origin == BufferOrigin::Imported) invalid("{} is imported, and so read-only", label());
        if (origin == BufferOrigin::Arena)
            invalid("{} belongs to an arena: write it through the allocation's pointer", label());
    }
};

class Texture : public Resource {
public:
    explicit Texture(std::string texture_name) : Resource(Kind::Texture, std::move(texture_name)) {}

    PluginObject<ferry_plugin_texture> native;
    ferry_texture_desc desc{};  ///< Complete, and without its data.
    FormatFacts format{};       ///< Its id is FERRY_FORMAT_NONE if the application has described it.
    uint32_t native_format = 0; ///< Only in that case.
    mutable Arrivals arrivals;

    /// Sizes that `given` leaves out come from `sizes`, if there is one.
    [[nodiscard]] Region region(const ferry_region* given, const Region* sizes = nullptr) const {
        return {desc, format, given, sizes};
    }
    /// For lists and presents, which need to know more of a format than its block.
    [[nodiscard]] const FormatFacts& known_format() const {
        if (format.id == FERRY_FORMAT_NONE)
            fail(FERRY_ERROR_UNSUPPORTED, "{} has VkFormat {}, which Ferry can only copy", label(), native_format);
        return format;
    }
    [[nodiscard]] Part part(const Region& region) const { return Subresources::of(region.texels).part(desc); }
};

struct Reservation {
    PluginBuffer native;
    uint64_t size = 0;
    std::mutex mutex; ///< Held from a commit's checks to its end, so that two commits cannot both succeed.
};

constexpr uint32_t kBufferUsages =
    FERRY_USAGE_VERTEX | FERRY_USAGE_INDEX | FERRY_USAGE_UNIFORM | FERRY_USAGE_STORAGE | FERRY_USAGE_INDIRECT;

const char* usage_name(uint32_t usage);

} // namespace ferry::host
