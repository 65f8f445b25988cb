#include <set>

#include "gpu.hpp"

namespace ferry::sim::test {
namespace {

std::vector<VkQueueFamilyProperties> reported_families(const Gpu& gpu) {
    uint32_t count = 64;
    std::vector<VkQueueFamilyProperties> families(count);
    vkGetPhysicalDeviceQueueFamilyProperties(gpu.adapter, &count, families.data());
    families.resize(count);
    return families;
}

void expect_reports_profile(const Gpu& gpu) {
    const auto properties = gpu.properties();
    EXPECT_EQ(properties.deviceName, gpu.profile.name);
    EXPECT_EQ(properties.vendorID, gpu.profile.vendor_id);
    EXPECT_EQ(properties.deviceID, gpu.profile.device_id);
    EXPECT_GE(properties.limits.nonCoherentAtomSize, gpu.profile.limits.non_coherent_atom_size);
    EXPECT_GE(properties.limits.bufferImageGranularity, gpu.profile.limits.buffer_image_granularity);
    EXPECT_EQ(gpu.offers(VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME), gpu.profile.host_import);
    EXPECT_EQ(gpu.offers(VK_EXT_MEMORY_BUDGET_EXTENSION_NAME), gpu.profile.allows_extension("VK_EXT_memory_budget"));
    EXPECT_FALSE(gpu.offers(VK_EXT_DEVICE_FAULT_EXTENSION_NAME));
    EXPECT_FALSE(gpu.offers("VK_KHR_external_memory_fd"));
    EXPECT_EQ(reported_families(gpu).size(), gpu.profile.queues.size());

    VkPhysicalDeviceMemoryProperties memory;
    vkGetPhysicalDeviceMemoryProperties(gpu.adapter, &memory);
    ASSERT_EQ(memory.memoryTypeCount, gpu.profile.memory_types.size());
    for (uint32_t index = 0; index < memory.memoryTypeCount; ++index) {
        const auto& type = gpu.profile.memory_types[index];
        EXPECT_EQ(memory.memoryTypes[index].propertyFlags, type.flags);
        EXPECT_EQ(memory.memoryHeaps[memory.memoryTypes[index].heapIndex].size, gpu.profile.heaps[type.heap].size);
    }
}

TEST(Adapter, EveryBuiltInIsReportedWithAnIdentityOfItsOwn) {
    std::set<std::string> uuids;
    for (const auto& name : builtin_profile_names()) {
        SCOPED_TRACE(name);
        const Gpu gpu(name);
        expect_reports_profile(gpu);
        VkPhysicalDeviceIDProperties ids{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES};
        VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &ids};
        vkGetPhysicalDeviceProperties2(gpu.adapter, &properties);
        uuids.emplace(std::begin(ids.deviceUUID), std::end(ids.deviceUUID));
    }
    EXPECT_EQ(uuids.size(), 8U);
}

TEST(Adapter, ThreeProfilesLiveSideBySide) {
    const Gpu apu("apu-carve-out", unvalidated);
    const Gpu layered("d3d12-layered", unvalidated);
    const Gpu card("discrete-rebar", unvalidated);
    EXPECT_EQ(apu.properties().deviceType, VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU);
    EXPECT_EQ(card.properties().deviceType, VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU);
    EXPECT_EQ(layered.properties().limits.bufferImageGranularity, 65536U);
    EXPECT_EQ(layered.properties().limits.maxMemoryAllocationCount, 4096U);
    EXPECT_EQ(reported_families(layered)[1].minImageTransferGranularity.width, 1U);
    EXPECT_EQ(reported_families(apu)[2].minImageTransferGranularity.depth, 8U);
    EXPECT_EQ(reported_families(apu)[3].queueFlags, 0U);
    EXPECT_EQ(card.control.id(), apu.control.id() + 2);
}

TEST(Adapter, TheLargestProfileWorks) {
    std::string heaps = R"({"size": 18446744073709551615})";
    std::string types = R"({"heap": 15, "flags": ["host-visible", "host-coherent"]})";
    for (int more = 1; more < 16; ++more) heaps.insert(0, R"({"size": 1099511627776, "device_local": true},)");
    for (int more = 1; more < 32; ++more) types.insert(0, R"({"heap": 3, "flags": ["device-local"]},)");
    const TemporaryFile file(R"({"type": "virtual", "heaps": [)" + heaps + R"(], "memory_types": [)" + types +
                             R"(], "queues": [{"flags": ["video-decode"]}, {"flags": ["graphics", "sparse"]}]})");
    Gpu gpu(file.path);
    expect_reports_profile(gpu);
    EXPECT_EQ(reported_families(gpu)[1].queueFlags, VK_QUEUE_GRAPHICS_BIT);
    const Buffer from = gpu.buffer(31, 64);
    const Buffer to = gpu.buffer(31, 64);
    fill(from.bytes, 2);
    gpu.run(gpu.copy(from, to, 64, 1), 1);
    EXPECT_TRUE(all_equal(to.bytes, 2));
}

TEST(Adapter, APipelineCacheNamesTheSimulatedAdapter) {
    const Gpu gpu("mali");
    const VkPipelineCacheCreateInfo info{VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO};
    VkPipelineCache cache = VK_NULL_HANDLE;
    require(vkCreatePipelineCache(gpu.device, &info, nullptr, &cache));
    VkPipelineCacheHeaderVersionOne header{};
    std::size_t size = sizeof header;
    require(vkGetPipelineCacheData(gpu.device, cache, &size, &header));
    EXPECT_EQ(header.vendorID, gpu.profile.vendor_id);
    EXPECT_EQ(header.deviceID, gpu.profile.device_id);
    vkDestroyPipelineCache(gpu.device, cache, nullptr);
}

TEST(Adapter, NamesAndLabelsReachIt) {
    Gpu gpu("discrete-small-bar");
    const auto name = [&](VkObjectType type, const void* object, const char* text) {
        const VkDebugUtilsObjectNameInfoEXT info{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr, type,
                                                 reinterpret_cast<uint64_t>(object), text};
        require(gpu.function<PFN_vkSetDebugUtilsObjectNameEXT>("vkSetDebugUtilsObjectNameEXT")(gpu.device, &info));
    };
    name(VK_OBJECT_TYPE_IMAGE, gpu.image(4), "terrain %s");
    name(VK_OBJECT_TYPE_QUEUE, gpu.queue(1), "uploads");
    const VkDebugUtilsLabelEXT label{VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, "frame"};
    gpu.function<PFN_vkQueueBeginDebugUtilsLabelEXT>("vkQueueBeginDebugUtilsLabelEXT")(gpu.queue(1), &label);
    gpu.function<PFN_vkQueueEndDebugUtilsLabelEXT>("vkQueueEndDebugUtilsLabelEXT")(gpu.queue(1));
    EXPECT_EQ(gpu.control.object_names(), (std::vector<std::string>{"terrain %s", "uploads"}));
}

} // namespace
} // namespace ferry::sim::test
