// How calls reach the layer and leave it.
#pragma once

#include <vulkan/vk_layer.h>

#include <algorithm>
#include <memory>
#include <mutex>
#include <shared_mutex>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>

// Objects that are only counted.
// clang-format off
#define FERRY_SIM_PLAIN_OBJECTS(X) \
    X(BufferView) X(DescriptorPool) X(DescriptorSetLayout) X(DescriptorUpdateTemplate) X(Event) X(Framebuffer) \
    X(ImageView) X(PipelineLayout) X(QueryPool) X(RenderPass) X(Sampler) X(SamplerYcbcrConversion) X(ShaderModule)

#define FERRY_SIM_INSTANCE_FUNCTIONS(X) \
    X(DestroyInstance) X(EnumerateDeviceExtensionProperties) X(GetPhysicalDeviceFeatures) \
    X(GetPhysicalDeviceFeatures2) X(GetPhysicalDeviceMemoryProperties) X(GetPhysicalDeviceProperties) \
    X(GetPhysicalDeviceProperties2) X(GetPhysicalDeviceQueueFamilyProperties) \
    X(GetPhysicalDeviceSurfaceSupportKHR)

#define FERRY_SIM_DEVICE_FUNCTIONS(X) \
    X(AcquireNextImageKHR) X(AllocateCommandBuffers) X(AllocateMemory) X(BeginCommandBuffer) X(BindBufferMemory) \
    X(BindBufferMemory2) X(BindImageMemory) X(BindImageMemory2) X(CmdBlitImage) X(CmdBlitImage2) X(CmdCopyBuffer) \
    X(CmdCopyBuffer2) X(CmdCopyBufferToImage) X(CmdCopyBufferToImage2) X(CmdCopyImage) X(CmdCopyImage2) \
    X(CmdCopyImageToBuffer) X(CmdCopyImageToBuffer2) X(CmdExecuteCommands) X(CmdFillBuffer) \
    X(CmdUpdateBuffer) X(CmdPipelineBarrier) \
    X(CmdPipelineBarrier2) X(CreateBuffer) X(CreateCommandPool) X(CreateComputePipelines) X(CreateFence) \
    X(CreateGraphicsPipelines) X(CreateImage) X(CreatePipelineCache) X(CreateRenderPass2) X(CreateSemaphore) \
    X(CreateSwapchainKHR) X(DestroyBuffer) X(DestroyCommandPool) X(DestroyDevice) X(DestroyFence) X(DestroyImage) \
    X(DestroyPipeline) X(DestroyPipelineCache) X(DestroySemaphore) X(DestroySwapchainKHR) X(FreeCommandBuffers) \
    X(FreeMemory) X(GetBufferMemoryRequirements) X(GetBufferMemoryRequirements2) \
    X(GetDeviceBufferMemoryRequirements) X(GetDeviceImageMemoryRequirements) X(GetDeviceQueue) \
    X(GetImageMemoryRequirements) X(GetImageMemoryRequirements2) X(GetMemoryHostPointerPropertiesEXT) \
    X(GetPipelineCacheData) X(GetPrivateData) X(GetQueryPoolResults) X(MapMemory) X(QueuePresentKHR) \
    X(QueueSubmit) X(ResetFences) X(SetPrivateData) X(WaitForFences)
// clang-format on

/// A table entry for vkNAME; the cast refuses a function whose signature differs.
#define FERRY_SIM_HOOK(NAME, ...)                                                                \
    Hook {                                                                                       \
        "vk" #NAME, reinterpret_cast<PFN_vkVoidFunction>(static_cast<PFN_vk##NAME>(__VA_ARGS__)) \
    }

namespace ferry::sim {

#define FERRY_SIM_MEMBER(NAME) PFN_vk##NAME NAME = nullptr;
#define FERRY_SIM_OBJECT_MEMBERS(TYPE) FERRY_SIM_MEMBER(Create##TYPE) FERRY_SIM_MEMBER(Destroy##TYPE)

struct InstanceFunctions {
    FERRY_SIM_INSTANCE_FUNCTIONS(FERRY_SIM_MEMBER)
};

struct DeviceFunctions {
    FERRY_SIM_DEVICE_FUNCTIONS(FERRY_SIM_MEMBER)
    FERRY_SIM_PLAIN_OBJECTS(FERRY_SIM_OBJECT_MEMBERS)
};

/// Finds a driver function under its core name or that of the extension it came from.
template <class Function, class Resolver, class Handle>
void load_function(Function& function, Resolver resolve, Handle handle, const std::string& name) {
    for (const char* suffix : {"", "KHR", "EXT"}) {
        function = reinterpret_cast<Function>(resolve(handle, (name + suffix).c_str()));
        if (function) return;
    }
}

struct Hook {
    std::string_view name;
    PFN_vkVoidFunction function;
};
using Hooks = std::span<const Hook>;

Hooks adapter_hooks();
Hooks barrier_hooks();
Hooks cache_hooks();
Hooks command_hooks();
Hooks copy_hooks();
Hooks device_hooks();
Hooks instance_hooks();
Hooks memory_hooks();
Hooks object_hooks();
Hooks offer_hooks();
Hooks queue_hooks();
Hooks resource_hooks();
Hooks swapchain_hooks();
Hooks sync_hooks();

/// The state of each live instance or device. The loader starts every dispatchable object with a pointer that an
/// instance shares with its physical devices, and a device with its queues and command buffers.
template <class State>
class Registry {
public:
    static State& of(const void* handle) {
        const std::shared_lock lock(table().mutex);
        return *table().states.at(key(handle));
    }
    static void add(const void* handle, std::unique_ptr<State> state) {
        const std::unique_lock lock(table().mutex);
        table().states[key(handle)] = std::move(state);
    }
    static std::unique_ptr<State> take(const void* handle) {
        const std::unique_lock lock(table().mutex);
        return std::move(table().states.extract(key(handle)).mapped());
    }
    static void* key(const void* handle) { return *static_cast<void* const*>(handle); }

private:
    struct Table {
        std::shared_mutex mutex;
        std::unordered_map<void*, std::unique_ptr<State>> states;
    };
    static Table& table() {
        // Never destroyed: a program may exit with devices alive.
        static auto* const instance = new Table;
        return *instance;
    }
};

template <class Struct>
const Struct* find_input(const void* chain, VkStructureType type) {
    const auto* link = static_cast<const VkBaseInStructure*>(chain);
    while (link && link->sType != type) link = link->pNext;
    return reinterpret_cast<const Struct*>(link);
}

template <class Struct>
Struct* find_output(void* chain, VkStructureType type) {
    return const_cast<Struct*>(find_input<Struct>(chain, type));
}

/// The entry through which the loader tells each layer who comes next. Layers are meant to advance it in place.
template <class LayerInfo>
LayerInfo& find_layer_link(const void* chain, VkStructureType type) {
    const auto* info = find_input<LayerInfo>(chain, type);
    while (info->function != VK_LAYER_LINK_INFO) info = find_input<LayerInfo>(info->pNext, type);
    return const_cast<LayerInfo&>(*info);
}

/// Vulkan's two-call enumeration; `fill` gets an output element and its index.
template <class Item, class Fill>
VkResult enumerate(std::size_t available, uint32_t* count, Item* items, Fill fill) {
    const auto total = static_cast<uint32_t>(available);
    *count = items ? std::min(*count, total) : total;
    for (uint32_t index = 0; items && index < *count; ++index) fill(items[index], index);
    return *count < total ? VK_INCOMPLETE : VK_SUCCESS;
}

/// Takes a structure out of the caller's chain, and mends the chain when it goes.
class Unchained {
public:
    template <class Head>
    Unchained(Head& head, VkStructureType type) : before_(reinterpret_cast<VkBaseOutStructure*>(&head)) {
        while (before_->pNext && before_->pNext->sType != type) before_ = before_->pNext;
        taken_ = before_->pNext;
        if (taken_) before_->pNext = taken_->pNext;
    }
    Unchained(const Unchained&) = delete;
    Unchained& operator=(const Unchained&) = delete;
    ~Unchained() {
        if (taken_) before_->pNext = taken_;
    }

private:
    VkBaseOutStructure* before_;
    VkBaseOutStructure* taken_;
};

} // namespace ferry::sim
