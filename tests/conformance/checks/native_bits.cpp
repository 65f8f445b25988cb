// Ferry's resources, with what an engine's own Vulkan code needs of them.
#include <bit>

#include "checks/catalogue.hpp"
#include "harness/engine.hpp"

namespace ferry::conformance {
namespace {

// It is the validation layer that objects to a view which its resource does not allow.
void extra_bits_reach_the_driver(Trial& trial) {
    Gpu gpu(trial);
    Engine engine(gpu);
    const ferry_vulkan_device& vulkan = engine.vulkan();
    auto* const device = static_cast<VkDevice>(vulkan.device);
    const Bytes data = noise(kib, 1);
    const ferry_buffer_desc buffer_desc{FERRY_INIT(ferry_buffer_desc), .size = kib, .data = data.data(),
                                        .native_usage = VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT};
    ferry_buffer buffer{};
    EXPECT_OK(ferry_buffer_create(gpu, &buffer_desc, &buffer, nullptr));
    const Shared texels = engine.obtain(buffer);
    expect_equal(texels.bytes.usage & buffer_desc.native_usage, buffer_desc.native_usage, "the buffer's extra usage");
    const VkBufferViewCreateInfo buffer_info{.sType = VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO,
                                             .buffer = std::bit_cast<VkBuffer>(texels.bytes.buffer),
                                             .format = VK_FORMAT_R32_UINT,
                                             .offset = texels.bytes.offset,
                                             .range = kib};
    VkBufferView buffer_view{};
    expect_vulkan(VULKAN_FUNCTION(vulkan, vkCreateBufferView)(device, &buffer_info, nullptr, &buffer_view),
                  "vkCreateBufferView");
    VULKAN_FUNCTION(vulkan, vkDestroyBufferView)(device, buffer_view, nullptr);
    expect_bytes(engine.seen(engine.frame({texels, 0, kib})), data, "a texel buffer");

    const ferry_texture_desc texture_desc{
        FERRY_INIT(ferry_texture_desc),
        .format = FERRY_FORMAT_RGBA8_SRGB,
        .width = 16,
        .height = 16,
        .data = data.data(),
        .data_size = kib,
        .native_usage = VK_IMAGE_USAGE_STORAGE_BIT,
        .native_flags = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT};
    ferry_texture texture{};
    EXPECT_OK(ferry_texture_create(gpu, &texture_desc, &texture, nullptr));
    ferry_vulkan_image image{FERRY_INIT(ferry_vulkan_image)};
    EXPECT_OK(ferry_vulkan_get_image(gpu, texture, &image, nullptr));
    const VkImageViewUsageCreateInfo storage{VK_STRUCTURE_TYPE_IMAGE_VIEW_USAGE_CREATE_INFO, nullptr,
                                             VK_IMAGE_USAGE_STORAGE_BIT};
    const VkImageViewCreateInfo image_info{.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                           .pNext = &storage,
                                           .image = std::bit_cast<VkImage>(image.image),
                                           .viewType = VK_IMAGE_VIEW_TYPE_2D,
                                           .format = VK_FORMAT_R8G8B8A8_UNORM,
                                           .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
    VkImageView image_view{};
    expect_vulkan(VULKAN_FUNCTION(vulkan, vkCreateImageView)(device, &image_info, nullptr, &image_view),
                  "vkCreateImageView");
    VULKAN_FUNCTION(vulkan, vkDestroyImageView)(device, image_view, nullptr);
    Bytes seen(kib);
    EXPECT_OK(ferry_texture_read(gpu, texture, nullptr, seen.data(), kib));
    expect_bytes(seen, data, "a texture with a mutable format");
}

void buffers_have_addresses(Trial& trial) {
    Gpu gpu(trial);
    const Engine engine(gpu);
    auto* const device = static_cast<VkDevice>(engine.vulkan().device);
    PFN_vkGetBufferDeviceAddress get_address = nullptr;
    for (const char* name : {"vkGetBufferDeviceAddressKHR", "vkGetBufferDeviceAddress"}) {
        const PFN_vkVoidFunction found = VULKAN_FUNCTION(engine.vulkan(), vkGetDeviceProcAddr)(device, name);
        if (found != nullptr) get_address = reinterpret_cast<PFN_vkGetBufferDeviceAddress>(found);
    }
    VkPhysicalDeviceBufferDeviceAddressFeatures offered{
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES};
    VkPhysicalDeviceFeatures2 features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &offered};
    VULKAN_FUNCTION(engine.vulkan(), vkGetPhysicalDeviceFeatures2)
    (static_cast<VkPhysicalDevice>(engine.vulkan().physical_device), &features);
    if (get_address == nullptr || offered.bufferDeviceAddress == VK_FALSE)
        throw Skip("the adapter lacks bufferDeviceAddress");

    ferry_arena arena{};
    ferry_allocation allocation{FERRY_INIT(ferry_allocation)};
    EXPECT_OK(ferry_arena_create(gpu, nullptr, &arena));
    EXPECT_OK(ferry_arena_begin(gpu, arena, FERRY_FOREVER));
    EXPECT_OK(ferry_arena_allocate(gpu, arena, kib, 0, nullptr, &allocation));
    std::vector buffers{allocation.buffer};
    for (const ferry_memory memory : memory_kinds) {
        for (const std::uint64_t size : {kib, kib, mib}) buffers.push_back(gpu.zeros(size, memory));
    }
    for (const ferry_buffer buffer : buffers) {
        const ferry_vulkan_buffer given = engine.obtain(buffer).bytes;
        const VkBufferDeviceAddressInfo info{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr,
                                             std::bit_cast<VkBuffer>(given.buffer)};
        expect_equal(given.address, get_address(device, &info) + given.offset, "a buffer's device address");
    }
}

} // namespace

Checks native_bits_checks() {
    constexpr unsigned needs = needs_vulkan | needs_engine_slots;
    return {
        {"vulkan/native-bits", "V6", "extra usages and creation flags reach the driver", extra_bits_reach_the_driver,
         needs},
        {"vulkan/addresses", "V6", "every buffer and arena page has a device address", buffers_have_addresses, needs},
    };
}

} // namespace ferry::conformance
