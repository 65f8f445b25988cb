#include "formats/vulkan.hpp"

#include "base/error.hpp"

namespace ferry::assets {
namespace {

constexpr FormatRun kVulkanFormats[] = {
    {2, 3, {FERRY_FORMAT_R4G4B4A4_UNORM}},
    {4, 5, {FERRY_FORMAT_R5G6B5_UNORM}},
    {6, 8, {FERRY_FORMAT_R5G5B5A1_UNORM}},
    {9, 10, {FERRY_FORMAT_R8_UNORM}},
    {13, 14, {FERRY_FORMAT_R8_UINT}},
    {16, 17, {FERRY_FORMAT_RG8_UNORM}},
    {20, 21, {FERRY_FORMAT_RG8_UINT}},
    {23, 23, {FERRY_FORMAT_RGBA8_UNORM, "rgba", FERRY_DATA_RGB}},
    {29, 29, {FERRY_FORMAT_RGBA8_SRGB, "rgba", FERRY_DATA_RGB}},
    {30, 30, {FERRY_FORMAT_RGBA8_UNORM, "rgba", FERRY_DATA_BGR}},
    {36, 36, {FERRY_FORMAT_RGBA8_SRGB, "rgba", FERRY_DATA_BGR}},
    {37, 38, {FERRY_FORMAT_RGBA8_UNORM}},
    {41, 43, {FERRY_FORMAT_RGBA8_UINT}},
    {44, 44, {FERRY_FORMAT_BGRA8_UNORM}},
    {45, 45, {FERRY_FORMAT_RGBA8_SNORM, "bgra"}},
    {48, 49, {FERRY_FORMAT_RGBA8_UINT, "bgra"}},
    {50, 50, {FERRY_FORMAT_BGRA8_SRGB}},
    {51, 52, {FERRY_FORMAT_RGBA8_UNORM}}, // A8B8G8R8 is a word with the same bytes.
    {55, 57, {FERRY_FORMAT_RGBA8_UINT}},
    {58, 58, {FERRY_FORMAT_RGB10A2_UNORM, "bgra"}},
    {64, 64, {FERRY_FORMAT_RGB10A2_UNORM}},
    {70, 71, {FERRY_FORMAT_R16_UNORM}},
    {74, 76, {FERRY_FORMAT_R16_UINT}},
    {77, 78, {FERRY_FORMAT_RG16_UNORM}},
    {81, 83, {FERRY_FORMAT_RG16_UINT}},
    {91, 92, {FERRY_FORMAT_RGBA16_UNORM}},
    {95, 97, {FERRY_FORMAT_RGBA16_UINT}},
    {98, 103, {FERRY_FORMAT_R32_UINT}},
    {107, 109, {FERRY_FORMAT_RGBA32_UINT}},
    {122, 124, {FERRY_FORMAT_RG11B10_FLOAT}},
    {126, 126, {FERRY_FORMAT_D32_FLOAT}},
    {131, 132, {FERRY_FORMAT_BC1_UNORM, "rgb1"}},
    {133, 184, {FERRY_FORMAT_BC1_UNORM}},                            // All of BC, ETC2, EAC and ASTC.
    {1000340000, 1000340000, {FERRY_FORMAT_R4G4B4A4_UNORM, "gbar"}}, // A4R4G4B4
    {1000340001, 1000340001, {FERRY_FORMAT_R4G4B4A4_UNORM, "abgr"}}, // A4B4G4R4
    {1000470000, 1000470000, {FERRY_FORMAT_A1R5G5B5_UNORM, "bgra"}}, // A1B5G5R5
    {1000470001, 1000470001, {FERRY_FORMAT_R8_UNORM, "000r"}},       // A8
};

constexpr LackingRun kLackingVulkanFormats[] = {
    {1, 1, "R4G4_UNORM"},
    {15, 15, "R8_SRGB"},
    {22, 22, "R8G8_SRGB"},
    {24, 28, "signed or integer R8G8B8"},
    {31, 35, "signed or integer B8G8R8"},
    {59, 69, "signed or integer RGB10A2"},
    {84, 90, "R16G16B16"},
    {104, 106, "R32G32B32"},
    {110, 121, "one with 64-bit channels"},
    {125, 125, "X8_D24_UNORM"},
    {127, 127, "S8_UINT"},
    {128, 130, "depth with stencil"},
    {1000054000, 1000054007, "PVRTC"},
    {1000066000, 1000066013, "ASTC HDR"},
    {1000156000, 1000156033, "YCbCr"},
    {1000288000, 1000288029, "ASTC with 3D blocks"},
};

} // namespace

Encoding encoding_of_vulkan(uint32_t vk_format) {
    return look_up_format(vk_format, kVulkanFormats, kLackingVulkanFormats, fmt::format("VkFormat {}", vk_format));
}

} // namespace ferry::assets
