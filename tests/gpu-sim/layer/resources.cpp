// Buffers and images: which simulated memory they accept.
#include <bit>

#include "device.hpp"

namespace ferry::sim {
namespace {

void translate_types(const Device& device, VkMemoryRequirements& needs, VkImageTiling tiling, VkImageUsageFlags usage) {
    const bool possible = needs.memoryTypeBits >> device.driver_memory_type & 1;
    needs.memoryTypeBits = possible ? accepted_memory_types(device.profile(), tiling, usage) : 0;
}

void translate_buffer_needs(const Device& device, VkMemoryRequirements& needs, VkBufferUsageFlags usage) {
    translate_types(device, needs, VK_IMAGE_TILING_LINEAR, 0);
    if (usage & VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT) {
        needs.alignment = std::max(needs.alignment, device.limits.minUniformBufferOffsetAlignment);
    }
    if (usage & VK_BUFFER_USAGE_STORAGE_BUFFER_BIT) {
        needs.alignment = std::max(needs.alignment, device.limits.minStorageBufferOffsetAlignment);
    }
}

void translate_needs(const Device& device, VkMemoryRequirements& needs, VkBuffer buffer) {
    const auto lock = device.lock();
    translate_buffer_needs(device, needs, device.buffers.at(buffer)->usage);
}

void translate_needs(const Device& device, VkMemoryRequirements& needs, VkImage handle) {
    const auto lock = device.lock();
    const Image& image = *device.images.at(handle);
    translate_types(device, needs, image.tiling(), image.usage());
}

VkResult create_buffer(VkDevice handle, const VkBufferCreateInfo* info, const VkAllocationCallbacks* allocator,
                       VkBuffer* out) {
    Device& device = device_of(handle);
    const auto driver_info = without_sharing(*info);
    return device.created(device.driver.CreateBuffer(handle, &driver_info, allocator, out),
                          [&] { device.buffers[*out] = std::make_shared<Buffer>(*info); });
}

void destroy_buffer(VkDevice handle, VkBuffer buffer, const VkAllocationCallbacks* allocator) {
    Device& device = device_of(handle);
    device.destroyed(device.buffers, buffer);
    device.driver.DestroyBuffer(handle, buffer, allocator);
}

VkResult create_image(VkDevice handle, const VkImageCreateInfo* info, const VkAllocationCallbacks* allocator,
                      VkImage* out) {
    Device& device = device_of(handle);
    const auto driver_info = without_sharing(*info);
    return device.created(device.driver.CreateImage(handle, &driver_info, allocator, out),
                          [&] { device.images[*out] = std::make_shared<Image>(*info); });
}

void destroy_image(VkDevice handle, VkImage image, const VkAllocationCallbacks* allocator) {
    Device& device = device_of(handle);
    if (const auto lock = device.lock(); device.images.contains(image)) {
        const auto bound = device.allocations.find(device.images[image]->memory);
        if (bound != device.allocations.end()) bound->second.images.erase(device.images[image]->memory_offset);
    }
    device.destroyed(device.images, image);
    device.driver.DestroyImage(handle, image, allocator);
}

template <auto Query, class Resource>
void get_needs(VkDevice handle, Resource resource, VkMemoryRequirements* out) {
    const Device& device = device_of(handle);
    (device.driver.*Query)(handle, resource, out);
    translate_needs(device, *out, resource);
}

void add_dedication(const Device& device, VkMemoryRequirements2* out) {
    auto* wish = find_output<VkMemoryDedicatedRequirements>(out, VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS);
    if (!wish || device.settings().hide_dedication) return;
    const auto lock = device.lock();
    const VkDeviceSize size = out->memoryRequirements.size;
    if (size >= device.record.dedication.required_from) wish->requiresDedicatedAllocation = VK_TRUE;
    if (size >= device.record.dedication.preferred_from || wish->requiresDedicatedAllocation) {
        wish->prefersDedicatedAllocation = VK_TRUE;
    }
}

template <auto Query, auto Resource, class Info>
void get_needs2(VkDevice handle, const Info* info, VkMemoryRequirements2* out) {
    const Device& device = device_of(handle);
    (device.driver.*Query)(handle, info, out);
    translate_needs(device, out->memoryRequirements, info->*Resource);
    add_dedication(device, out);
}

template <auto Query, class Info>
void get_needs_in_advance(VkDevice handle, const Info* info, VkMemoryRequirements2* out) {
    const Device& device = device_of(handle);
    const auto resource = without_sharing(*info->pCreateInfo);
    Info driver_info = *info;
    driver_info.pCreateInfo = &resource;
    (device.driver.*Query)(handle, &driver_info, out);
    if constexpr (std::is_same_v<Info, VkDeviceBufferMemoryRequirements>) {
        translate_buffer_needs(device, out->memoryRequirements, resource.usage);
    } else {
        translate_types(device, out->memoryRequirements, resource.tiling, resource.usage);
    }
    add_dedication(device, out);
}

void note_binding(Device& device, VkBuffer handle, VkDeviceMemory memory, ByteRange range) {
    Buffer& buffer = *device.buffers.at(handle);
    buffer.memory = memory;
    buffer.memory_offset = range.lower();
    check_granularity(device, buffer, {0, buffer.size});
}

void note_binding(Device& device, VkImage handle, VkDeviceMemory memory, ByteRange range) {
    Image& image = *device.images.at(handle);
    if (image.tiling() == VK_IMAGE_TILING_LINEAR) return;
    image.memory = memory;
    image.memory_offset = range.lower();
    device.allocations.at(memory).images[range.lower()] = range.upper();
}

template <class Resource>
void check_binding(Device& device, Resource resource, VkDeviceMemory memory, VkDeviceSize offset) {
    if (!memory) return; // An image that is bound to a swapchain.
    constexpr bool buffer = std::is_same_v<Resource, VkBuffer>;
    VkMemoryRequirements needs{};
    if constexpr (buffer) {
        device.driver.GetBufferMemoryRequirements(device.handle, resource, &needs);
    } else {
        device.driver.GetImageMemoryRequirements(device.handle, resource, &needs);
    }
    translate_needs(device, needs, resource);
    const auto lock = device.lock();
    const Allocation& allocation = device.allocations.at(memory);
    const std::string what = buffer ? "a buffer" : "an image";
    if (!(needs.memoryTypeBits >> allocation.type & 1)) {
        device.record.add_violation(what + " is bound to memory type " + std::to_string(allocation.type) +
                                    ", which it does not accept");
    }
    if (needs.size >= device.record.dedication.required_from &&
        allocation.dedicated_to != std::bit_cast<uint64_t>(resource)) {
        device.record.add_violation(what + " requires an allocation of its own, and is bound to another");
    }
    note_binding(device, resource, memory, {offset, offset + needs.size});
}

template <auto Bind, class Resource>
VkResult bind_memory(VkDevice handle, Resource resource, VkDeviceMemory memory, VkDeviceSize offset) {
    Device& device = device_of(handle);
    check_binding(device, resource, memory, offset);
    return (device.driver.*Bind)(handle, resource, memory, offset);
}

template <auto Bind, auto Resource, class Info>
VkResult bind_memory2(VkDevice handle, uint32_t count, const Info* infos) {
    Device& device = device_of(handle);
    for (const Info& info : std::span(infos, count))
        check_binding(device, info.*Resource, info.memory, info.memoryOffset);
    return (device.driver.*Bind)(handle, count, infos);
}

} // namespace

void check_granularity(const Device& device, const Buffer& buffer, ByteRange range) {
    const auto& images = device.allocations.at(buffer.memory).images;
    const VkDeviceSize page = device.limits.bufferImageGranularity;
    const VkDeviceSize begin = buffer.memory_offset + range.lower();
    const VkDeviceSize end = buffer.memory_offset + range.upper();
    const auto after = images.lower_bound(end);
    const auto not_before = images.lower_bound(begin);
    const VkDeviceSize earlier_end = not_before == images.begin() ? 0 : std::prev(not_before)->second;
    if ((after != images.end() && after->first / page == (end - 1) / page) ||
        (earlier_end != 0 && earlier_end <= begin && (earlier_end - 1) / page == begin / page)) {
        device.record.add_violation("bytes " + std::to_string(begin) + " to " + std::to_string(end) +
                                    " of an allocation belong to a buffer, and share a page with an image; "
                                    "bufferImageGranularity is " +
                                    std::to_string(page));
    }
}

uint32_t accepted_memory_types(const Profile& profile, VkImageTiling tiling, VkImageUsageFlags usage) {
    uint32_t refused = VK_MEMORY_PROPERTY_PROTECTED_BIT;
    if (!(usage & VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT)) refused |= VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT;
    if (tiling == VK_IMAGE_TILING_OPTIMAL && !profile.host_visible_images)
        refused |= VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT;
    uint32_t bits = 0;
    for (uint32_t index = 0; index < profile.memory_types.size(); ++index) {
        if (!(profile.memory_types[index].flags & refused)) bits |= 1U << index;
    }
    return bits;
}

Hooks resource_hooks() {
    using Driver = DeviceFunctions;
    static const Hook hooks[] = {
        FERRY_SIM_HOOK(CreateBuffer, create_buffer),
        FERRY_SIM_HOOK(DestroyBuffer, destroy_buffer),
        FERRY_SIM_HOOK(CreateImage, create_image),
        FERRY_SIM_HOOK(DestroyImage, destroy_image),
        FERRY_SIM_HOOK(GetBufferMemoryRequirements, get_needs<&Driver::GetBufferMemoryRequirements>),
        FERRY_SIM_HOOK(GetImageMemoryRequirements, get_needs<&Driver::GetImageMemoryRequirements>),
        FERRY_SIM_HOOK(GetBufferMemoryRequirements2,
                       get_needs2<&Driver::GetBufferMemoryRequirements2, &VkBufferMemoryRequirementsInfo2::buffer>),
        FERRY_SIM_HOOK(GetImageMemoryRequirements2,
                       get_needs2<&Driver::GetImageMemoryRequirements2, &VkImageMemoryRequirementsInfo2::image>),
        FERRY_SIM_HOOK(GetDeviceBufferMemoryRequirements,
                       get_needs_in_advance<&Driver::GetDeviceBufferMemoryRequirements>),
        FERRY_SIM_HOOK(GetDeviceImageMemoryRequirements,
                       get_needs_in_advance<&Driver::GetDeviceImageMemoryRequirements>),
        FERRY_SIM_HOOK(BindBufferMemory, bind_memory<&Driver::BindBufferMemory>),
        FERRY_SIM_HOOK(BindImageMemory, bind_memory<&Driver::BindImageMemory>),
        FERRY_SIM_HOOK(BindBufferMemory2, bind_memory2<&Driver::BindBufferMemory2, &VkBindBufferMemoryInfo::buffer>),
        FERRY_SIM_HOOK(BindImageMemory2, bind_memory2<&Driver::BindImageMemory2, &VkBindImageMemoryInfo::image>),
    };
    return hooks;
}

} // namespace ferry::sim
