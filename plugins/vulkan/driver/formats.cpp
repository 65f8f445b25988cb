#include "driver/formats.hpp"

namespace ferry::vk {

VkFormat to_vulkan(ferry_format format) {
    switch (format) {
        case FERRY_FORMAT_R8_UNORM: return VK_FORMAT_R8_UNORM;
        case FERRY_FORMAT_R8_SNORM: return VK_FORMAT_R8_SNORM;
        case FERRY_FORMAT_R8_UINT: return VK_FORMAT_R8_UINT;
        case FERRY_FORMAT_R8_SINT: return VK_FORMAT_R8_SINT;
        case FERRY_FORMAT_RG8_UNORM: return VK_FORMAT_R8G8_UNORM;
        case FERRY_FORMAT_RG8_SNORM: return VK_FORMAT_R8G8_SNORM;
        case FERRY_FORMAT_RG8_UINT: return VK_FORMAT_R8G8_UINT;
        case FERRY_FORMAT_RG8_SINT: return VK_FORMAT_R8G8_SINT;
        case FERRY_FORMAT_RGBA8_UNORM: return VK_FORMAT_R8G8B8A8_UNORM;
        case FERRY_FORMAT_RGBA8_SNORM: return VK_FORMAT_R8G8B8A8_SNORM;
        case FERRY_FORMAT_RGBA8_UINT: return VK_FORMAT_R8G8B8A8_UINT;
        case FERRY_FORMAT_RGBA8_SINT: return VK_FORMAT_R8G8B8A8_SINT;
        case FERRY_FORMAT_RGBA8_SRGB: return VK_FORMAT_R8G8B8A8_SRGB;
        case FERRY_FORMAT_R16_UNORM: return VK_FORMAT_R16_UNORM;
        case FERRY_FORMAT_R16_SNORM: return VK_FORMAT_R16_SNORM;
        case FERRY_FORMAT_R16_UINT: return VK_FORMAT_R16_UINT;
        case FERRY_FORMAT_R16_SINT: return VK_FORMAT_R16_SINT;
        case FERRY_FORMAT_R16_FLOAT: return VK_FORMAT_R16_SFLOAT;
        case FERRY_FORMAT_RG16_UNORM: return VK_FORMAT_R16G16_UNORM;
        case FERRY_FORMAT_RG16_SNORM: return VK_FORMAT_R16G16_SNORM;
        case FERRY_FORMAT_RG16_UINT: return VK_FORMAT_R16G16_UINT;
        case FERRY_FORMAT_RG16_SINT: return VK_FORMAT_R16G16_SINT;
        case FERRY_FORMAT_RG16_FLOAT: return VK_FORMAT_R16G16_SFLOAT;
        case FERRY_FORMAT_RGBA16_UNORM: return VK_FORMAT_R16G16B16A16_UNORM;
        case FERRY_FORMAT_RGBA16_SNORM: return VK_FORMAT_R16G16B16A16_SNORM;
        case FERRY_FORMAT_RGBA16_UINT: return VK_FORMAT_R16G16B16A16_UINT;
        case FERRY_FORMAT_RGBA16_SINT: return VK_FORMAT_R16G16B16A16_SINT;
        case FERRY_FORMAT_RGBA16_FLOAT: return VK_FORMAT_R16G16B16A16_SFLOAT;
        case FERRY_FORMAT_R32_UINT: return VK_FORMAT_R32_UINT;
        case FERRY_FORMAT_R32_SINT: return VK_FORMAT_R32_SINT;
        case FERRY_FORMAT_R32_FLOAT: return VK_FORMAT_R32_SFLOAT;
        case FERRY_FORMAT_RG32_UINT: return VK_FORMAT_R32G32_UINT;
        case FERRY_FORMAT_RG32_SINT: return VK_FORMAT_R32G32_SINT;
        case FERRY_FORMAT_RG32_FLOAT: return VK_FORMAT_R32G32_SFLOAT;
        case FERRY_FORMAT_RGB32_UINT: return VK_FORMAT_R32G32B32_UINT;
        case FERRY_FORMAT_RGB32_SINT: return VK_FORMAT_R32G32B32_SINT;
        case FERRY_FORMAT_RGB32_FLOAT: return VK_FORMAT_R32G32B32_SFLOAT;
        case FERRY_FORMAT_RGBA32_UINT: return VK_FORMAT_R32G32B32A32_UINT;
        case FERRY_FORMAT_RGBA32_SINT: return VK_FORMAT_R32G32B32A32_SINT;
        case FERRY_FORMAT_RGBA32_FLOAT: return VK_FORMAT_R32G32B32A32_SFLOAT;
        case FERRY_FORMAT_BGRA8_UNORM: return VK_FORMAT_B8G8R8A8_UNORM;
        case FERRY_FORMAT_BGRA8_SRGB: return VK_FORMAT_B8G8R8A8_SRGB;
        case FERRY_FORMAT_RGB10A2_UNORM: return VK_FORMAT_A2B10G10R10_UNORM_PACK32;
        case FERRY_FORMAT_RG11B10_FLOAT: return VK_FORMAT_B10G11R11_UFLOAT_PACK32;
        case FERRY_FORMAT_RGB9E5_FLOAT: return VK_FORMAT_E5B9G9R9_UFLOAT_PACK32;
        case FERRY_FORMAT_D16_UNORM: return VK_FORMAT_D16_UNORM;
        case FERRY_FORMAT_D32_FLOAT: return VK_FORMAT_D32_SFLOAT;
        case FERRY_FORMAT_D24_UNORM_S8_UINT: return VK_FORMAT_D24_UNORM_S8_UINT;
        case FERRY_FORMAT_D32_FLOAT_S8_UINT: return VK_FORMAT_D32_SFLOAT_S8_UINT;
        case FERRY_FORMAT_BC1_UNORM: return VK_FORMAT_BC1_RGBA_UNORM_BLOCK;
        case FERRY_FORMAT_BC1_SRGB: return VK_FORMAT_BC1_RGBA_SRGB_BLOCK;
        case FERRY_FORMAT_BC2_UNORM: return VK_FORMAT_BC2_UNORM_BLOCK;
        case FERRY_FORMAT_BC2_SRGB: return VK_FORMAT_BC2_SRGB_BLOCK;
        case FERRY_FORMAT_BC3_UNORM: return VK_FORMAT_BC3_UNORM_BLOCK;
        case FERRY_FORMAT_BC3_SRGB: return VK_FORMAT_BC3_SRGB_BLOCK;
        case FERRY_FORMAT_BC4_UNORM: return VK_FORMAT_BC4_UNORM_BLOCK;
        case FERRY_FORMAT_BC4_SNORM: return VK_FORMAT_BC4_SNORM_BLOCK;
        case FERRY_FORMAT_BC5_UNORM: return VK_FORMAT_BC5_UNORM_BLOCK;
        case FERRY_FORMAT_BC5_SNORM: return VK_FORMAT_BC5_SNORM_BLOCK;
        case FERRY_FORMAT_BC6H_UFLOAT: return VK_FORMAT_BC6H_UFLOAT_BLOCK;
        case FERRY_FORMAT_BC6H_SFLOAT: return VK_FORMAT_BC6H_SFLOAT_BLOCK;
        case FERRY_FORMAT_BC7_UNORM: return VK_FORMAT_BC7_UNORM_BLOCK;
        case FERRY_FORMAT_BC7_SRGB: return VK_FORMAT_BC7_SRGB_BLOCK;
        case FERRY_FORMAT_ETC2_RGB8_UNORM: return VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK;
        case FERRY_FORMAT_ETC2_RGB8_SRGB: return VK_FORMAT_ETC2_R8G8B8_SRGB_BLOCK;
        case FERRY_FORMAT_ETC2_RGB8A1_UNORM: return VK_FORMAT_ETC2_R8G8B8A1_UNORM_BLOCK;
        case FERRY_FORMAT_ETC2_RGB8A1_SRGB: return VK_FORMAT_ETC2_R8G8B8A1_SRGB_BLOCK;
        case FERRY_FORMAT_ETC2_RGBA8_UNORM: return VK_FORMAT_ETC2_R8G8B8A8_UNORM_BLOCK;
        case FERRY_FORMAT_ETC2_RGBA8_SRGB: return VK_FORMAT_ETC2_R8G8B8A8_SRGB_BLOCK;
        case FERRY_FORMAT_EAC_R11_UNORM: return VK_FORMAT_EAC_R11_UNORM_BLOCK;
        case FERRY_FORMAT_EAC_R11_SNORM: return VK_FORMAT_EAC_R11_SNORM_BLOCK;
        case FERRY_FORMAT_EAC_RG11_UNORM: return VK_FORMAT_EAC_R11G11_UNORM_BLOCK;
        case FERRY_FORMAT_EAC_RG11_SNORM: return VK_FORMAT_EAC_R11G11_SNORM_BLOCK;
        case FERRY_FORMAT_ASTC_4X4_UNORM: return VK_FORMAT_ASTC_4x4_UNORM_BLOCK;
        case FERRY_FORMAT_ASTC_4X4_SRGB: return VK_FORMAT_ASTC_4x4_SRGB_BLOCK;
        case FERRY_FORMAT_ASTC_5X4_UNORM: return VK_FORMAT_ASTC_5x4_UNORM_BLOCK;
        case FERRY_FORMAT_ASTC_5X4_SRGB: return VK_FORMAT_ASTC_5x4_SRGB_BLOCK;
        case FERRY_FORMAT_ASTC_5X5_UNORM: return VK_FORMAT_ASTC_5x5_UNORM_BLOCK;
        case FERRY_FORMAT_ASTC_5X5_SRGB: return VK_FORMAT_ASTC_5x5_SRGB_BLOCK;
        case FERRY_FORMAT_ASTC_6X5_UNORM: return VK_FORMAT_ASTC_6x5_UNORM_BLOCK;
        case FERRY_FORMAT_ASTC_6X5_SRGB: return VK_FORMAT_ASTC_6x5_SRGB_BLOCK;
        case FERRY_FORMAT_ASTC_6X6_UNORM: return VK_FORMAT_ASTC_6x6_UNORM_BLOCK;
        case FERRY_FORMAT_ASTC_6X6_SRGB: return VK_FORMAT_ASTC_6x6_SRGB_BLOCK;
        case FERRY_FORMAT_ASTC_8X5_UNORM: return VK_FORMAT_ASTC_8x5_UNORM_BLOCK;
        case FERRY_FORMAT_ASTC_8X5_SRGB: return VK_FORMAT_ASTC_8x5_SRGB_BLOCK;
        case FERRY_FORMAT_ASTC_8X6_UNORM: return VK_FORMAT_ASTC_8x6_UNORM_BLOCK;
        case FERRY_FORMAT_ASTC_8X6_SRGB: return VK_FORMAT_ASTC_8x6_SRGB_BLOCK;
        case FERRY_FORMAT_ASTC_8X8_UNORM: return VK_FORMAT_ASTC_8x8_UNORM_BLOCK;
        case FERRY_FORMAT_ASTC_8X8_SRGB: return VK_FORMAT_ASTC_8x8_SRGB_BLOCK;
        case FERRY_FORMAT_ASTC_10X5_UNORM: return VK_FORMAT_ASTC_10x5_UNORM_BLOCK;
        case FERRY_FORMAT_ASTC_10X5_SRGB: return VK_FORMAT_ASTC_10x5_SRGB_BLOCK;
        case FERRY_FORMAT_ASTC_10X6_UNORM: return VK_FORMAT_ASTC_10x6_UNORM_BLOCK;
        case FERRY_FORMAT_ASTC_10X6_SRGB: return VK_FORMAT_ASTC_10x6_SRGB_BLOCK;
        case FERRY_FORMAT_ASTC_10X8_UNORM: return VK_FORMAT_ASTC_10x8_UNORM_BLOCK;
        case FERRY_FORMAT_ASTC_10X8_SRGB: return VK_FORMAT_ASTC_10x8_SRGB_BLOCK;
        case FERRY_FORMAT_ASTC_10X10_UNORM: return VK_FORMAT_ASTC_10x10_UNORM_BLOCK;
        case FERRY_FORMAT_ASTC_10X10_SRGB: return VK_FORMAT_ASTC_10x10_SRGB_BLOCK;
        case FERRY_FORMAT_ASTC_12X10_UNORM: return VK_FORMAT_ASTC_12x10_UNORM_BLOCK;
        case FERRY_FORMAT_ASTC_12X10_SRGB: return VK_FORMAT_ASTC_12x10_SRGB_BLOCK;
        case FERRY_FORMAT_ASTC_12X12_UNORM: return VK_FORMAT_ASTC_12x12_UNORM_BLOCK;
        case FERRY_FORMAT_ASTC_12X12_SRGB: return VK_FORMAT_ASTC_12x12_SRGB_BLOCK;
        default: return VK_FORMAT_UNDEFINED;
    }
}

VkImageAspectFlags aspects_of(ferry_format format) {
    switch (format) {
        case FERRY_FORMAT_D16_UNORM:
        case FERRY_FORMAT_D32_FLOAT: return VK_IMAGE_ASPECT_DEPTH_BIT;
        case FERRY_FORMAT_D24_UNORM_S8_UINT:
        case FERRY_FORMAT_D32_FLOAT_S8_UINT: return VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
        default: return VK_IMAGE_ASPECT_COLOR_BIT;
    }
}

Numeric numeric_of(const ferry_format_info& format) {
    const std::string_view name = format.name;
    if (name.ends_with("_UINT")) return Numeric::Unsigned;
    if (name.ends_with("_SINT")) return Numeric::Signed;
    return name.ends_with("NORM") ? Numeric::Normalized : Numeric::LinearLight;
}

void describe_format(const Context& context, ferry_format format, ferry_format_info& info) {
    const VkFormat native = to_vulkan(format);
    if (native == VK_FORMAT_UNDEFINED) return;
    VkFormatProperties properties{};
    context.fn.GetPhysicalDeviceFormatProperties(context.adapter.handle, native, &properties);
    if (has_all(properties.bufferFeatures, VK_FORMAT_FEATURE_VERTEX_BUFFER_BIT)) info.usage |= FERRY_USAGE_VERTEX;

    const VkFormatFeatureFlags features = properties.optimalTilingFeatures;
    if (!has_all(features, VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_TRANSFER_SRC_BIT |
                               VK_FORMAT_FEATURE_TRANSFER_DST_BIT)) {
        return;
    }
    info.usage |= FERRY_USAGE_SAMPLED;
    if (has_all(features, VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT)) info.usage |= FERRY_USAGE_STORAGE;
    info.filterable = has_all(features, VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT);
    info.blendable = has_all(features, VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT);

    const bool color = aspects_of(format) == VK_IMAGE_ASPECT_COLOR_BIT;
    if (!has_all(features,
                 color ? VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT : VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT)) {
        return;
    }
    VkImageFormatProperties target{};
    if (context.fn.GetPhysicalDeviceImageFormatProperties(
            context.adapter.handle, native, VK_IMAGE_TYPE_2D, VK_IMAGE_TILING_OPTIMAL,
            image_usage(FERRY_USAGE_TARGET, format), 0, &target) == VK_SUCCESS) {
        info.usage |= FERRY_USAGE_TARGET;
        info.sample_counts = target.sampleCounts;
    }
}

VkImageUsageFlags image_usage(uint32_t usage, ferry_format format) {
    VkImageUsageFlags flags = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
    if (has_all(usage, FERRY_USAGE_SAMPLED)) flags |= VK_IMAGE_USAGE_SAMPLED_BIT;
    if (has_all(usage, FERRY_USAGE_STORAGE)) flags |= VK_IMAGE_USAGE_STORAGE_BIT;
    if (has_all(usage, FERRY_USAGE_TARGET)) {
        const bool color = aspects_of(format) == VK_IMAGE_ASPECT_COLOR_BIT;
        flags |= color ? VkImageUsageFlags{VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT}
                       : VkImageUsageFlags{VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT};
    }
    return flags;
}

} // namespace ferry::vk
