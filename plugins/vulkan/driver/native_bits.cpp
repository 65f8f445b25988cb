#include "driver/native_bits.hpp"

#include <cstdio>

namespace ferry::vk {
namespace {

constexpr VkFlags kCoreBufferUsages = 2 * VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT - 1;
constexpr VkFlags kCoreImageUsages = 2 * VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT - 1;
// Ferry binds all of a resource to one range of ordinary memory.
constexpr VkFlags kImpossibleBufferFlags = VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT |
                                           VK_BUFFER_CREATE_SPARSE_ALIASED_BIT | VK_BUFFER_CREATE_PROTECTED_BIT |
                                           VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;
constexpr VkFlags kImpossibleImageFlags =
    VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT | VK_IMAGE_CREATE_SPARSE_ALIASED_BIT |
    VK_IMAGE_CREATE_PROTECTED_BIT | VK_IMAGE_CREATE_DISJOINT_BIT | VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT;
constexpr VkFlags kCoreImageFlags = 2 * VK_IMAGE_CREATE_PROTECTED_BIT - 1;

struct ExtensionUsage {
    VkFlags usages;
    const char* extension;
};
constexpr std::array kBufferExtensions{
    ExtensionUsage{VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR |
                       VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR,
                   VK_KHR_ACCELERATION_STRUCTURE_EXTENSION_NAME},
    ExtensionUsage{VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT, VK_EXT_CONDITIONAL_RENDERING_EXTENSION_NAME},
    ExtensionUsage{
        VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT | VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT,
        VK_EXT_TRANSFORM_FEEDBACK_EXTENSION_NAME},
};

std::string hex(VkFlags bits) {
    std::array<char, 16> text{};
    std::snprintf(text.data(), text.size(), "%#x", bits);
    return text.data();
}

void refuse_impossible(VkFlags flags) {
    if (flags != 0)
        fail(FERRY_ERROR_UNSUPPORTED, "native_flags ", hex(flags),
             " need memory that Ferry does not allocate; wrap your own resource");
}

// Only the application can know what its own extensions allow.
void require_adoption(const Context& context, VkFlags bits, const char* field) {
    if (bits == 0 || context.is_adopted()) return;
    fail(FERRY_ERROR_UNSUPPORTED, field, " ", hex(bits),
         " needs an extension; enable it on a VkDevice of your own, and adopt that");
}

void require(bool holds, const char* rule) {
    if (!holds) fail(FERRY_ERROR_INVALID_ARGUMENT, rule);
}

} // namespace

NativeBits native_bits(const Context& context, const ferry_buffer_desc& desc) {
    if (!FERRY_HAS_FIELD(&desc, ferry_buffer_desc, native_flags)) return {};
    const NativeBits bits{desc.native_usage, desc.native_flags};
    if (!bits.any()) return bits;
    refuse_impossible(bits.flags & kImpossibleBufferFlags);
    constexpr VkFlags kAddress = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
    if (has_all(bits.usage, kAddress) && context.enabled.bufferDeviceAddress == VK_FALSE)
        fail(FERRY_ERROR_UNSUPPORTED, "native_usage ", hex(kAddress), " needs the feature bufferDeviceAddress");
    for (const auto& [usages, extension] : kBufferExtensions) {
        const auto& enabled = context.adopted_extensions;
        if ((bits.usage & usages) == 0 || std::find(enabled.begin(), enabled.end(), extension) != enabled.end())
            continue;
        fail(FERRY_ERROR_UNSUPPORTED, "native_usage ", hex(bits.usage & usages), " needs ", extension,
             "; enable it on a VkDevice of your own, and adopt that");
    }
    require_adoption(context, bits.usage & ~(kCoreBufferUsages | kAddress), "native_usage");
    require_adoption(context, bits.flags, "native_flags");
    return bits;
}

NativeBits native_bits(const Context& context, const ferry_texture_desc& desc) {
    if (!FERRY_HAS_FIELD(&desc, ferry_texture_desc, native_flags)) return {};
    const NativeBits bits{desc.native_usage, desc.native_flags};
    const auto has = [&bits](VkFlags flag) { return has_all(bits.flags, flag); };
    refuse_impossible(bits.flags & kImpossibleImageFlags);
    require_adoption(context, bits.usage & ~kCoreImageUsages, "native_usage");
    require_adoption(context, bits.flags & ~kCoreImageFlags, "native_flags");
    require(!has_all(bits.usage, VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT),
            "VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT rules out the copies that every texture allows");
    require(!has(VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT) || desc.type == FERRY_TEXTURE_3D,
            "VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT is for a 3D texture");
    require(!has(VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT) || (desc.layers >= 6 && desc.width == desc.height),
            "VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT needs six or more square layers");
    require(!has(VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT) ||
                (has(VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT) && desc.format >= FERRY_FORMAT_BC1_UNORM &&
                 desc.format <= FERRY_FORMAT_ASTC_12X12_SRGB),
            "VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT needs a compressed format and "
            "VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT");
    return bits;
}

} // namespace ferry::vk
