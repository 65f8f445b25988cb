#include "render/pipeline_cache.hpp"

#include <cstring>

namespace ferry::vk {

Owned<VkPipelineCache> PipelineCache::create(std::span<const std::byte> data) const {
    const VkPipelineCacheCreateInfo info{.sType = VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO,
                                         .initialDataSize = data.size(),
                                         .pInitialData = data.data()};
    return context_.create(context_.fn.CreatePipelineCache, context_.fn.DestroyPipelineCache, info,
                           "vkCreatePipelineCache");
}

std::unique_ptr<Pipeline> PipelineCache::create_pipeline(const ferry_plugin_pipeline_desc& desc) {
    const std::shared_lock lock(mutex_);
    return std::make_unique<Pipeline>(context_, desc, cache_.get());
}

// The saved form is the vendor id, device id and cache UUID that Ferry saw, then the driver's bytes. Drivers have a
// header of their own, but drop a stale cache without a word.
namespace {

struct CacheOwner {
    explicit CacheOwner(const VkPhysicalDeviceProperties& properties)
        : vendor(properties.vendorID), device(properties.deviceID) {
        std::copy_n(properties.pipelineCacheUUID, uuid.size(), uuid.begin());
    }

    uint32_t vendor;
    uint32_t device;
    std::array<uint8_t, VK_UUID_SIZE> uuid{};
};

} // namespace

std::vector<std::byte> PipelineCache::save() {
    const std::unique_lock lock(mutex_);
    size_t size = 0;
    check(context_.fn.GetPipelineCacheData(context_.device, cache_.get(), &size, nullptr), "vkGetPipelineCacheData");
    const CacheOwner owner(context_.adapter.properties);
    std::vector<std::byte> data(sizeof owner + size);
    std::memcpy(data.data(), &owner, sizeof owner);
    check(context_.fn.GetPipelineCacheData(context_.device, cache_.get(), &size, data.data() + sizeof owner),
          "vkGetPipelineCacheData");
    data.resize(sizeof owner + size);
    return data;
}

void PipelineCache::load(std::span<const std::byte> data) {
    const CacheOwner owner(context_.adapter.properties);
    if (data.size() < sizeof owner || std::memcmp(data.data(), &owner, sizeof owner) != 0) {
        fail(FERRY_ERROR_BAD_DATA, "it is stale: another adapter or driver version saved it");
    }
    // The driver may assume more alignment than the caller's bytes have.
    const std::vector<std::byte> aligned(data.begin() + sizeof owner, data.end());
    const Owned<VkPipelineCache> loaded = create(aligned);
    VkPipelineCache source = loaded.get();
    const std::unique_lock lock(mutex_);
    check(context_.fn.MergePipelineCaches(context_.device, cache_.get(), 1, &source), "vkMergePipelineCaches");
}

} // namespace ferry::vk
