#include "gpu.hpp"

namespace ferry::sim::test {
namespace {

const std::string minimal_profile = R"({"type": "discrete", "heaps": [{"size": 4096}],
    "memory_types": [{"heap": 0, "flags": ["host-visible", "host-coherent"]}], "queues": [{"flags": ["graphics"]}]})";

std::string edited(std::string_view from, const std::string& to) {
    return std::string(minimal_profile).replace(minimal_profile.find(from), from.size(), to);
}

std::string load_error(const std::string& name_or_file) {
    try {
        load_profile(name_or_file);
    } catch (const Error& error) {
        return error.what();
    }
    return "accepted";
}

TEST(ProfileFile, TheEightBuiltInsLoadAndCreditTheirSource) {
    ASSERT_EQ(builtin_profile_names().size(), 8U);
    for (const auto& name : builtin_profile_names()) EXPECT_PRED2(contains, load_profile(name).source, "CC BY 4.0");
}

TEST(ProfileFile, AByteOrderMarkAndCrlfAreNoFault) {
    const TemporaryFile file("\xEF\xBB\xBF" + edited("\n", "\r\n") + "\r\n");
    EXPECT_EQ(load_profile(file.path).heaps.at(0).size, 4096U);
}

TEST(ProfileFile, EachFaultNamesItsKey) {
    const auto with = [](const std::string& member) { return edited("{", "{" + member + ","); };
    const std::pair<std::string, const char*> cases[] = {
        {edited("discrete", "dedicated"), "type: expected one of"},
        {edited(R"("type": "discrete",)", ""), "type: this key is required"},
        {edited("4096", "-1"), "heaps[0].size: expected a whole number"},
        {edited("4096", "\"4 GiB\""), "heaps[0].size: expected a whole number"},
        {edited("4096", "1e999"), "after the key \"size\""},
        {edited(R"([{"size": 4096}])", "[]"), "heaps: expected 1 to 16 entries"},
        {edited("\"heap\": 0", "\"heap\": 1"), "memory_types[0].heap: expected a whole number from 0 to 0"},
        {edited("host-coherent", "coherent"), "memory_types[0].flags[1]: expected one of"},
        {edited("host-visible", "device-local"), "memory_types[0].flags: host-coherent and host-cached need"},
        {edited("host-coherent", "lazy"), "memory_types: every type is lazy"},
        {edited(R"(["graphics"])", R"([], "granularity": [1, 1])"), "queues[0].granularity: expected 3 entries"},
        {edited(R"(["graphics"])", R"([], "count": 0)"), "queues[0].count"},
        {with(R"("limits": {"nonCoherentAtomSize": 48})"), "limits.nonCoherentAtomSize: 48 is not a power of two"},
        {with(R"("host_imports": true)"), "host_imports: unknown key"},
        {with(R"("host_visible_images": false)"), "host_visible_images: false leaves images no memory type"},
        {with(R"("type": "cpu")"), "type: this key appears twice"},
        {with(R"("vendor_id": 4294967296)"), "vendor_id"},
        {with("\"name\": \"Caf\xE9\""), "ill-formed UTF-8 byte; last read: '\"Caf?"},
        {with(R"("api_version": "2")"), "api_version: expected a Vulkan version"},
        {with(R"("api_version": "1.2.x")"), "api_version: expected a Vulkan version"},
        {with(R"("extensions": ["timelineSemaphore"])"), "extensions[0]: expected an extension"},
        {with(R"("features": ["VK_KHR_swapchain"])"), "features[0]: expected a feature"},
        {"[]", "the top level: expected an object"},
        {"", "not valid JSON"},
        {"\xFF\xFE{", "save it as UTF-8"},
        {std::string(500'000, '['), "nested more than"},
        {minimal_profile + std::string(max_profile_bytes, ' '), "limit of 16 MiB"},
    };
    for (const auto& [text, message] : cases) EXPECT_PRED2(contains, load_error(TemporaryFile(text).path), message);
}

TEST(ProfileFile, AWrongNameListsTheRightOnes) {
    EXPECT_PRED2(contains, load_error("malli"), "intel-integrated, mali");
    EXPECT_PRED2(contains, load_error("/"), "not a regular file");
}

TEST(ProfileFile, TheOlderFormOfVulkaninfoKeepsItsMemory) {
    const Profile profile = parse_profile(R"({
        "VkPhysicalDeviceProperties": {"apiVersion": 4202641, "deviceName": "Card", "vendorID": 1, "deviceID": 2,
                                       "deviceType": 2, "limits": {"nonCoherentAtomSize": 128}},
        "VkPhysicalDeviceMemoryProperties": {"memoryHeaps": [{"flags": 3, "size": 4096}],
                                             "memoryTypes": [{"heapIndex": 0, "propertyFlags": 263}]},
        "ArrayOfVkQueueFamilyProperties": [{"queueFlags": 12, "queueCount": 2,
                                            "minImageTransferGranularity": {"width": 8, "height": 8, "depth": 1}}]})");
    EXPECT_EQ(profile.type, Profile::Type::discrete);
    EXPECT_EQ(profile.limits.non_coherent_atom_size, 128U);
    EXPECT_TRUE(profile.heaps.at(0).device_local);
    EXPECT_EQ(profile.memory_types.at(0).flags, 7U);
    EXPECT_TRUE(profile.queues.at(0).transfer_only());
    EXPECT_EQ(profile.queues.at(0).granularity[0], 8U);
}

} // namespace
} // namespace ferry::sim::test
