// Vulkan's entry points, fetched for each device so that calls skip the loader and adopted devices keep their layers.
#pragma once

#include <vulkan/vulkan_core.h>

#include <vector>

// clang-format off
#define FERRY_INSTANCE_FUNCTIONS(X) \
    X(DestroyInstance) X(EnumeratePhysicalDevices) X(EnumerateDeviceExtensionProperties) \
    X(GetPhysicalDeviceProperties) X(GetPhysicalDeviceProperties2) X(GetPhysicalDeviceFeatures2) \
    X(GetPhysicalDeviceMemoryProperties) X(GetPhysicalDeviceMemoryProperties2) X(GetPhysicalDeviceQueueFamilyProperties) \
    X(GetPhysicalDeviceFormatProperties) X(GetPhysicalDeviceImageFormatProperties) X(CreateDevice) \
    X(GetPhysicalDeviceExternalBufferProperties) \
    X(GetDeviceProcAddr) X(CreateDebugUtilsMessengerEXT) X(DestroyDebugUtilsMessengerEXT) \
    X(SetDebugUtilsObjectNameEXT) X(CmdBeginDebugUtilsLabelEXT) X(CmdEndDebugUtilsLabelEXT) \
    X(DestroySurfaceKHR) X(GetPhysicalDeviceSurfaceSupportKHR) X(GetPhysicalDeviceSurfaceCapabilitiesKHR) \
    X(GetPhysicalDeviceSurfaceFormatsKHR) X(GetPhysicalDeviceSurfacePresentModesKHR)

#define FERRY_DEVICE_FUNCTIONS(X) \
    X(DestroyDevice) X(GetDeviceQueue) X(QueueSubmit) X(GetFenceStatus) X(GetBufferDeviceAddress) \
    X(AllocateMemory) X(FreeMemory) X(MapMemory) \
    X(FlushMappedMemoryRanges) X(InvalidateMappedMemoryRanges) X(GetMemoryHostPointerPropertiesEXT) \
    X(CreateBuffer) X(DestroyBuffer) X(GetBufferMemoryRequirements2) \
    X(BindBufferMemory) X(CreateImage) X(DestroyImage) \
    X(GetImageMemoryRequirements2) X(BindImageMemory) X(CreateImageView) \
    X(DestroyImageView) X(CreateSemaphore) X(DestroySemaphore) \
    X(GetSemaphoreCounterValue) X(WaitSemaphores) X(GetDeviceFaultInfoEXT) \
    X(CreateCommandPool) X(DestroyCommandPool) X(ResetCommandPool) \
    X(AllocateCommandBuffers) X(BeginCommandBuffer) X(EndCommandBuffer) \
    X(CmdPipelineBarrier) X(CmdCopyBuffer) X(CmdFillBuffer) \
    X(CmdCopyBufferToImage) X(CmdCopyImageToBuffer) X(CmdCopyImage) \
    X(CmdBlitImage) X(CmdClearColorImage) X(CmdClearDepthStencilImage) \
    X(CreateSampler) X(DestroySampler) X(CreateShaderModule) \
    X(DestroyShaderModule) X(CreateDescriptorSetLayout) X(DestroyDescriptorSetLayout) \
    X(CreatePipelineLayout) X(DestroyPipelineLayout) X(CreateGraphicsPipelines) \
    X(CreateComputePipelines) X(DestroyPipeline) X(CreatePipelineCache) \
    X(DestroyPipelineCache) X(GetPipelineCacheData) X(MergePipelineCaches) \
    X(CreateDescriptorPool) X(DestroyDescriptorPool) X(ResetDescriptorPool) \
    X(AllocateDescriptorSets) X(UpdateDescriptorSets) X(CmdBeginRendering) \
    X(CmdEndRendering) X(CmdBindPipeline) X(CmdBindDescriptorSets) \
    X(CmdBindVertexBuffers) X(CmdBindVertexBuffers2) X(CmdBindIndexBuffer) \
    X(CmdPushConstants) X(CmdSetViewport) X(CmdSetScissor) \
    X(CmdSetStencilReference) X(CmdDraw) X(CmdDrawIndexed) \
    X(CmdDrawIndirect) X(CmdDrawIndexedIndirect) X(CmdDispatch) \
    X(CmdDispatchIndirect) X(CreateSwapchainKHR) X(DestroySwapchainKHR) \
    X(GetSwapchainImagesKHR) X(AcquireNextImageKHR) X(QueuePresentKHR)
// clang-format on

namespace ferry::vk {

/// A function of an extension that is not enabled may be null.
struct Functions {
    PFN_vkGetInstanceProcAddr GetInstanceProcAddr = nullptr;
#define FERRY_DECLARE(name) PFN_vk##name name = nullptr;
    FERRY_INSTANCE_FUNCTIONS(FERRY_DECLARE)
    FERRY_DEVICE_FUNCTIONS(FERRY_DECLARE)
#undef FERRY_DECLARE

    void load(PFN_vkGetInstanceProcAddr get, VkInstance instance);
    void load(VkDevice device, uint32_t api_version);
};

/// Runs one of Vulkan's two-call enumerations.
template <typename Element, typename Function, typename... Arguments>
std::vector<Element> enumerate(Function function, Arguments... arguments) {
    uint32_t count = 0;
    function(arguments..., &count, nullptr);
    std::vector<Element> elements(count);
    if (count != 0) function(arguments..., &count, elements.data());
    elements.resize(count);
    return elements;
}

/// Links `extension` into the pNext chain of `head`.
template <typename Head, typename Extension>
void chain(Head& head, Extension& extension) {
    extension.pNext = const_cast<void*>(head.pNext);
    head.pNext = &extension;
}

} // namespace ferry::vk
