#include "upload/foreign_use.hpp"

namespace ferry::host {
namespace {

constexpr uint32_t kMostUsedResources = 1U << 20U;

template <typename Handle>
std::span<const Handle> checked_handles(const Handle* handles, uint32_t count, const char* what) {
    check_at_most(count, kMostUsedResources, what);
    if (handles == nullptr && count != 0) invalid("{} is {}, and the array is NULL", what, count);
    return {handles, count};
}

} // namespace

ForeignUse::ForeignUse(Device& device, const ferry_vulkan_use& use) : device_(device), use_(use) {
    for (const ferry_buffer buffer : checked_handles(use.buffers, use.buffer_count, "buffer_count"))
        add_buffer({.buffer = buffer});
    for (const ferry_texture texture : checked_handles(use.textures, use.texture_count, "texture_count"))
        add_texture({.texture = texture});
    const DescArray parts(use.parts, use.part_count, kMostUsedResources, "parts");
    for (uint32_t index = 0; index < parts.size(); ++index)
        about([index] { return fmt::format("parts[{}]", index); }, [&] { add(parts[index]); });
}

void ForeignUse::add(const ferry_part& given) {
    const bool buffer = given.buffer.id != 0;
    if (buffer == (given.texture.id != 0)) invalid("give exactly one of buffer and texture");
    if ((buffer ? given.mip | given.mips | given.layer | given.layers : given.offset | given.size) != 0)
        invalid("a buffer takes an offset and a size, and a texture mips and layers");
    buffer ? add_buffer(given) : add_texture(given);
}

void ForeignUse::add_buffer(const ferry_part& given) {
    const Buffer& buffer = *buffers_.emplace_back(device_.buffers.pin(given.buffer.id));
    about([&] { return buffer.label(); }, [&] { check_range(given.offset, or_default(given.size, 1), buffer.size); });
    if (use_.writes != 0) buffer.check_writable();
    const Part part = Part::sized(given.offset, or_default(given.size, buffer.size - given.offset));
    device_.prepare(buffer, part);
    parts_.push_back(
        {FERRY_INIT(ferry_plugin_part), .buffer = buffer.native.get(), .offset = part.begin, .size = part.size()});
}

void ForeignUse::add_texture(const ferry_part& given) {
    Pin<Texture> texture = device_.textures.pin(given.texture.id);
    const Subresources named =
        about([&] { return texture->label(); },
              [&] {
                  return Subresources{given.mip, given.mips, given.layer, given.layers}.checked(texture->desc);
              });
    // A plugin that knows no parts may change the layout of every mip for a stream to one.
    const Subresources pulled = device_.has(FERRY_INTERFACE_PARTS) ? named : Subresources::all(texture->desc);
    pulled.for_each_part(texture->desc, [&](Part part) { device_.prepare(*texture, part); });
    parts_.push_back({FERRY_INIT(ferry_plugin_part), .texture = texture->native.get(), .mip = named.mip,
                      .mips = named.mips, .layer = named.layer, .layers = named.layers});
    textures_.emplace_back(std::move(texture), named);
}

ferry_plugin_fence ForeignUse::fence() const {
    const Tables& tables = device_.tables;
    ferry_plugin_fence fence = 0;
    if (parts_.empty()) return fence;
    if (device_.has(FERRY_INTERFACE_PARTS)) {
        check(tables.parts.get_fence(device_.native(), parts_.data(), static_cast<uint32_t>(parts_.size()), use_.writes,
                                     &fence));
        return fence;
    }
    std::vector<ferry_plugin_fence> fences;
    for (const ferry_plugin_part& part : parts_) {
        ferry_vulkan_buffer buffer{FERRY_INIT(ferry_vulkan_buffer)};
        ferry_vulkan_image image{FERRY_INIT(ferry_vulkan_image)};
        check(part.buffer != nullptr ? tables.vulkan.get_buffer(device_.native(), part.buffer, &buffer, &fence)
                                     : tables.vulkan.get_image(device_.native(), part.texture, &image, &fence));
        fences.push_back(fence);
    }
    return device_.join(fences);
}

ferry_vulkan_waits ForeignUse::prepare(ferry_plugin_fence needed) const {
    const ferry_vulkan_interface& table = device_.tables.vulkan;
    ferry_vulkan_waits waits{FERRY_INIT(ferry_vulkan_waits)};
    needed = device_.join(needed, fence());
    if (device_.serves_engines()) {
        check(table.prepare_submit(device_.native(), needed, &waits));
        return waits;
    }
    // An older plugin cannot tell small writes from bulk, so the submit waits for them all.
    ferry_plugin_fence everything = 0;
    device_.flush(&everything);
    check(table.get_semaphore(device_.native(), device_.join(needed, everything), waits.semaphores, waits.values));
    waits.count = 1;
    return waits;
}

ferry_plugin_fence ForeignUse::declare(decltype(ferry_vulkan_interface::declare_use) slot) {
    // Whole resources go in the older arrays, and so do all parts for a plugin that knows no others.
    const size_t whole =
        device_.has(FERRY_INTERFACE_PARTS) ? size_t{use_.buffer_count} + use_.texture_count : parts_.size();
    std::vector<ferry_plugin_buffer*> buffers;
    std::vector<ferry_plugin_texture*> textures;
    for (const ferry_plugin_part& part : std::span(parts_).first(whole))
        part.buffer != nullptr ? buffers.push_back(part.buffer) : textures.push_back(part.texture);
    const std::span named = std::span(parts_).subspan(whole);
    const ferry_plugin_vulkan_use resolved{FERRY_INIT(ferry_plugin_vulkan_use),
                                           .writes = use_.writes,
                                           .semaphore = use_.semaphore,
                                           .value = use_.value,
                                           .buffer_count = static_cast<uint32_t>(buffers.size()),
                                           .texture_count = static_cast<uint32_t>(textures.size()),
                                           .buffers = buffers.data(),
                                           .textures = textures.data(),
                                           .parts = named.empty() ? nullptr : named.data(),
                                           .part_count = static_cast<uint32_t>(named.size()),
                                           .listed_only = device_.serves_engines() && use_.listed_only != 0,
                                           .vk_fence = use_.vk_fence};
    ferry_plugin_fence declared = 0;
    check(slot(device_.native(), &resolved, &declared));
    if (use_.writes == 0) return declared;
    for (const auto& used : textures_)
        used.second.for_each_part(used.first->desc, [&](Part part) { used.first->arrivals.fill(part, declared); });
    return declared;
}

} // namespace ferry::host
